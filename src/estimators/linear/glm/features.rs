//! The solver's design matrix: implicitly centred, and read only through products.

use std::ops::Range;

use faer::{MatMut, MatRef};
use ndarray::Array2;

use crate::estimator::input::{self, Matrix};
use crate::kernels::dense::{self, add_scaled, simd_dot};
use crate::kernels::{distance, parallel, vectorised};
use crate::linear::predictor::LinearPredictor;
use crate::linear::sample::Sample;
use crate::preprocessing::columns::{moments, sum_rows, task_rows};
use crate::preprocessing::design::Scaling;
use crate::{Error, Result};

/// Products are centred afterwards, which loses digits if a mean is many deviations from 0.
const MAX_DEVIATIONS: f64 = 1e3;

/// The caller's matrix, or a rescaled copy if a column is far from the origin or of extreme size.
pub(super) struct Features<'a> {
    rows: Matrix<'a>,
    /// How each column was made from the caller's.
    pub(super) scalings: Vec<Scaling>,
    /// The weighted means, or zeros for a model without an intercept.
    means: Vec<f64>,
    /// The weighted mean squares around `means`. A column with 0 here gets no coefficient.
    pub(super) variances: Vec<f64>,
}

impl<'a> Features<'a> {
    /// Also checks the values. `l2` is the ridge penalty, which rescaling must not overflow.
    pub(super) fn new<T: Copy>(sample: &'a Sample<'_, T>, centred: bool, l2: f64) -> Result<Self> {
        let (rows, weights) = (sample.rows.view(), sample.weights.as_deref());
        let unchanged = vec![Scaling { origin: 0.0, offset: 0.0, factor: 1.0 }; rows.ncols()];
        let features = Self::summarise(rows.into(), unchanged, weights, centred);
        if (0..rows.ncols()).all(|column| features.is_well_scaled(column)) {
            return Ok(features);
        }
        input::require_bounded(rows)?;
        let scalings = sample.scalings(centred, l2)?;
        let scaled = |(row, column): (usize, usize)| scalings[column].apply(rows[(row, column)]);
        let copy = Array2::from_shape_fn(rows.dim(), scaled);
        Ok(Self::summarise(copy.into(), scalings, weights, centred))
    }

    fn summarise(
        rows: Matrix<'a>,
        scalings: Vec<Scaling>,
        weights: Option<&[f64]>,
        centred: bool,
    ) -> Self {
        let (count, width) = rows.dim();
        // Sums around the first row are exact for a constant column, and do not cancel.
        let origins =
            if centred { distance::row(rows.view(), 0).to_vec() } else { vec![0.0; width] };
        let work = |run| vectorised!(|_simd| moments(rows.view(), run, &origins, weights));
        let sums = sum_rows(count, task_rows(width), &work);
        let (mut means, mut variances) = (origins.clone(), vec![0.0; width]);
        for column in 0..width {
            let shift = if centred { sums[column] / count as f64 } else { 0.0 };
            means[column] += shift;
            variances[column] = sums[width + column] / count as f64 - shift * shift;
            if variances[column] <= 0.0 && sums[column] != 0.0 {
                // The column varies, but its squares underflow.
                variances[column] = f64::MIN_POSITIVE;
            }
        }
        Self { rows, scalings, means, variances }
    }

    fn is_well_scaled(&self, column: usize) -> bool {
        let (distance, deviation) = (self.means[column].abs(), self.variances[column].sqrt());
        match deviation {
            0.0 => distance < 1e50,
            _ => (1e-50..1e50).contains(&deviation) && distance < MAX_DEVIATIONS * deviation,
        }
    }

    pub(super) fn n_rows(&self) -> usize {
        self.rows.nrows()
    }

    pub(super) fn n_columns(&self) -> usize {
        self.rows.ncols()
    }

    /// The parameters of one output: a coefficient per column, and then the intercept.
    pub(super) fn n_parameters(&self) -> usize {
        self.n_columns() + 1
    }

    /// The intercept that one output's `parameters` have on columns that are not centred.
    pub(super) fn raw_intercept(&self, parameters: &[f64]) -> f64 {
        let (coefficients, intercept) = parameters.split_at(self.n_columns());
        intercept[0] - simd_dot(coefficients, &self.means)
    }

    /// Adds the products of `rows` with each output's coefficients to `scores`, output by output.
    pub(super) fn add_scores(&self, rows: Range<usize>, parameters: &[f64], scores: &mut [f64]) {
        let (outputs, width) = (scores.len() / rows.len(), self.n_columns());
        // For one output, plain loops are several times as fast as faer's product.
        if outputs == 1 {
            let (values, coefficients) = (self.values(rows), &parameters[..width]);
            return vectorised!(
                for (score, row) in scores.iter_mut().zip(values.chunks_exact(width)) {
                    *score += simd_dot(row, coefficients);
                }
            );
        }
        let parameters = MatRef::from_column_major_slice(parameters, self.n_parameters(), outputs);
        let scores = MatMut::from_column_major_slice_mut(scores, rows.len(), outputs);
        dense::add_product(scores, self.block(rows), parameters.subrows(0, self.n_columns()));
    }

    /// The transpose of [`add_scores`](Self::add_scores). It leaves the intercepts alone.
    pub(super) fn add_gradient(
        &self,
        rows: Range<usize>,
        derivatives: &[f64],
        gradient: &mut [f64],
    ) {
        let (outputs, width) = (derivatives.len() / rows.len(), self.n_columns());
        if outputs == 1 {
            let values = self.values(rows);
            return vectorised!(add_weighted_rows(&mut gradient[..width], values, derivatives));
        }
        let derivatives = MatRef::from_column_major_slice(derivatives, rows.len(), outputs);
        let gradient = MatMut::from_column_major_slice_mut(gradient, self.n_parameters(), outputs);
        let gradient = gradient.subrows_mut(0, self.n_columns());
        dense::add_product(gradient, self.block(rows).transpose(), derivatives);
    }

    /// Turns one output's gradient into that on centred columns.
    pub(super) fn centre_gradient(&self, gradient: &mut [f64]) {
        let (coefficients, intercept) = gradient.split_at_mut(self.n_columns());
        add_scaled(coefficients, -intercept[0], &self.means);
    }

    fn values(&self, rows: Range<usize>) -> &[f64] {
        &input::flat(self.rows.view())[rows.start * self.n_columns()..rows.end * self.n_columns()]
    }

    fn block(&self, rows: Range<usize>) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice(self.values(rows.clone()), rows.len(), self.n_columns())
    }

    /// One centred row.
    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = f64> {
        distance::row(self.rows.view(), row).iter().zip(&self.means).map(|(x, mean)| x - mean)
    }

    /// One centred column.
    pub(super) fn column(&self, column: usize) -> Vec<f64> {
        self.rows.column(column).iter().map(|x| x - self.means[column]).collect()
    }

    /// Each row's squared norm on standardised columns, which is large for an unusual row.
    pub(super) fn leverages(&self) -> Vec<f64> {
        let precision = |&variance: &f64| if variance > 0.0 { 1.0 / variance } else { 0.0 };
        let precisions: Vec<f64> = self.variances.iter().map(precision).collect();
        let (mut leverages, run) = (vec![1.0; self.n_rows()], task_rows(self.n_columns()));
        parallel::fill_blocks(&mut leverages, run, self.rows.len(), &|first, leverages| {
            let mut squares = vec![0.0; self.n_columns()];
            vectorised!(|_simd| for (row, leverage) in (first..).zip(leverages.iter_mut()) {
                for (square, x) in squares.iter_mut().zip(self.row(row)) {
                    *square = x * x;
                }
                *leverage += simd_dot(&squares, &precisions);
            });
        });
        leverages
    }

    /// One output's `parameters` in the caller's units.
    pub(super) fn predictor(&self, parameters: &[f64]) -> Result<LinearPredictor> {
        let scaled = parameters.iter().zip(&self.scalings);
        let coefficients: Vec<f64> = scaled.map(|(scaled, it)| scaled * it.factor).collect();
        let shifts = coefficients.iter().zip(&self.scalings).map(|(slope, it)| slope * it.centre());
        let intercept = self.raw_intercept(parameters) - shifts.sum::<f64>();
        if !intercept.is_finite() {
            return Err(Error::data("a coefficient is beyond f64; rescale the features"));
        }
        Ok(LinearPredictor { coefficients, intercept })
    }
}

/// Takes four rows at a time, which saves loading and storing the sums for each.
#[inline(always)]
fn add_weighted_rows(sums: &mut [f64], values: &[f64], weights: &[f64]) {
    let (width, (fours, last)) = (sums.len(), weights.as_chunks::<4>());
    for (rows, weights) in values.chunks_exact(4 * width).zip(fours) {
        let (a, b) = (&rows[..width], &rows[width..][..width]);
        let (c, d) = (&rows[2 * width..][..width], &rows[3 * width..][..width]);
        for at in 0..width {
            sums[at] += (weights[0] * a[at] + weights[1] * b[at])
                + (weights[2] * c[at] + weights[3] * d[at]);
        }
    }
    for (row, &weight) in values[4 * fours.len() * width..].chunks_exact(width).zip(last) {
        add_scaled(sums, weight, row);
    }
}
