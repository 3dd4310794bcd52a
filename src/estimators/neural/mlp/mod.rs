//! Multi-layer perceptrons (MLPs), with linfa's traits and scikit-learn's parameters.

mod classifier;
mod double;
mod params;
mod regressor;
mod solver;

pub use classifier::MlpClassifier;
use ndarray::ArrayView2;
pub use params::{
    MlpClassifierParams, MlpClassifierValidParams, MlpRegressorParams, MlpRegressorValidParams,
};
pub use regressor::MlpRegressor;
use serde::{Deserialize, Serialize};

use super::math::first_not_finite;
use super::{Network, inference};
use crate::estimator::input;
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::{Error, Result, Warning};

/// What the classifier and the regressor have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Perceptron {
    network: Network,
    loss_curve: Vec<f64>,
    converged: bool,
}

impl Perceptron {
    fn outputs(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f32>> {
        inference::finite_outputs(&self.network.plan, &self.network.weights, &to_f32(rows)?)
    }

    fn warnings(&self) -> Vec<Warning> {
        let iterations = self.loss_curve.len();
        (!self.converged).then_some(Warning::NotConverged { iterations }).into_iter().collect()
    }

    fn check(&self) -> Consistency {
        ensure(self.network.input_shape().len() == 1, "its network does not take flat rows")?;
        ensure_finite(&self.loss_curve)
    }
}

/// Finite rows as `f32`, if they fit.
pub(super) fn to_f32(rows: ArrayView2<'_, f64>) -> Result<Vec<f32>> {
    let wide = input::flat(rows);
    let values: Vec<f32> = wide.iter().map(|&value| value as f32).collect();
    let Some(at) = first_not_finite(&values) else { return Ok(values) };
    let (row, column) = (at / rows.ncols(), at % rows.ncols());
    let message = format!(
        "the features hold {:e} at row {row}, column {column}, which is beyond the range of the \
         `f32` that networks compute in; scale them",
        wide[at]
    );
    Err(Error::data(message).in_column(column))
}
