//! The elastic net: least squares with L1 and L2 penalties.

mod coordinate_descent;
mod lasso;

use serde::{Deserialize, Serialize};

use self::coordinate_descent::Convergence;
pub use self::lasso::{Lasso, LassoParams, LassoValidParams};
use super::predictor::{LinearPredictor, linear_accessors};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Tags, Training, params};
use crate::{Persist, Result, Warning};

/// Least squares with both an L1 and an L2 penalty (Zou and Hastie, 2005). It minimises half the
/// mean squared error plus `alpha` · (`l1_ratio` · ‖w‖₁ + (1 − `l1_ratio`) · ‖w‖² / 2).
///
/// Like the [`Lasso`] it drops columns, but it keeps correlated ones together. The penalty depends
/// on the columns' units, so scale them first. It takes sample weights.
///
/// A sweep over `n` rows of `d` columns takes O(n·d) time. A tall table of up to 500 columns is
/// first reduced in O(n·d²), and a sweep then takes O(d²). A prediction takes O(d).
///
/// ```
/// use mlshop::{linear::ElasticNet, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[-1.0], [1.0]], array![-3.5, 3.5]);
/// let model = ElasticNet::params().alpha(1.0).l1_ratio(0.5).fit(&train)?;
/// assert_eq!(model.coefficients(), array![2.0]); // (3.5 − 0.5) / (1 + 0.5)
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, and where that of
/// [`LinearRegression`](super::LinearRegression) does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ElasticNet {
    predictor: LinearPredictor,
    convergence: Convergence,
}

params! {
    ElasticNet: ElasticNetParams => ElasticNetValidParams {
        /// The strength of the penalty.
        alpha: f64 = 1.0, 0.0..;
        /// The share of the penalty that is L1; the rest is L2.
        l1_ratio: f64 = 0.5, 0.0..=1.0;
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

regressor!(ElasticNet by ElasticNetValidParams, with coefficients, warnings);

impl Persist for ElasticNet {
    const KIND: &'static str = "elastic-net";
}

impl Estimator for ElasticNetValidParams {
    type Model = ElasticNet;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, takes_weights: true, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<ElasticNet> {
        let (predictor, convergence) = coordinate_descent::fit(self, data)?;
        Ok(ElasticNet { predictor, convergence })
    }
}

impl ElasticNet {
    linear_accessors!(predictor);

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.convergence.n_iter
    }

    #[doc(hidden)]
    pub fn dual_gap(&self) -> f64 {
        self.convergence.dual_gap
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        let warning = Warning::NotConverged { iterations: self.n_iter() };
        if self.convergence.converged { Vec::new() } else { vec![warning] }
    }
}
