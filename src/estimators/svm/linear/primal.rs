//! Newton's method for the squared losses, with conjugate gradients for each step (Keerthi and
//! DeCoste, 2005). Only the rows outside their intervals add to the gradient and the Hessian.

use std::ops::Range;

use ndarray::Array1;

use super::{Problem, Solution, Term, overflow};
use crate::Result;
use crate::kernels::parallel::map_blocks;

/// Conjugate gradients stop once they have cut the residual to this share.
const FORCING: f64 = 0.03;
const MAX_CG_STEPS: usize = 250;
/// A step must gain this share of what the slope promises (Armijo's rule).
const SUFFICIENT_GAIN: f64 = 0.01;
const MAX_HALVINGS: i32 = 40;

type Vector = Array1<f64>;

impl Term {
    /// How far a score lies above the interval, or if negative below it.
    fn excess(&self, score: f64) -> f64 {
        score - score.clamp(self.low, self.high)
    }
}

/// It stops once the gradient is `tol` times as long as at first. Lengths are in the units of the
/// Hessian's diagonal, so that a column of large values does not hide the others.
pub(super) fn solve(problem: &Problem<'_>, tol: f64) -> Result<Solution> {
    let (terms, diagonal) = (&problem.terms, diagonal(problem));
    let (mut weights, mut scores) = (Vector::from(problem.zeros()), vec![0.0; terms.len()]);
    let (mut n_iter, mut first_length) = (0, None);
    let converged = loop {
        let slope = |at: usize| 2.0 * terms[at].cost * terms[at].excess(scores[at]);
        let gradient = sum_of_rows(problem, &slope) + &weights;
        let length = gradient.dot(&(&gradient / &diagonal)).sqrt();
        if !(length + diagonal.sum()).is_finite() {
            return Err(overflow());
        }
        let is_flat = length <= tol * *first_length.get_or_insert(length);
        if is_flat || n_iter == problem.max_iter {
            break is_flat;
        }
        n_iter += 1;

        let times_hessian = |vector: &Vector| {
            let entries = vector.as_slice().expect("a vector is contiguous");
            let factor = |at: usize| match terms[at].excess(scores[at]) {
                0.0 => 0.0,
                _ => 2.0 * terms[at].cost * problem.score(&terms[at], entries),
            };
            sum_of_rows(problem, &factor) + vector
        };
        let direction = conjugate_gradients(&times_hessian, &diagonal, -&gradient);
        let entries = direction.as_slice().expect("a vector is contiguous");
        let rates = Vec::from_iter(terms.iter().map(|term| problem.score(term, entries)));
        // The change is summed row by row, since the objective itself would round it away.
        let change = |size: f64| {
            let rows = terms.iter().zip(&scores).zip(&rates).map(|((term, &score), rate)| {
                term.cost * (term.excess(score + size * rate).powi(2) - term.excess(score).powi(2))
            });
            size * (weights.dot(&direction) + size * direction.dot(&direction) / 2.0)
                + rows.sum::<f64>()
        };
        let promise = SUFFICIENT_GAIN * gradient.dot(&direction);
        let mut sizes = (0..MAX_HALVINGS).map(|halvings| 0.5_f64.powi(halvings));
        // If no step gains, this is the minimum as far as rounding shows.
        let Some(size) = sizes.find(|&size| change(size) < size * promise) else { break true };
        weights.scaled_add(size, &direction);
        scores.iter_mut().zip(rates).for_each(|(score, rate)| *score += size * rate);
    };
    Ok(Solution { weights: weights.to_vec(), n_iter, converged })
}

/// The sum of the terms' rows, each times `factor` of its index.
fn sum_of_rows(problem: &Problem<'_>, factor: &(dyn Fn(usize) -> f64 + Sync)) -> Vector {
    let part = |range: Range<usize>| {
        let mut sums = problem.zeros();
        for (at, factor) in range.map(|at| (at, factor(at))).filter(|it| it.1 != 0.0) {
            problem.add_row(&problem.terms[at], factor, &mut sums);
        }
        Vector::from(sums)
    };
    // Few blocks, since each has a sum for every column.
    let (count, cost) = (problem.terms.len(), 4 * problem.rows.values().len());
    let parts = map_blocks(count, count.div_ceil(16).max(2048), cost, &part);
    parts.into_iter().fold(problem.zeros().into(), |total: Vector, part| total + part)
}

/// That of the Hessian when every row is outside its interval.
fn diagonal(problem: &Problem<'_>) -> Vector {
    let (mut sums, width) = (problem.zeros(), problem.rows.dim().1);
    for term in &problem.terms {
        let entries = problem.rows.row(term.row).entries().chain([(width, problem.constant)]);
        entries.for_each(|(column, value)| sums[column] += 2.0 * term.cost * value * value);
    }
    Vector::from(sums) + 1.0
}

/// Roughly solves `times(x) = residual`, preconditioned by the matrix's `diagonal`.
fn conjugate_gradients(
    times: &dyn Fn(&Vector) -> Vector,
    diagonal: &Vector,
    mut residual: Vector,
) -> Vector {
    let (mut solution, mut direction) = (Vector::zeros(residual.len()), &residual / diagonal);
    let mut square = residual.dot(&direction);
    let enough = FORCING * FORCING * square;
    for _ in 0..MAX_CG_STEPS {
        let image = times(&direction);
        let size = square / direction.dot(&image);
        solution.scaled_add(size, &direction);
        residual.scaled_add(-size, &image);
        let scaled = &residual / diagonal;
        let previous = std::mem::replace(&mut square, residual.dot(&scaled));
        if square <= enough {
            break;
        }
        direction = scaled + square / previous * direction;
    }
    solution
}
