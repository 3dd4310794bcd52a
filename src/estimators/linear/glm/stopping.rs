//! The stopping rule: a tolerance on the gradient.

use super::objective::{Objective, Point};

#[derive(PartialEq)]
pub(super) enum Progress {
    Continuing,
    /// The tolerance is met, or rounding allows no better.
    Converged,
}

/// The gradient must be within `tol` in the caller's units, as in scikit-learn. It must also be so
/// on standardised columns, and relative to the first gradient there if that is under 1. Otherwise
/// small columns, small targets or a rare class would end the fit before it has begun.
pub(super) struct Stopping {
    /// The largest gradient allowed for each of an output's parameters.
    pub(super) limits: Vec<f64>,
}

impl Stopping {
    pub(super) fn new(objective: &Objective<'_>, start: &Point, tol: f64) -> Self {
        let slopes = start.gradient.iter().zip(objective.coordinates());
        // `max` passes over the NaN of a fixed parameter.
        let first = slopes.map(|(slope, it)| slope.abs() / it.variance.sqrt()).fold(0.0, f64::max);
        let factors = objective.features.scalings.iter().map(|it| it.factor).chain([1.0]);
        let limits = objective.coordinates.iter().zip(factors).map(|(it, factor)| {
            (tol * factor.min(it.variance.sqrt() * first.min(1.0))).max(f64::MIN_POSITIVE)
        });
        Self { limits: limits.collect() }
    }

    /// The largest ratio of a gradient entry to its limit.
    pub(super) fn violation(&self, objective: &Objective<'_>, point: &Point) -> f64 {
        let slopes = (point.gradient.iter().zip(&point.parameters).zip(objective.coordinates()))
            .map(|((&slope, &parameter), it)| min_norm_subgradient(slope, parameter, it.l1));
        slopes
            .zip(self.limits.iter().cycle())
            .map(|(slope, limit)| slope.abs() / limit)
            .fold(0.0, f64::max)
    }
}

/// The subgradient nearest to 0 of a function with this `slope` plus `l1 · |parameter|`.
pub(super) fn min_norm_subgradient(slope: f64, parameter: f64, l1: f64) -> f64 {
    if parameter == 0.0 { slope - slope.clamp(-l1, l1) } else { slope + l1.copysign(parameter) }
}
