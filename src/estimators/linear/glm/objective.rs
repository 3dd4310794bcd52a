//! The penalised mean loss: its value and gradient in one pass over the rows, and its line search.

use super::features::Features;
use super::loss::{Block, Loss};
use crate::kernels::dense::{add_scaled, simd_dot};
use crate::kernels::{parallel, vectorised};

/// Values per block. It is still in the cache when the gradient reads it for the second time.
const BLOCK_VALUES: usize = 1 << 14;
/// The most tasks in a pass. Each has a gradient of its own to add up.
const MAX_TASKS: usize = 32;
/// Armijo's condition: the share of the predicted decrease that a step must achieve.
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// Parameters are laid out output by output, each with its coefficients and then its intercept.
pub(super) struct Objective<'a> {
    pub(super) features: &'a Features<'a>,
    pub(super) loss: &'a dyn Loss,
    /// Their mean is 1.
    pub(super) weights: Option<&'a [f64]>,
    pub(super) outputs: usize,
    /// The penalties and variance of each parameter of an output.
    pub(super) coordinates: Vec<Coordinate>,
}

pub(super) struct Coordinate {
    pub(super) l1: f64,
    pub(super) l2: f64,
    /// That of its column, or 1 for an intercept. With 0, the parameter stays at 0.
    pub(super) variance: f64,
}

/// The objective at some parameters.
#[derive(Default)]
pub(super) struct Point {
    pub(super) parameters: Vec<f64>,
    pub(super) value: f64,
    /// Of all but the L1 penalty.
    pub(super) gradient: Vec<f64>,
    /// Those of each [`Block`] in turn.
    curvatures: Vec<f64>,
}

impl Objective<'_> {
    pub(super) fn coordinates(&self) -> impl Iterator<Item = &Coordinate> {
        self.coordinates.iter().cycle().take(self.outputs * self.coordinates.len())
    }

    /// A row's share of the total weight.
    #[inline]
    pub(super) fn share(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row]) / self.features.n_rows() as f64
    }

    /// Each row's second derivative or probability for one output, as in [`Block::curvatures`].
    pub(super) fn raw_curvatures(&self, point: &Point, output: usize) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.features.n_rows());
        for block in point.curvatures.chunks(self.block_rows() * self.outputs) {
            let count = block.len() / self.outputs;
            values.extend_from_slice(&block[output * count..][..count]);
        }
        values
    }

    /// The second derivative of the mean loss by each row's score for one output. It is positive.
    pub(super) fn curvatures(&self, point: &Point, output: usize) -> Vec<f64> {
        let mut values = self.raw_curvatures(point, output);
        for (row, value) in values.iter_mut().enumerate() {
            let own = if self.outputs > 1 { *value * (1.0 - *value) } else { *value };
            *value = (own * self.share(row)).max(1e-150);
        }
        values
    }

    pub(super) fn at(&self, parameters: Vec<f64>) -> Point {
        let curvatures = vec![0.0; self.features.n_rows() * self.outputs];
        let mut point = Point { parameters, curvatures, ..Point::default() };
        self.evaluate(&mut point);
        point
    }

    /// Moves `point` along `direction`, backtracking from a whole step. Returns `false` if the
    /// decrease to be had is lost in rounding; only the point's parameters are of use after that.
    pub(super) fn line_search(&self, point: &mut Point, direction: &[f64]) -> bool {
        let (start, value) = (point.parameters.clone(), point.value);
        let moved = |length| {
            let mut parameters = start.clone();
            add_scaled(&mut parameters, length, direction);
            parameters
        };
        let l1_change = (self.coordinates().zip(&start).zip(direction))
            .map(|((it, from), step)| it.l1 * ((from + step).abs() - from.abs()));
        let slope = simd_dot(&point.gradient, direction) + l1_change.sum::<f64>();
        let rounding = 4.0 * f64::EPSILON * value.abs();
        let mut length = 1.0;
        loop {
            point.parameters = moved(length);
            self.evaluate(point);
            let (change, predicted) = (point.value - value, length * slope);
            let measurable = predicted.is_finite() && -predicted > rounding;
            if !measurable {
                // The change in value is below rounding, so the gradient's step is trusted.
                if !(change.is_finite() && change <= 16.0 * rounding) {
                    point.parameters = start;
                }
                return false;
            }
            if change.is_finite() && change <= SUFFICIENT_DECREASE * predicted {
                return true;
            }
            // Quadratic interpolation of the step length.
            let shrink = 0.5 * predicted / (predicted - change);
            length *= if shrink > 0.1 { shrink.min(0.5) } else { 0.1 };
        }
    }

    fn block_rows(&self) -> usize {
        (BLOCK_VALUES / self.features.n_columns().max(self.outputs)).clamp(64, 512)
    }

    fn evaluate(&self, point: &mut Point) {
        let Point { parameters, curvatures, .. } = point;
        let (count, width) = (self.features.n_rows(), self.coordinates.len());
        let task_rows = count.div_ceil(MAX_TASKS).next_multiple_of(self.block_rows());
        // An exponential costs about as much as 30 columns.
        let cost = 2 * count * (width + 30) * self.outputs;
        let parts =
            parallel::fill_blocks(curvatures, task_rows * self.outputs, cost, &|at, run| {
                self.sums(parameters, at / self.outputs, run)
            });
        let (mut value, mut gradient) = (0.0, vec![0.0; parameters.len()]);
        for (loss, part) in parts {
            value += loss / count as f64;
            add_scaled(&mut gradient, 1.0 / count as f64, &part);
        }
        gradient.chunks_mut(width).for_each(|output| self.features.centre_gradient(output));
        for ((slope, parameter), it) in
            gradient.iter_mut().zip(&*parameters).zip(self.coordinates())
        {
            value += 0.5 * it.l2 * parameter * parameter + it.l1 * parameter.abs();
            *slope = if it.variance > 0.0 { *slope + it.l2 * parameter } else { 0.0 };
        }
        (point.value, point.gradient) = (value, gradient);
    }

    /// The weighted sums of the loss and of its gradient, over as many rows from `first` on as
    /// `curvatures` has room for.
    fn sums(&self, parameters: &[f64], first: usize, curvatures: &mut [f64]) -> (f64, Vec<f64>) {
        let (features, block_rows, width) =
            (self.features, self.block_rows(), self.coordinates.len());
        let intercepts: Vec<f64> =
            parameters.chunks(width).map(|output| features.raw_intercept(output)).collect();
        let (mut total, mut gradient) = (0.0, vec![0.0; parameters.len()]);
        let (mut scores, mut losses) = (Vec::new(), vec![0.0; block_rows]);
        let ones = vec![1.0; block_rows];
        let blocks = curvatures.chunks_mut(block_rows * self.outputs);
        for (first, curvatures) in (first..).step_by(block_rows).zip(blocks) {
            let count = curvatures.len() / self.outputs;
            let (rows, losses) = (first..first + count, &mut losses[..count]);
            scores.clear();
            intercepts.iter().for_each(|&intercept| scores.resize(scores.len() + count, intercept));
            features.add_scores(rows.clone(), parameters, &mut scores);
            self.loss.evaluate(Block {
                rows: rows.clone(),
                scores: &mut scores,
                losses,
                curvatures,
            });

            let weights = self.weights.map_or(&ones[..count], |weights| &weights[rows.clone()]);
            vectorised!(|_simd| {
                total += simd_dot(losses, weights);
                for (output, derivatives) in scores.chunks_exact_mut(count).enumerate() {
                    gradient[(output + 1) * width - 1] += simd_dot(derivatives, weights);
                    for (derivative, weight) in derivatives.iter_mut().zip(weights) {
                        *derivative *= weight;
                    }
                }
            });
            features.add_gradient(rows, &scores, &mut gradient);
        }
        (total, gradient)
    }
}
