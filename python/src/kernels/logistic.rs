//! Logistic regression on dense or sparse rows, along scikit-learn's path.

use mlshop_estimators::kernels::rows::Rows;
use mlshop_estimators::linear::lbfgs::Problem;
use numpy::{PyArray1, PyReadonlyArray1 as Vector};
use pyo3::prelude::*;

use crate::job::Job;

/// The coefficients, the iterations and whether those converged. `start` has a row of
/// coefficients for each output, which ends in any intercept. `weights` add up to 1.
#[pyfunction]
#[allow(clippy::type_complexity, reason = "they are Python's tuples")]
pub fn logistic<'py>(
    job: &Job,
    rows: (Vector<'py, f64>, Option<(Vector<'_, i32>, Vector<'_, i32>)>, usize),
    targets: (Vector<'_, u32>, Vector<'_, f64>),
    start: (Vector<'_, f64>, usize),
    settings: (f64, f64, usize),
) -> PyResult<Option<(Bound<'py, PyArray1<f64>>, usize, bool)>> {
    let ((cells, sparse, width), (labels, weights)) = (rows, targets);
    let ((start, outputs), (penalty, tolerance, max_iterations)) = (start, settings);
    let mut point = start.as_slice()?.to_vec();
    let values = cells.as_slice()?;
    let problem = Problem {
        rows: match &sparse {
            Some((starts, columns)) => Rows::Sparse {
                values,
                width,
                columns: columns.as_slice()?,
                starts: starts.as_slice()?,
            },
            None => Rows::Dense { values, width },
        },
        labels: labels.as_slice()?,
        weights: weights.as_slice()?,
        has_intercept: point.len() > outputs * width,
        outputs,
        penalty,
    };
    let end = job.run(cells.py(), || Ok(problem.solve(&mut point, tolerance, max_iterations)))?;
    Ok(end.map(|(iterations, converged)| {
        (PyArray1::from_vec(cells.py(), point), iterations, converged)
    }))
}
