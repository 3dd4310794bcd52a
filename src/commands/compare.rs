//! `mlshop compare`.

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::Topic;
use mlshop_pipeline::{Examples, Recipe, ScoredFits};
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::flags::{self, Fitting};
use super::input::Input;
use super::supervised::{Folds, Target};
use super::views::{step, verdicts};
use super::{Request, keywords, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop compare @car --target class
  mlshop compare houses.csv --target price --model linear,forest --folds 10";

/// Rank the models that suit a table, by cross-validation on the same folds
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Compare {
    #[command(flatten)]
    #[serde(flatten)]
    target: Target,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[arg(long = "model", value_name = "NAME,...", value_delimiter = ',')]
    #[arg(help = flags::model_help("Only these models"))]
    #[serde(rename = "model", default, deserialize_with = "keywords::list")]
    #[schemars(description = flags::model_help("Only these models"))]
    models: Vec<String>,

    #[command(flatten)]
    #[serde(flatten)]
    folds: Folds,

    #[command(flatten)]
    #[serde(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Compare {
    fn prepare(&self, job: &Job) -> Result<(Recipe, Examples, Vec<&str>)> {
        let recipe = job.watch(self.target.apply(self.folds.apply(self.fitting.recipe())));
        let examples = self.target.read(self.input.sheet(job)?, &self.fitting, &recipe, job)?;
        Ok((recipe, examples, self.models.iter().map(String::as_str).collect()))
    }

    /// Runs only one worker's share of the fits.
    #[doc(hidden)]
    pub fn score_share(&self, job: &Job, worker: usize, workers: usize) -> Result<ScoredFits> {
        let (recipe, examples, models) = self.prepare(job)?;
        recipe.comparison(&examples, &models)?.score_share(worker, workers)
    }
}

impl Request for Compare {
    fn execute(self, job: &Job) -> Result<Outcome> {
        job.check_folder(&self.out)?;
        let (recipe, examples, models) = self.prepare(job)?;
        let ranking = job.stage("Comparing", || recipe.compare(&examples, &models))?;
        job.log(&ranking.log);
        let split = self.target.split_by();
        let mut report = views::ranking::report("Models", &ranking, &examples, &[], split, job);
        let recommended = views::ranking::recommended(&ranking).map(|trial| trial.model);
        report.field("recommended", recommended);
        report.paragraph("All had their default parameters.");
        let call =
            |name| self.target.call(name, self.input.file.display(), &self.input, &self.fitting);
        let mut steps = Vec::new();
        let features = recipe.feature_set(&examples);
        if let Some(verdict) = verdicts::unread_text(&examples.unread_text(features)) {
            report.verdict(format!("{} Only boosting and auto do so by default.", verdict.text));
            steps.push(step(
                "Let every model read the words:",
                call("compare").with("features", "rich"),
            ));
        }
        for series in ranking.log.diagnostics.iter().filter(|it| it.kind == Topic::TimeOrder) {
            steps.push(step(
                "The rows are a time series, so test on later ones:",
                call("compare").option("time", &series.columns),
            ));
        }
        steps.extend(match recommended {
            Some(model) => vec![
                step(
                    format!("Go on with {model}, and save it:"),
                    call("train").with("model", model).with("save", "my.model"),
                ),
                step(
                    "Or first search for its best parameters:",
                    self.folds.append_to(call("tune")).with("model", model),
                ),
            ],
            None => {
                let describe =
                    self.input.append_to(Call::new("describe")).option("target", examples.target());
                vec![step("See whether any column relates to the target:", describe)]
            }
        });
        views::next_steps(&mut report, steps);
        job.present(report, &self.out)
    }
}
