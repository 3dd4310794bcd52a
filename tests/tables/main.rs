//! Reading tables and data sets: through the real binary, and through the library.
#![cfg(feature = "cli")]

mod columns;
mod commands;
mod files;
mod formats;
mod library;
mod properties;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod untidy;

use serde_json::Value;
use support::{Outcome, Sandbox};

/// Runs `describe --json` with these flags on a file `t.csv` with this content.
fn describe(content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", content);
    sandbox.run(&format!("describe t.csv --json {flags}"))
}

/// Asserts that `describe` succeeds with this note, and gives the summary of the first column.
#[track_caller]
fn first_column(content: impl AsRef<[u8]>, flags: &str, note: &str) -> Value {
    describe(content, flags).fails(0, note).json()["columns"][0].take()
}

/// Asserts that `actual` has every field of `expected`.
#[track_caller]
fn assert_has(actual: &Value, expected: Value) {
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&actual[field], value, "`{field}` of {actual}");
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn gzip(content: &[u8]) -> Vec<u8> {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}
