//! Rows of features, dense or sparse, for models that only multiply and add them.

use ndarray::ArrayView2;

use super::dense::{add_scaled, simd_dot};
use super::flat;
use crate::{Error, Result};

/// At least one row and one column.
#[derive(Clone, Copy)]
pub enum Rows<'a> {
    Dense {
        values: &'a [f64],
        width: usize,
    },
    /// In CSR form: row `i` has the values and the columns at `starts[i]..starts[i + 1]`.
    Sparse {
        values: &'a [f64],
        width: usize,
        columns: &'a [i32],
        starts: &'a [i32],
    },
}

impl<'a> From<ArrayView2<'a, f64>> for Rows<'a> {
    fn from(matrix: ArrayView2<'a, f64>) -> Self {
        Self::Dense { values: flat(matrix), width: matrix.ncols() }
    }
}

impl<'a> Rows<'a> {
    /// The numbers of rows and of columns.
    pub(crate) fn dim(self) -> (usize, usize) {
        match self {
            Self::Dense { values, width } => (values.len() / width, width),
            Self::Sparse { starts, width, .. } => (starts.len() - 1, width),
        }
    }

    /// The stored values, row after row.
    pub(crate) fn values(self) -> &'a [f64] {
        let (Self::Dense { values, .. } | Self::Sparse { values, .. }) = self;
        values
    }

    /// The same rows with other stored values.
    pub(crate) fn with_values(mut self, others: &'a [f64]) -> Self {
        let (Self::Dense { values, .. } | Self::Sparse { values, .. }) = &mut self;
        *values = others;
        self
    }

    #[inline(always)]
    pub(crate) fn row(self, row: usize) -> Row<'a> {
        match self {
            Self::Dense { values, width } => {
                Row { columns: None, values: &values[row * width..][..width] }
            }
            Self::Sparse { values, columns, starts, .. } => {
                let stored = starts[row] as usize..starts[row + 1] as usize;
                Row { columns: Some(&columns[stored.clone()]), values: &values[stored] }
            }
        }
    }

    /// Fails at the first stored value that is not `allowed`.
    pub(crate) fn require(self, holds: impl Fn(f64) -> bool, allowed: &str) -> Result<()> {
        for row in 0..self.dim().0 {
            if let Some((column, value)) = self.row(row).entries().find(|it| !holds(it.1)) {
                let place = format!("row {row}, column {column}");
                let message =
                    format!("the features hold {value:?} at {place}, but must be {allowed}");
                return Err(Error::data(message).in_column(column));
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// `None` if the row is dense.
    columns: Option<&'a [i32]>,
    values: &'a [f64],
}

impl Row<'_> {
    /// Each stored value, with its column.
    #[inline(always)]
    pub(crate) fn entries(self) -> impl Iterator<Item = (usize, f64)> {
        let column = move |at: usize| self.columns.map_or(at, |columns| columns[at] as usize);
        self.values.iter().enumerate().map(move |(at, &value)| (column(at), value))
    }

    #[inline(always)]
    pub(crate) fn dot(self, coefficients: &[f64]) -> f64 {
        match self.columns {
            None => simd_dot(self.values, coefficients),
            Some(columns) => self
                .values
                .iter()
                .zip(columns)
                .map(|(value, &at)| value * coefficients[at as usize])
                .sum(),
        }
    }

    /// Adds `factor` times the row to `sums`.
    #[inline(always)]
    pub(crate) fn add_to(self, sums: &mut [f64], factor: f64) {
        match self.columns {
            None => add_scaled(sums, factor, self.values),
            Some(columns) => {
                for (value, &at) in self.values.iter().zip(columns) {
                    sums[at as usize] += factor * value;
                }
            }
        }
    }
}
