//! `mlshop evaluate`.

use std::path::PathBuf;

use mlshop_estimators::Result;
use schemars::JsonSchema;
use serde::Deserialize;

use super::input::{self, Input};
use super::{Request, keywords, views};
use crate::host::{Job, Out, Outcome};

/// Score a saved model on a table that has the target column
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = "Example:\n  mlshop evaluate houses.model sold-this-year.csv")]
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

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Evaluate {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let pipeline = input::model(&self.model, job)?;
        let sheet = self.input.sheet(job)?;
        let (evaluation, log) = job.stage("Predicting", || pipeline.evaluate(&sheet))?;
        job.log(&log);
        let evaluation =
            self.positive.iter().try_fold(evaluation, |it, class| it.with_positive(class))?;

        let mut report = views::model::introduce(&pipeline);
        report.field("classes", &evaluation.classes);
        for (name, value) in views::scores::json(&evaluation, &evaluation.scores) {
            report.field(name, value);
        }
        report.field("baseline", views::scores::json(&evaluation, &evaluation.baseline));
        let with_pictures = job.wants_pictures(&self.out);
        views::scores::show(&mut report, &pipeline, &evaluation, None, None, with_pictures);
        report.paragraph("These scores are fair only if the model was not trained on these rows.");
        job.present(report, &self.out)
    }
}
