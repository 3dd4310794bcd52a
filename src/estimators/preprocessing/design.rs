//! The design matrix: centred, scaled to near 1, and made a block at a time so that a tall matrix
//! is never copied whole.

use std::ops::Range;

use faer::{Mat, MatRef};
use ndarray::ArrayView2;

use crate::estimator::input;
use crate::kernels::dense::{self, add_scaled};
use crate::kernels::vectorised;
use crate::preprocessing::columns::{ColumnStats, normaliser, reduce_rows, sum_rows, task_rows};

/// Rows per block of a product. With 100 columns, a block stays within the second-level cache.
const PRODUCT_BLOCK: usize = 256;
/// Each task has its own square result to set up and merge, so it gets at least this many blocks.
const TASK_BLOCKS: usize = 8;

/// How one column enters the design: as `(value - origin - offset) * factor`.
#[derive(Clone, Copy)]
pub(crate) struct Scaling {
    pub(crate) origin: f64,
    pub(crate) offset: f64,
    /// A power of two, or 0 for a column that is to play no part.
    pub(crate) factor: f64,
}

impl Scaling {
    /// The scaling under which a column is at most about 1, and so is `least_size`. With the root
    /// of a penalty there, the scaled penalty cannot overflow.
    pub(crate) fn of(column: &ColumnStats, centred: bool, least_size: f64) -> Self {
        let (origin, offset, size) = match centred {
            true if column.is_constant() => (column.origin, column.offset, 0.0),
            true => (column.origin, column.offset, column.range()),
            false => (0.0, 0.0, column.magnitude()),
        };
        let factor = if size > 0.0 { normaliser(size.max(least_size)) } else { 0.0 };
        Self { origin, offset, factor }
    }

    pub(crate) fn apply(&self, value: f64) -> f64 {
        (value - self.origin - self.offset) * self.factor
    }

    pub(crate) fn centre(&self) -> f64 {
        self.origin + self.offset
    }
}

/// The features, followed by the targets if there are any, each under its [`Scaling`]. A row is
/// multiplied by the root of its weight.
pub(crate) struct Design<'a> {
    features: &'a [f64],
    n_features: usize,
    targets: &'a [f64],
    weights: Option<&'a [f64]>,
    // The scalings, kept field by field so that applying them is vectorised.
    origins: Vec<f64>,
    offsets: Vec<f64>,
    factors: Vec<f64>,
}

impl<'a> Design<'a> {
    pub(crate) fn new(
        rows: ArrayView2<'a, f64>,
        targets: &'a [f64],
        weights: Option<&'a [f64]>,
        scalings: &[Scaling],
    ) -> Self {
        Self {
            features: input::flat(rows),
            n_features: rows.ncols(),
            targets,
            weights,
            origins: scalings.iter().map(|scaling| scaling.origin).collect(),
            offsets: scalings.iter().map(|scaling| scaling.offset).collect(),
            factors: scalings.iter().map(|scaling| scaling.factor).collect(),
        }
    }

    /// The centred features alone, all multiplied by one factor, and that factor.
    pub(crate) fn centred(rows: ArrayView2<'a, f64>, columns: &[ColumnStats]) -> (Self, f64) {
        let factor = normaliser(columns.iter().map(ColumnStats::range).fold(0.0, f64::max));
        let scaling = |&ColumnStats { origin, offset, .. }| Scaling { origin, offset, factor };
        (Self::new(rows, &[], None, &columns.iter().map(scaling).collect::<Vec<_>>()), factor)
    }

    pub(crate) fn rows(&self) -> usize {
        self.features.len() / self.n_features
    }

    pub(crate) fn n_features(&self) -> usize {
        self.n_features
    }

    /// The factor of each column, the targets last.
    pub(crate) fn factors(&self) -> &[f64] {
        &self.factors
    }

    #[inline(always)]
    pub(crate) fn root_weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row].sqrt())
    }

    fn width(&self) -> usize {
        self.factors.len()
    }

    /// The dot products of all pairs of columns, in the lower triangle.
    pub(crate) fn gram(&self) -> Mat<f64> {
        let width = self.width();
        let work = |rows| {
            let mut gram = Mat::zeros(width, width);
            self.for_each_block(rows, PRODUCT_BLOCK, &mut |block| {
                dense::add_gram(&mut gram, block)
            });
            gram
        };
        reduce_rows(0..self.rows(), self.task_rows(PRODUCT_BLOCK), &work, &dense::matrix_sum)
    }

    /// The dot product of each column with the combination of all columns by `coefficients`.
    pub(crate) fn correlations(&self, coefficients: &[f64]) -> Vec<f64> {
        let work = |rows| {
            let mut sums = vec![0.0; self.width()];
            self.for_each_block(rows, PRODUCT_BLOCK, &mut |block| {
                let combined = dense::matvec(block, coefficients);
                add_scaled(&mut sums, 1.0, &dense::matvec(block.transpose(), &combined));
            });
            sums
        };
        sum_rows(self.rows(), self.task_rows(PRODUCT_BLOCK), &work)
    }

    /// All the rows at once.
    pub(crate) fn whole(&self) -> Mat<f64> {
        let (mut whole, mut first) = (Mat::zeros(self.rows(), self.width()), 0);
        self.for_each_block(0..self.rows(), PRODUCT_BLOCK, &mut |block| {
            whole.as_mut().subrows_mut(first, block.nrows()).copy_from(block);
            first += block.nrows();
        });
        whole
    }

    /// A matrix whose columns have the same dot products as the design's, with no more rows than
    /// columns. Unlike the Gram matrix it keeps all the digits.
    pub(crate) fn compressed(&self) -> Mat<f64> {
        let (rows, width) = (self.rows(), self.width());
        if rows <= width {
            return self.whole();
        }
        // Every step factorises the triangle so far again, which a tall block makes up for.
        let block_rows = (6 * width).max(PRODUCT_BLOCK);
        let work = |rows| {
            let mut triangle = Mat::zeros(width, width);
            self.for_each_block(rows, block_rows, &mut |block| {
                triangle = dense::stacked_r_factor(triangle.as_ref(), block);
            });
            triangle
        };
        let stack = |a: Mat<f64>, b: Mat<f64>| dense::stacked_r_factor(a.as_ref(), b.as_ref());
        reduce_rows(0..rows, self.task_rows(block_rows), &work, &stack)
    }

    fn task_rows(&self, block_rows: usize) -> usize {
        task_rows(self.width()).max(TASK_BLOCKS * block_rows.max(self.width()))
    }

    fn for_each_block(
        &self,
        rows: Range<usize>,
        block_rows: usize,
        visit: &mut dyn FnMut(MatRef<'_, f64>),
    ) {
        // A row of the design is a column of the buffer, where faer aligns it for vector loads.
        let mut buffer = Mat::zeros(self.width(), block_rows.min(rows.len()));
        for first in rows.clone().step_by(block_rows) {
            let count = block_rows.min(rows.end - first);
            vectorised!(|_simd| self.fill(first..first + count, &mut buffer));
            visit(buffer.subcols(0, count).transpose());
        }
    }

    #[inline(always)]
    fn fill(&self, rows: Range<usize>, buffer: &mut Mat<f64>) {
        let last = self.n_features;
        for (place, row) in rows.enumerate() {
            let scaled = buffer.col_as_slice_mut(place);
            let values = &self.features[row * last..][..last];
            let scalings = self.origins.iter().zip(&self.offsets).zip(&self.factors);
            for ((scaled, value), ((origin, offset), factor)) in
                scaled.iter_mut().zip(values).zip(scalings)
            {
                *scaled = (value - origin - offset) * factor;
            }
            if let Some(target) = self.targets.get(row) {
                scaled[last] =
                    (target - self.origins[last] - self.offsets[last]) * self.factors[last];
            }
            if self.weights.is_some() {
                let root = self.root_weight(row);
                scaled.iter_mut().for_each(|value| *value *= root);
            }
        }
    }
}
