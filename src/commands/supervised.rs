//! The flags of the commands that learn to predict a column.

use std::fmt::Display;
use std::time::Duration;

use mlshop_estimators::Result;
use mlshop_pipeline::{Examples, FeatureSet, Recipe, Scoring, Selection, Task};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::call::Call;
use super::flags::{Fitting, seconds, word};
use super::input::Input;
use super::keywords;
use crate::host::Job;

const TASKS: [&str; 2] = ["classification", "regression"];
const FEATURE_SETS: [&str; 2] = ["plain", "rich"];

/// The column to predict, and how to learn and judge it.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Target {
    /// The column to predict
    #[arg(long, value_name = "COL")]
    target: String,

    /// What to predict [default: classes for text, booleans and up to 20 whole numbers]
    #[arg(long, value_parser = word::<Task>(TASKS))]
    #[serde(default)]
    #[schemars(with = "Option<String>", extend("enum" = TASKS))]
    task: Option<Task>,

    /// Of two classes, the one to be found [default: the rarer]
    #[arg(long, value_name = "CLASS", allow_negative_numbers = true)]
    #[serde(default, deserialize_with = "keywords::word")]
    positive: Option<String>,

    /// Test only on rows that come later in this column than the training rows
    #[arg(long, value_name = "COL")]
    time: Option<String>,

    /// Keep the rows that share a value of this column on one side of every split
    #[arg(long, value_name = "COL")]
    group: Option<String>,

    /// rich adds the parts of dates, free text, and missing values as information [default: by model]
    #[arg(long, value_name = "SET", value_parser = word::<FeatureSet>(FEATURE_SETS))]
    #[serde(default)]
    #[schemars(with = "Option<String>", extend("enum" = FEATURE_SETS))]
    features: Option<FeatureSet>,

    /// Fit ln(1 + target), for skewed amounts; predictions stay in the target's units
    #[arg(long)]
    #[serde(default)]
    log_target: bool,

    /// After this long, auto settles for what it has, and compare and tune try nothing more
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[serde(default, deserialize_with = "seconds_keyword")]
    #[schemars(with = "Option<f64>")]
    time_limit: Option<Duration>,
}

impl Target {
    pub fn apply(&self, recipe: Recipe) -> Recipe {
        let recipe = self.positive.iter().fold(recipe, Recipe::positive);
        let recipe = self.features.into_iter().fold(recipe, Recipe::features);
        self.time_limit.into_iter().fold(recipe, Recipe::time_limit).log_target(self.log_target)
    }

    /// The command with these flags, for a table that is called `file`.
    pub fn call(
        &self,
        command: &str,
        file: impl Display,
        input: &Input,
        fitting: &Fitting,
    ) -> Call {
        let call = (Call::new(command).argument(file).with("target", &self.target))
            .option("task", self.task)
            .option("positive", &self.positive)
            .option("time", &self.time)
            .option("group", &self.group)
            .option("features", self.features)
            .flag("log-target", self.log_target)
            .option("time-limit", self.time_limit.map(|limit| limit.as_secs_f64()));
        fitting.append_to(input.append_flags(call))
    }

    /// The examples in a sheet, whose text it frees.
    pub fn read(
        &self,
        sheet: Sheet,
        fitting: &Fitting,
        recipe: &Recipe,
        job: &Job,
    ) -> Result<Examples> {
        let selection =
            self.task.into_iter().fold(Selection::target(&self.target), Selection::task);
        let selection = self.time.iter().fold(selection, Selection::time);
        let selection = self.group.iter().fold(selection, Selection::group);
        fitting.select(selection, &sheet, recipe, job)
    }

    /// How rows are held out, if not at random.
    pub fn split_by(&self) -> Option<String> {
        let latest = |time| format!("test rows are later in {time} than training rows");
        let apart = |group| format!("no value of {group} is in both training and test rows");
        self.time.as_ref().map(latest).or_else(|| self.group.as_ref().map(apart))
    }
}

fn seconds_keyword<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Duration>, D::Error> {
    keywords::parsed(from, seconds)
}

/// How candidates are ranked.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Folds {
    /// Cut the rows into this many parts, each of which is tested on once
    #[arg(long, value_name = "N", default_value_t = default_folds())]
    #[serde(default = "default_folds")]
    folds: usize,

    /// Rank by this score, such as roc_auc, f1 or neg_mean_absolute_error [default: accuracy or r2]
    #[arg(long, visible_alias = "scoring", value_name = "NAME", value_parser = scoring)]
    #[serde(default, alias = "scoring", deserialize_with = "scoring_keyword")]
    #[schemars(with = "Option<String>")]
    score: Option<Scoring>,
}

fn default_folds() -> usize {
    5
}

impl Folds {
    pub fn append_to(&self, call: Call) -> Call {
        call.option("folds", Some(self.folds).filter(|&it| it != default_folds()))
            .option("score", self.score)
    }

    pub fn apply(&self, recipe: Recipe) -> Recipe {
        self.score.into_iter().fold(recipe.folds(self.folds), Recipe::scoring)
    }
}

/// scikit-learn's name of a score, or the one under which `train` reports it.
fn scoring(name: &str) -> Result<Scoring> {
    match name {
        "auc" | "roc_auc_ovr" => Ok(Scoring::RocAuc),
        "log_loss" => Ok(Scoring::NegLogLoss),
        "rmse" => Ok(Scoring::NegRootMeanSquaredError),
        "mae" => Ok(Scoring::NegMeanAbsoluteError),
        _ => name.parse(),
    }
}

fn scoring_keyword<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Scoring>, D::Error> {
    keywords::parsed(from, scoring)
}
