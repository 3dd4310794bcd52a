//! The fitted pipeline, which is also the content of a model file.

use std::io::{self, Read};

use mlshop_estimators::estimator::settings::Params;
use mlshop_estimators::persist::{Consistency, checked_serde, ensure, envelope};
use mlshop_estimators::{OutputKind, Persist, Result};
use mlshop_tables::ColumnType;
use serde::Serialize;

use super::encoding::Feature;
use super::prepare::Preparation;
use super::provenance::Provenance;
use super::scaler::Scaling;
use super::target::{Baseline, Target};
use super::threshold::Threshold;
use super::training_stats::TrainingStats;
use crate::Task;
use crate::engines::Engine;
use crate::registry::{Configured, Model};
use crate::{Examples, Recipe};

/// A fitted model, with the columns that it takes and the preparation that it needs.
///
/// A [`Recipe`](super::Recipe) makes one, and [`Persist`] saves and loads it.
#[derive(Clone, Debug, Serialize)]
pub struct Pipeline {
    pub(super) model: String,
    pub(super) engine: Engine,
    pub(super) params: Params,
    pub(super) n_rows: usize,
    pub(crate) target: Option<Target>,
    pub(crate) preparation: Preparation,
    pub(crate) estimator: Model,
    pub(super) reference: TrainingStats,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) threshold: Option<Threshold>,
    /// Releases up to 0.1.1 kept none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) provenance: Option<Provenance>,
}

checked_serde!(Pipeline {
    model,
    engine,
    params,
    n_rows,
    target,
    preparation,
    estimator,
    #[serde(default)]
    reference,
    #[serde(default)]
    threshold,
    #[serde(default)]
    provenance
});

impl Persist for Pipeline {
    const KIND: &'static str = "pipeline";

    fn format_version(&self) -> u32 {
        let is_later = self.threshold.is_some()
            || self.estimator.format_version() > 1
            || self.target.as_ref().is_some_and(|target| target.kind.has_zone());
        self.preparation
            .columns
            .iter()
            .map(Feature::format_version)
            .fold(1 + u32::from(is_later), u32::max)
    }

    // These two are the defaults, which each crate that calls them would compile anew.
    fn to_bytes(&self) -> Result<Vec<u8>> {
        envelope::seal(Self::KIND, self.format_version(), self)
    }

    fn read_from(source: &mut dyn Read) -> io::Result<Result<Self>> {
        envelope::open(Self::KIND, source)
    }
}

impl Pipeline {
    /// What it is for.
    pub fn task(&self) -> Task {
        self.estimator.task().into()
    }

    /// The model's name, such as `forest`.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The engine that was asked for.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The model's parameters, defaults included.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The scaling that was applied. It is [`Scaling::Auto`] only if some features were
    /// standardised and others left.
    pub fn scaling(&self) -> Scaling {
        self.preparation.scaling()
    }

    /// The number of rows that it was fitted on.
    pub fn n_rows(&self) -> usize {
        self.n_rows.saturating_add(self.provenance.as_ref().map_or(0, |it| it.streamed_rows))
    }

    /// The name of the column that it predicts, if it has a target.
    pub fn target(&self) -> Option<&str> {
        self.target.as_ref().map(|target| target.name.as_str())
    }

    /// What that column holds.
    pub fn target_type(&self) -> Option<ColumnType> {
        self.target.as_ref().map(|target| target.kind.column_type())
    }

    /// The classes, or the clusters' numbers. They are sorted: as numbers if all are numbers, and
    /// otherwise as text. There are none in regression.
    pub fn classes(&self) -> Vec<String> {
        match (&self.target, self.estimator.output_kind()) {
            (None, OutputKind::Clusters(count)) => (0..count).map(|it| it.to_string()).collect(),
            (target, _) => target.as_ref().map_or(Vec::new(), |target| target.classes().to_vec()),
        }
    }

    /// A predicted number as text, or as a date if the target holds those.
    #[doc(hidden)]
    pub fn format_prediction(&self, value: f64) -> String {
        self.target.as_ref().map_or_else(|| value.to_string(), |target| target.format(value))
    }

    fn check(&self) -> Consistency {
        self.preparation.check()?;
        self.reference.check(&self.preparation)?;
        self.target.as_ref().map_or(Ok(()), Target::check)?;
        let is_as_wide = self.estimator.n_features() == self.preparation.width();
        ensure(is_as_wide, "its estimator does not match its columns")?;
        let fits = match (self.target.as_ref().map(|it| &it.baseline), self.estimator.output_kind())
        {
            (Some(Baseline::Classes { names, .. }), OutputKind::Classes(met)) => {
                met.iter().all(|&class| class < names.len())
            }
            (Some(Baseline::Values { .. }), OutputKind::Values)
            | (None, OutputKind::Clusters(_)) => true,
            (None, _) => self.task() == Task::OutlierDetection,
            _ => false,
        };
        ensure(fits, "its estimator does not match its target")?;
        self.threshold.iter().try_for_each(|it| it.check(&self.estimator, self.classes().len()))
    }
}

impl Recipe {
    /// The pipeline of an estimator that was fitted to these rows.
    pub(super) fn assemble(
        &self,
        model: &Configured,
        (preparation, estimator): (Preparation, Model),
        examples: &Examples,
        rows: &[usize],
    ) -> Pipeline {
        let target = examples.supervised().ok();
        Pipeline {
            model: model.name.into(),
            engine: self.engine,
            params: model.params.clone(),
            n_rows: rows.len(),
            target: target.map(|(target, targets)| target.trained_on(&targets.select(rows))),
            reference: TrainingStats::of(&preparation, examples, rows),
            preparation,
            estimator,
            threshold: None,
            provenance: Some(Provenance::new()),
        }
    }
}
