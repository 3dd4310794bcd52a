//! The linear predictor, w·x + b, that all linear models share.

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use serde::Serialize;

use crate::estimator::input;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::preprocessing::columns::task_rows;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct LinearPredictor {
    pub(crate) coefficients: Vec<f64>,
    pub(crate) intercept: f64,
}

checked_serde!(LinearPredictor { coefficients, intercept });

impl LinearPredictor {
    pub(crate) fn coefficients(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.coefficients)
    }

    #[inline]
    pub(super) fn predict_row(&self, row: &[f64]) -> f64 {
        // Four sums, so that each addition need not wait for the one before.
        let (coefficients, last_coefficients) = self.coefficients.as_chunks::<4>();
        let (values, last_values) = row.as_chunks::<4>();
        let sums =
            coefficients.iter().zip(values).fold([0.0; 4], |sums, (coefficients, values)| {
                std::array::from_fn(|lane| sums[lane] + coefficients[lane] * values[lane])
            });
        let rest: f64 = last_coefficients
            .iter()
            .zip(last_values)
            .map(|(coefficient, value)| coefficient * value)
            .sum();
        (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest + self.intercept
    }

    pub(crate) fn predict(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        predict_in_chunks(rows, self.coefficients.len(), &|run, predictions| {
            for (row, prediction) in run.chunks_exact(rows.ncols()).zip(predictions) {
                *prediction = self.predict_row(row);
            }
        })
    }

    fn check(&self) -> Consistency {
        ensure(!self.coefficients.is_empty(), "it has no coefficients")?;
        ensure_finite(self.coefficients.iter().chain([&self.intercept]))
    }
}

/// The methods of a regressor that has a [`LinearPredictor`] in this field.
macro_rules! linear_accessors {
    ($($field:tt)+) => {
        /// The number of columns.
        pub fn n_features(&self) -> usize {
            self.$($field)+.coefficients.len()
        }

        /// How much the prediction rises per unit of each column.
        pub fn coefficients(&self) -> ndarray::ArrayView1<'_, f64> {
            self.$($field)+.coefficients()
        }

        /// The prediction for a row of zeros.
        pub fn intercept(&self) -> f64 {
            self.$($field)+.intercept
        }

        fn values(&self, rows: ndarray::ArrayView2<'_, f64>) -> $crate::Result<Vec<f64>> {
            self.$($field)+.predict(rows)
        }
    };
}
pub(crate) use linear_accessors;

/// Has `fill` write the predictions for runs of rows, in parallel if there are several. Each
/// prediction is a sum of this many `terms`.
pub(super) fn predict_in_chunks(
    rows: ArrayView2<'_, f64>,
    terms: usize,
    fill: &(dyn Fn(&[f64], &mut [f64]) + Sync),
) -> Result<Vec<f64>> {
    let (values, run) = (input::flat(rows), task_rows(terms));
    let mut predictions = vec![0.0; rows.nrows()];
    if predictions.len() <= run {
        fill(values, &mut predictions);
    } else {
        let runs = values.par_chunks(run * rows.ncols()).zip(predictions.par_chunks_mut(run));
        runs.for_each(|(values, predictions)| fill(values, predictions));
    }
    match predictions.iter().position(|prediction| !prediction.is_finite()) {
        None => Ok(predictions),
        Some(row) => Err(overflow(rows, row)),
    }
}

/// The error for a prediction that is not finite. It points at the row's largest value.
pub(super) fn overflow(rows: ArrayView2<'_, f64>, row: usize) -> Error {
    let size = |column: &usize| rows[(row, *column)].abs();
    let largest = (0..rows.ncols()).max_by(|a, b| size(a).total_cmp(&size(b)));
    Error::data(format!("the prediction for row {row} is beyond f64"))
        .in_column(largest.unwrap_or(0))
}
