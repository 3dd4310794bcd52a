//! Which model to fit and how, and what fitting has to say on the way.

use std::collections::HashMap;
use std::fmt::{self, Debug, Display};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::{Parameter, Task, Value};
use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::kernels::workers::Workers;

use super::constraints::MONOTONIC;
use super::roles::FeatureSet;
use super::scaler::Scaling;
use super::scoring::Scoring;
use super::threshold::Costs;
use crate::engines::Engine;
use crate::registry::{self, Configured};

/// The names of the models that suit a task, as [`Recipe::model`] takes them.
pub fn models(task: crate::Task) -> Vec<&'static str> {
    registry::names(task.into(), Engine::Mlshop)
}

/// What [`Recipe::set`] can set for one of the [`models`].
///
/// # Errors
/// If there is no such model for the task.
pub fn parameters(model: &str, task: crate::Task) -> Result<Vec<Parameter>> {
    Ok(registry::find(model, task.into(), Engine::Mlshop)?.table_parameters(0))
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
    pub(super) costs: Option<Costs>,
    #[doc(hidden)]
    pub listener: Option<Arc<dyn Fn(Event) + Send + Sync>>,
    #[doc(hidden)]
    pub cancellation: Cancellation,
    /// The fits of a search that other machines have scored already.
    #[doc(hidden)]
    pub scored_elsewhere: Arc<ScoredFits>,
    /// Other machines, among which `auto` shares out its fits.
    #[doc(hidden)]
    pub workers: Option<Workers>,
}

/// A fit's scores on one fold, and whether its solver converged.
pub(crate) type FoldScores = (Vec<f64>, bool);

/// The scores of some fits of a search. The same search numbers its fits alike on every machine.
pub type ScoredFits = HashMap<usize, FoldScores>;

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
    /// What [`Recipe::on_event`] passes on as `Slow`.
    #[doc(hidden)]
    Note(Diagnostic),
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
    /// The time spent scoring clusters, and a model's own training rows.
    pub score: Duration,
    /// The time spent making features, and summarising the training rows.
    pub prepare: Duration,
    /// The time spent ranking columns and looking for leaks.
    pub explain: Duration,
    /// The notes and the warnings, as data.
    #[doc(hidden)]
    pub diagnostics: Vec<Diagnostic>,
}

impl Log {
    /// Adds a diagnostic, unless it is there already.
    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        if self.diagnostics.contains(&diagnostic) {
            return;
        }
        let texts = if diagnostic.is_warning() { &mut self.warnings } else { &mut self.notes };
        texts.push(diagnostic.to_string());
        self.diagnostics.push(diagnostic);
    }

    pub(crate) fn extend(&mut self, diagnostics: impl IntoIterator<Item: Into<Diagnostic>>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic.into()));
    }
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
            costs: None,
            listener: None,
            cancellation: Cancellation::default(),
            scored_elsewhere: Arc::default(),
            workers: None,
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

    /// What it costs to miss a row of the [`positive`](Self::positive) class, and to raise a false
    /// alarm. [`train`](Self::train) then gives the model the threshold that costs least.
    pub fn costs(self, miss: f64, false_alarm: f64) -> Self {
        Self { costs: Some(Costs { miss, false_alarm }), ..self }
    }

    /// Calls `listener`, on any thread, with what there is to say during long work.
    pub fn on_event(self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        let listener = move |event| match event {
            Event::Note(note) => listener(Event::Slow(note.to_string())),
            event => listener(event),
        };
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Asks `is_cancelled`, on any thread, during long fits, which fail once it says so.
    pub fn cancel_if(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { cancellation: Cancellation::when(is_cancelled), ..self }
    }

    /// Passes on the progress of a fit, and fails if the fit is no longer wanted.
    pub(super) fn report(&self, done: usize, total: usize) -> Result<()> {
        self.cancellation.check()?;
        self.emit(Event::Progress { done, total });
        Ok(())
    }

    pub(super) fn emit(&self, event: Event) {
        self.listener.iter().for_each(|listener| listener(event.clone()));
    }

    pub(super) fn configure(&self, task: Task) -> Result<Configured> {
        let default = match task {
            Task::Classification | Task::Regression => "forest",
            Task::Clustering => "kmeans",
            Task::OutlierDetection => "outliers",
        };
        let entry = registry::find(self.model.as_deref().unwrap_or(default), task, self.engine)?;
        // Constraints by name must wait until the columns are known.
        let named = self.named_constraints().map(|_| (MONOTONIC.to_owned(), "none".to_owned()));
        let settings = Vec::from_iter(self.settings.iter().cloned().chain(named));
        let mut model = entry.for_table(&settings, self.seed)?;
        for (_, value) in model.params.0.iter_mut().filter(|(name, _)| name == MONOTONIC) {
            self.named_constraints().into_iter().for_each(|signs| *value = Value::Map(signs));
        }
        Ok(model)
    }

    /// A note if `model` is not of the engine that was asked for.
    pub(super) fn engine_note(&self, model: &Configured) -> Option<Diagnostic> {
        let Configured { name, engine, .. } = model;
        let message = format!("{name} does not run on {}, so {engine}'s own is used", self.engine);
        (*engine != self.engine).then(|| Topic::Engine.note(message))
    }
}

impl Debug for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Recipe").field("model", &self.model).field("settings", &self.settings))
            .finish_non_exhaustive()
    }
}
