//! `mlshop predict`.

use std::borrow::Cow;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Map;

use super::input::Input;
use super::{Request, flags, keywords, output, views};
use crate::Result;
use crate::host::{Job, Outcome};
use crate::pipeline::{Pipeline, Predictions, Task};
use crate::report::Report;
use crate::table::{ColumnType, Sheet};

const EXAMPLES: &str = "\
Examples:
  mlshop predict houses.model new-houses.csv
  mlshop predict cars.model cars.csv --proba --keep id --output predictions.csv";

/// Write a saved model's prediction for each row of a table, as CSV
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Predict {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Add each class's probability, in a column p_CLASS
    #[arg(long)]
    #[serde(default)]
    proba: bool,

    /// Copy this column of the table to the output (can be repeated)
    #[arg(long, value_name = "COL")]
    #[serde(default, deserialize_with = "keywords::list")]
    keep: Vec<String>,

    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write cells as they are, even those that a spreadsheet would run as formulas
    #[arg(long)]
    #[serde(default)]
    raw: bool,
}

impl Request for Predict {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let pipeline = flags::load(&self.model, job)?;
        job.protect(&self.input.file);
        output::check(self.output.as_deref(), job)?;
        let sheet = self.input.sheet_with_empty_rows(job)?;
        let kept = flags::columns(&sheet, &self.keep)?;

        let predict = if self.proba { Pipeline::predict_proba } else { Pipeline::predict };
        let predictions = job.stage("Predicting", || predict(&pipeline, &sheet))?;
        job.log(predictions.log());

        if self.output.is_some() || !job.wants_json() {
            let mut ours = vec!["prediction".to_owned()];
            ours.extend(
                pipeline.classes().iter().filter(|_| self.proba).map(|it| format!("p_{it}")),
            );
            let header = output::header(
                kept.iter().map(|&at| sheet.names()[at].clone()).collect(),
                ours,
                job,
            );
            output::write_csv(self.output.as_deref(), self.raw, job, |csv| {
                csv.write_row(&header)?;
                (0..sheet.n_rows())
                    .try_for_each(|row| csv.write_row(line(&sheet, &kept, &predictions, row)))
            })?;
        }
        if job.wants_json() {
            job.show(report(&pipeline, &sheet, &kept, &predictions))
        } else {
            Ok(job.finish(Report::new("Predictions")))
        }
    }
}

fn line<'a>(
    sheet: &'a Sheet,
    kept: &[usize],
    predictions: &'a Predictions,
    row: usize,
) -> Vec<Cow<'a, str>> {
    let mut cells: Vec<_> = kept.iter().map(|&column| sheet.cell(row, column)).collect();
    cells.push(predictions.text(row));
    if let Some(probabilities) = predictions.probabilities() {
        cells.extend(probabilities.row(row).iter().map(|it| format!("{it:?}").into()));
    }
    cells
}

fn report(pipeline: &Pipeline, sheet: &Sheet, kept: &[usize], predictions: &Predictions) -> Report {
    let (mut report, rows) = (Report::new("Predictions"), 0..sheet.n_rows());
    report.field("task", pipeline.task()).field("rows", sheet.n_rows());
    match (pipeline.task(), pipeline.target_type()) {
        (Task::Clustering, _) => report.field("predictions", predictions.indices()),
        (Task::Regression, Some(kind)) if kind != ColumnType::Date => {
            report.field("predictions", predictions.values())
        }
        _ => report
            .field("predictions", rows.clone().map(|it| predictions.text(it)).collect::<Vec<_>>()),
    };
    if let Some(probabilities) = predictions.probabilities() {
        let by_row: Vec<_> = probabilities.rows().into_iter().map(|row| row.to_vec()).collect();
        report.field("classes", views::model::classes(pipeline)).field("probabilities", by_row);
    }
    if !kept.is_empty() {
        let cells = |column| rows.clone().map(|row| sheet.cell(row, column)).collect();
        let columns = kept.iter().map(|&column| (sheet.names()[column].clone(), cells(column)));
        report.field("kept", columns.collect::<Map<_, _>>());
    }
    report
}
