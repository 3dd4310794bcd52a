//! Notes on text that its writer probably did not mean as so many categories.

use std::collections::HashMap;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;

use super::dictionary::Dictionary;
use super::job::Job;
use crate::{date, number, spelling};

/// Says why a column of amounts or of partial dates is text.
pub(super) fn explain_text(cells: &Dictionary, job: &mut Job<'_>) {
    if job.request.column_type().is_some() || job.remarks.has(Topic::ColumnType) {
        return;
    }
    let present =
        cells.spellings().map(|(cell, _)| cell).filter(|cell| !spelling::is_missing(cell));
    let present: Vec<&str> = present.collect();
    if let Some(reason) = mixed_units(&present).or_else(|| partial_dates(&present)) {
        job.remarks.add(Topic::ColumnType, format!("read as text, since {reason}"));
    }
}

fn mixed_units(cells: &[&str]) -> Option<String> {
    let units = cells.iter().map(|cell| Some((*cell, number::read(cell)?.unit)));
    let units: Vec<_> = units.collect::<Option<_>>()?;
    let mut units = units.into_iter().filter(|(_, unit)| !unit.is_empty());
    let (first, unit) = units.next()?;
    let (other, _) = units.find(|(_, other)| *other != unit)?;
    let (first, other) = (quoted(first), quoted(other));
    Some(format!("{first} and {other} differ in unit; for numbers, convert them to one"))
}

fn partial_dates(cells: &[&str]) -> Option<String> {
    let example = cells.first().filter(|_| cells.iter().all(|cell| date::is_partial(cell)))?;
    Some(format!("{} lacks a day or a year; for dates, write the year in full", quoted(example)))
}

/// Notes categories that differ only in case, but are too short to be merged.
pub(super) fn note_case_variants(categories: &[String], job: &mut Job<'_>) {
    let mut seen = HashMap::new();
    let mut short = categories.iter().filter(|name| spelling::is_short(name));
    if let Some((a, b)) =
        short.find_map(|name| Some((seen.insert(name.to_lowercase(), name)?, name)))
    {
        let (a, b) = (quoted(a), quoted(b));
        let remark = format!("{a} and {b} are kept apart, since case can matter in so few letters");
        job.remarks.add(Topic::Spellings, remark);
    }
}
