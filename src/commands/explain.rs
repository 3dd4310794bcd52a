//! `mlshop explain`.

use std::path::{Path, PathBuf};

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::grouped;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::{Explanation, FEWEST_TO_SHUFFLE, Pipeline, ShapValues};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::input::{self, Input};
use super::{Request, output, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop explain houses.model sold-this-year.csv --out why
  mlshop explain houses.model new-houses.csv --rows --output reasons.csv";

const DEFAULT_LIMIT: usize = 1_000;

/// Show which columns a saved model relies on, and why it predicts what it does
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Explain {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Add each column's contribution to each row's prediction
    #[arg(long)]
    #[serde(default)]
    rows: bool,

    /// With --rows, explain only the first N [default: 1000, or all with --output]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// With --rows, write the contributions to this file as CSV
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The seed of the samples and the shuffles
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[serde(default)]
    seed: u32,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Explain {
    fn execute(self, job: &Job) -> Result<Outcome> {
        if !self.rows && (self.limit.is_some() || self.output.is_some()) {
            return Err(Error::usage(message!([limit] " and " [output] " need " [rows])));
        }
        let pipeline = input::model(&self.model, job)?;
        job.protect(&self.input.file);
        job.check_folder(&self.out)?;
        job.make_folder_for(&self.out, self.output.as_deref())?;
        output::check(self.output.as_deref(), job)?;
        let sheet = self.input.sheet_with_empty_rows(job)?;

        let is_shuffled = !self.rows || sheet.n_rows() >= FEWEST_TO_SHUFFLE;
        let explain = || pipeline.explain_while(&sheet, self.seed, job.cancellation.clone());
        let explanation =
            is_shuffled.then(|| job.stage("Shuffling columns", explain)).transpose()?;
        let reasons = self.rows.then(|| self.reasons(&pipeline, &sheet, job)).transpose()?;

        let mut report = views::model::introduce(&pipeline);
        if let Some(explanation) = &explanation {
            job.log(&explanation.log);
            views::insight::explanation(&mut report, &pipeline, explanation);
        }
        if let Some(mut reasons) = reasons {
            // Both logs are about the same table, so drop what the first has said.
            if let Some(Explanation { log, .. }) = &explanation {
                reasons
                    .log
                    .diagnostics
                    .retain(|it| !it.is_warning() && !log.diagnostics.contains(it));
            }
            job.log(&reasons.log);
            let names: Vec<String> = pipeline.inputs().into_iter().map(|it| it.name).collect();
            views::insight::reasons(&mut report, &names, &reasons);
            self.output.iter().try_for_each(|path| write(path, &names, &reasons, job))?;
        }
        if self.output.as_deref().is_some_and(output::is_stdout) {
            return job.present_unseen(report, &self.out);
        }
        job.present(report, &self.out)
    }
}

impl Explain {
    fn reasons(&self, pipeline: &Pipeline, sheet: &Sheet, job: &Job) -> Result<ShapValues> {
        let limit =
            self.limit.unwrap_or(if self.output.is_some() { usize::MAX } else { DEFAULT_LIMIT });
        if self.limit.is_none() && sheet.n_rows() > limit {
            let (limit, all) = (grouped(limit), grouped(sheet.n_rows()));
            job.note(
                Topic::Sample,
                message!(
                    "explaining the first {limit} of {all} rows; " [limit] " changes that"
                ),
            );
        }
        let stage = job.start("Explaining rows")?;
        let advance = |done: usize, total: usize| stage.advance(done as u64, total as u64);
        pipeline.reasons_while(sheet, limit, self.seed, &advance)
    }
}

fn write(path: &Path, names: &[String], reasons: &ShapValues, job: &Job) -> Result<()> {
    let class = reasons.rows[0].class.as_ref().map(|_| "explained_class");
    let ours = ["prediction"].into_iter().chain(class).chain(["base"]).map(String::from);
    let header = output::header(names.to_vec(), ours.collect(), job);
    output::write_csv(Some(path), false, job, |csv| {
        csv.write_row(&header)?;
        reasons.rows.iter().try_for_each(|row| {
            let contributions = row.contributions.iter().map(|it| format!("{it:?}"));
            let answer = [row.prediction.clone()].into_iter().chain(row.class.clone());
            csv.write_row(contributions.chain(answer).chain([format!("{:?}", row.base)]))
        })
    })
}
