//! The quick ways, which square the condition number and so give up on a hard problem.

use faer::Mat;

use super::dense::{self, Inverse};
use super::solver::{Problem, Solution};

/// The relative error aimed for in the weights.
const TOLERANCE: f64 = 1e-12;
/// Up to this error, each step of refinement gains at least four digits.
const REFINABLE: f64 = 1e-6;

/// For more rows than columns: solves `(XᵀX + penalties) w = Xᵀy`. Unless that is accurate enough
/// already, it then corrects `w` from the residuals of the rows themselves.
pub(super) fn by_columns(problem: &Problem<'_>) -> Option<Solution> {
    let Problem { design, live, alpha, .. } = problem;
    let (gram, target) = (design.gram(), design.n_features());
    let penalties: Vec<f64> =
        live.iter().map(|&at| (alpha.sqrt() * design.factors()[at]).powi(2)).collect();
    let entry =
        |a: usize, b: usize| gram[(live[a], live[b])] + if a == b { penalties[a] } else { 0.0 };
    let inverse = Inverse::of(Mat::from_fn(live.len(), live.len(), entry))?;
    let step_error = Some(inverse.relative_error()).filter(|&error| error <= REFINABLE)?;

    let correlations: Vec<f64> = live.iter().map(|&at| gram[(target, at)]).collect();
    let (mut weights, mut error) = (inverse.times(&correlations), step_error);
    while error > TOLERANCE {
        let mut residual = vec![0.0; target + 1];
        live.iter().zip(&weights).for_each(|(&at, weight)| residual[at] = -weight);
        residual[target] = 1.0;
        let left = design.correlations(&residual);
        let slope = |at: usize| left[live[at]] - penalties[at] * weights[at];
        let correction = inverse.times(&(0..live.len()).map(slope).collect::<Vec<_>>());
        weights.iter_mut().zip(correction).for_each(|(weight, change)| *weight += change);
        error *= 100.0 * step_error;
    }
    Some(Solution { weights, rank: live.len() })
}

/// For at least as many columns as rows: solves `(XXᵀ + alpha) v = y` in the caller's units. Then
/// `Xᵀv` is the solution, and without a penalty the one of least norm.
pub(super) fn by_rows(problem: &Problem<'_>) -> Option<Solution> {
    let Problem { design, live, alpha, .. } = problem;
    let (framed, rows, factors) = (design.compressed(), design.rows(), design.factors());
    // The largest column's factor serves for all, which keeps the columns in proportion.
    let common = live.iter().map(|&at| factors[at]).fold(f64::INFINITY, f64::min);
    let ratios: Vec<f64> = live.iter().map(|&at| common / factors[at]).collect();
    let columns = Mat::from_fn(rows, live.len(), |row, at| framed[(row, live[at])] * ratios[at]);

    let mut kernel = Mat::zeros(rows, rows);
    dense::add_gram(&mut kernel, columns.transpose());
    // Centred rows sum to zero. Filling that direction in changes nothing, as the targets do too.
    let trace: f64 = (0..rows).map(|row| kernel[(row, row)]).sum();
    let filler = if problem.centred { trace / (rows as f64).powi(2) } else { 0.0 };
    for row in 0..rows {
        kernel[(row, row)] += (alpha.sqrt() * common).powi(2);
        kernel.col_as_slice_mut(row).iter_mut().for_each(|entry| *entry += filler);
    }
    // A row far shorter than the rest may lie under the rank's cut, which scaling would hide.
    let balanced = (0..rows).all(|row| kernel[(row, row)] > REFINABLE * trace / rows as f64);
    let accurate = |inverse: &Inverse| balanced && inverse.relative_error() <= 100.0 * TOLERANCE;
    let inverse = Inverse::of(kernel).filter(accurate)?;

    let multipliers = inverse.times(framed.col_as_slice(design.n_features()));
    let in_common_units = dense::times(columns.transpose(), &multipliers);
    let weights =
        in_common_units.iter().zip(ratios).map(|(weight, ratio)| weight * ratio).collect();
    Some(Solution { weights, rank: problem.independent_rows() })
}
