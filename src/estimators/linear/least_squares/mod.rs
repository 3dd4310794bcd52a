//! The solver of least squares, with or without a ridge penalty and sample weights.
//!
//! It works in `f64` and does not depend on the columns' units. It takes the normal equations when
//! they are well conditioned, and otherwise a QR and a singular value decomposition.

mod least_norm;
mod normal_equations;
mod problem;

use self::problem::{Problem, Solution};
use super::predictor::LinearPredictor;
use super::sample::Sample;
use crate::estimator::Training;
use crate::{Error, Result};

/// Minimises the weighted sum of squared errors plus `alpha` times the squared coefficients, and
/// gives the solution of least norm with the rank. The rows need not have been checked for NaN.
pub(super) fn fit(
    data: Training<'_>,
    centred: bool,
    alpha: f64,
) -> Result<(LinearPredictor, usize)> {
    let sample = Sample::new(data.rows, data.values, data.weights)?;
    let problem = Problem::new(&sample, data.offsets, centred, alpha)?;
    let Solution { coefficients: scaled, rank } = solve(&problem)?;

    let (scalings, target) = (&problem.scalings, problem.scalings[data.rows.ncols()]);
    let mut coefficients = vec![0.0; data.rows.ncols()];
    let mut intercept = target.centre();
    for (&at, scaled) in problem.varying.iter().zip(scaled).filter(|(_, it)| *it != 0.0) {
        coefficients[at] = scaled * (scalings[at].factor / target.factor);
        intercept -= coefficients[at] * scalings[at].centre();
        let vanished = !coefficients[at].is_normal() && scaled.abs() > f64::EPSILON.sqrt();
        if vanished || !intercept.is_finite() {
            let message = format!(
                "the coefficient of column {at} is beyond f64; rescale that column or the targets"
            );
            return Err(Error::data(message).in_column(at));
        }
    }
    Ok((LinearPredictor { coefficients, intercept }, rank))
}

/// Columns that do not depend on each other, and on which all the others depend.
#[doc(hidden)]
pub fn independent_columns(data: Training<'_>, centred: bool) -> Result<Vec<usize>> {
    let sample = Sample::new(data.rows, data.values, data.weights)?;
    least_norm::independent_columns(&Problem::new(&sample, data.offsets, centred, 0.0)?)
}

fn solve(problem: &Problem<'_>) -> Result<Solution> {
    if problem.varying.is_empty() {
        return Ok(Solution { coefficients: Vec::new(), rank: 0 });
    }
    let quick = match problem.design.rows() > problem.design.n_features() {
        true => normal_equations::primal(problem),
        false => normal_equations::dual(problem),
    };
    quick.map_or_else(|| least_norm::solve(problem), Ok)
}
