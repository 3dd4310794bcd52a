//! The silhouette score.

use std::ops::Range;

use ndarray::{Array1, ArrayBase, ArrayView2, Data, Ix1, Ix2};

use crate::estimator::input::{self, Classes};
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::term::SquaredDifference;
use crate::kernels::{distance, parallel, vectorised};
use crate::{Error, Float, Label, Result};

/// The mean of the [`silhouette_samples`]: near 1 for tight clusters that lie far apart, near 0 for
/// clusters that overlap.
///
/// ```
/// use mlshop::{metrics::silhouette, ndarray::array};
///
/// let score = silhouette(&array![[0.0], [1.0], [10.0]], &array![0, 0, 1])?;
/// assert!((score - (9.0 / 10.0 + 8.0 / 9.0) / 3.0).abs() < 1e-15);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`silhouette_samples`].
pub fn silhouette<F: Float, L: Label>(
    records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    labels: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<f64> {
    Ok(silhouette_samples(records, labels)?.sum() / labels.len() as f64)
}

/// For each row, (b − a) / max(a, b), where a is its mean distance from the rest of its cluster
/// and b that from the nearest other cluster. A row alone in its cluster scores 0.
///
/// It takes O(n²·d) time for `n` rows of `d` features, and memory linear in `n`.
///
/// # Errors
/// If the lengths differ, a value is not within ±1e150, or there are fewer than two clusters or
/// as many as rows.
pub fn silhouette_samples<F: Float, L: Label>(
    records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    labels: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<Array1<f64>> {
    input::require_same_length(("rows of features", records.nrows()), ("labels", labels.len()))?;
    let rows = input::bounded_features(records.view())?;
    let Classes { sorted, indices } = Classes::of(labels.view());
    if !(2..rows.nrows()).contains(&sorted.len()) {
        return Err(Error::data(format!(
            "the silhouette needs at least 2 clusters and fewer than rows, but there are {} for {} rows",
            sorted.len(),
            rows.nrows()
        )));
    }
    Ok(samples(rows.view(), &indices).into())
}

/// The rows, copied so that each cluster's lie together.
struct Grouped {
    values: Vec<f64>,
    clusters: Vec<Range<usize>>,
}

fn samples(rows: ArrayView2<'_, f64>, labels: &[u32]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by_key(|&row| labels[row]);
    let mut grouped = Grouped { values: Vec::with_capacity(rows.len()), clusters: Vec::new() };
    for members in order.chunk_by(|&a, &b| labels[a] == labels[b]) {
        let start = grouped.values.len();
        members.iter().for_each(|&row| grouped.values.extend_from_slice(distance::row(rows, row)));
        grouped.clusters.push(start..grouped.values.len());
    }
    let panels = Panels::new(rows);
    let mut scores = vec![0.0; labels.len()];
    parallel::fill_blocks(&mut scores, LANES, labels.len() * rows.len(), &|first, scores| {
        score_panel(&panels, first / LANES, &grouped, &labels[first..], scores);
    });
    scores
}

fn score_panel(
    panels: &Panels,
    panel: usize,
    grouped: &Grouped,
    labels: &[u32],
    scores: &mut [f64],
) {
    // A row alone in its cluster keeps the NaN of 0 / 0 here.
    let (mut within, mut nearest) = ([0.0; LANES], [f64::INFINITY; LANES]);
    vectorised!(|simd| for (cluster, span) in grouped.clusters.iter().enumerate() {
        let (mut sums, members) = ([0.0; LANES], &grouped.values[span.clone()]);
        panels.measure(
            simd,
            SquaredDifference,
            panel,
            members,
            #[inline(always)]
            |_, squares| {
                for (sum, square) in sums.iter_mut().zip(squares) {
                    *sum += square.sqrt();
                }
            },
        );
        let size = (members.len() / panels.width()) as f64;
        for (lane, &label) in labels[..scores.len()].iter().enumerate() {
            if label as usize == cluster {
                within[lane] = sums[lane] / (size - 1.0);
            } else {
                nearest[lane] = nearest[lane].min(sums[lane] / size);
            }
        }
    });
    for (score, (a, b)) in scores.iter_mut().zip(within.into_iter().zip(nearest)) {
        *score = Some((b - a) / a.max(b)).filter(|score| !score.is_nan()).unwrap_or(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::dispatch::on_every_instruction_set;
    use crate::kernels::hard_tables;

    fn naive(rows: ArrayView2<'_, f64>, labels: &[u32], row: usize) -> f64 {
        let mean_distance = |cluster| {
            let others =
                (0..labels.len()).filter(|&other| other != row && labels[other] == cluster);
            let distance_to = |other| {
                distance::squared(distance::row(rows, row), distance::row(rows, other)).sqrt()
            };
            others.clone().map(distance_to).sum::<f64>() / others.count() as f64
        };
        let a = mean_distance(labels[row]);
        let b = (0..5)
            .filter(|&cluster| cluster != labels[row])
            .map(mean_distance)
            .fold(f64::MAX, f64::min);
        (b - a) / a.max(b)
    }

    #[test]
    fn every_row_scores_as_by_the_definition() {
        let labels: Vec<u32> = (0..75).map(|row| row * 3 % 7 % 5).collect();
        on_every_instruction_set(|| {
            for table in hard_tables(5, 75, 3) {
                let expected: Vec<f64> =
                    (0..75).map(|row| naive(table.view(), &labels, row)).collect();
                assert_eq!(samples(table.view(), &labels), expected);
            }
        });
    }
}
