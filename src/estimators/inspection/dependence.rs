//! Partial dependence (Friedman, 2001).

use ndarray::{Array2, ArrayView2, Axis};

use super::outputs::{n_outputs, outputs, require_index};
use crate::estimator::input;
use crate::{Fitted, Result};

/// For each value of `grid`, a row of the model's mean [outputs](super) when `feature` has that
/// value in all of `rows`. It is scikit-learn's `partial_dependence` with `method="brute"`.
///
/// # Errors
/// If there is no such feature, or the model cannot predict the rows.
pub fn partial_dependence(
    model: &dyn Fitted,
    rows: ArrayView2<'_, f64>,
    feature: usize,
    grid: &[f64],
) -> Result<Array2<f64>> {
    input::require_width(rows.ncols(), model.n_features())?;
    require_index("feature", feature, rows.ncols())?;
    let mut rows = input::unscanned(rows)?.into_owned();
    let mut means = Array2::zeros((grid.len(), n_outputs(model)));
    for (mut mean, &value) in means.rows_mut().into_iter().zip(grid) {
        rows.column_mut(feature).fill(value);
        mean.assign(&outputs(model, rows.view())?.sum_axis(Axis(0)));
    }
    Ok(means / rows.nrows() as f64)
}
