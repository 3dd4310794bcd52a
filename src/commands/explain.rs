//! `mlshop explain`.

use std::path::{Path, PathBuf};

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::grouped;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::{Explanation, FEWEST_TO_SHUFFLE, Pipeline, ShapValues};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::input::{self, Input};
use super::output::Field;
use super::{Request, flags, keywords, output, views};
use crate::host::{Job, Out, Outcome, Phase};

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

    /// With --rows, copy this column of the table beside the contributions (can be repeated)
    #[arg(long, value_name = "COL")]
    #[serde(default, deserialize_with = "keywords::list")]
    keep: Vec<String>,

    /// With --rows, write the contributions to this file
    #[arg(long, value_name = "FILE")]
    #[schemars(extend("x-writes" = true))]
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
        if !self.rows && (self.limit.is_some() || self.output.is_some() || !self.keep.is_empty()) {
            return Err(Error::usage(
                message!([keep] ", " [limit] " and " [output] " need " [rows]),
            ));
        }
        let pipeline = input::model(&self.model, job)?;
        job.protect(&self.input.file);
        job.check_folder(&self.out)?;
        job.make_folder_for(&self.out, self.output.as_deref())?;
        output::check(self.output.as_deref(), job)?;
        let sheet = self.input.sheet_with_empty_rows(job)?;
        let kept = flags::columns(&sheet, &self.keep)?;

        let is_shuffled = !self.rows || sheet.n_rows() >= FEWEST_TO_SHUFFLE;
        let explain = || pipeline.explain_while(&sheet, self.seed, job.cancellation.clone());
        let explanation = is_shuffled
            .then(|| job.stage("Shuffling columns", || job.time(Phase::Explain, explain)))
            .transpose()?;
        let reasons = self.rows.then(|| self.reasons(&pipeline, &sheet, job)).transpose()?;

        let mut report = views::model::introduce(&pipeline);
        if let Some(explanation) = &explanation {
            job.log(&explanation.log);
            views::insight::explanation(&mut report, &pipeline, explanation);
            let main = views::insight::main_columns(&explanation.reliance);
            report.finding(main.map_or(
                "Shuffling a column does not make the model worse on these rows.".into(),
                |it| format!("The model was run with each column shuffled. {it}"),
            ));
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
            views::reasons::show(&mut report, &names, &reasons);
            if explanation.is_none() {
                let first = views::reasons::sentences(&names, &reasons.rows[0], 1).concat();
                report.finding(format!("The first row's main reason: {first}."));
            }
            views::kept(&mut report, &sheet, &kept, reasons.rows.len());
            self.output
                .iter()
                .try_for_each(|path| write(path, (&sheet, &kept), &pipeline, &reasons, job))?;
        }
        let call = self.input.append_to(Call::new("predict").argument(self.model.display()));
        views::next_steps(
            &mut report,
            [views::step("Give each prediction its main reasons:", call.with("reasons", 3))],
        );
        job.present_beside(self.output.as_deref(), report, &self.out)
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
        job.time(Phase::Explain, || pipeline.reasons_while(sheet, limit, self.seed, &advance))
    }
}

/// The kept columns, the contributions, the prediction and the words that matter in free text.
fn write(
    path: &Path,
    (sheet, kept): (&Sheet, &[usize]),
    pipeline: &Pipeline,
    reasons: &ShapValues,
    job: &Job,
) -> Result<()> {
    let names = Vec::from_iter(pipeline.inputs().into_iter().map(|input| input.name));
    let has_words = |&at: &usize| reasons.rows.iter().any(|row| !row.words[at].is_empty());
    let texts = Vec::from_iter((0..names.len()).filter(has_words));
    let mut ours = vec![Field::prediction("prediction", pipeline)];
    ours.extend(
        reasons.rows[0].class.as_ref().map(|_| Field::prediction("explained_class", pipeline)),
    );
    ours.push(Field::value("base"));
    ours.extend(texts.iter().map(|&at| Field::text(format!("{} (words)", names[at]))));
    output::write_table(Some(path), false, job, |table| {
        let inputs = Vec::from_iter(names.iter().map(Field::value));
        let carried = [table.apart_from(Field::of(sheet, kept.iter().copied()), &inputs), inputs];
        table.header(carried.concat(), ours)?;
        reasons.rows.iter().enumerate().try_for_each(|(at, row)| {
            let carried = kept.iter().map(|&column| sheet.cell(at, column).into_owned());
            let contributions = row.contributions.iter().map(|it| format!("{it:?}"));
            let answer = [row.prediction.clone()].into_iter().chain(row.class.clone());
            let words = texts.iter().map(|&column| row.words[column].join(", "));
            table.row(
                carried
                    .chain(contributions)
                    .chain(answer)
                    .chain([format!("{:?}", row.base)])
                    .chain(words),
            )
        })
    })
}
