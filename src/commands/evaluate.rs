//! `mlshop evaluate`.

use std::path::PathBuf;

use mlshop_estimators::Result;
use mlshop_estimators::wording::quoted;
use mlshop_pipeline::Evaluation;
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::input::{self, Input};
use super::views::step;
use super::views::verdicts::{self, Fault, Verdict};
use super::{Request, flags, keywords, views};
use crate::host::{Job, Out, Outcome, Phase};

/// Score a saved model on a table that has the target column
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = "Example:\n  mlshop evaluate houses.model sold-this-year.csv --by town")]
#[serde(deny_unknown_fields)]
pub struct Evaluate {
    /// A file that --save wrote
    model: PathBuf,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    /// Of two classes, the one to be found [default: the rarer in training]
    #[arg(long, value_name = "CLASS", allow_negative_numbers = true)]
    #[serde(default, deserialize_with = "keywords::word")]
    positive: Option<String>,

    /// Of two classes, answer the positive one from this probability on [default: the model's]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    threshold: Option<f64>,

    /// Also give the scores for each value or range of this column (can be repeated)
    #[arg(long, value_name = "COL")]
    #[serde(default, deserialize_with = "keywords::list")]
    by: Vec<String>,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Evaluate {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let pipeline = input::model(&self.model, job)?;
        let sheet = self.input.sheet(job)?;
        let groups = input::reading(job, || sheet.table_of(flags::columns(&sheet, &self.by)?))?;
        let (evaluation, log) = job.stage("Predicting", || pipeline.evaluate(&sheet))?;
        job.log(&log);
        let evaluation =
            self.positive.iter().try_fold(evaluation, |it, class| it.with_positive(class))?;
        let evaluation =
            self.threshold.into_iter().try_fold(evaluation, Evaluation::with_threshold)?;

        let mut report = views::model::introduce(&pipeline);
        report.field("classes", &evaluation.classes);
        for (name, value) in views::scores::json(&evaluation, &evaluation.scores) {
            report.field(name, value);
        }
        report.field("baseline", views::scores::json(&evaluation, &evaluation.baseline));
        if let Some(threshold) = self.threshold {
            let class = quoted(evaluation.positive().unwrap_or_default());
            report
                .fact("Scored with", format!("{class} from a probability of {threshold} on"))
                .field("threshold", threshold);
        }
        let (verdicts, with_pictures) =
            (verdicts::of(&pipeline, &evaluation, None), job.wants_pictures(&self.out));
        views::scores::show(&mut report, &pipeline, &evaluation, None, &verdicts, with_pictures);
        let slices = groups.columns().iter().map(|it| Ok((it.name(), evaluation.slices(it)?)));
        let slices: Vec<_> = job.time(Phase::Score, || slices.collect::<Result<_>>())?;
        let second = match verdicts.first() {
            _ if !slices.is_empty() => views::decisions::slices(&mut report, &slices),
            verdict => verdict.map_or("", Verdict::first_sentence).into(),
        };
        report
            .finding(format!("{} {second}", views::scores::summary(&pipeline, &evaluation, "row")));
        report.paragraph("These scores are fair only if the model was not trained on these rows.");

        let call = |name| self.input.append_to(Call::new(name).argument(self.model.display()));
        let by = pipeline.inputs().into_iter().find(|input| !input.categories.is_empty());
        views::next_steps(
            &mut report,
            [match by.filter(|_| self.by.is_empty()) {
                _ if verdicts.iter().any(|it| it.fault == Fault::NoSkill) => step(
                    "Do not use it on such rows. See whether they differ from training:",
                    call("drift"),
                ),
                Some(input) => step("See where it fails:", call("evaluate").with("by", input.name)),
                None => step("See what it relies on:", call("explain")),
            }],
        );
        job.present(report, &self.out)
    }
}
