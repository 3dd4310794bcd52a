//! L-BFGS (Liu and Nocedal, 1989), which takes the steps of SciPy's L-BFGS-B without bounds, and
//! stops where that does.

use std::collections::VecDeque;

use super::line_search::{Probe, search};
use crate::kernels::cancel::checkpoint;
use crate::kernels::dense::{add_scaled, simd_dot as dot};

const MEMORY: usize = 10;
const MAX_EVALUATIONS: usize = 15_000;
/// The relative fall of the objective at which scikit-learn has it stop.
const STALLED: f64 = 64.0 * f64::EPSILON;

/// A step, the change of the gradient over it, and their product.
type Correction = (Vec<f64>, Vec<f64>, f64);

/// Moves `point`, and gives the iterations and whether they converged. It gives up if a line
/// search fails, which rounding decides. `objective` writes the gradient and returns the value.
pub fn minimise(
    point: &mut [f64],
    tolerance: f64,
    max_iterations: usize,
    objective: &dyn Fn(&[f64], &mut [f64]) -> f64,
) -> Option<(usize, bool)> {
    let (mut gradient, mut history) = (vec![0.0; point.len()], VecDeque::<Correction>::new());
    let (mut value, mut evaluations) = (objective(point, &mut gradient), 1);
    for iteration in 0.. {
        checkpoint();
        if gradient.iter().all(|slope| slope.abs() <= tolerance) {
            return Some((iteration, true));
        }
        let mut direction = descent(&gradient, &history);
        let start = Probe { step: 0.0, value, slope: dot(&gradient, &direction) };
        let first = if iteration == 0 { dot(&direction, &direction).sqrt().recip() } else { 1.0 };
        let (before, mut change) = (point.to_vec(), gradient.clone());
        let end = search(Some(start).filter(|it| it.slope < 0.0)?, first, |step| {
            point.copy_from_slice(&before);
            add_scaled(point, step, &direction);
            evaluations += 1;
            let value = objective(point, &mut gradient);
            Probe { step, value, slope: dot(&gradient, &direction) }
        })?;
        if iteration + 1 >= max_iterations || evaluations > MAX_EVALUATIONS {
            return Some((iteration + 1, false));
        } else if value - end.value <= STALLED * value.abs().max(end.value.abs()).max(1.0) {
            return Some((iteration + 1, true));
        }
        value = end.value;
        let product = (end.slope - start.slope) * end.step;
        if product > f64::EPSILON * -start.slope * end.step {
            direction.iter_mut().for_each(|it| *it *= end.step);
            change.iter_mut().zip(&gradient).for_each(|(old, new)| *old = new - *old);
            history.truncate(MEMORY - 1);
            history.push_front((direction, change, product));
        }
    }
    None
}

/// The two-loop recursion, over corrections from the latest back.
fn descent(gradient: &[f64], history: &VecDeque<Correction>) -> Vec<f64> {
    let mut direction = Vec::from_iter(gradient.iter().map(|slope| -slope));
    let mut shares = Vec::new();
    for (step, change, product) in history {
        let share = dot(step, &direction) / product;
        add_scaled(&mut direction, -share, change);
        shares.push(share);
    }
    let scale = history.front().map_or(1.0, |(_, change, product)| product / dot(change, change));
    direction.iter_mut().for_each(|it| *it *= scale);
    for ((step, change, product), share) in history.iter().zip(shares).rev() {
        let excess = dot(change, &direction) / product;
        add_scaled(&mut direction, share - excess, step);
    }
    direction
}
