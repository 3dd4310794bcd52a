//! Tests of least squares, preprocessing, metrics and model selection.

#[path = "../common/mod.rs"]
mod common;

mod conformance;
