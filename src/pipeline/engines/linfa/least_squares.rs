//! Ordinary least squares on linfa-linear.

use linfa::DatasetBase;
use linfa::traits::Fit;
use mlshop_estimators::Result;
use mlshop_estimators::estimator::{Estimator, Features, Tags, Training, params};
use mlshop_estimators::linear::TweedieRegressor;
use mlshop_estimators::linear::least_squares::independent_columns;
use ndarray::{ArrayView1, Axis};

use super::failed;

params! {
    LeastSquaresParams {
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
    }
}

impl Estimator for LeastSquaresParams {
    type Model = TweedieRegressor;
    const TAGS: Tags = Tags {
        features: Features::Bounded,
        needs_scaling: false,
        // linfa copies the matrix.
        max_values: 100_000_000,
        ..Tags::REGRESSOR
    };

    /// linfa divides by the rounding noise of dependent columns, such as a full set of one-hot
    /// columns. So it gets independent ones only, and the others get the coefficient 0.
    fn learn(&self, data: Training<'_>) -> Result<TweedieRegressor> {
        let columns = independent_columns(data, self.fit_intercept)?;
        let (mut coefficients, mut intercept) = (vec![0.0; data.rows.ncols()], 0.0);
        if self.fit_intercept || !columns.is_empty() {
            let rows = data.rows.select(Axis(1), &columns);
            let params = linfa_linear::LinearRegression::new().with_intercept(self.fit_intercept);
            let fitted = params
                .fit(&DatasetBase::new(rows, ArrayView1::from(data.values)))
                .map_err(failed)?;
            columns.iter().zip(fitted.params()).for_each(|(&at, &it)| coefficients[at] = it);
            intercept = fitted.intercept();
        }
        TweedieRegressor::with_identity_link(coefficients, intercept).map_err(failed)
    }
}
