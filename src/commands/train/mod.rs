//! `mlshop train`.

mod advice;

use std::fmt::Display;

use mlshop_estimators::wording::{grouped, quoted};
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::Trained;
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

use super::call::Call;
use super::flags::{self, Fitting, Save, Settings};
use super::input::Input;
use super::supervised::Target;
use super::views::insight;
use super::views::verdicts::{self, Fault, Verdict};
use super::{Request, keywords, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop train @car --target class
  mlshop train @boston --target MEDV --model auto --save boston.model
  mlshop train houses.csv --target price --model linear --set degree=2 --save houses.model";

const EFFORTS: [&str; 3] = ["low", "medium", "high"];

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

    /// For auto: low is quicker, and high tries more models [default: medium]
    #[arg(long, value_name = "LEVEL", value_parser = EFFORTS)]
    #[schemars(extend("enum" = EFFORTS))]
    effort: Option<String>,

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

    /// Of two classes, decide by the threshold that costs least, as in miss=200,false_alarm=50
    #[arg(long, value_name = "miss=N,false_alarm=N")]
    #[serde(default, deserialize_with = "cost_keyword")]
    #[schemars(with = "Option<String>")]
    cost: Option<String>,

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

/// The flag's text, or an object of the two costs.
fn cost_keyword<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    Ok(Option::<Value>::deserialize(from)?.map(|value| match value.as_object() {
        Some(costs) => {
            Vec::from_iter(costs.iter().map(|(name, cost)| format!("{name}={cost}"))).join(",")
        }
        None => keywords::text(&value),
    }))
}

fn costs(text: &str) -> Result<[f64; 2]> {
    let pairs: Vec<_> =
        text.split(',').map(|pair| pair.split_once('=').unwrap_or_default()).collect();
    let cost = |wanted: &str| {
        let (_, cost) = pairs.iter().find(|(name, _)| name.trim().replace('-', "_") == wanted)?;
        cost.trim().parse().ok()
    };
    match (cost("miss"), cost("false_alarm"), pairs.len()) {
        (Some(miss), Some(false_alarm), 2) => Ok([miss, false_alarm]),
        _ => Err(Error::usage(
            message!([cost] " is " (quoted(text)) ", but takes two numbers, as in miss=200,false_alarm=50"),
        )),
    }
}

impl Request for Train {
    fn execute(self, job: &Job) -> Result<Outcome> {
        self.save.check(&self.input, &self.out, job)?;
        let mut recipe = self.settings.apply(self.fitting.recipe().model(&self.model));
        if let Some(effort) = &self.effort {
            if !self.model.eq_ignore_ascii_case("auto") {
                return Err(Error::usage(message!([effort] " needs " [model] " auto")));
            }
            recipe = recipe.set("effort", effort);
        }
        if let Some([miss, false_alarm]) = self.cost.as_deref().map(costs).transpose()? {
            recipe = recipe.costs(miss, false_alarm);
        }
        let recipe = recipe.test_size(self.test_size).stratify(self.stratify).refit(self.refit);
        let recipe = job.watch(self.target.apply(recipe));
        let sheet = match recipe.can_stream() && self.target.split_by().is_none() {
            true => self.input.sheet_or_sample(job)?,
            false => self.input.sheet(job)?,
        };
        let examples = self.target.read(sheet, &self.fitting, &recipe, job)?;
        let mut trained = job.stage("Training", || recipe.train(&examples))?;
        job.log(&trained.log);

        let leak = insight::leak_question(&trained.leaks, examples.target().unwrap_or_default());
        let mut verdicts = Vec::from_iter(leak.map(|text| Fault::Leak.told(text)));
        verdicts
            .extend(verdicts::unread_text(&examples.unread_text(recipe.feature_set(&examples))));
        if let Some(test) = &trained.test {
            verdicts.extend(verdicts::of(&trained.pipeline, test, Some(&trained.train)));
        }
        let kept = trained.refitted.as_mut().unwrap_or(&mut trained.pipeline);
        self.save.write(kept, self.call("FILE"), &examples, job)?;
        drop(examples);
        let report = self.report(&trained, &verdicts, job.wants_pictures(&self.out));
        Ok(job.present(report, &self.out)?.with_model(trained.refitted.or(Some(trained.pipeline))))
    }
}

impl Train {
    /// This command, without its outputs.
    fn call(&self, file: impl Display) -> Call {
        let call =
            self.target.call("train", file, &self.input, &self.fitting).with("model", &self.model);
        (self.settings.append_to(call))
            .option("test-size", Some(self.test_size).filter(|&it| it != default_test_size()))
            .flag("stratify", self.stratify)
            .flag("refit", self.refit)
            .option("effort", &self.effort)
            .option("cost", &self.cost)
    }

    fn report(&self, trained: &Trained, verdicts: &[Verdict], with_pictures: bool) -> Report {
        let Trained { pipeline, train, test, refitted, reliance, leaks, .. } = trained;
        let seed = self.fitting.seed;
        let (n_train, n_test) = (pipeline.n_rows(), test.as_ref().map_or(0, |test| test.n_rows));
        let mut report = views::model::introduce(pipeline);
        report.field("seed", seed).field("refit", refitted.is_some());
        report.field("rows", json!({ "train": n_train, "test": n_test }));
        report.field("train", views::scores::json(train, &train.scores));
        report.field("test", test.as_ref().map(|test| views::scores::json(test, &test.scores)));
        let judged = test.as_ref().unwrap_or(train);
        report
            .field("baseline", views::scores::json(judged, &judged.baseline))
            .field("leaks", leaks);

        let (n_train, n_test) = (grouped(n_train), grouped(n_test));
        if let Some(test) = test {
            report
                .fact("Rows", format!("{n_train} to train on, {n_test} to test on (seed {seed})"));
            if let Some(split) = self.target.split_by() {
                report.fact("Split", split);
            }
            if let Some(refitted) = refitted {
                let rows = grouped(refitted.n_rows());
                report.fact("Refitted", format!("to all {rows} rows, after the scores were taken"));
            }
            views::scores::show(&mut report, pipeline, test, Some(train), verdicts, with_pictures);
        } else {
            report.fact("Rows", format!("{n_train} to train on, none to test on (seed {seed})"));
            views::scores::show_untested(&mut report, train);
            verdicts.iter().for_each(|verdict| _ = report.verdict(&verdict.text));
        }
        let kept = refitted.as_ref().unwrap_or(pipeline);
        views::model::learned(&mut report, kept, reliance.as_ref(), views::model::BRIEF);

        let summary = views::scores::summary(
            pipeline,
            judged,
            if test.is_some() { "test row" } else { "training row" },
        );
        let doubt =
            self.split_steps(trained).next().map(|_| "The random split may flatter it.".into());
        let second = verdicts.first().map(|it| it.first_sentence().to_owned()).or(doubt);
        let second = second.or_else(|| insight::main_columns(reliance.as_ref()?));
        report.finding(format!("{summary} {}", second.unwrap_or_default()));
        views::next_steps(&mut report, self.steps(trained, verdicts));
        report
    }
}
