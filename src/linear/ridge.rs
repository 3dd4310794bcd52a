//! Least squares with a penalty on the coefficients.

use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::plane::Plane;
use super::{fit_by_learning, solver};
use crate::estimator::glue::{param_guard, regressor};
use crate::estimator::require;
use crate::{Persist, Result};

/// The plane with the least sum of squared errors plus `alpha` (by default 1) times the sum of its
/// squared coefficients. The intercept, which it has by default, is not penalised.
///
/// The penalty steadies the fit where columns are many or alike. It depends on their units, so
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
    plane: Plane,
}

/// Builds a [`Ridge`].
#[derive(Clone, Debug, PartialEq)]
pub struct RidgeParams(RidgeValidParams);

/// The checked parameters of a [`Ridge`].
#[derive(Clone, Debug, PartialEq)]
pub struct RidgeValidParams {
    alpha: f64,
    fit_intercept: bool,
}

param_guard!(RidgeParams => RidgeValidParams);
fit_by_learning!(RidgeValidParams => Ridge);
regressor!(Ridge);

impl Persist for Ridge {
    const KIND: &'static str = "ridge";
}

impl Default for RidgeParams {
    fn default() -> Self {
        Self(RidgeValidParams { alpha: 1.0, fit_intercept: true })
    }
}

impl RidgeParams {
    /// The strength of the penalty, at least 0. The default is 1.
    #[must_use]
    pub fn alpha(mut self, alpha: f64) -> Self {
        self.0.alpha = alpha;
        self
    }

    /// Whether the plane may miss the origin. The default is `true`.
    #[must_use]
    pub fn fit_intercept(mut self, fit_intercept: bool) -> Self {
        self.0.fit_intercept = fit_intercept;
        self
    }
}

impl RidgeValidParams {
    fn validate(&self) -> Result<()> {
        require::non_negative("alpha", self.alpha)
    }

    fn learn(&self, rows: ArrayView2<'_, f64>, targets: &[f64]) -> Result<Ridge> {
        Ok(Ridge { plane: solver::fit(rows, targets, self.fit_intercept, self.alpha)?.0 })
    }
}

impl Ridge {
    /// The builder, with scikit-learn's defaults.
    pub fn params() -> RidgeParams {
        RidgeParams::default()
    }

    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.plane.coefficients.len()
    }

    /// How much the prediction rises per unit of each column.
    pub fn coefficients(&self) -> ArrayView1<'_, f64> {
        self.plane.coefficients()
    }

    /// The prediction for a row of zeros.
    pub fn intercept(&self) -> f64 {
        self.plane.intercept
    }

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        self.plane.heights(rows)
    }
}
