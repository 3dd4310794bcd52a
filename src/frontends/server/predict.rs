//! `predict` and `explain` on the rows in a request's body.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use axum::body::Bytes;
use axum::http::StatusCode;
use mlshop_commands::host::{Access, Host, Outcome, Source};
use mlshop_commands::keywords::WRITES;
use mlshop_commands::{Explain, Predict, Request as _};
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use mlshop_pipeline::Pipeline;
use mlshop_tables::standard_json;
use serde_json::{Map, Value, json};

use super::http::{HttpError, Reply, Request, Response, header, json, parameters, with_warnings};
use super::limits::{MAX_CELLS, check_rows};
use super::models::Model;

/// The schemas of the options that a query string can give.
pub type Options = Map<String, Value>;

pub static PREDICT: LazyLock<Options> = LazyLock::new(|| options(&Predict::schema()));
pub static EXPLAIN: LazyLock<Options> = LazyLock::new(|| options(&Explain::schema()));

/// All of a command's options but those that concern files.
fn options(schema: &Value) -> Options {
    let barred = ["model", "file", "raw", "name", "sheet", "encoding", "rows", "max_memory"];
    let mut options = schema["properties"].as_object().cloned().unwrap_or_default();
    options.retain(|name, option| !barred.contains(&name.as_str()) && option.get(WRITES).is_none());
    options
}

pub fn predict(model: &Model, request: &Request, max_rows: usize) -> Reply {
    let command = Predict::from_json(keywords(request, &PREDICT)?)?;
    Ok(respond(&command.run(&Posted::read(request, model, max_rows)?)?))
}

pub fn explain(model: &Model, request: &Request, max_rows: usize) -> Reply {
    let mut keywords = keywords(request, &EXPLAIN)?;
    keywords["rows"] = true.into();
    let command = Explain::from_json(keywords)?;
    Ok(respond(&command.run(&Posted::read(request, model, max_rows)?)?))
}

fn respond(outcome: &Outcome) -> Response {
    with_warnings(json(outcome), &outcome.diagnostics)
}

/// The query string as a command's keywords, each of the type that its schema has.
fn keywords(request: &Request, options: &Options) -> Reply<Value> {
    let mut keywords = json!({ "model": "model", "file": "body" });
    for (name, text) in parameters(request)? {
        let Some(schema) = options.get(&name) else {
            let known = Vec::from_iter(options.keys().map(String::as_str)).join(", ");
            let name = quoted(&name);
            let message = format!("there is no option {name}; the options are {known}");
            return Err(Error::usage(message).into());
        };
        let slot = &mut keywords[name.as_str()];
        match type_of(schema) {
            "string" => *slot = text.into(),
            "array" => match slot.as_array_mut() {
                Some(items) => items.push(text.into()),
                None => *slot = json!([text]),
            },
            "object" => {
                let malformed = || Error::usage(format!("write `{name}` as {name}=COLUMN=VALUE"));
                let (key, value) = text.rsplit_once('=').ok_or_else(malformed)?;
                slot[key] = value.into();
            }
            _ => *slot = serde_json::from_str(&text.to_lowercase()).unwrap_or_else(|_| text.into()),
        }
    }
    Ok(keywords)
}

/// The type of an option, apart from its being optional.
pub fn type_of(schema: &Value) -> &str {
    schema["type"].as_str().or(schema["type"][0].as_str()).unwrap_or("string")
}

/// A host with one model, one table and no files.
#[derive(Clone)]
struct Posted {
    pipeline: Arc<Pipeline>,
    body: Arc<Mutex<Option<Body>>>,
    max_rows: usize,
}

enum Body {
    Records(Vec<Value>),
    Csv(Bytes),
}

impl Posted {
    fn read(request: &Request, model: &Model, max_rows: usize) -> Reply<Self> {
        // This also keeps out the formats that unpack to more than the limits allow.
        let text = str::from_utf8(request.body()).ok().filter(|text| !text.contains('\0'));
        let text = text.ok_or_else(|| {
            HttpError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "send JSON or CSV, in UTF-8")
        })?;
        let text = text.trim_start_matches('\u{feff}');
        let media_type = header(request.headers(), "content-type").unwrap_or_default();
        let looks_like_json =
            !media_type.contains("csv") && text.trim_start().starts_with(['[', '{']);
        let body = if media_type.contains("json") || looks_like_json {
            let records = match serde_json::from_str(&standard_json(text)) {
                Ok(Value::Array(records)) => records,
                Ok(record) => vec![record],
                Err(cause) => {
                    return Err(Error::usage(format!("the body is not JSON: {cause}")).into());
                }
            };
            check_rows(records.len(), max_rows)?;
            Body::Records(records)
        } else {
            let line_ends = ['\n', '\r'].map(|end| text.trim_end().matches(end).count());
            check_rows(line_ends[0].max(line_ends[1]), max_rows)?;
            Body::Csv(request.body().clone())
        };
        let body = Arc::new(Mutex::new(Some(body)));
        Ok(Self { pipeline: model.pipeline.clone(), body, max_rows })
    }
}

impl Host for Posted {
    fn spell(&self, message: &Message) -> String {
        message.with_keywords()
    }

    fn resolve(&self, _: &Path, _: Access) -> Result<PathBuf> {
        Err(Error::usage("there are no files here"))
    }

    fn table(&self, _: &Path) -> Option<Source> {
        Some(match self.body.lock().ok()?.take()? {
            Body::Records(records) => Source::Records(records),
            Body::Csv(text) => Source::Stream(Box::new(Cursor::new(text)), "the body".into()),
        })
    }

    fn max_cells(&self) -> Option<usize> {
        Some(MAX_CELLS)
    }

    /// Counting lines is not enough, since the reader may find JSON in what was sent as CSV.
    fn max_rows(&self) -> Option<usize> {
        Some(self.max_rows)
    }

    fn model(&self, _: &Path) -> Option<Arc<Pipeline>> {
        Some(self.pipeline.clone())
    }
}
