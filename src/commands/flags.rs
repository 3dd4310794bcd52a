//! The flags that several commands share, and what they turn into.
//!
//! serde refuses unknown keys only through one level of `flatten`, so these groups do not nest.

use std::path::{self, Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::list;
use mlshop_estimators::{Error, Persist, Result, message};
use mlshop_pipeline as pipeline;
use mlshop_pipeline::{Engine, Examples, Pipeline, Recipe, Scaling, Selection, Task};
use mlshop_tables::Sheet;
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::input::{self, Input};
use super::{keywords, output};
use crate::host::{Extra, Job, Out};

const SCALINGS: [&str; 4] = ["auto", "none", "standard", "minmax"];
const ENGINES: [&str; 2] = ["mlshop", "linfa"];

/// How any model is fitted.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Fitting {
    /// Leave these columns out (can be repeated)
    #[arg(long, value_name = "COL,...")]
    #[serde(default, deserialize_with = "keywords::list")]
    drop: Vec<String>,

    /// Let each row count in the fit as much as its number in this column
    #[arg(long, value_name = "COL")]
    weight: Option<String>,

    /// How to scale the features; auto standardises numbers if the model needs it
    #[arg(long, value_name = "HOW", default_value_t = default_scale())]
    #[arg(value_parser = word::<Scaling>(SCALINGS))]
    #[serde(default = "default_scale")]
    #[schemars(with = "String", extend("enum" = SCALINGS))]
    scale: Scaling,

    /// The seed of every random choice: split, folds and model
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[serde(default)]
    pub seed: u32,

    /// Whose estimators to use
    #[arg(long, default_value_t = default_engine(), value_parser = word::<Engine>(ENGINES))]
    #[serde(default = "default_engine")]
    #[schemars(with = "String", extend("enum" = ENGINES))]
    engine: Engine,
}

fn default_scale() -> Scaling {
    Scaling::Auto
}

fn default_engine() -> Engine {
    Engine::Mlshop
}

pub fn default_model() -> String {
    "forest".into()
}

impl Fitting {
    /// Types the columns, and passes on what the recipe's model leaves out of them.
    pub fn select(
        &self,
        selection: Selection,
        sheet: &Sheet,
        recipe: &Recipe,
        job: &Job,
    ) -> Result<Examples> {
        let selection = without(selection, &self.drop, sheet, job)?;
        let selection = self.weight.iter().fold(selection, Selection::weight);
        let examples = input::reading(job, || selection.read(sheet))?;
        examples.diagnostics(recipe.feature_set(&examples)).into_iter().for_each(|it| job.tell(it));
        Ok(examples)
    }

    pub fn append_to(&self, call: Call) -> Call {
        call.option("drop", &self.drop)
            .option("weight", &self.weight)
            .option("scale", Some(self.scale).filter(|&it| it != default_scale()))
            .option("seed", Some(self.seed).filter(|&it| it != 0))
            .option("engine", Some(self.engine).filter(|&it| it != default_engine()))
    }

    pub fn recipe(&self) -> Recipe {
        Recipe::new().scaling(self.scale).seed(self.seed).engine(self.engine)
    }
}

/// The selection without the columns that `--drop` names.
pub fn without(
    selection: Selection,
    drop: &[String],
    sheet: &Sheet,
    job: &Job,
) -> Result<Selection> {
    let dropped = columns(sheet, drop)?.into_iter().map(|at| &sheet.names()[at]);
    if dropped.len() > 0 {
        job.cite("Columns left out", list(dropped.clone(), usize::MAX));
    }
    Ok(dropped.fold(selection, Selection::drop))
}

/// The columns that a repeated flag names, each once. A value that is no column's name is a list.
pub fn columns(sheet: &Sheet, values: &[String]) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for value in values {
        let is_list = value.contains(',') && sheet.find(value).is_err();
        for name in value.split(|character| is_list && character == ',') {
            let column = sheet.find(name)?;
            columns.extend((!columns.contains(&column)).then_some(column));
        }
    }
    Ok(columns)
}

/// The `--set` flag.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Settings {
    /// A parameter of the model, as scikit-learn spells it (can be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    #[serde(rename = "set", default, deserialize_with = "keywords::settings")]
    #[schemars(with = "keywords::Object")]
    settings: Vec<(String, String)>,
}

impl Settings {
    pub fn append_to(&self, call: Call) -> Call {
        // One spelling for flags and keywords, since a saved model holds it.
        let settings = self.settings.iter().flat_map(|(name, value)| assignments(name, value));
        let spelled = |(name, values): (&str, Vec<&str>)| match &*values.join(",") {
            "null" => format!("{name}=none"),
            value => format!("{name}={value}"),
        };
        call.option("set", settings.map(spelled))
    }

    pub fn apply(&self, recipe: Recipe) -> Recipe {
        let settings = self.settings.iter().flat_map(|(name, value)| assignments(name, value));
        settings.fold(recipe, |recipe, (name, values)| recipe.set(name, values.join(",")))
    }
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').ok_or("write it as NAME=VALUE, such as max_depth=5")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

/// Splits the value of `name` at the commas outside brackets. An item such as `other=1` starts the
/// values of another parameter.
pub fn assignments<'a>(name: &'a str, value: &'a str) -> Vec<(&'a str, Vec<&'a str>)> {
    let mut depth = 0;
    let items = value.split(|character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth == 0
    });
    let is_name = |text: &str| text.chars().all(|it| it.is_alphanumeric() || "_- ".contains(it));
    let mut assignments = vec![(name, Vec::new())];
    for (at, item) in items.enumerate() {
        match item.split_once('=').filter(|(name, _)| at > 0 && is_name(name)) {
            Some((name, first)) => assignments.push((name.trim(), vec![first])),
            None => assignments.last_mut().expect("it starts with one").1.push(item),
        }
    }
    assignments
}

/// The `--save` flag.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct Save {
    /// Save the model in this file, for predict, evaluate and inspect
    #[arg(long = "save", value_name = "MODEL")]
    #[serde(rename = "save")]
    #[schemars(extend("x-writes" = true))]
    pub path: Option<PathBuf>,
}

impl Save {
    /// Fails now if the file could not be written after the work.
    pub fn check(&self, input: &Input, out: &Out, job: &Job) -> Result<()> {
        if self.path.as_deref().is_some_and(output::is_dash) {
            return Err(Error::usage("a model cannot go to standard output; name a file"));
        }
        job.protect(&input.file);
        job.check_folder(out)?;
        job.make_folder_for(out, self.path.as_deref())?;
        self.path.iter().try_for_each(|path| job.output(path).map(drop))
    }

    /// As [`check`](Self::check), for a command that also writes a table.
    pub fn check_beside(
        &self,
        table: Option<&Path>,
        input: &Input,
        out: &Out,
        job: &Job,
    ) -> Result<()> {
        self.check(input, out, job)?;
        job.make_folder_for(out, table)?;
        output::check(table, job)?;
        match self.path.as_ref().zip(table) {
            Some((model, table)) if path::absolute(model).ok() == path::absolute(table).ok() => {
                Err(Error::usage(message!([save] " and " [output] " name the same file")))
            }
            _ => Ok(()),
        }
    }

    /// Records how a model was made, if anyone keeps it, and saves it if a file is named.
    pub fn write(
        &self,
        pipeline: &mut Pipeline,
        call: Call,
        examples: &Examples,
        job: &Job,
    ) -> Result<()> {
        if self.path.is_some() || job.host.wants(Extra::Model) {
            pipeline.record_origin(call.to_string(), examples);
        }
        let Some(path) = &self.path else { return Ok(()) };
        let _stage = job.start("Saving")?;
        job.write_file(path, |file| Ok(file.write_all(&pipeline.to_bytes()?)?))?;
        job.note(Topic::Written, format!("saved the model as {}", path.display()));
        Ok(())
    }
}

/// The help of `--model` for classifiers and regressors.
pub fn model_help(lead: &str) -> String {
    let [classes, values] = [Task::Classification, Task::Regression].map(pipeline::models);
    format!("{lead}. For classes: {}. For numbers: {}", classes.join(", "), values.join(", "))
}

/// Parses the value of a flag that takes a time.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = time.filter(|time| !time.is_zero() && time.as_secs() < u32::MAX.into());
    time.ok_or("give a number of seconds above 0, such as 2.5")
}

pub fn word<T>(words: impl Into<PossibleValuesParser>) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = mlshop_estimators::Error> + Clone + Send + Sync + 'static,
{
    words.into().try_map(|word| word.parse())
}
