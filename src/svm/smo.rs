//! Sequential minimal optimisation for one pair of classes, with the second-order choice of the
//! working set from Fan, Chen and Lin (JMLR, 2005).
//!
//! It works on signed weights y·α and on slopes −y·∇, so that no loop needs the labels. A step
//! moves weight from a row of low slope to a row of high slope. A solver stopped at its tolerance
//! is not at the optimum, so the answer depends on the path: every tie and every rounding here
//! falls as it does in scikit-learn without shrinking.

use pulp::Simd;

use super::cache::KernelCache;
use crate::kernels::panels::LANES;
use crate::kernels::{scan, vectorised};

/// Stands in for a curvature that is not positive, as is common with the sigmoid kernel.
const LEAST_CURVATURE: f64 = 1e-12;

const CAN_RISE: u8 = 1;
const CAN_FALL: u8 = 2;

pub(super) struct Solution {
    /// y·α for each row.
    pub(super) weights: Vec<f64>,
    pub(super) offset: f64,
    pub(super) steps: usize,
    pub(super) converged: bool,
}

/// All vectors fill whole panels. The padding can neither rise nor fall.
struct Solver {
    c: f64,
    positives: usize,
    weights: Vec<f64>,
    slopes: Vec<f64>,
    freedom: Vec<u8>,
    diagonal: Vec<f64>,
}

/// Solves for the rows of `kernel`, of which the first `positives` are the class +1.
pub(super) fn solve(
    kernel: &mut KernelCache<'_>,
    positives: usize,
    c: f64,
    tol: f64,
    step_limit: usize,
) -> Solution {
    let diagonal = kernel.diagonal();
    let rows = diagonal.len();
    let mut solver = Solver::new(diagonal, positives, c);
    let mut steps = 0;
    // At the start all of the class +1 tie for the highest slope.
    let mut next = Some(positives - 1);
    let converged = vectorised!(|simd| loop {
        let Some(rising) = next else { break true };
        let Some(falling) = solver.best_partner(simd, rising, kernel.row(rising), tol) else {
            break true;
        };
        if steps == step_limit {
            break false;
        }
        let kernel_rows = kernel.rows([rising, falling]);
        let changes = solver.step(rising, falling, kernel_rows[0][falling].into());
        next = solver.update_slopes(simd, kernel_rows, changes);
        for row in [rising, falling] {
            // Most rows that reach the limit of their weight stay there.
            if solver.weights[row].abs() == c {
                kernel.retire(row);
            }
        }
        steps += 1;
    });
    let offset = solver.offset();
    solver.weights.truncate(rows);
    Solution { weights: solver.weights, offset, steps, converged }
}

#[inline(always)]
fn curvature(own: f64, other: f64, between: f64) -> f64 {
    let curvature = own + other - 2.0 * between;
    if curvature > 0.0 { curvature } else { LEAST_CURVATURE }
}

impl Solver {
    fn new(mut diagonal: Vec<f64>, positives: usize, c: f64) -> Self {
        let (rows, padded) = (diagonal.len(), diagonal.len().next_multiple_of(LANES));
        diagonal.resize(padded, 0.0);
        let slopes = (0..padded).map(|row| if row < positives { 1.0 } else { -1.0 }).collect();
        let (weights, freedom) = (vec![0.0; padded], vec![0; padded]);
        let mut solver = Self { c, positives, weights, slopes, freedom, diagonal };
        (0..rows).for_each(|row| solver.set_weight(row, 0.0));
        solver
    }

    /// The least and the greatest weight that a row may have.
    fn bounds(&self, row: usize) -> (f64, f64) {
        if row < self.positives { (0.0, self.c) } else { (-self.c, 0.0) }
    }

    fn set_weight(&mut self, row: usize, weight: f64) {
        let (floor, ceiling) = self.bounds(row);
        self.weights[row] = weight;
        self.freedom[row] =
            CAN_RISE * u8::from(weight < ceiling) + CAN_FALL * u8::from(weight > floor);
    }

    /// The row whose fall against `rising` gains most, or `None` once no slope is `tol` lower.
    #[inline(always)]
    fn best_partner<S: Simd>(
        &self,
        simd: S,
        rising: usize,
        kernel: &[f32],
        tol: f64,
    ) -> Option<usize> {
        let (top, own) = (self.slopes[rising], self.diagonal[rising]);
        let mut violated = false;
        let best = scan::last_max(
            simd,
            kernel.len(),
            #[inline(always)]
            |first, gains| {
                let block = first..first + gains.len();
                let (slopes, freedom) = (&self.slopes[block.clone()], &self.freedom[block.clone()]);
                let (diagonal, kernel) = (&self.diagonal[block.clone()], &kernel[block]);
                let mut any = false;
                for at in 0..gains.len() {
                    let (gap, can_fall) = (top - slopes[at], freedom[at] & CAN_FALL != 0);
                    let gain = gap * gap / curvature(own, diagonal[at], kernel[at].into());
                    gains[at] = if can_fall & (gap > 0.0) { gain } else { f64::NEG_INFINITY };
                    any |= can_fall & (gap >= tol);
                }
                violated |= any;
            },
        );
        best.filter(|_| violated).map(|(row, _)| row)
    }

    /// Moves the best amount of weight that the bounds allow. Returns the two changes.
    fn step(&mut self, rising: usize, falling: usize, between: f64) -> [f64; 2] {
        let amount = (self.slopes[rising] - self.slopes[falling])
            / curvature(self.diagonal[rising], self.diagonal[falling], between);
        let (ceiling, floor) = (self.bounds(rising).1, self.bounds(falling).0);
        let old = [self.weights[rising], self.weights[falling]];
        let (total, mut new) = (old[0] + old[1], [old[0] + amount, old[1] - amount]);
        if total > ceiling + floor {
            if new[0] > ceiling {
                new = [ceiling, total - ceiling];
            }
        } else if new[1] < floor {
            new = [total - floor, floor];
        }
        self.set_weight(rising, new[0]);
        self.set_weight(falling, new[1]);
        [new[0] - old[0], new[1] - old[1]]
    }

    /// Applies a step to every slope and, in the same pass, finds the highest that can rise.
    #[inline(always)]
    fn update_slopes<S: Simd>(
        &mut self,
        simd: S,
        kernel: [&[f32]; 2],
        changes: [f64; 2],
    ) -> Option<usize> {
        let best = scan::last_max(
            simd,
            self.slopes.len(),
            #[inline(always)]
            |first, scores| {
                let block = first..first + scores.len();
                let (slopes, freedom) =
                    (&mut self.slopes[block.clone()], &self.freedom[block.clone()]);
                let (rising, falling) = (&kernel[0][block.clone()], &kernel[1][block]);
                for at in 0..scores.len() {
                    let change =
                        f64::from(rising[at]) * changes[0] + f64::from(falling[at]) * changes[1];
                    let slope = slopes[at] - change;
                    slopes[at] = slope;
                    scores[at] =
                        if freedom[at] & CAN_RISE != 0 { slope } else { f64::NEG_INFINITY };
                }
            },
        );
        best.map(|(row, _)| row)
    }

    /// The mean slope of the rows inside their bounds; without any, the middle of what is allowed.
    fn offset(&self) -> f64 {
        let slopes_with = |wanted: u8| {
            let rows = self.slopes.iter().zip(&self.freedom);
            rows.filter(move |&(_, &freedom)| freedom == wanted).map(|(&slope, _)| slope)
        };
        match slopes_with(CAN_RISE | CAN_FALL).count() {
            0 => {
                let least = slopes_with(CAN_RISE).fold(f64::NEG_INFINITY, f64::max);
                (least + slopes_with(CAN_FALL).fold(f64::INFINITY, f64::min)) / 2.0
            }
            free => slopes_with(CAN_RISE | CAN_FALL).sum::<f64>() / free as f64,
        }
    }
}
