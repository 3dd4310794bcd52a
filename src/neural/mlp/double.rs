//! A perceptron's steps in `f64`, as scikit-learn takes them on `float64` input.
//!
//! The rounding of `f32` grows over thousands of steps, until probabilities differ in the second
//! digit. Rounding only the last weights keeps six.

use faer::{MatMut, MatRef};

use super::params::Settings;
use super::solver::Learner;
use crate::Result;
use crate::estimator::Training;
use crate::kernels::dense::{add_product, add_scaled, dot};
use crate::kernels::elementary::{exp, tanh};
use crate::kernels::parallel::fill_blocks;
use crate::kernels::{flat, vectorised};
use crate::neural::Activation;
use crate::neural::loss::{SampleWeights, Tally};
use crate::neural::plan::Plan;
use crate::neural::trainer::{require_finite_loss, require_finite_weights};

/// The rows of a matrix product that one task computes.
const PRODUCT_ROWS: usize = 100;
/// Its square is still a normal number. Many processors crawl on subnormal ones.
const NEGLIGIBLE: f64 = 1e-150;

pub(super) struct DoubleTrainer<'a> {
    settings: &'a Settings,
    data: Training<'a>,
    plan: &'a Plan,
    steps: u64,
    weights: Vec<f64>,
    gradient: Vec<f64>,
    means: Vec<f64>,
    squares: Vec<f64>,
    /// The batch's features, and then each layer's outputs. `backward` turns those into slopes.
    values: Vec<Vec<f64>>,
    slopes: Vec<f64>,
    rounded: Vec<f32>,
}

impl<'a> DoubleTrainer<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        data: Training<'a>,
        plan: &'a Plan,
        weights: Vec<f64>,
    ) -> Self {
        let [gradient, means, squares] = [(); 3].map(|()| vec![0.0; weights.len()]);
        let (values, slopes, rounded) = (vec![vec![]; plan.stages.len() + 1], vec![], vec![]);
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
            slopes,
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

    /// Turns the last outputs into the slopes of the summed loss, and returns that loss.
    fn loss_and_slopes(&mut self, rows: &[usize]) -> f64 {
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
            output.iter_mut().for_each(|slope| *slope *= weight);
            weight * loss
        };
        rows.iter().zip(outputs).map(loss_of).sum()
    }

    /// Leaves the gradient of the summed loss and the penalty, and returns the penalty.
    fn backward(&mut self, rows: usize) -> f64 {
        let (alpha, mut squares) = (self.settings.alpha, 0.0);
        self.gradient.fill(0.0);
        for (at, stage) in self.plan.stages.iter().enumerate().rev() {
            let [input, slopes, ..] = &mut self.values[at..] else { unreachable!() };
            let (width, units) = (input.len() / rows, stage.units);
            let kernel = &self.weights[stage.weights.clone()][..width * units];
            let (sums, bias_sums) = self.gradient[stage.weights.clone()].split_at_mut(kernel.len());
            vectorised!(|_simd| {
                squares += dot(kernel, kernel);
                add_scaled(sums, alpha, kernel);
                for row in slopes.chunks_exact(units) {
                    add_scaled(bias_sums, 1.0, row);
                }
            });
            let slopes = matrix(slopes, units);
            add_product_to_rows(sums, matrix(input, width).transpose(), slopes);
            if at > 0 {
                self.slopes.clear();
                self.slopes.resize(input.len(), 0.0);
                add_product_to_rows(&mut self.slopes, slopes, matrix(kernel, units).transpose());
                chain(self.settings.activation, input, &self.slopes);
            }
        }
        alpha * squares / 2.0
    }

    fn update(&mut self, batch_weight: f64) {
        self.steps += 1;
        let (adam, share) = (self.settings.adam(), batch_weight.recip());
        let rate = adam.rate(self.steps);
        let flush = |value: f64, least: f64| if value.abs() < least { 0.0 } else { value };
        let entries = self.weights.iter_mut().zip(&mut self.means).zip(&mut self.squares);
        let entries = entries.zip(&self.gradient);
        vectorised!(for (((weight, mean), square), sum) in entries {
            let slope = flush(sum * share, NEGLIGIBLE);
            *mean = flush(*mean + (slope - *mean) * (1.0 - adam.beta_1), NEGLIGIBLE);
            let moved = *square + (slope * slope - *square) * (1.0 - adam.beta_2);
            *square = flush(moved, NEGLIGIBLE * NEGLIGIBLE);
            *weight -= rate * *mean / (square.sqrt() + adam.epsilon);
        });
    }
}

impl Learner for DoubleTrainer<'_> {
    fn learn(&mut self, rows: &[usize]) -> Result<Tally> {
        self.forward(rows);
        let loss = self.loss_and_slopes(rows) + self.backward(rows.len());
        let weight = SampleWeights(self.data.weights).total(rows);
        self.update(weight);
        require_finite_loss(loss).map(|()| Tally { weight, loss, correct: 0.0 })
    }

    fn latest(&mut self) -> Result<&[f32]> {
        self.rounded = self.weights.iter().map(|&weight| weight as f32).collect();
        require_finite_weights(&self.rounded).map(|()| &self.rounded[..])
    }
}

fn matrix(values: &[f64], width: usize) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(values, values.len() / width, width)
}

fn add_product_to_rows(sums: &mut [f64], left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    let (inner, width) = right.shape();
    fill_blocks(sums, PRODUCT_ROWS * width, sums.len() * inner, &|start, sums| {
        let left = left.subrows(start / width, sums.len() / width);
        add_product(MatMut::from_row_major_slice_mut(sums, left.nrows(), width), left, right);
    });
}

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
                let largest = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                map(
                    row,
                    #[inline(always)]
                    |sum| exp(sum - largest),
                );
                let total: f64 = row.iter().sum();
                map(row, |share| share / total);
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

/// Turns a hidden layer's outputs into the slopes at its sums, given the `slopes` at the outputs.
fn chain(activation: Activation, outputs: &mut [f64], slopes: &[f64]) {
    let pairs = outputs.iter_mut().zip(slopes);
    vectorised!(match activation {
        Activation::Relu => pairs.for_each(|(y, &slope)| *y = if *y > 0.0 { slope } else { 0.0 }),
        Activation::Logistic => pairs.for_each(|(y, slope)| *y = slope * *y * (1.0 - *y)),
        Activation::Tanh => pairs.for_each(|(y, slope)| *y = slope * (1.0 - *y * *y)),
        _ => pairs.for_each(|(y, slope)| *y = *slope),
    });
}
