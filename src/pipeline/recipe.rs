//! Which model to fit and how, and what fitting has to say on the way.

use std::fmt::{self, Debug, Display};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::roles::FeatureSet;
use super::scaler::Scaling;
use super::scoring::Scoring;
use crate::engines::Engine;
use crate::estimator::{Parameter, Task};
use crate::registry::{self, Configured};
use crate::{Error, ErrorKind, Result};

/// The names of the models that suit a task, as [`Recipe::model`] takes them.
pub fn models(task: Task) -> Vec<&'static str> {
    registry::names(task, Engine::Mlshop)
}

/// What [`Recipe::set`] can set for one of the [`models`].
///
/// # Errors
/// If there is no such model for the task.
pub fn parameters(model: &str, task: Task) -> Result<Vec<Parameter>> {
    Ok((registry::find(model, task, Engine::Mlshop)?.parameters)(0))
}

/// A model by name, with its parameters, its scaling and its seed.
///
/// Nothing is checked until it is used: by [`fit`](Self::fit), [`train`](Self::train),
/// [`compare`](Self::compare), [`tune`](Self::tune) or [`cluster`](Self::cluster).
#[derive(Clone)]
#[must_use]
pub struct Recipe {
    pub(super) model: Option<String>,
    pub(super) settings: Vec<(String, String)>,
    pub(super) scaling: Scaling,
    pub(super) features: Option<FeatureSet>,
    pub(super) log_target: bool,
    pub(super) time_limit: Option<Duration>,
    pub(super) engine: Engine,
    pub(super) seed: u32,
    pub(super) test_size: f64,
    pub(super) stratify: bool,
    pub(super) refit: bool,
    pub(super) folds: usize,
    pub(super) scoring: Option<Scoring>,
    pub(super) positive: Option<String>,
    pub(super) listener: Option<Arc<dyn Fn(Event) + Send + Sync>>,
    pub(super) is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    pub(crate) dispatcher: Option<Arc<Dispatcher>>,
}

/// A fit's scores on one fold, and whether its solver converged.
pub(crate) type FoldScores = (Vec<f64>, bool);

/// Is given the number of each fit of a search and the means to run it, and returns its scores.
pub(crate) type Dispatcher =
    dyn Fn(usize, &mut dyn FnMut() -> Result<FoldScores>) -> Result<FoldScores> + Send + Sync;

/// What a recipe says while it works.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The work that is about to start will be slow, for this reason.
    Slow(String),
    /// A model or a grid point has been scored on every fold, as this line says.
    Scored(String),
    /// So many of the fits are done, or of the steps of a single fit.
    Progress {
        /// Those that have ended.
        done: usize,
        /// The most that there can be.
        total: usize,
    },
}

/// What comes with a result: remarks for the user, and where the time went.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Log {
    /// What was guessed or left out.
    pub notes: Vec<String>,
    /// What casts doubt on the result.
    pub warnings: Vec<String>,
    /// The time spent typing columns.
    pub read: Duration,
    /// The time spent in the estimators' fits.
    pub fit: Duration,
    /// The time that the estimators took over held-out or new rows.
    pub predict: Duration,
    /// The time spent scoring clusters.
    pub score: Duration,
}

/// Does the work, and adds its time to `total`.
pub(super) fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            model: None,
            settings: Vec::new(),
            scaling: Scaling::Auto,
            features: None,
            log_target: false,
            time_limit: None,
            engine: Engine::Mlshop,
            seed: 0,
            test_size: 0.2,
            stratify: false,
            refit: false,
            folds: 5,
            scoring: None,
            positive: None,
            listener: None,
            is_cancelled: None,
            dispatcher: None,
        }
    }
}

impl Recipe {
    /// A forest, or k-means for clustering, with its default parameters and the seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The model, by one of the names that [`models`] lists.
    pub fn model(self, name: impl Into<String>) -> Self {
        Self { model: Some(name.into()), ..self }
    }

    /// A parameter, in scikit-learn's spelling: `.set("C", 10)`, `.set("max_depth", "none")`.
    pub fn set(mut self, name: impl Into<String>, value: impl Display) -> Self {
        self.settings.push((name.into(), value.to_string()));
        self
    }

    /// Default: [`Scaling::Auto`].
    pub fn scaling(self, scaling: Scaling) -> Self {
        Self { scaling, ..self }
    }

    /// Default: [`FeatureSet::Rich`] for `auto` and `boosting`, and plain for the others.
    pub fn features(self, features: FeatureSet) -> Self {
        Self { features: Some(features), ..self }
    }

    /// Whether a regression is fitted to ln(1 + y). It answers in the target's units either way.
    pub fn log_target(self, log_target: bool) -> Self {
        Self { log_target, ..self }
    }

    /// The time after which `auto` settles for what it has, and [`compare`](Self::compare) and
    /// [`tune`](Self::tune) try nothing more. The result then depends on the machine.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit: Some(time_limit), ..self }
    }

    /// Default: [`Engine::Mlshop`].
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The seed of the split, the folds and the model.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// The share of the rows that [`train`](Self::train) holds out, or 0 for none. Default: 0.2.
    pub fn test_size(self, test_size: f64) -> Self {
        Self { test_size, ..self }
    }

    /// Whether [`train`](Self::train) holds out the same share of each class. Default: `false`.
    pub fn stratify(self, stratify: bool) -> Self {
        Self { stratify, ..self }
    }

    /// The number of folds in [`compare`](Self::compare) and [`tune`](Self::tune). Default: 5.
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// Whether [`train`](Self::train) also fits the model to all the rows. Default: `false`.
    pub fn refit(self, refit: bool) -> Self {
        Self { refit, ..self }
    }

    /// What [`compare`](Self::compare) and [`tune`](Self::tune) rank by. Default: accuracy or R².
    pub fn scoring(self, scoring: Scoring) -> Self {
        Self { scoring: Some(scoring), ..self }
    }

    /// Of two classes, the one that scores such as average precision are about. Default: the rarer.
    pub fn positive(self, class: impl Into<String>) -> Self {
        Self { positive: Some(class.into()), ..self }
    }

    /// Calls `listener`, on any thread, with what there is to say during long work.
    pub fn on_event(self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Asks `is_cancelled`, on any thread, during long fits, which fail once it says so.
    pub fn cancel_if(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { is_cancelled: Some(Arc::new(is_cancelled)), ..self }
    }

    /// Fails if the work is no longer wanted.
    pub(super) fn proceed(&self) -> Result<()> {
        if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            return Err(Error::new(ErrorKind::Io(std::io::ErrorKind::Interrupted), "cancelled"));
        }
        Ok(())
    }

    /// Passes on the progress of a fit, and fails if the fit is no longer wanted.
    pub(super) fn report(&self, done: usize, total: usize) -> Result<()> {
        self.proceed()?;
        self.emit(Event::Progress { done, total });
        Ok(())
    }

    pub(super) fn emit(&self, event: Event) {
        self.listener.iter().for_each(|listener| listener(event.clone()));
    }

    pub(super) fn configure(&self, task: Task) -> Result<Configured> {
        let default = if task == Task::Clustering { "kmeans" } else { "forest" };
        let entry = registry::find(self.model.as_deref().unwrap_or(default), task, self.engine)?;
        entry.with(&self.settings, self.seed)
    }

    /// A note if `model` is not of the engine that was asked for.
    pub(super) fn engine_note(&self, model: &Configured) -> Option<String> {
        let Configured { name, engine, .. } = model;
        (*engine != self.engine)
            .then(|| format!("{name} does not run on {}, so {engine}'s own is used", self.engine))
    }
}

impl Debug for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Recipe").field("model", &self.model).field("settings", &self.settings))
            .finish_non_exhaustive()
    }
}
