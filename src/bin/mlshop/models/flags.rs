//! The flags that several of these commands share, and what they turn into.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use mlshop::pipeline::{self, Engine, Event, Examples, Pipeline, Recipe, Scaling, Selection, Task};
use mlshop::shell::{self, Out, Phase, Progress, Shell};
use mlshop::table::Sheet;
use mlshop::{Persist, Result};

use super::output;
use crate::input::Input;

/// A table, and the column of it to predict.
#[derive(clap::Args)]
pub struct Target {
    /// The column to predict
    #[arg(long, value_name = "COL")]
    target: String,

    /// What to predict [default: classes for text, booleans and up to 20 whole numbers]
    #[arg(long, value_parser = word::<Task>(["classification", "regression"]))]
    task: Option<Task>,

    #[command(flatten)]
    pub input: Input,
}

impl Target {
    /// Reads the examples, and frees the file's text.
    pub fn read(&self, fitting: &Fitting, shell: &Shell) -> Result<Examples> {
        let selection =
            self.task.into_iter().fold(Selection::target(&self.target), Selection::task);
        fitting.select(selection, &self.input.sheet(shell)?, shell)
    }
}

/// How any model is fitted.
#[derive(clap::Args)]
pub struct Fitting {
    /// Leave this column out (can be repeated)
    #[arg(long, value_name = "COL")]
    drop: Vec<String>,

    /// How to scale the features; auto standardises numbers if the model needs it
    #[arg(long, value_name = "HOW", default_value = "auto")]
    #[arg(value_parser = word::<Scaling>(["auto", "none", "standard", "minmax"]))]
    scale: Scaling,

    /// The seed of every random choice: split, folds and model
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u32,

    /// Whose estimators to use
    #[arg(long, default_value = "mlshop", value_parser = word::<Engine>(["mlshop", "linfa"]))]
    engine: Engine,
}

impl Fitting {
    pub fn select(&self, selection: Selection, sheet: &Sheet, shell: &Shell) -> Result<Examples> {
        let selection = self.drop.iter().fold(selection, |selection, name| selection.drop(name));
        let progress = Progress::spinner("Reading");
        let examples = shell.time(Phase::Read, || selection.read(sheet))?;
        drop(progress);
        examples.notes().iter().for_each(shell::note);
        Ok(examples)
    }

    pub fn recipe(&self) -> Recipe {
        Recipe::new().scaling(self.scale).seed(self.seed).engine(self.engine)
    }
}

/// The `--set` flag.
#[derive(clap::Args)]
pub struct Settings {
    /// A parameter of the model, as scikit-learn spells it (can be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    settings: Vec<(String, String)>,
}

impl Settings {
    pub fn apply(&self, recipe: Recipe) -> Recipe {
        self.settings.iter().fold(recipe, |recipe, (name, value)| recipe.set(name, value))
    }
}

pub fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').ok_or("write it as NAME=VALUE, such as max_depth=5")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

/// The `--save` flag.
#[derive(clap::Args)]
pub struct Save {
    /// Save the model in this file, for predict, evaluate and inspect
    #[arg(long = "save", value_name = "MODEL")]
    pub path: Option<PathBuf>,
}

impl Save {
    /// Fails now if the file could not be written after the work.
    pub fn check(&self, input: &Input, out: &Out, shell: &Shell) -> Result<()> {
        if self.path.as_deref().is_some_and(output::is_stdout) {
            return Err(shell::wrong_call("a model cannot go to standard output; name a file"));
        }
        shell.protect(&input.file);
        out.check()?;
        out.make_for(self.path.as_deref())?;
        self.path.iter().try_for_each(|path| shell.check_output(path))
    }

    pub fn write(&self, pipeline: &Pipeline, shell: &Shell) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let _progress = Progress::spinner("Saving");
        shell.write_file(path, |file| Ok(file.write_all(&pipeline.to_bytes()?)?))?;
        shell::note(format_args!("saved the model as {}", path.display()));
        Ok(())
    }
}

/// Opens a model file, and protects it from being written over.
pub fn load(path: &Path, shell: &Shell) -> Result<Pipeline> {
    shell.protect(path);
    let _progress = Progress::spinner("Loading the model");
    shell.time(Phase::Read, || Pipeline::load(path))
}

/// The recipe, reporting to `progress` for as long as it lives.
pub fn watched(recipe: Recipe, progress: Progress) -> Recipe {
    recipe.on_event(move |event| match event {
        Event::Progress { done, total } => progress.set(done as u64, total as u64),
        Event::Slow(reason) => shell::note(reason),
        _ => {}
    })
}

/// The help of `--model` for classifiers and regressors.
pub fn model_help(lead: &str) -> String {
    let [classes, values] = [Task::Classification, Task::Regression].map(pipeline::models);
    format!("{lead}. For classes: {}. For numbers: {}", classes.join(", "), values.join(", "))
}

fn word<T>(words: impl Into<PossibleValuesParser>) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = mlshop::Error> + Clone + Send + Sync + 'static,
{
    words.into().try_map(|word| word.parse())
}
