//! Dual coordinate descent with shrinking (Hsieh et al., 2008; Ho and Lin, 2012).
//!
//! The weights are a sum of the rows, each times a multiplier within ±cost. A positive multiplier
//! lifts its row's score towards `low`, and a negative one lowers it towards `high`.

use super::{Problem, Solution, Term, overflow};
use crate::Result;
use crate::kernels::cancel::checkpoint;
use crate::random::RandomState;

/// Smaller steps are not taken.
const LEAST_STEP: f64 = 1e-12;

/// When the violations of the optimality conditions in a pass are small enough.
#[derive(Clone, Copy)]
pub(super) enum Tolerance {
    /// None is above this.
    Largest(f64),
    /// Their sum is at most this share of the first pass's.
    ShareOfFirst(f64),
}

/// A term with its multiplier and its row's squared length.
struct Coordinate {
    term: Term,
    multiplier: f64,
    curvature: f64,
}

impl Coordinate {
    /// The objective's slope in the better of the directions that the multiplier can take. It is
    /// negative unless the multiplier is optimal.
    fn least_slope(&self, score: f64) -> f64 {
        let Self { term: Term { cost, low, high, .. }, multiplier, .. } = *self;
        let upwards = score - if multiplier >= 0.0 { low } else { high };
        let downwards = if multiplier <= 0.0 { high } else { low } - score;
        match multiplier {
            _ if multiplier >= cost => downwards,
            _ if multiplier <= -cost => upwards,
            _ => upwards.min(downwards),
        }
    }

    /// Makes the multiplier optimal, and returns its change.
    fn step(&mut self, score: f64) -> f64 {
        let Self { term: Term { cost, low, high, .. }, multiplier, curvature } = *self;
        let without_row = score - curvature * multiplier;
        let step = match without_row {
            _ if without_row < low => (low - score) / curvature,
            _ if without_row > high => (high - score) / curvature,
            _ => -multiplier,
        };
        if step.abs() >= LEAST_STEP {
            self.multiplier = (multiplier + step).clamp(-cost, cost);
        }
        self.multiplier - multiplier
    }
}

/// The order of the rows, and which of them are set aside, are part of the answer: in regression
/// `max_iter` often ends the fit, and these rules make it end where scikit-learn's does.
pub(super) fn solve(problem: &Problem<'_>, tolerance: Tolerance, seed: u32) -> Result<Solution> {
    let coordinate = |&term: &Term| {
        let squares: f64 = problem.rows.row(term.row).entries().map(|(_, x)| x * x).sum();
        Coordinate { term, multiplier: 0.0, curvature: squares + problem.constant.powi(2) }
    };
    let mut coordinates = Vec::from_iter(problem.terms.iter().map(coordinate));
    let (mut weights, mut random) = (problem.zeros(), RandomState::new(seed));
    let (mut active, mut set_aside_above, mut first_sum) = (coordinates.len(), f64::INFINITY, None);
    for n_iter in 1..=problem.max_iter {
        checkpoint();
        for at in 0..active {
            coordinates.swap(at, at + random.below_by_lemire(active - at));
        }
        let (mut at, mut largest, mut sum) = (0, 0.0_f64, 0.0);
        while at < active {
            let coordinate = &mut coordinates[at];
            let score = problem.score(&coordinate.term, &weights);
            let slope = coordinate.least_slope(score);
            if slope > set_aside_above {
                active -= 1;
                coordinates.swap(at, active);
                continue;
            }
            (largest, sum, at) = (largest.max(-slope), sum - slope.min(0.0), at + 1);
            let change = coordinate.step(score);
            if change != 0.0 {
                problem.add_row(&coordinate.term, change, &mut weights);
            }
        }
        if !sum.is_finite() {
            return Err(overflow());
        }
        let is_settled = match tolerance {
            Tolerance::Largest(most) => largest <= most,
            Tolerance::ShareOfFirst(share) => sum <= share * *first_sum.get_or_insert(sum),
        };
        if is_settled && active == coordinates.len() {
            return Ok(Solution { weights, n_iter, converged: true });
        }
        // The rows that were set aside must pass too.
        (active, set_aside_above) =
            if is_settled { (coordinates.len(), f64::INFINITY) } else { (active, largest) };
    }
    Ok(Solution { weights, n_iter: problem.max_iter, converged: false })
}
