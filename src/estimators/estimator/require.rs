//! Range checks for parameters. Each tests for what is allowed, so NaN is in no range.

use crate::{Error, Result};

pub fn that(
    holds: bool,
    name: &str,
    value: impl std::fmt::Display,
    allowed: impl std::fmt::Display,
) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::parameter(name, value, allowed)) }
}

pub fn finite(name: &str, value: f64) -> Result<()> {
    that(value.is_finite(), name, value, "finite")
}

pub fn positive(name: &str, value: f64) -> Result<()> {
    that(value.is_finite() && value > 0.0, name, value, "finite and above 0")
}

pub fn non_negative(name: &str, value: f64) -> Result<()> {
    that(value.is_finite() && value >= 0.0, name, value, "finite and at least 0")
}

pub fn share(name: &str, value: f64) -> Result<()> {
    that((0.0..1.0).contains(&value), name, value, "at least 0 and below 1")
}

pub fn at_least(name: &str, value: usize, least: usize) -> Result<()> {
    that(value >= least, name, value, format_args!("at least {least}"))
}

/// For counts of neighbours, clusters and folds, which cannot exceed the rows at hand.
pub fn at_most_rows(name: &str, value: usize, rows: usize) -> Result<()> {
    that(value <= rows, name, value, format_args!("at most the number of rows, {rows}"))
}
