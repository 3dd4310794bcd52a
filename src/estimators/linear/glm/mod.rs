//! The solver of generalised linear models, which logistic and Tweedie regression share.
//!
//! Each iteration estimates the loss's curvature and then descends with it: by L-BFGS steps, or by
//! one proximal Newton step if there is an L1 penalty. Both are independent of the columns' units.

mod features;
pub(super) mod loss;
mod objective;
mod preconditioner;
mod proximal_newton;
mod quasi_newton;
mod stopping;

use self::features::Features;
use self::loss::Loss;
use self::objective::{Coordinate, Objective};
use self::proximal_newton::ProximalNewton;
use self::quasi_newton::Lbfgs;
use self::stopping::{Progress, Stopping};
use super::predictor::LinearPredictor;
use super::sample::Sample;
use crate::{Error, Result};

/// Minimises the weighted mean loss + `alpha` · (`l1_ratio` · ‖w‖₁ + (1 − `l1_ratio`) · ‖w‖² / 2).
pub(super) struct Solver<'a> {
    pub(super) alpha: f64,
    pub(super) l1_ratio: f64,
    pub(super) fit_intercept: bool,
    pub(super) max_iter: usize,
    pub(super) tol: f64,
    pub(super) progress: &'a (dyn Fn(usize, usize) -> Result<()> + Sync),
}

pub(super) struct Solution {
    /// One per output.
    pub(super) predictors: Vec<LinearPredictor>,
    pub(super) n_iter: usize,
    /// `max_iter`, if that ended the fit.
    pub(super) stopped_at: Option<usize>,
}

impl Solver<'_> {
    /// Starts from zero coefficients and these `intercepts`, of which there is one per output.
    /// The rows need not have been checked for NaN.
    pub(super) fn fit<T: Copy>(
        &self,
        sample: &Sample<'_, T>,
        loss: &dyn Loss,
        intercepts: &[f64],
    ) -> Result<Solution> {
        let (l1, l2) = (self.alpha * self.l1_ratio, self.alpha * (1.0 - self.l1_ratio));
        let features = Features::new(sample, self.fit_intercept, l2)?;
        let columns =
            features.scalings.iter().zip(&features.variances).map(|(it, &variance)| Coordinate {
                l1: (l1 * it.factor).min(f64::MAX),
                l2: l2 * it.factor * it.factor,
                variance,
            });
        let intercept = Coordinate { l1: 0.0, l2: 0.0, variance: f64::from(self.fit_intercept) };
        let objective = Objective {
            features: &features,
            loss,
            weights: sample.weights.as_deref(),
            outputs: intercepts.len(),
            coordinates: columns.chain([intercept]).collect(),
        };
        let width = features.n_parameters();
        let mut start = vec![0.0; width * intercepts.len()];
        if self.fit_intercept {
            start
                .chunks_mut(width)
                .zip(intercepts)
                .for_each(|(output, &it)| output[width - 1] = it);
        }
        let (parameters, converged_after) = self.minimise(&objective, start)?;
        let n_iter = converged_after.unwrap_or(self.max_iter);
        let stopped_at = converged_after.is_none().then_some(n_iter);
        let predictors = parameters.chunks(width).map(|output| features.predictor(output));
        Ok(Solution { predictors: predictors.collect::<Result<_>>()?, n_iter, stopped_at })
    }

    /// The parameters, and the iterations that it took to converge.
    fn minimise(
        &self,
        objective: &Objective<'_>,
        start: Vec<f64>,
    ) -> Result<(Vec<f64>, Option<usize>)> {
        let mut point = objective.at(start);
        if !point.gradient.iter().chain([&point.value]).all(|value| value.is_finite()) {
            return Err(Error::data("the loss overflows; scale the features or the target"));
        }
        let stopping = Stopping::new(objective, &point, self.tol);
        let (mut smooth, mut proximal) = (Lbfgs::default(), ProximalNewton::default());
        if stopping.violation(objective, &point) <= 1.0 {
            return Ok((point.parameters, Some(0)));
        }
        for iteration in 0..self.max_iter {
            (self.progress)(iteration, self.max_iter)?;
            let progress = match self.alpha * self.l1_ratio {
                0.0 => smooth.iterate(objective, &mut point, &stopping),
                _ => proximal.iterate(objective, &mut point, &stopping),
            };
            if progress == Progress::Converged {
                return Ok((point.parameters, Some(iteration + 1)));
            }
        }
        Ok((point.parameters, None))
    }
}
