//! Finding an estimator by name, and setting its parameters.

use mlshop_estimators::estimator::settings::{self, Params};
use mlshop_estimators::estimator::{
    Declared, Estimator, Grouping, Parameter, Tags, Task, Training, Value, training,
};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, ErrorKind, Result, message};

use super::{ENTRIES, Learned};
use crate::engines::Engine;

/// A line of the registry.
pub struct Entry {
    /// What `--model` calls it.
    pub(crate) name: &'static str,
    /// The engine that it belongs to, and any other under which it is accepted.
    pub(super) engines: &'static [Engine],
    /// The name of the type that it fits, by which Python asks for it.
    pub(super) type_name: &'static str,
    /// What the estimator can do with its default parameters.
    pub tags: Tags,
    pub(super) new: fn() -> Box<dyn AnyEstimator>,
}

/// An [`Estimator`] of any type.
pub trait AnyEstimator: Declared + Send + Sync {
    fn tags(&self) -> Tags;

    fn fit(&self, data: Training<'_>) -> Result<Learned>;

    /// As `fit`, with the clusters of the training rows.
    fn fit_clusters(&self, data: Training<'_>) -> Result<(Learned, Grouping)>;
}

impl<E: Estimator<Model: Into<Learned>> + Send + Sync> AnyEstimator for E {
    fn tags(&self) -> Tags {
        Estimator::tags(self)
    }

    fn fit(&self, data: Training<'_>) -> Result<Learned> {
        training::fit(self, data).map(Into::into)
    }

    fn fit_clusters(&self, data: Training<'_>) -> Result<(Learned, Grouping)> {
        let model = training::fit(self, data)?;
        let grouping = E::grouping(&model, data.rows)?;
        Ok((model.into(), grouping))
    }
}

/// An estimator with its parameters settled for a table.
pub struct Configured {
    /// What `--model` calls it.
    pub name: &'static str,
    /// Whose estimator it is, which need not be the engine that was asked for.
    pub engine: Engine,
    /// Its parameters as they are reported.
    pub params: Params,
    /// What it can do with them.
    pub tags: Tags,
    /// The estimator, ready to be fitted.
    pub estimator: Box<dyn AnyEstimator>,
}

impl Entry {
    /// Whose estimator it is.
    pub fn engine(&self) -> Engine {
        self.engines.first().copied().unwrap_or(Engine::Mlshop)
    }

    /// Its parameters, with the library's defaults.
    pub fn parameters(&self) -> Vec<Parameter> {
        (self.new)().parameters()
    }

    /// The estimator with these settings, and otherwise the library's defaults.
    pub fn with(&self, settings: &Params) -> Result<Box<dyn AnyEstimator>> {
        let mut estimator = (self.new)();
        let parameters = estimator.parameters();
        settings::configure(&mut *estimator, self.type_name, &parameters, None, &settings.0)?;
        Ok(estimator)
    }

    pub(crate) fn table_parameters(&self, seed: u32) -> Vec<Parameter> {
        let mut parameters = self.parameters();
        settings::apply_presets(&mut parameters, &self.tags, seed);
        parameters
    }

    /// The estimator with these settings, and otherwise the defaults for a table.
    pub(crate) fn for_table(&self, settings: &[(String, String)], seed: u32) -> Result<Configured> {
        let (name, engine, Tags { task, cluster_count, .. }) =
            (self.name, self.engine(), self.tags);
        let has_other_tasks = ENTRIES.iter().any(|it| it.name == name && it.tags.task != task);
        let purpose = if has_other_tasks { format!(" for {task}") } else { String::new() };
        let title =
            format!("{name}{purpose}{}", if engine == Engine::Linfa { " on linfa" } else { "" });
        let parse = |(name, text): &(String, String)| (name.clone(), Value::parse(text));
        let settings: Vec<_> = settings.iter().map(parse).collect();
        let (mut estimator, parameters) = ((self.new)(), self.table_parameters(seed));
        let params =
            settings::configure(&mut *estimator, &title, &parameters, cluster_count, &settings)?;
        Ok(Configured { name, engine, params, tags: estimator.tags(), estimator })
    }

    fn suits(&self, task: Task, engine: Engine) -> bool {
        self.tags.task == task && self.engines.contains(&engine)
    }
}

/// The names of the models that an engine has for a task.
pub fn names(task: Task, engine: Engine) -> Vec<&'static str> {
    ENTRIES.iter().filter(|entry| entry.suits(task, engine)).map(|entry| entry.name).collect()
}

/// The model of that name, if it suits the task and the engine.
pub fn find(name: &str, task: Task, engine: Engine) -> Result<&'static Entry> {
    let wanted = name.to_lowercase().replace('_', "-");
    let named = ENTRIES.iter().filter(|entry| entry.name == wanted && !entry.engines.is_empty());
    if let Some(entry) = named.clone().find(|entry| entry.suits(task, engine)) {
        return Ok(entry);
    }
    let tasks =
        named.map(|entry| entry.tags.task).filter(|its| its.has_target() == task.has_target());
    let fault = match tasks.min_by_key(|&its| its != task) {
        Some(its) if its == task => message!("linfa has no {name} for {task}"),
        Some(its) => {
            let proviso = if its == Task::Regression { " for a target of numbers" } else { "" };
            message!(
                "{name} is for {its}, but the task is {task} (" [task] " {its} overrules that{proviso})"
            )
        }
        None => message!("there is no model " (quoted(name)) " for {task}"),
    };
    Err(Error::usage(message!((fault) "; choose among " (names(task, engine).join(", ")))))
}

/// The estimator that fits the Rust type of this name, such as `RandomForestClassifier`.
pub fn find_type(name: &str) -> Result<&'static Entry> {
    ENTRIES.iter().find(|entry| entry.type_name == name).ok_or_else(|| unknown_type(name))
}

pub(super) fn unknown_type(name: &str) -> Error {
    Error::new(ErrorKind::Model, format!("there is no estimator {name:?}; upgrade mlshop"))
}
