//! The rows as the factorisations see them: centred, brought near 1, and made a block at a time
//! so that a tall matrix is never copied whole.

use std::ops::Range;

use faer::{Mat, MatRef};
use ndarray::ArrayView2;

use super::dense;
use crate::estimator::input;
use crate::kernels::vectorised;
use crate::preprocessing::columns::{Column, normaliser, reduce_rows, task_rows};

/// Rows per block of a product. With 100 columns, a block stays within the second-level cache.
const PRODUCT_BLOCK: usize = 256;
/// Each task has its own square result to set up and merge, so it gets at least this many blocks.
const TASK_BLOCKS: usize = 8;

/// How one column enters the design: as `(value - origin - offset) * factor`.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) origin: f64,
    pub(super) offset: f64,
    /// A power of two, or 0 for a column that is to play no part.
    pub(super) factor: f64,
}

/// The features, followed by the targets if there are any, each in its [`Frame`].
pub(crate) struct Design<'a> {
    features: &'a [f64],
    n_features: usize,
    targets: &'a [f64],
    // The frames, kept field by field so that applying them is vectorised.
    origins: Vec<f64>,
    offsets: Vec<f64>,
    factors: Vec<f64>,
}

impl<'a> Design<'a> {
    pub(super) fn new(rows: ArrayView2<'a, f64>, targets: &'a [f64], frames: &[Frame]) -> Self {
        Self {
            features: input::flat(rows),
            n_features: rows.ncols(),
            targets,
            origins: frames.iter().map(|frame| frame.origin).collect(),
            offsets: frames.iter().map(|frame| frame.offset).collect(),
            factors: frames.iter().map(|frame| frame.factor).collect(),
        }
    }

    /// The centred features alone, all multiplied by one factor, and that factor.
    pub(crate) fn centred(rows: ArrayView2<'a, f64>, columns: &[Column]) -> (Self, f64) {
        let factor = normaliser(columns.iter().map(Column::range).fold(0.0, f64::max));
        let frame = |&Column { origin, offset, .. }| Frame { origin, offset, factor };
        (Self::new(rows, &[], &columns.iter().map(frame).collect::<Vec<_>>()), factor)
    }

    pub(super) fn rows(&self) -> usize {
        self.features.len() / self.n_features
    }

    pub(super) fn n_features(&self) -> usize {
        self.n_features
    }

    /// The factor of each column, the targets last.
    pub(super) fn factors(&self) -> &[f64] {
        &self.factors
    }

    fn width(&self) -> usize {
        self.factors.len()
    }

    /// The dot products of all pairs of columns, in the lower triangle.
    pub(super) fn gram(&self) -> Mat<f64> {
        let width = self.width();
        let work = |rows| {
            let mut gram = Mat::zeros(width, width);
            self.for_each_block(rows, PRODUCT_BLOCK, &mut |block| {
                dense::add_gram(&mut gram, block)
            });
            gram
        };
        let add = |mut sum: Mat<f64>, other: Mat<f64>| {
            (0..width).for_each(|at| add_to(sum.col_as_slice_mut(at), other.col_as_slice(at)));
            sum
        };
        reduce_rows(0..self.rows(), self.task_rows(PRODUCT_BLOCK), &work, &add)
    }

    /// The dot product of each column with the combination of all columns by `weights`.
    pub(super) fn correlations(&self, weights: &[f64]) -> Vec<f64> {
        let work = |rows| {
            let mut sums = vec![0.0; self.width()];
            self.for_each_block(rows, PRODUCT_BLOCK, &mut |block| {
                add_to(&mut sums, &dense::times(block.transpose(), &dense::times(block, weights)));
            });
            sums
        };
        let add = |mut sums: Vec<f64>, other: Vec<f64>| {
            add_to(&mut sums, &other);
            sums
        };
        reduce_rows(0..self.rows(), self.task_rows(PRODUCT_BLOCK), &work, &add)
    }

    /// A matrix whose columns have the same dot products as the design's, with no more rows than
    /// columns. Unlike the Gram matrix it keeps all the digits.
    pub(crate) fn compressed(&self) -> Mat<f64> {
        let (rows, width) = (self.rows(), self.width());
        if rows <= width {
            let mut whole = Mat::new();
            self.for_each_block(0..rows, rows, &mut |block| whole = block.to_owned());
            return whole;
        }
        // Every step factorises the triangle so far again, which a tall block makes up for.
        let block_rows = (6 * width).max(PRODUCT_BLOCK);
        let work = |rows| {
            let mut triangle = Mat::zeros(width, width);
            self.for_each_block(rows, block_rows, &mut |block| {
                triangle = dense::stacked_triangle(triangle.as_ref(), block);
            });
            triangle
        };
        let stack = |a: Mat<f64>, b: Mat<f64>| dense::stacked_triangle(a.as_ref(), b.as_ref());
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
            let framed = buffer.col_as_slice_mut(place);
            let values = &self.features[row * last..][..last];
            let frames = self.origins.iter().zip(&self.offsets).zip(&self.factors);
            for ((framed, value), ((origin, offset), factor)) in
                framed.iter_mut().zip(values).zip(frames)
            {
                *framed = (value - origin - offset) * factor;
            }
            if let Some(target) = self.targets.get(row) {
                framed[last] =
                    (target - self.origins[last] - self.offsets[last]) * self.factors[last];
            }
        }
    }
}

fn add_to(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
