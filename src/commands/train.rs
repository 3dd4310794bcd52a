//! `mlshop train`.

use mlshop_estimators::Result;
use mlshop_estimators::wording::grouped;
use mlshop_pipeline::Trained;
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::flags::{self, Fitting, Save, Settings};
use super::input::Input;
use super::supervised::Target;
use super::{Request, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop train @car --target class
  mlshop train @boston --target MEDV --model auto --save boston.model
  mlshop train houses.csv --target price --model linear --set degree=2 --save houses.model";

/// Fit a model to a table, and score it on held-out rows
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Train {
    #[command(flatten)]
    #[serde(flatten)]
    target: Target,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[arg(long, value_name = "NAME", default_value_t = flags::default_model())]
    #[arg(help = flags::model_help("The model"))]
    #[serde(default = "flags::default_model")]
    #[schemars(description = flags::model_help("The model"))]
    model: String,

    #[command(flatten)]
    #[serde(flatten)]
    settings: Settings,

    /// The share of the rows to hold out for testing; 0 trains on all
    #[arg(long, value_name = "SHARE", default_value_t = default_test_size(), value_parser = share)]
    #[arg(allow_negative_numbers = true)]
    #[serde(default = "default_test_size")]
    test_size: f64,

    /// Hold out the same share of each class
    #[arg(long)]
    #[serde(default)]
    stratify: bool,

    /// After scoring, fit the model again to all the rows, and save that one
    #[arg(long)]
    #[serde(default)]
    refit: bool,

    #[command(flatten)]
    #[serde(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    #[serde(flatten)]
    save: Save,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

fn default_test_size() -> f64 {
    0.2
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or("give a share that is at least 0 and below 1, such as 0.25")
}

impl Request for Train {
    fn execute(self, job: &Job) -> Result<Outcome> {
        self.save.check(&self.input, &self.out, job)?;
        let recipe = self.settings.apply(self.fitting.recipe().model(&self.model));
        let recipe = recipe.test_size(self.test_size).stratify(self.stratify).refit(self.refit);
        let recipe = job.watch(self.target.apply(recipe));
        let examples = self.target.read(&self.input, &self.fitting, &recipe, job)?;
        let trained = job.stage("Training", || recipe.train(&examples))?;
        drop(examples);
        job.log(&trained.log);
        self.save.write(trained.refitted.as_ref().unwrap_or(&trained.pipeline), job)?;
        let report = report(&trained, &self, job.wants_pictures(&self.out));
        Ok(job.present(report, &self.out)?.with_model(trained.refitted.or(Some(trained.pipeline))))
    }
}

fn report(trained: &Trained, request: &Train, with_pictures: bool) -> Report {
    let Trained { pipeline, train, test, reliance, leaks, .. } = trained;
    let seed = request.fitting.seed;
    let (n_train, n_test) = (pipeline.n_rows(), test.as_ref().map_or(0, |test| test.n_rows));
    let mut report = views::model::introduce(pipeline);
    report.field("seed", seed).field("refit", trained.refitted.is_some());
    report.field("rows", json!({ "train": n_train, "test": n_test }));
    report.field("train", views::scores::json(train, &train.scores));
    report.field("test", test.as_ref().map(|test| views::scores::json(test, &test.scores)));
    let judged = test.as_ref().unwrap_or(train);
    report.field("baseline", views::scores::json(judged, &judged.baseline));

    let (n_train, n_test) = (grouped(n_train), grouped(n_test));
    report.field("leaks", leaks);
    let leak = views::insight::leak_question(leaks, pipeline.target().unwrap_or_default());
    if let Some(test) = test {
        report.fact("Rows", format!("{n_train} to train on, {n_test} to test on (seed {seed})"));
        if let Some(split) = request.target.split_by() {
            report.fact("Split", split);
        }
        if let Some(refitted) = &trained.refitted {
            let rows = grouped(refitted.n_rows());
            report.fact("Refitted", format!("to all {rows} rows, after the scores were taken"));
        }
        views::scores::show(&mut report, pipeline, test, Some(train), leak, with_pictures);
    } else {
        report.fact("Rows", format!("{n_train} to train on, none to test on (seed {seed})"));
        views::scores::show_untested(&mut report, train);
        if let Some(leak) = leak {
            report.verdict(leak);
        }
    }
    views::model::learned(&mut report, pipeline, reliance.as_ref(), views::model::BRIEF);
    report.heading("What to do next").paragraph(next_step(request, !leaks.is_empty()));
    report
}

fn next_step(request: &Train, leaks: bool) -> String {
    let advice = match (leaks, &request.save.path) {
        (true, _) => return "Settle the possible leak before you rely on this model.".into(),
        (false, None) => {
            "If it is good enough, train with --save FILE, and predict new rows with that."
        }
        (false, Some(_)) => {
            "Give the saved model and new rows to predict, or to explain for its reasons."
        }
    };
    match request.model == flags::default_model() {
        true => format!("{advice} --model auto takes longer, and is usually more accurate."),
        false => advice.into(),
    }
}
