//! The results of the commands as reports.

pub mod clusters;
pub mod decisions;
pub mod forecast;
pub mod formula;
pub mod insight;
pub mod model;
pub mod ranking;
pub mod reasons;
pub mod scores;
pub mod tree;
pub mod verdicts;

use mlshop_estimators::wording::grouped;
use mlshop_reports::{Report, Table};
use mlshop_tables::Sheet;
use serde_json::{Map, Value};

use crate::call::Call;

/// A reason to run a command, and that command.
pub type Step = (String, Call);

pub fn step(reason: impl Into<String>, call: Call) -> Step {
    (reason.into(), call)
}

/// Ends a page with what to do next, the most urgent first.
pub fn next_steps(report: &mut Report, steps: impl IntoIterator<Item = Step>) {
    report.heading("What to do next");
    for (reason, call) in steps {
        report.paragraph(reason).line(call.to_string());
    }
}

/// The first cells of the columns that `--keep` names, in JSON.
pub fn kept(report: &mut Report, sheet: &Sheet, columns: &[usize], n_rows: usize) {
    let cells = |column| (0..n_rows).map(|row| sheet.cell(row, column)).collect();
    let named = columns.iter().map(|&column| (sheet.names()[column].clone(), cells(column)));
    if !columns.is_empty() {
        report.field("kept", named.collect::<Map<_, _>>());
    }
}

pub fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 9.95 => format!("{percent:.1}%"),
        percent => format!("{percent:.0}%"),
    }
}

/// Named numbers as a JSON object.
pub fn by_name(values: &[(impl ToString, f64)]) -> Map<String, Value> {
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
        text.extend([if at > 0 { ", " } else { "" }, &cut(name, 2 * WIDTH)]);
    }
    text
}

/// A category, cut to fit a table.
pub fn short(value: &str) -> String {
    cut(value, 24)
}

fn cut(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
