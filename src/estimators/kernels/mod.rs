//! Run-time choice of vector instructions, blocks for threads, and the numeric kernels.
//!
//! Rows lie side by side in [`panels`], one to a vector lane, and each lane sums its columns in
//! order with no fused operations. So an exact kernel gives the same bits as its naive twin, on
//! every instruction set. Only the [`screen`] is approximate, and it merely rules rows out.

pub mod cancel;
pub mod dense;
pub mod dispatch;
pub mod distance;
pub mod elementary;
mod memory;
pub mod pages;
pub mod panels;
pub mod parallel;
pub mod rows;
pub mod scan;
pub mod screen;
mod select;
pub mod term;
pub mod workers;

pub use dispatch::{prefetch, vectorised};
pub use memory::require_memory;
pub(crate) use select::{ByGain, cumulative_sum, lerp, quantile, weighted_quantile};
pub use select::{argmax, median, sort_ascending, sort_descending};

/// The values of a row-major matrix, row after row.
#[inline(always)]
pub fn flat(matrix: ndarray::ArrayView2<'_, f64>) -> &[f64] {
    matrix.to_slice().expect("checked input is row-major")
}

/// Seeded test data: `len` values, spread evenly over `-1..1`.
#[cfg(test)]
pub(crate) fn noise(seed: usize, len: usize) -> Vec<f64> {
    let mut random = crate::random::RandomState::new(seed as u32);
    (0..len).map(|_| 2.0 * random.unit() - 1.0).collect()
}

/// Seeded test data with edge cases for distances: plain, full of ties, far from the origin, tiny,
/// with one huge outlier, and sorted.
#[cfg(test)]
pub(crate) fn hard_tables(seed: usize, rows: usize, width: usize) -> [ndarray::Array2<f64>; 6] {
    let plain = ndarray::Array2::from_shape_vec((rows, width), noise(seed, rows * width)).unwrap();
    let (mut outlier, mut sorted) = (plain.clone(), plain.clone());
    outlier[(rows / 2, 0)] = 1e30;
    sorted.as_slice_mut().unwrap().sort_by(f64::total_cmp);
    [plain.mapv(|x| (2.0 * x).round()), &plain + 1e9, &plain * 1e-60, outlier, sorted, plain]
}
