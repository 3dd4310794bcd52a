//! Ridge regression: least squares with an L2 penalty.

use serde::{Deserialize, Serialize};

use super::least_squares;
use super::predictor::{LinearPredictor, linear_accessors};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Tags, Training, params};
use crate::{Persist, Result};

/// The linear model with the least sum of squared errors plus `alpha` (by default 1) times the sum
/// of its squared coefficients. The intercept, which it has by default, is not penalised.
///
/// The penalty stabilises the fit on many or correlated columns. It depends on their units, so
/// scale them first. The cost is that of [`LinearRegression`](super::LinearRegression), which is
/// also the result for an `alpha` of 0.
///
/// ```
/// use mlshop::{linear::Ridge, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[-1.0], [1.0]], array![-3.0, 3.0]);
/// let model = Ridge::params().alpha(1.0).fit(&train)?;
/// assert!((model.coefficients()[0] - 2.0).abs() < 1e-12); // 3 without the penalty
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if `alpha` is negative or not finite, and where `LinearRegression`'s does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ridge {
    #[serde(rename = "plane")]
    predictor: LinearPredictor,
}

params! {
    Ridge: RidgeParams => RidgeValidParams {
        /// The strength of the penalty.
        alpha: f64 = 1.0, 0.0..;
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
    }
}

regressor!(Ridge by RidgeValidParams, with coefficients);

impl Persist for Ridge {
    const KIND: &'static str = "ridge";
}

impl Estimator for RidgeValidParams {
    type Model = Ridge;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, takes_weights: true, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<Ridge> {
        Ok(Ridge { predictor: least_squares::fit(data, self.fit_intercept, self.alpha)?.0 })
    }
}

impl Ridge {
    linear_accessors!(predictor);
}
