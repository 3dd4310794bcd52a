//! `mlshop predict`.

use std::borrow::Cow;
use std::io::Write;
use std::path::PathBuf;

use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::{Pipeline, Predictions, Task};
use mlshop_reports::Report;
use mlshop_tables::{ColumnType, CsvWriter, Sheet};
use ndarray::ArrayView2;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Map;

use super::input::{self, Input};
use super::{Request, flags, keywords, output, views};
use crate::host::{Job, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop predict houses.model new-houses.csv --interval 0.9 --name price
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

    /// Of two classes, answer the positive one from this probability on
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    threshold: Option<f64>,

    /// The class that --threshold is for [default: the rarer in training]
    #[arg(long, value_name = "CLASS", allow_negative_numbers = true)]
    #[serde(default, deserialize_with = "keywords::word")]
    positive: Option<String>,

    /// Add columns low and high, which hold this share of the true values, such as 0.9
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    interval: Option<f64>,

    /// The header of the prediction's column
    #[arg(long, value_name = "COL", default_value_t = default_name())]
    #[serde(default = "default_name")]
    name: String,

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

fn default_name() -> String {
    "prediction".into()
}

impl Request for Predict {
    fn execute(self, job: &Job) -> Result<Outcome> {
        if self.positive.is_some() && self.threshold.is_none() {
            return Err(Error::usage(message!([positive] " needs " [threshold])));
        }
        let pipeline = input::model(&self.model, job)?;
        let ours = self.header(&pipeline)?;
        job.protect(&self.input.file);
        output::check(self.output.as_deref(), job)?;
        if job.wants_json() {
            return self.report(&pipeline, ours, job);
        }
        let mut ours = Some(ours);
        output::write_csv(self.output.as_deref(), self.raw, job, |csv| {
            self.input.for_each_batch(job, |sheet| {
                let kept = flags::columns(sheet, &self.keep)?;
                let outputs = job.stage("Predicting", || self.predict(&pipeline, sheet))?;
                write_rows(csv, ours.take(), sheet, &kept, &outputs, job)?;
                Ok(outputs.predictions.log().clone())
            })
        })?;
        Ok(job.finish(Report::new("Predictions")))
    }
}

/// Writes the kept cells and the outputs of each row, below a header if `ours` names the outputs.
fn write_rows(
    csv: &mut CsvWriter<&mut dyn Write>,
    ours: Option<Vec<String>>,
    sheet: &Sheet,
    kept: &[usize],
    outputs: &Outputs,
    job: &Job,
) -> Result<()> {
    if let Some(ours) = ours {
        let carried = kept.iter().map(|&at| sheet.names()[at].clone()).collect();
        csv.write_row(output::header(carried, ours, job))?;
    }
    (0..sheet.n_rows()).try_for_each(|row| {
        let carried = kept.iter().map(|&column| sheet.cell(row, column));
        csv.write_row(carried.chain(outputs.cells(row)))
    })
}

impl Predict {
    /// JSON holds all the rows at once, so they are not read in batches.
    fn report(&self, pipeline: &Pipeline, ours: Vec<String>, job: &Job) -> Result<Outcome> {
        let sheet = self.input.sheet_with_empty_rows(job)?;
        let kept = flags::columns(&sheet, &self.keep)?;
        let outputs = job.stage("Predicting", || self.predict(pipeline, &sheet))?;
        job.log(outputs.predictions.log());
        if self.output.is_some() {
            output::write_csv(self.output.as_deref(), self.raw, job, |csv| {
                write_rows(csv, Some(ours), &sheet, &kept, &outputs, job)
            })?;
        }
        job.show(report(pipeline, &sheet, &kept, &outputs))
    }

    /// The names of the columns that [`Outputs::cells`] fills.
    fn header(&self, pipeline: &Pipeline) -> Result<Vec<String>> {
        let classes = pipeline.classes().into_iter().filter(|_| self.proba);
        let bounds = ["low", "high"].into_iter().filter(|_| self.interval.is_some());
        let others: Vec<String> =
            classes.map(|it| format!("p_{it}")).chain(bounds.map(String::from)).collect();
        if self.name.trim().is_empty() || others.contains(&self.name) {
            return Err(Error::usage(
                message!([name] " must not be empty, or the name of another output column"),
            ));
        }
        Ok([vec![self.name.clone()], others].concat())
    }

    fn predict(&self, pipeline: &Pipeline, sheet: &Sheet) -> Result<Outputs> {
        let predictions = match self.threshold {
            Some(least) => pipeline.predict_at_threshold(sheet, least, self.positive.as_deref())?,
            None if self.proba => pipeline.predict_proba(sheet)?,
            None => pipeline.predict(sheet)?,
        };
        let intervals =
            self.interval.map(|level| pipeline.intervals(&predictions, level)).transpose()?;
        Ok(Outputs { predictions, intervals, shows_probabilities: self.proba })
    }
}

/// All that was asked for about the rows of a sheet.
struct Outputs {
    predictions: Predictions,
    intervals: Option<Vec<(f64, f64)>>,
    shows_probabilities: bool,
}

impl Outputs {
    fn probabilities(&self) -> Option<ArrayView2<'_, f64>> {
        self.predictions.probabilities().filter(|_| self.shows_probabilities)
    }

    fn cells(&self, row: usize) -> Vec<Cow<'_, str>> {
        let mut cells = vec![self.predictions.text(row)];
        if let Some(probabilities) = self.probabilities() {
            cells.extend(probabilities.row(row).iter().map(|it| format!("{it:?}").into()));
        }
        if let Some((low, high)) = self.intervals.as_ref().map(|all| all[row]) {
            cells.extend([low, high].map(|bound| self.predictions.format(bound).into()));
        }
        cells
    }
}

fn report(pipeline: &Pipeline, sheet: &Sheet, kept: &[usize], outputs: &Outputs) -> Report {
    let Outputs { predictions, intervals, .. } = outputs;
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
    if let Some(intervals) = intervals {
        let as_dates = |&(low, high): &(f64, f64)| [low, high].map(|it| predictions.format(it));
        match pipeline.target_type() {
            Some(ColumnType::Date) => {
                report.field("intervals", Vec::from_iter(intervals.iter().map(as_dates)))
            }
            _ => report.field("intervals", intervals),
        };
    }
    if let Some(probabilities) = outputs.probabilities() {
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
