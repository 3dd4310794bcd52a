//! What every linear model comes down to, and its predictions.

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use serde::Serialize;

use crate::estimator::input;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::preprocessing::columns::task_rows;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Plane {
    pub(super) coefficients: Vec<f64>,
    pub(super) intercept: f64,
}

checked_serde!(Plane { coefficients, intercept });

impl Plane {
    pub(super) fn coefficients(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.coefficients)
    }

    #[inline]
    pub(super) fn height(&self, point: &[f64]) -> f64 {
        // Four sums, so that each addition need not wait for the one before.
        let (slopes, last_slopes) = self.coefficients.as_chunks::<4>();
        let (values, last_values) = point.as_chunks::<4>();
        let sums = slopes.iter().zip(values).fold([0.0; 4], |sums, (slopes, values)| {
            std::array::from_fn(|lane| sums[lane] + slopes[lane] * values[lane])
        });
        let rest: f64 =
            last_slopes.iter().zip(last_values).map(|(slope, value)| slope * value).sum();
        (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest + self.intercept
    }

    pub(super) fn heights(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        self.predict_in_runs(rows, &|run, heights| {
            for (row, height) in run.chunks_exact(rows.ncols()).zip(heights) {
                *height = self.height(row);
            }
        })
    }

    /// Has `fill` write the predictions for runs of rows, in parallel if there are several.
    pub(super) fn predict_in_runs(
        &self,
        rows: ArrayView2<'_, f64>,
        fill: &(dyn Fn(&[f64], &mut [f64]) + Sync),
    ) -> Result<Vec<f64>> {
        let (values, run) = (input::flat(rows), task_rows(self.coefficients.len()));
        let mut heights = vec![0.0; rows.nrows()];
        if heights.len() <= run {
            fill(values, &mut heights);
        } else {
            let runs = values.par_chunks(run * rows.ncols()).zip(heights.par_chunks_mut(run));
            runs.for_each(|(values, heights)| fill(values, heights));
        }
        match heights.iter().position(|height| !height.is_finite()) {
            None => Ok(heights),
            Some(row) => {
                let size = |column: &usize| rows[(row, *column)].abs();
                let largest = (0..rows.ncols()).max_by(|a, b| size(a).total_cmp(&size(b)));
                let error = Error::data(format!("the prediction for row {row} is beyond f64"));
                Err(error.in_column(largest.unwrap_or(0)))
            }
        }
    }

    fn check(&self) -> Consistency {
        ensure(!self.coefficients.is_empty(), "it has no coefficients")?;
        ensure_finite(self.coefficients.iter().chain([&self.intercept]))
    }
}
