//! The arithmetic that the layers share: buffers, matrix products and loops over rows.

use std::ops::{Deref, DerefMut, Range};

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use crate::kernels::vectorised;

/// Values in a cache line, and in the widest vector.
const LINE: usize = 16;

/// Values that start on a cache line, so that no vector load straddles two.
pub(super) struct Buffer {
    storage: Vec<f32>,
    used: Range<usize>,
}

impl Buffer {
    pub(super) fn zeros(len: usize) -> Self {
        let storage = vec![0.0; len + LINE];
        let start = storage.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        Self { storage, used: start..start + len }
    }

    pub(super) fn copy_of(values: &[f32]) -> Self {
        let mut buffer = Self::zeros(values.len());
        buffer.copy_from_slice(values);
        buffer
    }
}

impl Deref for Buffer {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.storage[self.used.clone()]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.used.clone()]
    }
}

/// `values` as rows of `width`.
pub(super) fn matrix<F>(values: &[F], width: usize) -> MatRef<'_, F> {
    MatRef::from_row_major_slice(values, values.len() / width, width)
}

/// `values` as rows of `width`.
pub(super) fn matrix_mut(values: &mut [f32], width: usize) -> MatMut<'_, f32> {
    let rows = values.len() / width;
    MatMut::from_row_major_slice_mut(values, rows, width)
}

/// `target = left · right`
pub(super) fn set_product(target: MatMut<'_, f32>, left: MatRef<'_, f32>, right: MatRef<'_, f32>) {
    matmul(target, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// `target += left · right`
pub(super) fn add_product(target: MatMut<'_, f32>, left: MatRef<'_, f32>, right: MatRef<'_, f32>) {
    matmul(target, Accum::Add, left, right, 1.0, Par::Seq);
}

/// `target += values`
#[inline(always)]
pub(super) fn add(target: &mut [f32], values: &[f32]) {
    target.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

/// Writes the columns of `values`, whose rows have `width`, one after the other into `target`.
pub(super) fn transpose(target: &mut [f32], values: &[f32], width: usize) {
    for (index, column) in target.chunks_exact_mut(values.len() / width).enumerate() {
        column.iter_mut().zip(values.chunks_exact(width)).for_each(|(to, row)| *to = row[index]);
    }
}

/// Adds `row` to each of `rows`.
pub(super) fn add_to_rows(rows: &mut [f32], row: &[f32]) {
    vectorised!(for target in rows.chunks_exact_mut(row.len()) {
        add(target, row);
    });
}

/// Adds each of `rows` to `sums`.
pub(super) fn add_rows(sums: &mut [f32], rows: &[f32]) {
    vectorised!(for row in rows.chunks_exact(sums.len()) {
        add(sums, row);
    });
}

/// The sum of the squares of `values`.
pub(super) fn squared_norm(values: &[f32]) -> f64 {
    let (lines, rest) = values.as_chunks::<LINE>();
    let sums = vectorised!({
        let mut sums = [0.0; LINE];
        for line in lines {
            for (sum, &value) in sums.iter_mut().zip(line) {
                *sum += f64::from(value) * f64::from(value);
            }
        }
        sums
    });
    sums.into_iter().chain(rest.iter().map(|&value| f64::from(value).powi(2))).sum()
}

/// `value`, or 0 if it is smaller than `least`. Subnormal numbers are slow on many processors.
#[inline(always)]
pub(super) fn flush_to_zero<F: linfa::Float>(value: F, least: F) -> F {
    if value.abs() < least { F::zero() } else { value }
}

/// The position of the first value that is NaN or infinite.
pub(super) fn first_not_finite(values: &[f32]) -> Option<usize> {
    // No early exit in the usual case, so that the scan is vectorised.
    match vectorised!(values.iter().fold(true, |all, value| all & value.is_finite())) {
        true => None,
        false => values.iter().position(|value| !value.is_finite()),
    }
}

/// The number of values in an array of this shape, or `usize::MAX` if that overflows.
pub(super) fn n_elements(shape: &[usize]) -> usize {
    shape.iter().fold(1, |product, &length| product.saturating_mul(length))
}
