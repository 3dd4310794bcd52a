//! Linear models: least squares and its penalised forms, and generalised linear models.
//!
//! All take sample weights, work in `f64`, and converge whatever the columns' units.

#[doc(hidden)]
pub mod covariance;
mod elastic_net;
#[doc(hidden)]
pub mod family;
mod glm;
#[doc(hidden)]
pub mod lbfgs;
#[doc(hidden)]
pub mod least_squares;
mod logistic;
mod ordinary;
mod polynomial;
pub(crate) mod predictor;
mod ridge;
mod sample;
pub(crate) mod scores;
mod tweedie;

pub use elastic_net::{
    ElasticNet, ElasticNetParams, ElasticNetValidParams, Lasso, LassoParams, LassoValidParams,
};
pub use logistic::{LogisticRegression, LogisticRegressionParams, LogisticRegressionValidParams};
pub use ordinary::{LinearRegression, LinearRegressionParams, LinearRegressionValidParams};
pub use polynomial::{
    PolynomialRegression, PolynomialRegressionParams, PolynomialRegressionValidParams,
};
pub use ridge::{Ridge, RidgeParams, RidgeValidParams};
pub use tweedie::{Link, TweedieRegressor, TweedieRegressorParams, TweedieRegressorValidParams};
