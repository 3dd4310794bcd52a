//! The gradient of t-SNE in two dimensions.

use mlshop_estimators::manifold;
use numpy::{PyArray1, PyReadonlyArray1 as Vector};
use pyo3::prelude::*;

use crate::job::Job;

/// The divergence, if `with_divergence`, and the gradient. The affinities are a CSR matrix.
#[pyfunction]
pub fn tsne_gradient<'py>(
    job: &Job,
    points: Vector<'py, f32>,
    affinities: (Vector<'_, f64>, Vector<'_, i32>, Vector<'_, i32>),
    with_divergence: bool,
) -> PyResult<(f64, Bound<'py, PyArray1<f32>>)> {
    let (py, points) = (points.py(), points.as_slice()?);
    let affinities = (affinities.0.as_slice()?, affinities.1.as_slice()?, affinities.2.as_slice()?);
    let (divergence, gradient) =
        job.run(py, || Ok(manifold::tsne_gradient(points, affinities, with_divergence)))?;
    Ok((divergence, PyArray1::from_vec(py, gradient)))
}
