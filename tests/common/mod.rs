//! What the estimators' test binaries share.
//!
//! A binary takes it in with `mod common;`, or from a folder of its own with
//! `#[path = "../common/mod.rs"] mod common;`.
//!
//! - [`conformance`]: the checks that every estimator goes through, joined with one line.
//! - [`data`]: seeded inputs, which `tests/oracle/common.py` repeats draw for draw.
//! - [`fixture`]: the answers that `tests/oracle/generate.py` recorded from scikit-learn.
//! - [`recorded`]: such answers as lists of numbers, with the parameters that gave them.
//! - [`assert_close`], [`assert_all_close`], [`assert_error`] and [`on_threads`].

// Each binary uses a part of this module.
#![allow(dead_code, unused_imports, unused_macros)]

pub mod conformance;
pub mod data;
pub mod recorded;

use std::borrow::Borrow;
use std::fmt::Debug;
use std::path::Path;

use serde::de::DeserializeOwned;

/// Reads `tests/fixtures/NAME.json`.
pub fn fixture<T: DeserializeOwned>(name: &str) -> T {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join("fixtures");
    let path = folder.join(format!("{name}.json"));
    let text = std::fs::read_to_string(&path).unwrap_or_else(|cause| panic!("{path:?}: {cause}"));
    serde_json::from_str(&text).unwrap_or_else(|cause| panic!("{path:?}: {cause}"))
}

/// The tolerance is absolute for an expected value up to 1, and relative above that.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, case: impl Debug) {
    let close = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(close, "{case:?}: found {found:?}, expected {expected:?} within {tolerance:e}");
}

/// As [`assert_close`], for two sequences of one length.
#[track_caller]
pub fn assert_all_close(
    found: impl IntoIterator<Item: Borrow<f64>>,
    expected: impl IntoIterator<Item: Borrow<f64>>,
    tolerance: f64,
    case: impl Debug,
) {
    let found: Vec<f64> = found.into_iter().map(|value| *value.borrow()).collect();
    let expected: Vec<f64> = expected.into_iter().map(|value| *value.borrow()).collect();
    assert_eq!(found.len(), expected.len(), "{case:?}: the lengths differ");
    for (at, (found, expected)) in found.into_iter().zip(expected).enumerate() {
        assert_close(found, expected, tolerance, format_args!("{case:?}, item {at}"));
    }
}

/// Asserts that `result` is an error whose message holds each of `phrases`.
#[track_caller]
pub fn assert_error<T>(result: mlshop::Result<T>, phrases: &[&str]) -> mlshop::Error {
    let Err(error) = result else { panic!("expected an error about {phrases:?}") };
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "{phrase:?} is not in \"{error}\"");
    }
    error
}

/// Runs `work` with a pool of this many threads.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
