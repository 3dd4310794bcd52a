//! HDBSCAN's minimum spanning tree.

use mlshop_estimators::cluster;
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::borrow;
use crate::job::Job;

/// The edges as `(from, to, distance)`.
#[pyfunction]
pub fn spanning_tree(
    job: &Job,
    rows: PyReadonlyArray2<'_, f64>,
    cores: PyReadonlyArray1<'_, f64>,
    alpha: f64,
) -> PyResult<Vec<(usize, usize, f64)>> {
    let (py, rows, cores) = (rows.py(), borrow(&rows)?, cores.as_slice()?);
    job.run(py, || Ok(cluster::spanning_tree(rows, cores, alpha)))
}
