//! The fitted pipeline, which is also the content of a model file.

use mlshop_estimators::estimator::OutputKind;
use mlshop_estimators::estimator::settings::Params;
use mlshop_estimators::persist::{Consistency, checked_serde, ensure};
use mlshop_tables::ColumnType;
use serde::Serialize;

use super::prepare::Preparation;
use super::scaler::Scaling;
use super::target::{Baseline, Target};
use super::training_stats::TrainingStats;
use crate::Task;
use crate::engines::Engine;
use crate::registry::Model;

/// A fitted model, with the columns that it takes and the preparation that it needs.
///
/// A [`Recipe`](super::Recipe) makes one, and [`Persist`](mlshop_estimators::Persist) saves and loads it.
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
}

checked_serde!(
    Pipeline { model, engine, params, n_rows, target, preparation, estimator, #[serde(default)] reference }
    as "pipeline"
);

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
        self.n_rows
    }

    /// The name of the column that it predicts, unless it is a clustering.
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

    fn check(&self) -> Consistency {
        self.preparation.check()?;
        self.reference.check(self.preparation.columns.len())?;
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
            _ => false,
        };
        ensure(fits, "its estimator does not match its target")
    }
}
