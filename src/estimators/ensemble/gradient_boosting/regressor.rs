//! Gradient boosting for numbers.

use ndarray::ArrayView2;
use serde::Serialize;

use super::loss::Loss;
use super::{GradientBoostingLoss, Stages, boosting_params, stage_accessors, tags};
use crate::Result;
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Training, above};
use crate::persist::{Consistency, checked_serde, ensure};

/// Adds up small regression trees, each fitted to the gradient of the loss that the earlier ones
/// leave (Friedman, 2001). Its costs are those of
/// [`GradientBoostingClassifier`](super::GradientBoostingClassifier) for two classes.
///
/// ```
/// use mlshop::{ensemble::GradientBoostingRegressor, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[1.0], [9.0]], array![0.0, 16.0]);
/// let model = GradientBoostingRegressor::params().n_estimators(2).learning_rate(0.5).fit(&train)?;
/// assert_eq!(model.try_predict(&array![[8.0]])?, array![14.0]); // 8 + 8 / 2 + 4 / 2
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails where that of a [tree](crate::tree::DecisionTreeRegressor) does.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GradientBoostingRegressor {
    stages: Stages,
}

boosting_params!(
    GradientBoostingRegressor: GradientBoostingRegressorParams => GradientBoostingRegressorValidParams {
        /// What to minimise.
        loss: GradientBoostingLoss = GradientBoostingLoss::SquaredError;
        /// The quantile of the losses `quantile` and `huber`.
        alpha: f64 = 0.9, above(0.0).below(1.0);
    }
);
regressor!(GradientBoostingRegressor by GradientBoostingRegressorValidParams, with feature_importances);
checked_serde!(GradientBoostingRegressor { stages } as "gradient-boosting-regressor", since 2);

impl Estimator for GradientBoostingRegressorValidParams {
    type Model = GradientBoostingRegressor;
    const TAGS: Tags = tags(Tags::REGRESSOR);

    fn learn(&self, data: Training<'_>) -> Result<GradientBoostingRegressor> {
        let stages = Stages::fit(&self.plan(), Loss::Values(self.loss, self.alpha), data)?;
        Ok(GradientBoostingRegressor { stages })
    }
}

impl GradientBoostingRegressor {
    stage_accessors!();

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        Ok(self.stages.scores(rows)?.into_raw_vec_and_offset().0)
    }

    fn check(&self) -> Consistency {
        ensure(self.stages.outputs().len() == 1, "it has more than one score")
    }
}
