//! An upper bound on the memory that a request needs, from its bytes alone.

use axum::http::StatusCode;
use mlshop_estimators::wording::grouped;

use super::http::{HttpError, Reply, Request, parameters};
use super::inference::HEADER_LENGTH;
use super::limits::{MAX_EXPLAINED, MAX_ROWS};
use super::models::Model;

/// What all large requests share, with their replies.
pub const BUDGET: usize = 768 << 20;

/// A value in parsed JSON, and then as text. A key costs as much again.
const VALUE: usize = 104;
/// The least that an array or an object allocates.
const CONTAINER: usize = 4 * VALUE;
/// A cell on its way from the sheet to the features.
const CELL: usize = 24;
/// The rows that are made up to explain others.
const EXPLAINING: usize = 64 << 20;

/// What a request is allowed.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub bytes: usize,
    /// Past these, it would not fit the budget or the limits.
    pub max_rows: usize,
    pub explains: bool,
}

impl Allowance {
    pub fn of(model: &Model, request: &Request, explains: bool) -> Reply<Self> {
        let (body, options) = (request.body(), parameters(request)?);
        let given = |name| options.iter().filter(move |it| it.0 == name).map(|it| &it.1);
        let count = |byte| memchr::memchr_iter(byte, body).count();
        let explains = explains || given("reasons").next().is_some();
        let is_tensor = request.uri().path().starts_with("/v2");

        let start = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body).trim_ascii_start();
        let (parsed, rows) = match start.first() {
            Some(b'[' | b'{') => {
                let (values, objects) = (count(b','), count(b'{'));
                let parsed = (values + count(b':')) * VALUE + (objects + count(b'[')) * CONTAINER;
                let is_binary = request.headers().contains_key(HEADER_LENGTH);
                let cells = if is_binary { body.len() } else { values };
                (parsed, objects.max(cells / model.inputs.len().max(1) + 1))
            }
            _ => (0, count(b'\n') + count(b'\r') + 1),
        };
        let fixed = parsed + 12 * body.len() + if explains { EXPLAINING } else { 0 };

        let has_probabilities = is_tensor || given("proba").next().is_some();
        let has_threshold = given("threshold").next().is_some();
        let kept: usize = given("keep").map(|names| names.split(',').count()).sum();
        let row = (4 + kept) * VALUE
            + model.inputs.len() * if explains { 3 * VALUE } else { CELL }
            + model.n_classes
                * if has_probabilities { VALUE + CELL } else { usize::from(has_threshold) * CELL }
            + 4 * model.longest_class;
        let limit = if explains { MAX_EXPLAINED } else { MAX_ROWS };
        match (BUDGET.saturating_sub(fixed) / row).min(limit) {
            0 => {
                let message = format!(
                    "this body would take over {} bytes of memory; send it in parts",
                    grouped(BUDGET)
                );
                Err(HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, message))
            }
            max_rows => Ok(Self { bytes: fixed + rows.min(max_rows) * row, max_rows, explains }),
        }
    }
}
