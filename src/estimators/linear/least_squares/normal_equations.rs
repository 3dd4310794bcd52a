//! The normal equations. They are fast but square the condition number, so each form returns
//! `None` for a problem that it cannot solve accurately.

use faer::Mat;

use super::problem::{Problem, Solution};
use crate::kernels::dense::{self, SpdInverse, add_scaled};

/// The relative error aimed for in the coefficients.
const TOLERANCE: f64 = 1e-12;
/// Up to this error, each step of refinement gains at least four digits.
const REFINABLE: f64 = 1e-6;

/// Whether the smallest singular value is well above `rounding`, the largest rounding error of a
/// column relative to its norm. If not, the rank is in doubt.
fn is_above_rounding(inverse: &SpdInverse, rounding: f64) -> bool {
    inverse.scaled_trace() * rounding * rounding < 1e-4
}

/// For more rows than columns: solves `(XᵀX + penalties) w = Xᵀy`. Unless that is accurate enough
/// already, it then corrects `w` from the residuals of the rows themselves.
pub(super) fn primal(problem: &Problem<'_>) -> Option<Solution> {
    let Problem { design, varying, alpha, .. } = problem;
    let (gram, target) = (design.gram(), design.n_features());
    let penalties: Vec<f64> =
        varying.iter().map(|&at| (alpha.sqrt() * design.factors()[at]).powi(2)).collect();
    let entry = |a: usize, b: usize| {
        gram[(varying[a], varying[b])] + if a == b { penalties[a] } else { 0.0 }
    };
    let inverse = SpdInverse::of(Mat::from_fn(varying.len(), varying.len(), entry))?;
    let step_error = Some(inverse.relative_error()).filter(|&error| error <= REFINABLE)?;
    let rounding = (0..varying.len()).map(|at| problem.rounding[at] / entry(at, at).sqrt());
    if !is_above_rounding(&inverse, rounding.fold(0.0, f64::max)) {
        return None;
    }

    let correlations: Vec<f64> = varying.iter().map(|&at| gram[(target, at)]).collect();
    let (mut coefficients, mut error) = (inverse.times(&correlations), step_error);
    while error > TOLERANCE {
        let mut residual = vec![0.0; target + 1];
        varying
            .iter()
            .zip(&coefficients)
            .for_each(|(&at, coefficient)| residual[at] = -coefficient);
        residual[target] = 1.0;
        let products = design.correlations(&residual);
        let descent = |at: usize| products[varying[at]] - penalties[at] * coefficients[at];
        let correction = inverse.times(&(0..varying.len()).map(descent).collect::<Vec<_>>());
        add_scaled(&mut coefficients, 1.0, &correction);
        error *= 100.0 * step_error;
    }
    Some(Solution { coefficients, rank: varying.len() })
}

/// For at least as many columns as rows: solves `(XXᵀ + alpha) v = y` in the caller's units. Then
/// `Xᵀv` is the solution, and without a penalty the one of least norm.
pub(super) fn dual(problem: &Problem<'_>) -> Option<Solution> {
    let Problem { design, varying, alpha, .. } = problem;
    let (scaled, rows, factors) = (design.compressed(), design.rows(), design.factors());
    // The largest column's factor serves for all, which keeps the columns in proportion.
    let common = varying.iter().map(|&at| factors[at]).fold(f64::INFINITY, f64::min);
    let ratios: Vec<f64> = varying.iter().map(|&at| common / factors[at]).collect();
    let columns =
        Mat::from_fn(rows, varying.len(), |row, at| scaled[(row, varying[at])] * ratios[at]);

    let mut kernel = Mat::zeros(rows, rows);
    dense::add_gram(&mut kernel, columns.transpose());
    // Centring makes the kernel singular along the roots of the weights. The targets have no part
    // in that direction, so giving it an eigenvalue leaves the solution as it is.
    let trace: f64 = (0..rows).map(|row| kernel[(row, row)]).sum();
    let filler = if problem.centred { trace / (rows as f64).powi(2) } else { 0.0 };
    for row in 0..rows {
        kernel[(row, row)] += (alpha.sqrt() * common).powi(2);
        for (other, entry) in kernel.col_as_slice_mut(row).iter_mut().enumerate() {
            *entry += filler * design.root_weight(row) * design.root_weight(other);
        }
    }
    // A row far shorter than the rest may lie under the rank's cut, which scaling would hide.
    let balanced = (0..rows).all(|row| kernel[(row, row)] > REFINABLE * trace / rows as f64);
    let shortest = (0..rows).map(|row| kernel[(row, row)]).fold(f64::INFINITY, f64::min).sqrt();
    let rounding = problem.rounding.iter().zip(&ratios).map(|(error, ratio)| error * ratio);
    let rounding = rounding.fold(0.0, f64::max) / shortest;
    let accurate = |inverse: &SpdInverse| {
        balanced
            && inverse.relative_error() <= 100.0 * TOLERANCE
            && is_above_rounding(inverse, rounding)
    };
    let inverse = SpdInverse::of(kernel).filter(accurate)?;

    let multipliers = inverse.times(scaled.col_as_slice(design.n_features()));
    let in_common_units = dense::matvec(columns.transpose(), &multipliers);
    let coefficients = in_common_units
        .iter()
        .zip(ratios)
        .map(|(coefficient, ratio)| coefficient * ratio)
        .collect();
    Some(Solution { coefficients, rank: problem.independent_rows() })
}
