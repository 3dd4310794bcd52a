//! `mlshop predict`.

use std::borrow::Cow;
use std::path::PathBuf;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::require;
use mlshop_estimators::inspection::Scale;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::{Log, Pipeline, Predictions, Task};
use mlshop_reports::Report;
use mlshop_tables::{ColumnType, Sheet};
use ndarray::ArrayView2;
use schemars::JsonSchema;
use serde::Deserialize;

use super::input::{self, Input};
use super::output::{Field, TableWriter};
use super::{Request, flags, keywords, output, views};
use crate::host::{Job, Out, Outcome, Phase};

const MOST_REASONS: usize = 20;

const EXAMPLES: &str = "\
Examples:
  mlshop predict houses.model new-houses.csv --interval 0.9 --name price
  mlshop predict cars.model cars.csv --proba --keep id --reasons 3 --output predictions.xlsx";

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

    /// Of two classes, answer the positive one from this probability on [default: the model's]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    threshold: Option<f64>,

    /// The class that --threshold is for [default: the rarer in training]
    #[arg(long, value_name = "CLASS", allow_negative_numbers = true)]
    #[serde(default, deserialize_with = "keywords::word")]
    positive: Option<String>,

    /// Add columns low and high, which hold this share of the true values, such as 0.9
    #[arg(long, value_name = "LEVEL", allow_negative_numbers = true)]
    interval: Option<f64>,

    /// Add the N columns that do most for each prediction, as reason_1, reason_2, ...
    #[arg(long, value_name = "N")]
    reasons: Option<usize>,

    /// Fail, and write nothing, if a column has gone empty or constant, or has changed grossly
    #[arg(long)]
    #[serde(default)]
    fail_on_drift: bool,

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
    #[schemars(extend("x-writes" = true))]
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
        output::write_table(self.output.as_deref(), self.raw, job, |table| {
            self.input.for_each_batch(job, |sheet| {
                let kept = flags::columns(sheet, &self.keep)?;
                let outputs = self.predict(&pipeline, sheet, job)?;
                if let Some(ours) = ours.take() {
                    table.header(carried(sheet, &kept, &pipeline), ours)?;
                }
                outputs.write(table, sheet, &kept)?;
                Ok(outputs.log)
            })
        })?;
        Ok(job.finish(Report::new("Predictions")))
    }
}

/// The kept columns. One that the model takes as text stays text.
fn carried(sheet: &Sheet, kept: &[usize], pipeline: &Pipeline) -> Vec<Field> {
    let (mut fields, inputs) = (Field::of(sheet, kept.iter().copied()), pipeline.inputs());
    for field in &mut fields {
        field.is_text |=
            inputs.iter().any(|it| it.name == field.name && it.column_type == ColumnType::Text);
    }
    fields
}

impl Predict {
    /// JSON holds all the rows at once, so they are not read in batches.
    fn report(&self, pipeline: &Pipeline, ours: Vec<Field>, job: &Job) -> Result<Outcome> {
        let sheet = self.input.sheet_with_empty_rows(job)?;
        let kept = flags::columns(&sheet, &self.keep)?;
        let outputs = self.predict(pipeline, &sheet, job)?;
        job.log(&outputs.log);
        if self.output.is_some() {
            output::write_table(self.output.as_deref(), self.raw, job, |table| {
                table.header(carried(&sheet, &kept, pipeline), ours)?;
                outputs.write(table, &sheet, &kept)
            })?;
        }
        let mut report = report(pipeline, &sheet, &kept, &outputs);
        if let Some(threshold) = self.threshold.or(pipeline.threshold().map(|it| it.probability)) {
            report.field("threshold", threshold);
        }
        job.present_beside(self.output.as_deref(), report, &Out::default())
    }

    /// The columns that [`Outputs::cells`] fills.
    fn header(&self, pipeline: &Pipeline) -> Result<Vec<Field>> {
        let count = self.reasons.unwrap_or(0);
        require::that(
            self.reasons.is_none_or(|it| (1..=MOST_REASONS).contains(&it)),
            "reasons",
            count,
            format!("from 1 to {MOST_REASONS}"),
        )?;
        let classes = pipeline.classes().into_iter().filter(|_| self.proba);
        let mut fields = Vec::from_iter(classes.map(|class| Field::value(format!("p_{class}"))));
        fields.extend(
            ["low", "high"].map(Field::value).into_iter().filter(|_| self.interval.is_some()),
        );
        fields.extend((1..=count).map(|number| Field::text(format!("reason_{number}"))));
        if self.name.trim().is_empty() || fields.iter().any(|field| field.name == self.name) {
            return Err(Error::usage(
                message!([name] " must not be empty, or the name of another output column"),
            ));
        }
        fields.insert(0, Field::prediction(&self.name, pipeline));
        Ok(fields)
    }

    fn predict(&self, pipeline: &Pipeline, sheet: &Sheet, job: &Job) -> Result<Outputs> {
        let stage = job.start("Predicting")?;
        let predictions = match self.threshold {
            Some(least) => pipeline.predict_at_threshold(sheet, least, self.positive.as_deref())?,
            None if self.proba => pipeline.predict_proba(sheet)?,
            None => pipeline.predict(sheet)?,
        };
        let intervals =
            self.interval.map(|level| pipeline.intervals(&predictions, level)).transpose()?;
        let mut log = predictions.log().clone();
        let drift = log.diagnostics.iter().find(|it| it.kind == Topic::Drift);
        if let Some(drift) = drift.filter(|_| self.fail_on_drift) {
            return Err(Error::data(&drift.message));
        }
        let mut reasons = None;
        if let Some(count) = self.reasons {
            let advance = |done: usize, total: usize| stage.advance(done as u64, total as u64);
            let found = job
                .time(Phase::Explain, || pipeline.reasons_while(sheet, usize::MAX, 0, &advance))?;
            let whose = match pipeline.positive_class() {
                Some(class) => format!(" of {}", quoted(&pipeline.classes()[class])),
                None if found.rows[0].class.is_some() => ", for the predicted class".into(),
                None => String::new(),
            };
            let note =
                format!("the number in a reason is its contribution to {}{whose}", found.scale);
            log.diagnostics.push(Topic::Reasons.note(note));
            log.diagnostics.extend(
                found.log.diagnostics.iter().filter(|it| it.kind == Topic::OldModel).cloned(),
            );
            let names = Vec::from_iter(pipeline.inputs().into_iter().map(|input| input.name));
            let sentences =
                found.rows.iter().map(|row| views::reasons::sentences(&names, row, count));
            reasons = Some((found.scale, sentences.collect()));
        }
        Ok(Outputs { predictions, intervals, reasons, shows_probabilities: self.proba, log })
    }
}

/// All that was asked for about the rows of a sheet.
struct Outputs {
    predictions: Predictions,
    intervals: Option<Vec<(f64, f64)>>,
    reasons: Option<(Scale, Vec<Vec<String>>)>,
    shows_probabilities: bool,
    log: Log,
}

impl Outputs {
    fn write(&self, table: &mut TableWriter<'_>, sheet: &Sheet, kept: &[usize]) -> Result<()> {
        (0..sheet.n_rows()).try_for_each(|row| {
            table.row(kept.iter().map(|&column| sheet.cell(row, column)).chain(self.cells(row)))
        })
    }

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
        cells.extend(self.reasons.iter().flat_map(|(_, all)| &all[row]).map(Cow::from));
        cells
    }
}

fn report(pipeline: &Pipeline, sheet: &Sheet, kept: &[usize], outputs: &Outputs) -> Report {
    let Outputs { predictions, intervals, .. } = outputs;
    let (mut report, rows) = (Report::new("Predictions"), 0..sheet.n_rows());
    report.field("task", pipeline.task()).field("rows", sheet.n_rows());
    match (pipeline.task(), pipeline.target_type()) {
        (Task::Clustering, _) => report.field("predictions", predictions.indices()),
        (Task::Regression | Task::OutlierDetection, kind) if kind != Some(ColumnType::Date) => {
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
    if let Some((scale, reasons)) = &outputs.reasons {
        report.field("contribution_scale", scale).field("reasons", reasons);
    }
    views::kept(&mut report, sheet, kept, sheet.n_rows());
    report
}
