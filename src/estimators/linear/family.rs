//! The model `linear`: least squares, ridge or polynomial regression, as its parameters decide.

use super::{
    LinearRegression, LinearRegressionValidParams, PolynomialRegression,
    PolynomialRegressionValidParams, Ridge, RidgeValidParams,
};
use crate::Result;
use crate::estimator::{Estimator, Tags, Training, params, require};

params! {
    LeastSquaresParams {
        /// Whether to fit an intercept. A `degree` above 1 needs one.
        fit_intercept: bool = true;
        /// The most factors in a term; above 1, products of the columns are added.
        degree: usize = 1, 1..;
        /// The ridge penalty.
        alpha: f64 = 0.0, 0.0..;
        /// Whether to leave out the terms that use a column twice.
        interaction_only: bool = false;
    }
    check: |params: &LeastSquaresParams| {
        let holds = params.fit_intercept || params.degree == 1;
        require::that(holds, "fit_intercept", false, "true unless `degree` is 1")
    }
}

pub enum LeastSquares {
    Ordinary(LinearRegression),
    Ridge(Ridge),
    Polynomial(PolynomialRegression),
}

impl Estimator for LeastSquaresParams {
    type Model = LeastSquares;
    const TAGS: Tags = RidgeValidParams::TAGS;

    fn tags(&self) -> Tags {
        Tags { needs_scaling: (self.degree, self.alpha) != (1, 0.0), ..Self::TAGS }
    }

    fn learn(&self, data: Training<'_>) -> Result<LeastSquares> {
        let Self { fit_intercept, degree, alpha, interaction_only } = *self;
        match (degree, alpha) {
            (1, 0.0) => LinearRegressionValidParams { fit_intercept }
                .learn(data)
                .map(LeastSquares::Ordinary),
            (1, _) => {
                RidgeValidParams { alpha, fit_intercept }.learn(data).map(LeastSquares::Ridge)
            }
            _ => (PolynomialRegressionValidParams { degree, interaction_only, alpha }.learn(data))
                .map(LeastSquares::Polynomial),
        }
    }
}
