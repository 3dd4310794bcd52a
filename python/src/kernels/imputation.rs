//! Missing values from the nearest rows that have them (Troyanskaya et al., 2001).

use mlshop::ndarray::ArrayView2;
use mlshop_estimators::kernels::parallel::fill_blocks;
use mlshop_estimators::vectorised;
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::borrow;
use crate::job::Job;

/// The cells of `rows`, where each NaN is the mean of `count` donors, or else of all donors.
/// `donors` has a row for each column.
#[pyfunction]
pub fn impute<'py>(
    job: &Job,
    rows: PyReadonlyArray2<'py, f64>,
    donors: PyReadonlyArray2<'_, f64>,
    count: usize,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (mut cells, donors) = (rows.as_slice()?.to_vec(), borrow(&donors)?);
    let (width, cost) = (donors.nrows(), cells.len() * donors.ncols());
    let fill = |_, block: &mut [f64]| {
        for row in block.chunks_mut(width).filter(|row| row.iter().any(|cell| cell.is_nan())) {
            let known = &*row;
            let distances = vectorised!(distances(known, donors));
            for (cell, column) in row.iter_mut().zip(donors.rows()).filter(|it| it.0.is_nan()) {
                *cell = mean_of_nearest(&distances, column.as_slice().unwrap_or_default(), count);
            }
        }
    };
    job.run(rows.py(), || Ok(fill_blocks(&mut cells, 32 * width, cost, &fill)))?;
    Ok(PyArray1::from_vec(rows.py(), cells))
}

/// The mean squared difference from each donor in the columns that both have; NaN if there are none.
#[inline(always)]
fn distances(row: &[f64], donors: ArrayView2<'_, f64>) -> Vec<f64> {
    let (mut sums, mut counts) = (vec![0.0; donors.ncols()], vec![0.0; donors.ncols()]);
    for (own, column) in row.iter().zip(donors.rows()) {
        let others = column.as_slice().unwrap_or_default();
        for ((sum, count), other) in sums.iter_mut().zip(&mut counts).zip(others) {
            let square = (own - other) * (own - other);
            *sum += if square.is_nan() { 0.0 } else { square };
            *count += if square.is_nan() { 0.0 } else { 1.0 };
        }
    }
    sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum /= count);
    sums
}

fn mean_of_nearest(distances: &[f64], values: &[f64], count: usize) -> f64 {
    let (mut nearest, mut limit) = (Vec::<(f64, f64)>::new(), f64::INFINITY);
    for (&distance, &value) in distances.iter().zip(values) {
        if distance < limit && !value.is_nan() {
            nearest.insert(nearest.partition_point(|it| it.0 <= distance), (distance, value));
            nearest.truncate(count);
            limit = nearest.get(count - 1).map_or(limit, |it| it.0);
        }
    }
    if nearest.is_empty() {
        nearest.extend(values.iter().filter(|value| !value.is_nan()).map(|&value| (0.0, value)));
    }
    nearest.iter().map(|it| it.1).sum::<f64>() / nearest.len() as f64
}
