//! The multi-layer perceptron for regression.

use ndarray::ArrayView2;
use serde::Serialize;

use super::{MlpRegressorValidParams, Perceptron, solver};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Training};
use crate::neural::{Activation, Network};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Result, Warning};

/// A multi-layer perceptron that learns a number by Adam on half the squared error.
///
/// The defaults are those of scikit-learn's `MLPRegressor`: one hidden layer of 100 ReLU units,
/// and up to 200 epochs in batches of 200. So are a seed's first weights and batches, but the
/// arithmetic is `f32`, so the two agree closely and not exactly. Scale the features first, and
/// set [`scale_targets`](super::MlpRegressorParams::scale_targets) unless the targets are near ±1.
///
/// An epoch costs O(rows · weights), and a prediction O(weights).
///
/// ```
/// use mlshop::{ndarray::array, neural::MlpRegressor, prelude::*};
///
/// let train = Dataset::new(array![[-1.0], [0.0], [1.0]], array![250e3, 300e3, 350e3]);
/// let model = MlpRegressor::params().scale_targets(true).fit(&train)?;
/// assert!(model.score(&train)? > 0.99);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, the data is empty, not finite or beyond `f32`, the
/// network would have over 50 million weights, or training overflows.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MlpRegressor {
    perceptron: Perceptron,
    /// A prediction is `target_offset + target_scale * output`.
    target_offset: f64,
    target_scale: f64,
}

impl MlpRegressor {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.network().plan.input_len()
    }

    /// The fitted network. With `scale_targets`, its output is the standardised target.
    pub fn network(&self) -> &Network {
        &self.perceptron.network
    }

    /// The training loss, penalty included, of each epoch that ran.
    pub fn loss_curve(&self) -> &[f64] {
        &self.perceptron.loss_curve
    }

    /// [`Warning::NotConverged`] if training was still making progress at `max_iter`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.perceptron.warnings()
    }

    /// The offset and the scale that make a prediction of the network's output.
    #[doc(hidden)]
    pub fn target_scaling(&self) -> (f64, f64) {
        (self.target_offset, self.target_scale)
    }

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        let outputs = self.perceptron.outputs(rows)?.into_iter();
        Ok(outputs
            .map(|output| self.target_offset + self.target_scale * f64::from(output))
            .collect())
    }

    fn check(&self) -> Consistency {
        self.perceptron.check()?;
        ensure(self.network().plan.last().output_len == 1, "its network has several outputs")?;
        ensure_finite([&self.target_offset, &self.target_scale])
    }
}

fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    // Measured from the first value, equal values have a deviation of exactly 0.
    let (first, count) = (values[0], values.len() as f64);
    let mean = first + values.iter().map(|value| value - first).sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt())
}

impl Estimator for MlpRegressorValidParams {
    type Model = MlpRegressor;
    const TAGS: Tags = Tags {
        takes_weights: true,
        slow_above: 500_000,
        presets: &[("scale_targets", "true")],
        ..Tags::REGRESSOR
    };

    fn learn(&self, data: Training<'_>) -> Result<MlpRegressor> {
        let targets = data.values;
        if let Some(row) = targets.iter().position(|&target| (target as f32).is_infinite()) {
            return Err(Error::data(format!(
                "the targets hold {:e} at row {row}, which is beyond the range of the `f32` that \
                 networks compute in; scale them",
                targets[row]
            )));
        }
        let (offset, scale) =
            if self.scale_targets { mean_and_deviation(targets) } else { (0.0, 1.0) };
        let scaled = |target| if scale > 0.0 { (target - offset) / scale } else { 0.0 };
        let values: &Vec<f64> = &targets.iter().copied().map(scaled).collect();
        let data = Training { values, ..data.reborrow() };
        let perceptron = solver::fit(self, data, (1, Activation::Identity))?;
        Ok(MlpRegressor { perceptron, target_offset: offset, target_scale: scale })
    }
}

regressor!(MlpRegressor by MlpRegressorValidParams, with warnings);
checked_serde!(MlpRegressor { perceptron, target_offset, target_scale } as "mlp-regressor");
