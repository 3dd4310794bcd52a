//! Training rows with their weights in the form that the solvers take.

use std::borrow::Cow;

use ndarray::{Array2, ArrayView2};

use crate::Result;
use crate::estimator::input::{self, Matrix};
use crate::kernels::distance::gather;
use crate::preprocessing::columns::ColumnStats;
use crate::preprocessing::design::Scaling;

/// The rows of positive weight. The others must not count towards a rank, make a constant column
/// vary, or overflow a loss.
pub(super) struct Sample<'a, T: Clone> {
    pub(super) rows: Matrix<'a>,
    pub(super) targets: Cow<'a, [T]>,
    /// Divided by `mean_weight`, so that their mean is 1.
    pub(super) weights: Option<Vec<f64>>,
    pub(super) mean_weight: f64,
}

impl<'a, T: Copy> Sample<'a, T> {
    /// No weight may be negative, and one must be positive.
    pub(super) fn new(
        rows: ArrayView2<'a, f64>,
        targets: &'a [T],
        weights: Option<&[f64]>,
    ) -> Result<Self> {
        let mut sample =
            Self { rows: rows.into(), targets: targets.into(), weights: None, mean_weight: 1.0 };
        let Some(weights) = weights else { return Ok(sample) };
        let kept: Vec<usize> = (0..weights.len()).filter(|&row| weights[row] > 0.0).collect();
        if kept.len() < weights.len() {
            // Later checks would miss the rows left out, and give the others wrong numbers.
            input::require_finite(rows)?;
            let values = gather(rows, kept.iter().copied());
            let shape = (kept.len(), rows.ncols());
            sample.rows = Array2::from_shape_vec(shape, values).expect("rows are whole").into();
            sample.targets = kept.iter().map(|&row| targets[row]).collect();
        }
        sample.mean_weight = kept.iter().map(|&row| weights[row] / kept.len() as f64).sum();
        sample.weights = Some(kept.iter().map(|&row| weights[row] / sample.mean_weight).collect());
        Ok(sample)
    }

    pub(super) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Each feature's scaling for a ridge penalty of `l2`. It checks that the values are finite.
    pub(super) fn scalings(&self, centred: bool, l2: f64) -> Result<Vec<Scaling>> {
        let mut columns = ColumnStats::all(self.rows.view())?;
        self.apply_weights_to_means(&mut columns, input::flat(self.rows.view()));
        Ok(columns.iter().map(|column| Scaling::of(column, centred, l2.sqrt())).collect())
    }

    fn apply_weights_to_means(&self, columns: &mut [ColumnStats], values: &[f64]) {
        let Some(weights) = &self.weights else { return };
        let mut shifts = vec![0.0; columns.len()];
        for (row, weight) in values.chunks_exact(columns.len()).zip(weights) {
            let share = weight / weights.len() as f64;
            for ((shift, column), &value) in shifts.iter_mut().zip(&*columns).zip(row) {
                *shift += share * column.centred(value);
            }
        }
        columns.iter_mut().zip(shifts).for_each(|(column, shift)| column.offset += shift);
    }
}

impl Sample<'_, f64> {
    /// Summarises the targets, with their weighted mean.
    pub(super) fn target_column(&self) -> Result<ColumnStats> {
        let mut column = [ColumnStats::of(&self.targets, "the targets")?];
        self.apply_weights_to_means(&mut column, &self.targets);
        Ok(column[0])
    }
}
