//! A perceptron's steps in `f64`, as scikit-learn takes them on `float64` input.
//!
//! The rounding of `f32` grows over thousands of steps, until probabilities differ in the second
//! digit. Rounding only the last weights keeps six.

use faer::{MatMut, MatRef};

use super::params::Settings;
use super::solver::BatchTrainer;
use crate::Result;
use crate::estimator::Training;
use crate::kernels::dense::{add_product, add_scaled, simd_dot};
use crate::kernels::elementary::{exp, tanh};
use crate::kernels::parallel::fill_blocks;
use crate::kernels::{flat, vectorised};
use crate::neural::Activation;
use crate::neural::activation::softmax;
use crate::neural::adam::NEGLIGIBLE_F64;
use crate::neural::loss::{LossTotals, SampleWeights};
use crate::neural::math::matrix;
use crate::neural::plan::Plan;
use crate::neural::trainer::{require_finite_loss, require_finite_weights};

/// The rows of a matrix product that one task computes.
const PRODUCT_ROWS: usize = 100;

pub(super) struct F64Trainer<'a> {
    settings: &'a Settings,
    data: Training<'a>,
    plan: &'a Plan,
    steps: u64,
    weights: Vec<f64>,
    gradient: Vec<f64>,
    means: Vec<f64>,
    squares: Vec<f64>,
    /// The batch's features, and then each layer's outputs. `backward` turns those into gradients.
    values: Vec<Vec<f64>>,
    grads: Vec<f64>,
    rounded: Vec<f32>,
}

impl<'a> F64Trainer<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        data: Training<'a>,
        plan: &'a Plan,
        weights: Vec<f64>,
    ) -> Self {
        let [gradient, means, squares] = [(); 3].map(|()| vec![0.0; weights.len()]);
        let (values, grads, rounded) = (vec![vec![]; plan.stages.len() + 1], vec![], vec![]);
        Self {
            settings,
            data,
            plan,
            steps: 0,
            weights,
            gradient,
            means,
            squares,
            values,
            grads,
            rounded,
        }
    }

    fn forward(&mut self, rows: &[usize]) {
        let (features, width) = (flat(self.data.rows), self.data.rows.ncols());
        self.values[0].clear();
        rows.iter().for_each(|row| self.values[0].extend(&features[row * width..][..width]));
        for (at, stage) in self.plan.stages.iter().enumerate() {
            let [input, output, ..] = &mut self.values[at..] else { unreachable!() };
            let weights = &self.weights[stage.weights.clone()];
            let (kernel, bias) = weights.split_at(weights.len() - stage.units);
            let input = matrix(input, input.len() / rows.len());
            output.clear();
            rows.iter().for_each(|_| output.extend(bias));
            add_product_to_rows(output, input, matrix(kernel, stage.units));
            activate(stage.activation, output, stage.units);
        }
    }

    /// Turns the last outputs into the gradients of the summed loss, and returns that loss.
    fn loss_and_grads(&mut self, rows: &[usize]) -> f64 {
        let (Training { values, labels, weights, .. }, last) = (self.data, self.plan.last());
        let outputs = self.values[self.plan.stages.len()].chunks_exact_mut(last.units);
        let log_loss = |p: f64| -libm::log(p.clamp(f64::EPSILON, 1.0 - f64::EPSILON));
        let loss_of = |(&row, output): (&usize, &mut [f64])| {
            let (at, truth, loss) = match (labels.get(row), &*output) {
                (None, _) => (0, values[row], (output[0] - values[row]).powi(2) / 2.0),
                (Some(0), &[second]) => (0, 0.0, log_loss(1.0 - second)),
                (Some(_), &[second]) => (0, 1.0, log_loss(second)),
                (Some(&class), _) => (class as usize, 1.0, log_loss(output[class as usize])),
            };
            let weight = SampleWeights(weights).of(row);
            output[at] -= truth;
            output.iter_mut().for_each(|grad| *grad *= weight);
            weight * loss
        };
        rows.iter().zip(outputs).map(loss_of).sum()
    }

    /// Leaves the gradient of the summed loss and the penalty, and returns the penalty.
    fn backward(&mut self, rows: usize) -> f64 {
        let (alpha, mut squares) = (self.settings.alpha, 0.0);
        self.gradient.fill(0.0);
        for (at, stage) in self.plan.stages.iter().enumerate().rev() {
            let [input, grads, ..] = &mut self.values[at..] else { unreachable!() };
            let (width, units) = (input.len() / rows, stage.units);
            let kernel = &self.weights[stage.weights.clone()][..width * units];
            let (sums, bias_sums) = self.gradient[stage.weights.clone()].split_at_mut(kernel.len());
            vectorised!(|_simd| {
                squares += simd_dot(kernel, kernel);
                add_scaled(sums, alpha, kernel);
                for row in grads.chunks_exact(units) {
                    add_scaled(bias_sums, 1.0, row);
                }
            });
            let grads = matrix(grads, units);
            add_product_to_rows(sums, matrix(input, width).transpose(), grads);
            if at > 0 {
                self.grads.clear();
                self.grads.resize(input.len(), 0.0);
                add_product_to_rows(&mut self.grads, grads, matrix(kernel, units).transpose());
                self.settings.activation.backward::<f64>(&mut self.grads, input, width);
                std::mem::swap(input, &mut self.grads);
            }
        }
        alpha * squares / 2.0
    }

    fn update(&mut self, batch_weight: f64) {
        self.steps += 1;
        let step = self.settings.adam().step(self.steps, NEGLIGIBLE_F64);
        let (Self { weights, means, squares, gradient, .. }, share) = (self, batch_weight.recip());
        step.apply(weights, means, squares, gradient, move |sum| sum * share);
    }
}

impl BatchTrainer for F64Trainer<'_> {
    fn learn(&mut self, rows: &[usize]) -> Result<LossTotals> {
        self.forward(rows);
        let loss = self.loss_and_grads(rows) + self.backward(rows.len());
        let weight = SampleWeights(self.data.weights).total(rows);
        self.update(weight);
        require_finite_loss(loss).map(|()| LossTotals { weight, loss, correct: 0.0 })
    }

    fn latest(&mut self) -> Result<&[f32]> {
        self.rounded = self.weights.iter().map(|&weight| weight as f32).collect();
        require_finite_weights(&self.rounded).map(|()| &self.rounded[..])
    }
}

fn add_product_to_rows(sums: &mut [f64], left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    let (inner, width) = right.shape();
    fill_blocks(sums, PRODUCT_ROWS * width, sums.len() * inner, &|start, sums| {
        let left = left.subrows(start / width, sums.len() / width);
        add_product(MatMut::from_row_major_slice_mut(sums, left.nrows(), width), left, right);
    });
}

#[allow(clippy::redundant_closure, reason = "a function passed by name may not be inlined")]
fn activate(activation: Activation, sums: &mut [f64], units: usize) {
    vectorised!(match activation {
        Activation::Identity => {}
        Activation::Relu => map(sums, |sum| if sum < 0.0 { 0.0 } else { sum }),
        Activation::Logistic => map(
            sums,
            #[inline(always)]
            |sum| 1.0 / (1.0 + exp(-sum))
        ),
        Activation::Tanh => map(sums, tanh),
        Activation::Softmax => {
            for row in sums.chunks_exact_mut(units) {
                softmax(
                    row,
                    #[inline(always)]
                    |sum| exp(sum),
                );
            }
        }
    });
}

#[inline(always)]
fn map(values: &mut [f64], function: impl Fn(f64) -> f64) {
    for value in values {
        *value = function(*value);
    }
}
