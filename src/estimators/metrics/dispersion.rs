//! The Calinski-Harabasz and Davies-Bouldin indices.

use ndarray::{Array2, ArrayBase, ArrayView1, ArrayView2, Axis, Data, Ix1, Ix2, Zip};

use crate::estimator::input::{self, Classes};
use crate::kernels::distance::squared;
use crate::preprocessing::columns::{ColumnStats, normaliser};
use crate::{Error, Float, Label, Result};

/// The variance between clusters over the variance within them. Higher is better. It is 1 if
/// every row sits on its cluster's centre.
///
/// ```
/// use mlshop::{metrics::calinski_harabasz, ndarray::array};
///
/// let rows = array![[0.0], [2.0], [10.0], [12.0]];
/// assert_eq!(calinski_harabasz(&rows, &array![0, 0, 1, 1])?, 50.0);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the lengths differ, a value is not finite, or there are fewer than 2 clusters or as many as
/// rows.
pub fn calinski_harabasz<F: Float>(
    records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
) -> Result<f64> {
    Ok(Clusters::of(records.view(), clusters.view())?.variance_ratio())
}

/// The mean similarity of each cluster to the one most like it, where similarity is the sum of two
/// clusters' radii over the distance between their centres. Lower is better. Clusters with the
/// same centre are not compared. The time grows with the square of the number of clusters.
///
/// ```
/// use mlshop::{metrics::davies_bouldin, ndarray::array};
///
/// let rows = array![[0.0], [2.0], [10.0], [12.0]];
/// assert_eq!(davies_bouldin(&rows, &array![0, 0, 1, 1])?, 0.2);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`calinski_harabasz`].
pub fn davies_bouldin<F: Float>(
    records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    clusters: &ArrayBase<impl Data<Elem = impl Label>, Ix1>,
) -> Result<f64> {
    Ok(Clusters::of(records.view(), clusters.view())?.mean_worst_similarity())
}

/// A summary of each cluster. Both scores are ratios of lengths, so the unit is free: it is the
/// one in which the rows span about 1.
struct Clusters {
    sizes: Vec<f64>,
    /// Measured from the mean of all rows.
    centres: Array2<f64>,
    /// The mean distance of each cluster's rows from its centre.
    radii: Vec<f64>,
    /// The summed squared distances of all rows from their centres.
    within: f64,
}

impl Clusters {
    fn of<F: Float>(
        records: ArrayView2<'_, F>,
        labels: ArrayView1<'_, impl Label>,
    ) -> Result<Self> {
        input::require_same_length(("rows", records.nrows()), ("cluster labels", labels.len()))?;
        let (matrix, labels) = (input::unscanned(records)?, Classes::of(labels));
        Self::measure(matrix.view(), &labels.indices, labels.sorted.len())
    }

    fn measure(rows: ArrayView2<'_, f64>, labels: &[u32], count: usize) -> Result<Self> {
        let columns = ColumnStats::all(rows)?;
        if !(2..rows.nrows()).contains(&count) {
            return Err(Error::data(format!(
                "the score needs at least 2 clusters and fewer clusters than rows, but there are \
                 {count} for {} rows",
                rows.nrows()
            )));
        }
        let factor = normaliser(columns.iter().map(|column| column.range()).fold(0.0, f64::max));
        let labelled = || labels.iter().map(|&label| label as usize).zip(rows.rows());

        // Measured from one of its own rows, a cluster of equal rows has exactly no spread.
        let (mut sizes, mut anchors) = (vec![0.0; count], vec![0; count]);
        for (row, &label) in labels.iter().enumerate() {
            sizes[label as usize] += 1.0;
            anchors[label as usize] = row;
        }
        let anchors = rows.select(Axis(0), &anchors);
        let mut centres = Array2::<f64>::zeros(anchors.raw_dim());
        for (label, row) in labelled() {
            let sums = Zip::from(centres.row_mut(label)).and(row).and(anchors.row(label));
            sums.for_each(|sum, value, anchor| *sum += (value - anchor) * factor);
        }
        centres /= &ArrayView1::from(&sizes).insert_axis(Axis(1));

        let (mut radii, mut within) = (vec![0.0; count], 0.0);
        for (label, row) in labelled() {
            let square = Zip::from(row)
                .and(anchors.row(label))
                .and(centres.row(label))
                .fold(0.0, |sum, value, anchor, centre| {
                    sum + ((value - anchor) * factor - centre).powi(2)
                });
            radii[label] += square.sqrt() / sizes[label];
            within += square;
        }
        for ((label, column), centre) in centres.indexed_iter_mut() {
            *centre += columns[column].centred(anchors[[label, column]]) * factor;
        }
        Ok(Self { sizes, centres, radii, within })
    }

    fn variance_ratio(&self) -> f64 {
        if self.within == 0.0 {
            return 1.0;
        }
        let squares = self.centres.rows().into_iter().map(|centre| centre.dot(&centre));
        let between: f64 = squares.zip(&self.sizes).map(|(square, size)| square * size).sum();
        let (rows, count) = (self.sizes.iter().sum::<f64>(), self.sizes.len() as f64);
        between * (rows - count) / (self.within * (count - 1.0))
    }

    fn mean_worst_similarity(&self) -> f64 {
        // Equal centres that were reached by different sums differ by this much at most.
        const ROUNDING: f64 = 16.0 * f64::EPSILON;
        let width = self.centres.ncols();
        let centres: Vec<&[f64]> = input::flat(self.centres.view()).chunks_exact(width).collect();
        let mut worst = vec![0.0_f64; centres.len()];
        for (a, first) in centres.iter().enumerate() {
            for (b, second) in centres[..a].iter().enumerate() {
                let square = squared(first, second);
                let (radii, distance) = (self.radii[a] + self.radii[b], square.sqrt());
                let similarity = if distance > ROUNDING * radii { radii / distance } else { 0.0 };
                (worst[a], worst[b]) = (worst[a].max(similarity), worst[b].max(similarity));
            }
        }
        worst.iter().sum::<f64>() / worst.len() as f64
    }
}
