//! The results of the commands as reports.

pub mod clusters;
pub mod insight;
pub mod model;
pub mod ranking;
pub mod scores;
mod verdicts;

use mlshop_estimators::wording::grouped;
use mlshop_reports::Table;
use serde_json::{Map, Value};

/// Named numbers as a JSON object.
fn by_name(values: &[(impl ToString, f64)]) -> Map<String, Value> {
    values.iter().map(|(name, value)| (name.to_string(), (*value).into())).collect()
}

/// Adds a row that counts what a table of at most `shown` of `total` items leaves out, if anything.
pub fn count_omitted(table: &mut Table, total: usize, shown: usize) {
    if total > shown {
        table.row([format!("({} more)", total - shown).into()]);
    }
}

/// As many of the names as fit on part of a line, and a count of the rest.
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const WIDTH: usize = 40;
    let mut text = String::new();
    for (at, name) in names.iter().map(AsRef::as_ref).enumerate() {
        if at > 0 && text.chars().chain(name.chars()).count() > WIDTH {
            return format!("{text} and {} more", grouped(names.len() - at));
        }
        text.extend([if at > 0 { ", " } else { "" }, name]);
    }
    text
}

/// A category, cut to fit a table.
pub fn short(value: &str) -> String {
    const WIDTH: usize = 24;
    match value.char_indices().nth(WIDTH) {
        Some((end, _)) => format!("{}…", &value[..end]),
        None => value.to_owned(),
    }
}
