//! Least squares: plain, with a ridge penalty, and on polynomial terms.
//!
//! All three share one solver, which works in `f64` and does not depend on the columns' units. It
//! takes the normal equations when they are well conditioned, and otherwise a QR and a singular
//! value decomposition.

pub(crate) mod dense;
pub(crate) mod design;
#[cfg(feature = "table")]
pub(crate) mod family;
mod least_norm;
mod normal_equations;
mod ordinary;
mod plane;
mod polynomial;
mod ridge;
mod solver;

pub use ordinary::{LinearRegression, LinearRegressionParams, LinearRegressionValidParams};
pub use polynomial::{
    PolynomialRegression, PolynomialRegressionParams, PolynomialRegressionValidParams,
};
pub use ridge::{Ridge, RidgeParams, RidgeValidParams};
