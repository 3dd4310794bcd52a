//! The reasons for single predictions.

use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::wording::{grouped, list, quoted};
use mlshop_pipeline::{RowShapValues, ShapValues};
use mlshop_reports::plot::{Bars, Picture};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Map, json};

use super::insight::common_format;
use super::{by_name, short};

/// The rows that the page explains, and the columns for each.
const MOST_ROWS: usize = 5;
const MOST_REASONS: usize = 6;

/// A row's columns, that of the largest contribution first.
fn by_size(row: &RowShapValues) -> Vec<usize> {
    let mut order = Vec::from_iter(0..row.contributions.len());
    sort_descending(&mut order, |&at| row.contributions[at].abs());
    order
}

/// For example `contract is Month-to-month`, or `review has "awful", "broken"`.
pub fn statement(name: &str, value: Option<&str>, words: &[String]) -> String {
    match (value, words) {
        (None, _) => format!("{name} is missing"),
        (Some(value), []) => format!("{name} is {}", short(value)),
        (_, words) => format!("{name} has {}", list(words, words.len())),
    }
}

/// A row's `count` largest contributions as sentences, which are empty where there are no more.
pub fn sentences(names: &[String], row: &RowShapValues, count: usize) -> Vec<String> {
    let sentence = |at: usize| {
        let size = row.contributions[at];
        let decimals = (1.0 - size.abs().log10().floor())
            .clamp(if size.abs() < 10.0 { 2.0 } else { 0.0 }, 12.0) as usize;
        format!(
            "{} ({size:+.decimals$})",
            statement(&names[at], row.values[at].as_deref(), &row.words[at])
        )
    };
    let found =
        by_size(row).into_iter().filter(|&at| row.contributions[at].abs() > 1e-12).map(sentence);
    found.chain(std::iter::repeat(String::new())).take(count).collect()
}

pub fn show(report: &mut Report, names: &[String], reasons: &ShapValues) {
    let ShapValues { scale, is_exact, rows, .. } = reasons;
    let as_json = |row: &RowShapValues| {
        let contributions =
            by_name(&Vec::from_iter(names.iter().zip(row.contributions.iter().copied())));
        let words = names.iter().zip(&row.words).filter(|(_, words)| !words.is_empty());
        let words: Map<_, _> = words.map(|(name, words)| (name.clone(), json!(words))).collect();
        json!({
            "prediction": row.prediction, "class": row.class, "base": row.base,
            "contributions": contributions, "words": words,
        })
    };
    report.field("contribution_scale", scale).field("exact", is_exact);
    report.field("reasons", rows.iter().map(as_json).collect::<Vec<_>>());
    report.heading("Why each row gets its prediction").paragraph(format!(
        "These are {} Shapley values. The base is the model's mean output on the training \
         rows, and the contributions take it from there to {scale}.",
        if *is_exact { "exact" } else { "sampled" }
    ));
    for (number, row) in (1..=MOST_ROWS).zip(rows) {
        reason(report, number, names, row);
    }
    if rows.len() > MOST_ROWS {
        report.paragraph(format!("--json and --output have all {} rows.", grouped(rows.len())));
    }
}

fn reason(report: &mut Report, number: usize, names: &[String], row: &RowShapValues) {
    let RowShapValues { prediction, class, base, contributions, values, words, .. } = row;
    let order = by_size(row);
    let (shown, rest) = order.split_at(order.len().min(MOST_REASONS));
    let value = |at: usize| match &words[at][..] {
        [] => values[at].as_deref().map_or("(missing)".into(), short),
        words => list(words, words.len()),
    };
    let sum = |columns: &[usize]| columns.iter().map(|&at| contributions[at]).sum::<f64>();
    let cell = common_format(contributions.iter().copied());

    let towards = class
        .as_ref()
        .map_or(String::new(), |it| format!("; contributions towards {}", quoted(it)));
    let prediction = prediction
        .parse()
        .ok()
        .filter(|_| class.is_none())
        .map_or_else(|| quoted(prediction), |value: f64| cell(value).to_string());
    let mut table = Table::new(["Column", "Value", "Contribution"])
        .caption(format!("Row {number} is predicted as {prediction}{towards}"));
    table.row(["(base)".into(), Cell::blank(), cell(*base)]);
    for &at in shown {
        table.row([(&names[at]).into(), value(at).into(), cell(contributions[at])]);
    }
    if !rest.is_empty() {
        table.row([format!("({} more)", rest.len()).into(), Cell::blank(), cell(sum(rest))]);
    }
    table.row(["(total)".into(), Cell::blank(), cell(base + sum(&order)).strong(true)]);

    let labels = shown.iter().map(|&at| format!("{} = {}", names[at], value(at)));
    let bars = Bars::new("", shown.iter().map(|&at| contributions[at]));
    let picture = Picture::horizontal_bars(format!("Row {number}"), labels, [bars]);
    report.table(table).picture(format!("row-{number}"), picture.axes("Contribution", ""));
}
