//! Cyclic coordinate descent (Friedman, Hastie and Tibshirani, 2010) with gap safe screening
//! (Ndiaye, Fercoq, Gramfort and Salmon, 2017).
//!
//! Sweeps and checks come in scikit-learn's order. That gives its coefficients at any tolerance,
//! and also where dependent columns allow several optima.

use faer::Mat;
use serde::{Deserialize, Serialize};

use super::ElasticNetValidParams;
use crate::estimator::Training;
use crate::kernels::dense::{add_scaled, simd_dot};
use crate::kernels::vectorised;
use crate::linear::predictor::LinearPredictor;
use crate::linear::sample::Sample;
use crate::preprocessing::design::{Design, Scaling};
use crate::{Error, Result};

/// With more columns, the Gram matrix costs more than the sweeps that it would shorten.
const MAX_GRAM_COLUMNS: usize = 500;

/// How the descent ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Convergence {
    pub(super) n_iter: usize,
    /// A bound on how far the objective is above its least value.
    pub(super) dual_gap: f64,
    pub(super) converged: bool,
}

pub(super) fn fit(
    params: &ElasticNetValidParams,
    data: Training<'_>,
) -> Result<(LinearPredictor, Convergence)> {
    let sample = Sample::new(data.rows, data.values, data.weights)?;
    let (count, width) = sample.rows.dim();
    let (l1, l2) = (params.alpha * params.l1_ratio, params.alpha * (1.0 - params.l1_ratio));
    let mut scalings = sample.scalings(params.fit_intercept, l2)?;
    // One factor serves all columns, since the penalty and the tolerance depend on their ratios.
    let varying = scalings.iter().map(|it| it.factor).filter(|&factor| factor > 0.0);
    let factor = varying.reduce(f64::min).unwrap_or(1.0);
    scalings.iter_mut().for_each(|it| it.factor = it.factor.min(factor));
    let target = Scaling::of(&sample.target_column()?, params.fit_intercept, 0.0);
    scalings.push(target);

    let design =
        Design::new(sample.rows.view(), &sample.targets, sample.weights.as_deref(), &scalings);
    let mut descent = CoordinateDescent::new(&design, params.positive);
    descent.l1 = (l1 * factor * target.factor * count as f64).min(f64::MAX);
    descent.l2 = l2 * factor * factor * count as f64;
    let mut convergence = descent.run(params, data)?;
    let gap = convergence.dual_gap / count as f64 / target.factor / target.factor;
    // A constant target has the factor 0, and so gives NaN here.
    convergence.dual_gap = if gap > 0.0 { gap.min(f64::MAX) } else { 0.0 };

    let unscaled =
        |&scaled: &f64| if scaled == 0.0 { 0.0 } else { scaled * factor / target.factor };
    let coefficients: Vec<f64> = descent.coefficients.iter().map(unscaled).collect();
    let shift: f64 = (0..width).map(|at| coefficients[at] * scalings[at].centre()).sum();
    let intercept = target.centre() - shift;
    if !intercept.is_finite() {
        return Err(Error::data(
            "a coefficient is beyond f64; rescale the features or the targets",
        ));
    }
    Ok((LinearPredictor { coefficients, intercept }, convergence))
}

/// Minimises `‖y − Xw‖² / 2 + l1 · ‖w‖₁ + l2 · ‖w‖² / 2`.
struct CoordinateDescent {
    /// The columns of `X` and then `y`, or their Gram matrix.
    matrix: Mat<f64>,
    is_gram: bool,
    /// The last column of `matrix` less the others times their coefficients.
    residual: Vec<f64>,
    squared_norms: Vec<f64>,
    coefficients: Vec<f64>,
    /// The columns that screening has not ruled out.
    active: Vec<usize>,
    l1: f64,
    l2: f64,
    positive: bool,
}

impl CoordinateDescent {
    fn new(design: &Design<'_>, positive: bool) -> Self {
        let width = design.n_features();
        let is_gram = width < design.rows() && width <= MAX_GRAM_COLUMNS;
        let matrix = if is_gram {
            let lower = design.gram();
            Mat::from_fn(width + 1, width + 1, |a, b| lower[(a.max(b), a.min(b))])
        } else {
            design.whole()
        };
        let squared_norm = |at| match is_gram {
            true => matrix[(at, at)],
            false => simd_dot(matrix.col_as_slice(at), matrix.col_as_slice(at)),
        };
        let squared_norms: Vec<f64> = (0..=width).map(squared_norm).collect();
        Self {
            residual: matrix.col_as_slice(width).to_vec(),
            coefficients: vec![0.0; width],
            active: (0..width).filter(|&at| squared_norms[at] > 0.0).collect(),
            matrix,
            is_gram,
            squared_norms,
            l1: 0.0,
            l2: 0.0,
            positive,
        }
    }

    fn run(&mut self, params: &ElasticNetValidParams, data: Training<'_>) -> Result<Convergence> {
        let max_gap = params.tol * self.squared_norms[self.coefficients.len()];
        let (mut n_iter, mut dual_gap) = (0, self.gap_and_screen(max_gap));
        while dual_gap > max_gap && n_iter < params.max_iter {
            (data.progress)(n_iter, params.max_iter)?;
            n_iter += 1;
            let change = vectorised!(|_simd| self.sweep());
            let largest = self.coefficients.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
            if largest == 0.0 || change <= params.tol * largest || n_iter == params.max_iter {
                dual_gap = self.gap_and_screen(max_gap);
            }
        }
        Ok(Convergence { n_iter, dual_gap, converged: dual_gap <= max_gap })
    }

    /// A column's dot product with the residuals.
    #[inline(always)]
    fn correlation(&self, at: usize) -> f64 {
        if self.is_gram {
            self.residual[at]
        } else {
            simd_dot(self.matrix.col_as_slice(at), &self.residual)
        }
    }

    /// Returns the size of the change.
    #[inline(always)]
    fn set(&mut self, at: usize, coefficient: f64) -> f64 {
        let change = coefficient - std::mem::replace(&mut self.coefficients[at], coefficient);
        if change != 0.0 {
            add_scaled(&mut self.residual, -change, self.matrix.col_as_slice(at));
        }
        change.abs()
    }

    /// Minimises over each active coefficient in turn, and returns the largest change.
    #[inline(always)]
    fn sweep(&mut self) -> f64 {
        let floor = if self.positive { f64::NEG_INFINITY } else { -self.l1 };
        let mut largest: f64 = 0.0;
        for place in 0..self.active.len() {
            let at = self.active[place];
            let partial = self.correlation(at) + self.coefficients[at] * self.squared_norms[at];
            let shrunk = partial - partial.clamp(floor, self.l1);
            largest = largest.max(self.set(at, shrunk / (self.squared_norms[at] + self.l2)));
        }
        largest
    }

    /// Returns the duality gap. If that is above `max_gap`, it sets aside the columns that the gap
    /// proves to have no part in the optimum.
    fn gap_and_screen(&mut self, max_gap: f64) -> f64 {
        let Self { l1, l2, positive, .. } = *self;
        let width = self.coefficients.len();
        let mut slopes: Vec<f64> = (0..width).map(|at| self.correlation(at)).collect();
        let with_targets = self.correlation(width);
        let squared_error = with_targets - simd_dot(&slopes, &self.coefficients);
        let squares = squared_error + l2 * simd_dot(&self.coefficients, &self.coefficients);
        let size = |slope: &f64| if positive { slope.max(0.0) } else { slope.abs() };
        if l1 == 0.0 && l2 > 0.0 {
            let conjugate = slopes.iter().map(|slope| size(slope).powi(2)).sum::<f64>() / l2;
            return 0.5 * (squares + squared_error + conjugate) - with_targets;
        }
        if l1 == 0.0 {
            // Plain least squares has no useful dual, so the gradient stands in.
            return self.gradient_size(&slopes);
        }
        // The residuals, scaled down until they are feasible, are a point of the dual problem.
        add_scaled(&mut slopes, -l2, &self.coefficients);
        let bound = slopes.iter().map(size).fold(l1, f64::max);
        let scale = l1 / bound;
        let penalty = l1 * self.coefficients.iter().map(|it| it.abs()).sum::<f64>();
        let gap = 0.5 * (1.0 + scale * scale) * squares + penalty - scale * with_targets;
        if gap <= max_gap {
            return gap;
        }
        let radius = (2.0 * gap).sqrt() / l1;
        for at in std::mem::take(&mut self.active) {
            let distance = (1.0 - slopes[at].abs() / bound) / (self.squared_norms[at] + l2).sqrt();
            if distance <= radius {
                self.active.push(at);
            } else {
                self.set(at, 0.0);
            }
        }
        gap
    }

    /// From how much each column, moved alone, would lower the squared error.
    fn gradient_size(&self, slopes: &[f64]) -> f64 {
        let gain = |&at: &usize| match self.positive && self.coefficients[at] == 0.0 {
            true => slopes[at].max(0.0).powi(2) / self.squared_norms[at],
            false => slopes[at].powi(2) / self.squared_norms[at],
        };
        self.active.iter().map(gain).sum::<f64>() * self.squared_norms.len() as f64
    }
}
