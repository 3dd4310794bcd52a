//! The two ways in which transformers write their result: value by value, and row by row.

use ndarray::{Array2, ArrayView2, CowArray, Ix2};
use rayon::prelude::*;

use super::columns::task_rows;
use crate::estimator::input;
use crate::wording::grouped;
use crate::{Error, Float, Result};

/// The most values that a transform which adds columns will make: 2 GB of `f64`.
const MAX_VALUES: usize = 250_000_000;

/// Refuses a result that is both past the limit and wider than the input.
pub(super) fn require_room((rows, columns): (usize, usize), width: usize) -> Result<()> {
    if width <= columns || rows.saturating_mul(width) <= MAX_VALUES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "the result would have {} rows of {} columns, but the limit is {} values",
        grouped(rows),
        grouped(width),
        grouped(MAX_VALUES)
    )))
}

/// Maps each value with its column's entry of `settings`, in place if the rows are owned. `map`
/// rejects a value by returning one that is not finite.
pub(super) fn map_values<F: Float, S: Sync>(
    rows: CowArray<'_, F, Ix2>,
    settings: &[S],
    map: impl Fn(f64, &S) -> f64 + Sync,
) -> Result<Array2<F>> {
    let width = settings.len();
    input::require_shape(rows.dim(), width)?;
    let mut rows = match rows.is_standard_layout() {
        true => rows.into_owned(),
        false => rows.as_standard_layout().into_owned(),
    };
    let values = rows.as_slice_mut().expect("the rows are row-major");
    for_each_run(values, width, &|first_row, run| {
        for (row, values) in run.chunks_exact_mut(width).enumerate() {
            for (column, (value, setting)) in values.iter_mut().zip(settings).enumerate() {
                let mapped = F::narrow(map(value.widen(), setting));
                if !mapped.is_finite() {
                    return Err(rejection(value.widen(), first_row + row, column));
                }
                *value = mapped;
            }
        }
        Ok(())
    })?;
    Ok(rows)
}

fn rejection(value: f64, row: usize, column: usize) -> Error {
    let fault = match value.is_finite() {
        true => "which is too large to transform",
        false => "but must be finite",
    };
    Error::data(format!("the features hold {value:?} at row {row}, column {column}, {fault}"))
        .in_column(column)
}

/// Makes a row of `width` values from each row, by `fill(row, result)`.
pub(super) fn map_rows<F: Float>(
    rows: ArrayView2<'_, F>,
    width: usize,
    fill: &(dyn Fn(&[f64], &mut [f64]) + Sync),
) -> Result<Array2<F>> {
    require_room(rows.dim(), width)?;
    let matrix = input::features(rows)?;
    let (inputs, columns) = (input::flat(matrix.view()), rows.ncols());
    let mut result = Array2::zeros((rows.nrows(), width));
    let values = result.as_slice_mut().expect("a new array is row-major");
    for_each_run(values, width, &|first_row, run| {
        let mut exact = vec![0.0; width];
        for (row, values) in (first_row..).zip(run.chunks_exact_mut(width)) {
            fill(&inputs[row * columns..][..columns], &mut exact);
            values.iter_mut().zip(&exact).for_each(|(value, &exact)| *value = F::narrow(exact));
            if !values.iter().fold(true, |all, value| all & value.is_finite()) {
                return Err(Error::data(format!("row {row} is too large to transform")));
            }
        }
        Ok(())
    })?;
    Ok(result)
}

/// Works on a run of whole rows, given the number of the first.
type RunWork<'a, F> = dyn Fn(usize, &mut [F]) -> Result<()> + Sync + 'a;

/// Calls `work` on runs of rows, in parallel if there are several, and gives the earliest error.
fn for_each_run<F: Send>(values: &mut [F], width: usize, work: &RunWork<'_, F>) -> Result<()> {
    let rows = task_rows(width);
    if values.len() <= rows * width {
        return work(0, values);
    }
    let runs = values.par_chunks_mut(rows * width).enumerate();
    runs.find_map_first(|(index, run)| work(index * rows, run).err()).map_or(Ok(()), Err)
}
