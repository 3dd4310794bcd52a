//! Least squares: plain, with a ridge penalty, and on polynomial terms.
//!
//! All three share one solver, which works in `f64` and does not depend on the columns' units. It
//! takes the normal equations when they are well conditioned, and otherwise a QR and a singular
//! value decomposition.

pub(crate) mod dense;
pub(crate) mod design;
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

/// Implements linfa's `Fit` from `learn(&self, rows: ArrayView2<f64>, targets: &[f64])`. The rows
/// are not scanned for NaN beforehand, since the solver's first pass does that at no cost.
macro_rules! fit_by_learning {
    ($valid:ty => $model:ty) => {
        impl<F, D, T> linfa::traits::Fit<ndarray::ArrayBase<D, ndarray::Ix2>, T, $crate::Error>
            for $valid
        where
            F: $crate::Float,
            D: ndarray::Data<Elem = F>,
            T: linfa::dataset::AsSingleTargets<Elem = F>,
        {
            type Object = $model;

            fn fit(
                &self,
                dataset: &linfa::DatasetBase<ndarray::ArrayBase<D, ndarray::Ix2>, T>,
            ) -> $crate::Result<$model> {
                use $crate::estimator::input;
                let targets = input::finite_values("targets", input::targets(dataset)?)?;
                self.learn(input::unscanned(dataset.records.view())?.view(), &targets)
            }
        }
    };
}

use fit_by_learning;
