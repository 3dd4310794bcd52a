//! `mlshop describe`.

mod summary;
mod target;

use mlshop_estimators::Result;
use mlshop_estimators::wording::{counted, grouped, quoted};
use mlshop_pipeline::{Selection, is_free_text};
use mlshop_reports as report;
use mlshop_reports::plot::{Bars, Picture};
use mlshop_reports::{Cell, Report};
use mlshop_tables::{Column, ColumnType, Table};
use rayon::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use self::summary::Summary;
use super::Request;
use super::call::Call;
use super::input::{self, Input};
use super::views::{self, percent, short, step};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop describe @car
  mlshop describe houses.csv --target price --out pictures";

/// The columns that get a picture, and the values that a picture of categories shows.
const MAX_PICTURES: usize = 50;
const MAX_BARS: usize = 20;
/// Smaller tables are summarised on one thread.
const PARALLEL_CELLS: usize = 1 << 17;

/// Summarise the columns of a table
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Describe {
    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Also show how each column relates to this one
    #[arg(long, value_name = "COL")]
    target: Option<String>,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Describe {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let sheet = self.input.sheet(job)?;
        let select = |name| input::reading(job, || Selection::target(name).read(&sheet));
        let examples = self.target.as_ref().map(select).transpose()?;
        let table = input::table(&sheet, job)?;
        drop(sheet);
        let summaries = job.stage("Summarising", || Ok(summarise(&table)))?;

        let mut report = Report::new(self.input.file.display().to_string());
        report.fact("Rows", grouped(table.n_rows())).fact("Columns", grouped(summaries.len()));
        report.field("rows", table.n_rows()).field("columns", &summaries);
        add_tables(&mut report, &summaries);
        for column in table.columns() {
            let name = quoted(column.name());
            if !column.is_declared() && is_free_text(column) {
                report.paragraph(format!(
                    "{name} is free text, whose words the models auto and boosting read."
                ));
            } else if let Some(reason) = column.unusable() {
                report.paragraph(format!("Models leave out {name}: {reason}."));
            }
        }
        let mut finding = overview(&summaries, table.n_rows());
        if let Some(examples) = &examples {
            finding += &job.stage("Relating columns", || target::show(&mut report, examples))?;
        }
        report.finding(finding);
        if job.wants_pictures(&self.out) {
            add_pictures(&mut report, &summaries);
        }
        let call = |name| self.input.append_to(Call::new(name));
        views::next_steps(
            &mut report,
            [match &self.target {
                Some(target) => step(
                    "Train a model of it:",
                    call("train").with("target", target).with("model", "auto"),
                ),
                None => step(
                    "See how the others relate to the column that you want to predict:",
                    call("describe").with("target", "COLUMN"),
                ),
            }],
        );
        job.present(report, &self.out)
    }
}

fn overview(summaries: &[Summary<'_>], n_rows: usize) -> String {
    let size = format!(
        "The table has {} of {}",
        counted(n_rows, "row"),
        counted(summaries.len(), "column")
    );
    let incomplete = summaries.iter().filter(|summary| summary.missing > 0);
    let Some(worst) = incomplete.clone().max_by_key(|summary| summary.missing) else {
        return format!("{size}, and no missing values.");
    };
    let (name, share) =
        (quoted(worst.column.name()), percent(worst.missing as f64 / n_rows as f64));
    format!(
        "{size}; values are missing in {} of them, most often in {name} ({share}).",
        incomplete.count()
    )
}

fn summarise(table: &Table) -> Vec<Summary<'_>> {
    let columns = table.columns();
    if table.n_rows() * columns.len() < PARALLEL_CELLS {
        return columns.iter().map(Summary::of).collect();
    }
    columns.par_iter().map(Summary::of).collect()
}

/// One table for numbers and dates, and one for text and booleans.
fn add_tables(report: &mut Report, summaries: &[Summary<'_>]) {
    let table = |more: &[&str]| {
        report::Table::new(["Column", "Type", "Missing", "Distinct"].iter().chain(more).copied())
    };
    let (mut measured, mut tallied) = (None, None);
    for summary in summaries {
        let Summary { column, missing, distinct, mean, std, min, median, max, .. } = *summary;
        let mut row: Vec<Cell> = vec![
            column.name().into(),
            column.column_type().to_string().into(),
            missing.into(),
            distinct.into(),
        ];
        if is_counted(column) {
            let counts = summary.counts.iter().take(summary::COMMONEST);
            let counts =
                counts.map(|(value, rows)| format!("{} ({})", short(value), grouped(*rows)));
            row.push(counts.collect::<Vec<_>>().join(", ").into());
            tallied.get_or_insert_with(|| table(&["Commonest"])).row(row);
            continue;
        }
        if column.column_type() == ColumnType::Date {
            let date =
                |days: Option<f64>| days.map(|days| Cell::number(column.kind().format(days)));
            row.extend([None, None, min, median, max].map(date).map(Cell::from));
        } else {
            row.extend([mean, std, min, median, max].map(Cell::from));
        }
        measured.get_or_insert_with(|| table(&["Mean", "Std", "Min", "Median", "Max"])).row(row);
    }
    for table in [measured, tallied].into_iter().flatten() {
        report.table(table);
    }
}

fn add_pictures(report: &mut Report, summaries: &[Summary<'_>]) {
    let mut usable = summaries.iter().filter(|summary| summary.column.unusable().is_none());
    for summary in usable.by_ref().take(MAX_PICTURES) {
        report.picture(summary.column.name(), picture(summary));
    }
    if usable.next().is_some() {
        report.paragraph(format!("Only the first {MAX_PICTURES} columns have a picture."));
    }
}

fn picture(summary: &Summary<'_>) -> Picture {
    let column = summary.column;
    let name = column.name();
    if is_counted(column) {
        let shown = &summary.counts[..summary.counts.len().min(MAX_BARS)];
        let title = match summary.distinct {
            ..=MAX_BARS => name.to_owned(),
            distinct => format!("{name}: the {MAX_BARS} commonest of {}", grouped(distinct)),
        };
        let bars = Bars::new("", shown.iter().map(|count| count.1 as f64));
        return Picture::horizontal_bars(title, shown.iter().map(|count| &*count.0), [bars])
            .axes("Rows", "");
    }
    let values =
        column.numbers().unwrap_or_default().iter().copied().filter(|value| !value.is_nan());
    Picture::histogram(name, values)
        .axes(name, "Rows")
        .dates(column.column_type() == ColumnType::Date, false)
}

fn is_counted(column: &Column) -> bool {
    matches!(column.column_type(), ColumnType::Text | ColumnType::Boolean)
}
