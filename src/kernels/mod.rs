//! Run-time choice of vector instructions, blocks for threads, and the distance kernels.
//!
//! Rows lie side by side in [`panels`], one to a vector lane, and each lane sums its columns in
//! order with no fused operations. So an exact kernel gives the same bits as its naive twin, on
//! every instruction set. Only the [`screen`] is approximate, and it merely rules rows out.

pub(crate) mod cancel;
pub(crate) mod dense;
pub(crate) mod dispatch;
pub(crate) mod distance;
pub(crate) mod elementary;
pub(crate) mod pages;
pub(crate) mod panels;
pub(crate) mod parallel;
pub(crate) mod scan;
pub(crate) mod screen;
mod select;
pub(crate) mod term;

pub(crate) use dispatch::{prefetch, vectorised};
pub(crate) use select::{first_largest, median};

/// The values of a row-major matrix, row after row.
#[inline(always)]
pub(crate) fn flat(matrix: ndarray::ArrayView2<'_, f64>) -> &[f64] {
    matrix.to_slice().expect("checked input is row-major")
}

/// Seeded test data: `len` values, spread evenly over `-1..1`.
#[cfg(test)]
pub(crate) fn noise(seed: usize, len: usize) -> Vec<f64> {
    let mut random = crate::random::RandomState::new(seed as u32);
    (0..len).map(|_| 2.0 * random.unit() - 1.0).collect()
}

/// Seeded test data of the kinds that trouble distances: plain, full of ties, far from the
/// origin, tiny, with one huge outlier, and sorted.
#[cfg(test)]
pub(crate) fn awkward_tables(seed: usize, rows: usize, width: usize) -> [ndarray::Array2<f64>; 6] {
    let plain = ndarray::Array2::from_shape_vec((rows, width), noise(seed, rows * width)).unwrap();
    let (mut outlier, mut sorted) = (plain.clone(), plain.clone());
    outlier[(rows / 2, 0)] = 1e30;
    sorted.as_slice_mut().unwrap().sort_by(f64::total_cmp);
    [plain.mapv(|x| (2.0 * x).round()), &plain + 1e9, &plain * 1e-60, outlier, sorted, plain]
}
