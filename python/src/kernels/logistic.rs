//! Logistic regression on dense or sparse rows, along scikit-learn's path.

use std::ops::Range;

use mlshop_estimators::kernels::dense::{add_scaled, simd_dot};
use mlshop_estimators::kernels::elementary::{exp_of_negative, ln};
use mlshop_estimators::kernels::parallel::map_blocks;
use mlshop_estimators::vectorised;
use numpy::{PyArray1, PyReadonlyArray1 as Vector};
use pyo3::prelude::*;

use super::lbfgs;
use crate::job::Job;

/// Rows whose cells stay in the cache between their scores and their gradient.
const TILE: usize = 64;
/// Each block has a gradient of its own, so there are few.
const MOST_BLOCKS: usize = 8;

struct Problem<'a> {
    /// Row after row.
    cells: &'a [f64],
    /// If those are only the cells that are not 0: each row's first, and each cell's column.
    sparse: Option<(&'a [i32], &'a [i32])>,
    width: usize,
    labels: &'a [u32],
    weights: &'a [f64],
    /// The scores of a row: 1 for two classes.
    outputs: usize,
    has_intercept: bool,
    penalty: f64,
}

/// The coefficients, the iterations and whether those converged. `start` has a row of
/// coefficients for each output, which ends in any intercept. `weights` add up to 1.
#[pyfunction]
#[allow(clippy::type_complexity, reason = "they are Python's tuples")]
pub fn logistic<'py>(
    job: &Job,
    rows: (Vector<'py, f64>, Option<(Vector<'_, i32>, Vector<'_, i32>)>, usize),
    targets: (Vector<'_, u32>, Vector<'_, f64>),
    start: (Vector<'_, f64>, usize),
    settings: (f64, f64, usize),
) -> PyResult<Option<(Bound<'py, PyArray1<f64>>, usize, bool)>> {
    let ((cells, sparse, width), (labels, weights)) = (rows, targets);
    let ((start, outputs), (penalty, tolerance, max_iterations)) = (start, settings);
    let mut point = start.as_slice()?.to_vec();
    let sparse = sparse
        .as_ref()
        .map(|(starts, columns)| PyResult::Ok((starts.as_slice()?, columns.as_slice()?)));
    let problem = Problem {
        cells: cells.as_slice()?,
        sparse: sparse.transpose()?,
        labels: labels.as_slice()?,
        weights: weights.as_slice()?,
        has_intercept: point.len() > outputs * width,
        width,
        outputs,
        penalty,
    };
    let objective = |point: &[f64], gradient: &mut [f64]| problem.evaluate(point, gradient);
    let end = job.run(cells.py(), || {
        Ok(lbfgs::minimise(&mut point, tolerance, max_iterations, &objective))
    })?;
    Ok(end.map(|(iterations, converged)| {
        (PyArray1::from_vec(cells.py(), point), iterations, converged)
    }))
}

impl Problem<'_> {
    fn stride(&self) -> usize {
        self.width + usize::from(self.has_intercept)
    }

    fn evaluate(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let rows = self.labels.len();
        let block = rows.div_ceil(MOST_BLOCKS).next_multiple_of(4 * TILE);
        let cost = 8 * self.outputs * (self.cells.len() + 16 * rows);
        let mut loss = 0.0;
        gradient.fill(0.0);
        for (own, part) in
            map_blocks(rows, block, cost, &|rows| vectorised!(self.block(rows, point)))
        {
            loss += own;
            add_scaled(gradient, 1.0, &part);
        }
        for (gradient, point) in gradient.chunks_mut(self.stride()).zip(point.chunks(self.stride()))
        {
            let slopes = &point[..self.width];
            loss += self.penalty * simd_dot(slopes, slopes) / 2.0;
            add_scaled(&mut gradient[..self.width], self.penalty, slopes);
        }
        loss
    }

    /// The loss of some rows, and its gradient.
    #[inline(always)]
    fn block(&self, rows: Range<usize>, point: &[f64]) -> (f64, Vec<f64>) {
        let (mut loss, mut gradient) = (0.0, vec![0.0; point.len()]);
        // Of two classes, the first keeps the score 0.
        let first = usize::from(self.outputs == 1);
        let mut scores = vec![[0.0; TILE]; first + self.outputs];
        for start in rows.clone().step_by(TILE) {
            let tile = start..rows.end.min(start + TILE);
            scores[0] = [0.0; TILE];
            for (scores, coefficients) in
                scores[first..].iter_mut().zip(point.chunks(self.stride()))
            {
                let intercept = coefficients.get(self.width).unwrap_or(&0.0);
                for (score, row) in scores.iter_mut().zip(tile.clone()) {
                    *score = self.dot(row, coefficients) + intercept;
                }
            }
            loss += into_residuals(
                &mut scores,
                &self.labels[tile.clone()],
                &self.weights[tile.clone()],
            );
            for (residuals, sums) in scores[first..].iter().zip(gradient.chunks_mut(self.stride()))
            {
                for (&residual, row) in residuals.iter().zip(tile.clone()) {
                    self.add(row, residual, sums);
                }
                if self.has_intercept {
                    sums[self.width] += residuals[..tile.len()].iter().sum::<f64>();
                }
            }
        }
        (loss, gradient)
    }

    /// A row's cells, and if it is sparse their columns.
    #[inline(always)]
    fn row(&self, row: usize) -> (&[f64], Option<&[i32]>) {
        match self.sparse {
            Some((starts, columns)) => {
                let places = starts[row] as usize..starts[row + 1] as usize;
                (&self.cells[places.clone()], Some(&columns[places]))
            }
            None => (&self.cells[row * self.width..][..self.width], None),
        }
    }

    #[inline(always)]
    fn dot(&self, row: usize, coefficients: &[f64]) -> f64 {
        match self.row(row) {
            (cells, Some(columns)) => {
                cells.iter().zip(columns).map(|(cell, &at)| cell * coefficients[at as usize]).sum()
            }
            (cells, None) => simd_dot(cells, &coefficients[..self.width]),
        }
    }

    #[inline(always)]
    fn add(&self, row: usize, factor: f64, sums: &mut [f64]) {
        match self.row(row) {
            (cells, Some(columns)) => {
                cells.iter().zip(columns).for_each(|(cell, &at)| sums[at as usize] += factor * cell)
            }
            (cells, None) => add_scaled(&mut sums[..self.width], factor, cells),
        }
    }
}

/// Turns each class's scores into the loss's derivatives by them, and gives that loss.
#[inline(always)]
fn into_residuals(scores: &mut [[f64; TILE]], labels: &[u32], weights: &[f64]) -> f64 {
    let (mut highest, mut totals, mut losses) = (scores[0], [0.0; TILE], [0.0; TILE]);
    for class in &*scores {
        highest
            .iter_mut()
            .zip(class)
            .for_each(|(most, &own)| *most = if own > *most { own } else { *most });
    }
    for (row, &label) in labels.iter().enumerate() {
        losses[row] = highest[row] - scores[label as usize][row];
    }
    for class in &mut *scores {
        for row in 0..TILE {
            class[row] = exp_of_negative(class[row] - highest[row]);
            totals[row] += class[row];
        }
    }
    for row in 0..TILE {
        losses[row] += ln(totals[row]);
    }
    for (label, class) in (0..).zip(scores) {
        for (((share, total), &own), weight) in
            class.iter_mut().zip(totals).zip(labels).zip(weights)
        {
            *share = weight * (*share / total - f64::from(own == label));
        }
    }
    simd_dot(&losses[..labels.len()], weights)
}
