//! The lasso: least squares with an L1 penalty.

use serde::{Deserialize, Serialize};

use super::{ElasticNet, ElasticNetValidParams};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Training, params};
use crate::linear::predictor::linear_accessors;
use crate::{Persist, Result, Warning};

/// Least squares with an L1 penalty (Tibshirani, 1996): it minimises half the mean squared error
/// plus `alpha` · ‖w‖₁. The larger `alpha` is, the more coefficients are exactly 0.
///
/// It is the [`ElasticNet`] with an `l1_ratio` of 1, and has the same costs and errors.
///
/// ```
/// use mlshop::{linear::Lasso, ndarray::array, prelude::*};
///
/// let rows = array![[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
/// let train = Dataset::new(rows.clone(), rows.dot(&array![3.0, 0.5]));
/// assert_eq!(Lasso::params().alpha(1.0).fit(&train)?.coefficients(), array![2.0, 0.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Lasso(ElasticNet);

params! {
    Lasso: LassoParams => LassoValidParams {
        /// The strength of the penalty.
        alpha: f64 = 1.0, 0.0..;
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
        /// Whether to keep the coefficients from being negative.
        positive: bool = false;
        /// The most sweeps over the columns.
        max_iter: usize = 1000, 1..;
        /// The duality gap at which to stop, as a share of the targets' sum of squares.
        tol: f64 = 1e-4, 0.0..;
    }
}

regressor!(Lasso by LassoValidParams, with coefficients, warnings);

impl Persist for Lasso {
    const KIND: &'static str = "lasso";
}

impl Estimator for LassoValidParams {
    type Model = Lasso;
    const TAGS: Tags = ElasticNetValidParams::TAGS;

    fn learn(&self, data: Training<'_>) -> Result<Lasso> {
        let Self { alpha, fit_intercept, positive, max_iter, tol } = *self;
        let net =
            ElasticNetValidParams { alpha, l1_ratio: 1.0, fit_intercept, positive, max_iter, tol };
        net.learn(data).map(Lasso)
    }
}

impl Lasso {
    linear_accessors!(0.predictor);

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.0.n_iter()
    }

    #[doc(hidden)]
    pub fn dual_gap(&self) -> f64 {
        self.0.dual_gap()
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        self.0.warnings()
    }
}
