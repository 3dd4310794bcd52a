//! Bandwidth estimation for mean shift.

use ndarray::{ArrayBase, ArrayView2, Data, Ix2};

use crate::estimator::{input, require};
use crate::kernels::panels::Panels;
use crate::kernels::{distance, parallel};
use crate::{Float, Result};

/// The mean distance from a row to its `quantile` · n-th nearest row, itself counted.
///
/// [`MeanShift`](crate::cluster::MeanShift) takes 0.3 by default; less gives more clusters. It
/// costs O(n²·d) for `n` rows of `d` features.
///
/// ```
/// use mlshop::{cluster::estimate_bandwidth, ndarray::array};
///
/// assert_eq!(estimate_bandwidth(&array![[0.0], [1.0], [10.0], [13.0]], 0.5)?, 2.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If `quantile` is outside 0 to 1, there are no rows, or a value is not within ±1e150.
pub fn estimate_bandwidth<F: Float>(
    records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    quantile: f64,
) -> Result<f64> {
    require::that((0.0..=1.0).contains(&quantile), "quantile", quantile, "from 0 to 1")?;
    let rows = input::bounded_features(records.view())?;
    Ok(estimate(rows.view(), &Panels::new(rows.view()), quantile))
}

pub(super) fn estimate(rows: ArrayView2<'_, f64>, panels: &Panels, quantile: f64) -> f64 {
    let count = rows.nrows();
    let rank = ((quantile * count as f64) as usize).max(1) - 1;
    let sums = parallel::map_blocks(count, 64, count * (rows.len() + 16 * count), &|block| {
        let mut scratch = Vec::new();
        let distance_at_rank = |row| {
            let squares = distance::squared_from(distance::row(rows, row), panels, 0, &mut scratch);
            // The bits of floats that are not negative order as they do, and compare faster.
            let bits: &mut [u64] = bytemuck::cast_slice_mut(squares);
            f64::from_bits(*bits.select_nth_unstable(rank).1).sqrt()
        };
        block.map(distance_at_rank).sum::<f64>()
    });
    sums.iter().sum::<f64>() / count as f64
}
