//! Standardisation: scaling to mean 0 and standard deviation 1.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, ArrayView2, CowArray, Ix2};
use serde::Serialize;

use super::Features;
use super::columns::{ColumnStats, normaliser, sum_rows, task_rows};
use super::glue::transformer;
use super::output::map_values;
use crate::estimator::{input, params};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Float, Result};

/// Subtracts each column's mean and divides by its population standard deviation. A constant
/// column becomes 0.
///
/// Fitting reads the rows twice. Transforming an owned array or data set makes no copy.
///
/// ```
/// use mlshop::{ndarray::array, preprocessing::StandardScaler};
///
/// let scaler = StandardScaler::params().fit(&array![[1.0, 5.0], [3.0, 5.0]])?;
/// assert_eq!(scaler.mean(), array![2.0, 5.0]);
/// let scaled = scaler.try_transform(&array![[4.0, 5.0]])?;
/// assert_eq!(scaled, array![[2.0, 0.0]]);
/// assert_eq!(scaler.inverse_transform(scaled)?, array![[4.0, 5.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// Fitting fails if there are no rows or columns, a value is not finite, or there are weights.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct StandardScaler {
    mean: Vec<f64>,
    scale: Vec<f64>,
}

params! {
    StandardScaler: StandardScalerParams => StandardScalerValidParams {
        /// Whether to subtract the mean.
        with_mean: bool = true;
        /// Whether to divide by the standard deviation.
        with_std: bool = true;
    }
}

transformer!(StandardScaler, StandardScalerParams => StandardScalerValidParams);
checked_serde!(StandardScaler { mean, scale } as "standard-scaler");

impl StandardScalerValidParams {
    fn learn(&self, rows: ArrayView2<'_, f64>) -> Result<StandardScaler> {
        let columns = ColumnStats::all(rows)?;
        let mean = |column: &ColumnStats| if self.with_mean { column.mean() } else { 0.0 };
        Ok(StandardScaler {
            mean: columns.iter().map(mean).collect(),
            scale: if self.with_std { scales(rows, &columns) } else { vec![1.0; columns.len()] },
        })
    }
}

/// Each column's standard deviation, or 1 where it has none.
fn scales(rows: ArrayView2<'_, f64>, columns: &[ColumnStats]) -> Vec<f64> {
    let (values, (count, width)) = (input::flat(rows), rows.dim());
    let factors: Vec<f64> = columns.iter().map(|column| normaliser(column.range())).collect();
    let work = |run: Range<usize>| {
        let mut squares = vec![0.0; width];
        for row in values[run.start * width..run.end * width].chunks_exact(width) {
            let units = columns.iter().zip(&factors);
            for ((square, &value), (column, factor)) in squares.iter_mut().zip(row).zip(units) {
                *square += (column.centred(value) * factor).powi(2);
            }
        }
        squares
    };
    let squares = sum_rows(count, task_rows(width), &work);
    let scale = |at: usize| {
        let deviation = (squares[at] / count as f64).sqrt() / factors[at];
        if columns[at].is_constant() || deviation == 0.0 { 1.0 } else { deviation }
    };
    (0..width).map(scale).collect()
}

impl StandardScaler {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.mean.len()
    }

    /// What is subtracted from each column: its mean, or 0 without `with_mean`.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// What each column is divided by: its standard deviation, or 1 if it is constant or without
    /// `with_std`.
    pub fn scale(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.scale)
    }

    /// Brings scaled values back to their original units.
    ///
    /// # Errors
    /// As [`try_transform`](Self::try_transform).
    pub fn inverse_transform<F: Float, X: Features<Elem = F>>(
        &self,
        features: X,
    ) -> Result<X::With<F>> {
        let restore = |value, &(mean, scale): &(f64, f64)| value * scale + mean;
        features
            .replace(|rows, names| Ok((map_values(rows, &self.pairs(), restore)?, names.into())))
    }

    fn apply<F: Float>(&self, rows: CowArray<'_, F, Ix2>) -> Result<Array2<F>> {
        map_values(rows, &self.pairs(), |value, (mean, scale)| (value - mean) / scale)
    }

    fn pairs(&self) -> Vec<(f64, f64)> {
        self.mean.iter().copied().zip(self.scale.iter().copied()).collect()
    }

    fn rename(&self, names: &[String]) -> Vec<String> {
        names.to_vec()
    }

    fn check(&self) -> Consistency {
        ensure(!self.mean.is_empty(), "it has no columns")?;
        ensure(self.mean.len() == self.scale.len(), "its means and scales differ in number")?;
        ensure_finite(self.mean.iter().chain(&self.scale))?;
        ensure(self.scale.iter().all(|&scale| scale > 0.0), "a scale is not above 0")
    }
}
