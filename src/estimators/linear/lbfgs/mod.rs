//! Logistic regression on dense or sparse rows, along scikit-learn's path.

mod line_search;
mod minimise;

use std::ops::Range;

use self::minimise::minimise;
use crate::kernels::dense::{add_scaled, simd_dot};
use crate::kernels::elementary::{exp_of_negative, ln};
use crate::kernels::parallel::map_blocks;
use crate::kernels::rows::Rows;
use crate::kernels::vectorised;

/// Rows whose cells stay in the cache between their scores and their gradient.
const TILE: usize = 64;
/// Each block has a gradient of its own, so there are few.
const MOST_BLOCKS: usize = 8;

pub struct Problem<'a> {
    pub rows: Rows<'a>,
    pub labels: &'a [u32],
    /// They add up to 1.
    pub weights: &'a [f64],
    /// The scores of a row: 1 for two classes.
    pub outputs: usize,
    pub has_intercept: bool,
    pub penalty: f64,
}

impl Problem<'_> {
    /// Moves `point`, which has a row of coefficients for each output that ends in any intercept.
    /// Gives the iterations and whether those converged, unless a line search fails.
    pub fn solve(
        &self,
        point: &mut [f64],
        tolerance: f64,
        max_iterations: usize,
    ) -> Option<(usize, bool)> {
        minimise(point, tolerance, max_iterations, &|point, gradient| {
            self.evaluate(point, gradient)
        })
    }

    fn stride(&self) -> usize {
        self.rows.dim().1 + usize::from(self.has_intercept)
    }

    fn evaluate(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let (rows, width) = self.rows.dim();
        let block = rows.div_ceil(MOST_BLOCKS).next_multiple_of(4 * TILE);
        let cost = 8 * self.outputs * (self.rows.values().len() + 16 * rows);
        let mut loss = 0.0;
        gradient.fill(0.0);
        for (own, part) in
            map_blocks(rows, block, cost, &|rows| vectorised!(self.block(rows, point)))
        {
            loss += own;
            add_scaled(gradient, 1.0, &part);
        }
        for (gradient, point) in gradient.chunks_mut(self.stride()).zip(point.chunks(self.stride()))
        {
            let slopes = &point[..width];
            loss += self.penalty * simd_dot(slopes, slopes) / 2.0;
            add_scaled(&mut gradient[..width], self.penalty, slopes);
        }
        loss
    }

    /// The loss of some rows, and its gradient.
    #[inline(always)]
    fn block(&self, rows: Range<usize>, point: &[f64]) -> (f64, Vec<f64>) {
        let (mut loss, mut gradient) = (0.0, vec![0.0; point.len()]);
        let width = self.rows.dim().1;
        // Of two classes, the first keeps the score 0.
        let first = usize::from(self.outputs == 1);
        let mut scores = vec![[0.0; TILE]; first + self.outputs];
        for start in rows.clone().step_by(TILE) {
            let tile = start..rows.end.min(start + TILE);
            scores[0] = [0.0; TILE];
            for (scores, coefficients) in
                scores[first..].iter_mut().zip(point.chunks(self.stride()))
            {
                let intercept = coefficients.get(width).unwrap_or(&0.0);
                for (score, row) in scores.iter_mut().zip(tile.clone()) {
                    *score = self.rows.row(row).dot(&coefficients[..width]) + intercept;
                }
            }
            loss += into_residuals(
                &mut scores,
                &self.labels[tile.clone()],
                &self.weights[tile.clone()],
            );
            for (residuals, sums) in scores[first..].iter().zip(gradient.chunks_mut(self.stride()))
            {
                for (&residual, row) in residuals.iter().zip(tile.clone()) {
                    self.rows.row(row).add_to(&mut sums[..width], residual);
                }
                if self.has_intercept {
                    sums[width] += residuals[..tile.len()].iter().sum::<f64>();
                }
            }
        }
        (loss, gradient)
    }
}

/// Turns each class's scores into the loss's derivatives by them, and gives that loss.
#[inline(always)]
fn into_residuals(scores: &mut [[f64; TILE]], labels: &[u32], weights: &[f64]) -> f64 {
    let (mut highest, mut totals, mut losses) = (scores[0], [0.0; TILE], [0.0; TILE]);
    for class in &*scores {
        highest
            .iter_mut()
            .zip(class)
            .for_each(|(most, &own)| *most = if own > *most { own } else { *most });
    }
    for (row, &label) in labels.iter().enumerate() {
        losses[row] = highest[row] - scores[label as usize][row];
    }
    for class in &mut *scores {
        for row in 0..TILE {
            class[row] = exp_of_negative(class[row] - highest[row]);
            totals[row] += class[row];
        }
    }
    for row in 0..TILE {
        losses[row] += ln(totals[row]);
    }
    for (label, class) in (0..).zip(scores) {
        for (((share, total), &own), weight) in
            class.iter_mut().zip(totals).zip(labels).zip(weights)
        {
            *share = weight * (*share / total - f64::from(own == label));
        }
    }
    simd_dot(&losses[..labels.len()], weights)
}
