//! Ordinary least squares.

use serde::Serialize;

use super::least_squares;
use super::predictor::{LinearPredictor, linear_accessors};
use crate::Result;
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Tags, Training, params};
use crate::persist::{Consistency, checked_serde, ensure};

/// The linear model with the least sum of squared errors, which sample weights multiply. By default
/// it has an intercept.
///
/// Columns may depend on each other, and there may be more of them than rows: of all the best
/// fits it then takes the one with the shortest coefficient vector. With an intercept, a constant
/// column gets the coefficient 0.
///
/// The rank is judged on the columns scaled to equal length, where a singular value under
/// ε · max(rows, columns) times the largest counts as zero. So a column never drops out because of
/// its unit, as it can in scikit-learn 1.10, which cuts the unscaled values at 1e-6. A direction no
/// larger than the columns' rounding before they were centred counts as zero too, so kelvin depends
/// on Celsius.
///
/// Fitting `n` rows of `d` columns takes O(n·d·min(n, d)) time. Row-major `f64` with more rows
/// than columns is not copied. A prediction takes O(d).
///
/// ```
/// use mlshop::{linear::LinearRegression, ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[0.0], [1.0], [2.0]], array![1.0, 3.0, 5.0]);
/// let model = LinearRegression::params().fit(&train)?;
/// assert!((model.coefficients()[0] - 2.0).abs() < 1e-12);
/// assert!((model.intercept() - 1.0).abs() < 1e-12);
/// assert_eq!(model.try_predict(&array![[10.0]])?.mapv(f64::round), array![21.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if there are no rows or columns, the targets are not one per row, a value is not
/// finite, a weight is negative, or a coefficient is beyond the range of `f64`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LinearRegression {
    #[serde(rename = "plane")]
    predictor: LinearPredictor,
    rank: usize,
}

params! {
    LinearRegression: LinearRegressionParams => LinearRegressionValidParams {
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
    }
}

regressor!(LinearRegression by LinearRegressionValidParams, with coefficients);
checked_serde!(LinearRegression { #[serde(rename = "plane")] predictor, rank } as "linear-regression");

impl Estimator for LinearRegressionValidParams {
    type Model = LinearRegression;
    const TAGS: Tags = Tags {
        features: Features::Unscanned,
        takes_weights: true,
        needs_scaling: false,
        ..Tags::REGRESSOR
    };

    fn learn(&self, data: Training<'_>) -> Result<LinearRegression> {
        let (predictor, rank) = least_squares::fit(data, self.fit_intercept, 0.0)?;
        Ok(LinearRegression { predictor, rank })
    }
}

impl LinearRegression {
    linear_accessors!(predictor);

    /// The number of independent training columns, after centring if there is an intercept.
    pub fn rank(&self) -> usize {
        self.rank
    }

    fn check(&self) -> Consistency {
        ensure(self.rank <= self.n_features(), "its rank is above its number of columns")
    }
}
