//! Histogram gradient boosting for regression.

use ndarray::{ArrayView1, ArrayView2};
use serde::Serialize;

use super::settings::{BoostingLoss, Settings, boosting_params};
use super::{Booster, HistGradientBoostingClassifierValidParams, Stopping};
use crate::Result;
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Task, Training, above};
use crate::persist::{Consistency, checked_serde, ensure};

/// Predicts a number by a sum of small trees, each fitted to the errors of those before it.
///
/// As [`HistGradientBoostingClassifier`](super::HistGradientBoostingClassifier), with the same
/// cost. Its [`BoostingLoss`] decides whether it predicts a mean or a quantile.
///
/// ```
/// use mlshop::ensemble::{BoostingLoss, HistGradientBoostingRegressor};
/// use mlshop::ndarray::{Array1, Axis, array};
/// use mlshop::prelude::*;
///
/// let x = Array1::<f64>::linspace(0.0, 10.0, 1001);
/// let train = Dataset::new(x.clone().insert_axis(Axis(1)), &x * &x);
/// let model = HistGradientBoostingRegressor::params().loss(BoostingLoss::Poisson).fit(&train)?;
/// assert!((model.predict(&array![[5.0_f64]])[0] - 25.0).abs() < 1.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As the classifier, and if a target is not finite, is outside the range of the loss, or is so
/// large that its gradient overflows `f32`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct HistGradientBoostingRegressor {
    booster: Booster,
}

boosting_params! {
    HistGradientBoostingRegressor:
    HistGradientBoostingRegressorParams => HistGradientBoostingRegressorValidParams {
        /// What the trees minimise.
        loss: BoostingLoss = BoostingLoss::SquaredError;
    }
    rare {
        /// The quantile that the quantile loss predicts.
        quantile: Option<f64> as Into = None, above(0.0).below(1.0);
    }
}

impl HistGradientBoostingRegressor {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.booster.n_features()
    }

    /// The number of trees, which early stopping may leave below `max_iter`.
    pub fn n_iter(&self) -> usize {
        self.booster.n_iter()
    }

    /// Each column's share of the gain of all splits; all 0 if there are none.
    pub fn feature_importances(&self) -> ArrayView1<'_, f64> {
        self.booster.importances()
    }

    /// Its trees, and the scores that early stopping saw.
    pub fn booster(&self) -> &Booster {
        &self.booster
    }

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        Ok(self.booster.predict(rows).into_raw_vec_and_offset().0)
    }

    fn check(&self) -> Consistency {
        ensure(self.booster.n_classes() == 0, "its trees are for classes")
    }
}

impl Estimator for HistGradientBoostingRegressorValidParams {
    type Model = HistGradientBoostingRegressor;
    const TAGS: Tags =
        Tags { task: Task::Regression, ..HistGradientBoostingClassifierValidParams::TAGS };

    fn learn(&self, data: Training<'_>) -> Result<Self::Model> {
        let booster = Booster::fit(&self.0, data, Stopping::default())?;
        Ok(HistGradientBoostingRegressor { booster })
    }
}

regressor!(
    HistGradientBoostingRegressor by HistGradientBoostingRegressorValidParams,
    with feature_importances
);
checked_serde!(HistGradientBoostingRegressor { booster } as "boosting-regressor");
