//! Preconditioned L-BFGS (Nocedal and Wright, *Numerical Optimization*, §7.2), for an objective
//! without an L1 penalty.

use std::collections::VecDeque;

use super::objective::{Objective, Point};
use super::preconditioner::Preconditioner;
use super::stopping::{Progress, Stopping};
use crate::kernels::dense::{add_scaled, simd_dot};

/// The corrections that are remembered.
const MEMORY: usize = 20;
/// The least and the most steps between two preconditioners.
const STEPS: (usize, usize) = (4, 100);

/// A step, and the change in the gradient over it.
struct Correction {
    step: Vec<f64>,
    gradient_change: Vec<f64>,
    /// Their dot product.
    curvature: f64,
}

#[derive(Default)]
pub(super) struct Lbfgs {
    /// The steps of all iterations so far.
    steps: usize,
    leverages: Option<Vec<f64>>,
}

impl Lbfgs {
    /// Estimates the Hessian, and takes about as many steps with it as a good estimate costs.
    pub(super) fn iterate(
        &mut self,
        objective: &Objective<'_>,
        point: &mut Point,
        stopping: &Stopping,
    ) -> Progress {
        let cost = Preconditioner::cost(objective).unwrap_or(usize::MAX);
        // An easy problem is solved before the better preconditioner would have paid for itself.
        let is_sampled = self.steps > 0 && self.steps >= cost;
        let preconditioner = if is_sampled {
            let leverages = self.leverages.get_or_insert_with(|| objective.features.leverages());
            Preconditioner::sampled(objective, point, leverages)
        } else {
            Preconditioner::diagonal(objective, point)
        };
        let mut corrections = VecDeque::new();
        for _ in 0..cost.clamp(STEPS.0, STEPS.1) {
            self.steps += 1;
            let direction = direction(&point.gradient, &corrections, &preconditioner);
            let (from, gradient) = (point.parameters.clone(), point.gradient.clone());
            if !objective.line_search(point, &direction) {
                if corrections.is_empty() && (is_sampled || cost == usize::MAX) {
                    return Progress::Converged;
                }
                // The direction may be at fault, so retry once with the best preconditioner.
                *point = objective.at(std::mem::take(&mut point.parameters));
                self.steps = if cost == usize::MAX { self.steps } else { self.steps.max(cost) };
                break;
            }
            if stopping.violation(objective, point) <= 1.0 {
                return Progress::Converged;
            }
            let step = difference(&point.parameters, &from);
            let gradient_change = difference(&point.gradient, &gradient);
            let curvature = simd_dot(&step, &gradient_change);
            if curvature > 0.0 {
                corrections.truncate(MEMORY - 1);
                corrections.push_front(Correction { step, gradient_change, curvature });
            }
        }
        Progress::Continuing
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The two-loop recursion, over corrections that are listed newest first.
fn direction(
    gradient: &[f64],
    corrections: &VecDeque<Correction>,
    preconditioner: &Preconditioner,
) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut alphas = Vec::new();
    for Correction { step, gradient_change, curvature } in corrections {
        let alpha = simd_dot(step, &direction) / curvature;
        add_scaled(&mut direction, -alpha, gradient_change);
        alphas.push(alpha);
    }
    direction = preconditioner.times(&direction);
    if let Some(Correction { gradient_change, curvature, .. }) = corrections.front() {
        let scale = curvature / simd_dot(gradient_change, &preconditioner.times(gradient_change));
        direction.iter_mut().for_each(|entry| *entry *= scale);
    }
    for (Correction { step, gradient_change, curvature }, alpha) in
        corrections.iter().zip(alphas).rev()
    {
        let beta = simd_dot(gradient_change, &direction) / curvature;
        add_scaled(&mut direction, alpha - beta, step);
    }
    direction
}
