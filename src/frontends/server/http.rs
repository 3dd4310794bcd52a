//! Requests, responses and refusals.

use std::fmt::Display;

use axum::body::{Body, Bytes};
use axum::extract::Query;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
pub use axum::response::Response;
use mlshop_estimators::diagnostic::Diagnostic;
use mlshop_estimators::{Error, ErrorKind};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde::Serialize;
use serde_json::json;

const MAX_WARNINGS: usize = 8;
const MAX_WARNING_LENGTH: usize = 300;

/// A request whose body has been read.
pub type Request = axum::http::Request<Bytes>;
pub type Reply<T = Response> = Result<T, HttpError>;

pub struct HttpError(pub StatusCode, pub String);

impl HttpError {
    pub fn new(status: StatusCode, message: impl Display) -> Self {
        Self(status, message.to_string())
    }

    pub fn into_response(self) -> Response {
        let mut response = json(&json!({ "error": self.1 }));
        *response.status_mut() = self.0;
        let (name, values) = match self.0 {
            StatusCode::UNAUTHORIZED => (WWW_AUTHENTICATE, &["Bearer", "Basic realm=mlshop"][..]),
            StatusCode::SERVICE_UNAVAILABLE => (RETRY_AFTER, &["1"][..]),
            _ => return response,
        };
        for value in values {
            response.headers_mut().append(&name, HeaderValue::from_static(value));
        }
        response
    }
}

/// A command that is given no files can fail only by the fault of the request.
impl From<Error> for HttpError {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Parameter => StatusCode::BAD_REQUEST,
            ErrorKind::Limit => StatusCode::PAYLOAD_TOO_LARGE,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self(status, error.message().with_keywords())
    }
}

pub fn respond(media_type: &'static str, body: impl Into<Body>) -> Response {
    let mut response = Response::new(body.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    response
}

pub fn json(value: &impl Serialize) -> Response {
    respond("application/json", serde_json::to_vec(value).expect("its keys are strings"))
}

/// Warnings go in headers, percent-encoded, since the body is exactly the command's JSON.
pub fn with_warnings(mut response: Response, diagnostics: &[Diagnostic]) -> Response {
    const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');
    for warning in diagnostics.iter().filter(|it| it.is_warning()).take(MAX_WARNINGS) {
        let text: String =
            warning.message.with_keywords().chars().take(MAX_WARNING_LENGTH).collect();
        let value = HeaderValue::try_from(utf8_percent_encode(&text, ESCAPED).to_string());
        response.headers_mut().append("mlshop-warning", value.expect("it is printable ASCII"));
    }
    response
}

/// A header's value, which is empty if it is not ASCII.
pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// The names and values of the query string.
pub fn parameters(request: &Request) -> Reply<Vec<(String, String)>> {
    let query = Query::try_from_uri(request.uri()).map(|Query(pairs)| pairs);
    query.map_err(|cause| HttpError::new(cause.status(), cause))
}
