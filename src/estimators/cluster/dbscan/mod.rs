//! DBSCAN.

mod labelling;
mod union_find;

use ndarray::{Array1, ArrayView1, ArrayView2};
use serde::Serialize;

use crate::Result;
use crate::estimator::glue::fit;
use crate::estimator::{Estimator, Grouping, Tags, Training, above, params};
use crate::persist::{Consistency, checked_serde, ensure};

/// Finds dense regions of any shape, and calls the rows outside them noise (Ester, Kriegel, Sander
/// and Xu, 1996). It cannot label new rows.
///
/// A core row has at least `min_samples` rows within `eps` of it, itself counted; with sample
/// weights, rows of that much weight. Core rows within `eps` of each other share a cluster, and any
/// other row within `eps` of a core row joins its cluster. Clusters are numbered in the order of
/// their first core rows.
///
/// With few features the time is about O(n log n) for `n` rows, in any order and at any `eps`; with
/// many features `d` it nears O(n²·d). The memory is linear in the rows.
///
/// ```
/// use mlshop::{cluster::Dbscan, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [2.0], [9.0]]);
/// let model = Dbscan::params().eps(1.0).min_samples(3).fit(&rows)?;
/// assert_eq!(model.labels(), array![Some(0), Some(0), Some(0), None]);
/// assert_eq!(model.core_sample_indices(), [1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, or a feature is not within ±1e150.
#[derive(Clone, Debug, Serialize)]
pub struct Dbscan {
    labels: Array1<Option<usize>>,
    core_sample_indices: Vec<usize>,
}

params! {
    Dbscan: DbscanParams => DbscanValidParams {
        /// The Euclidean distance within which two rows are neighbours.
        eps: f64 = 0.5, above(0.0);
        /// The neighbours that make a row a core row, itself counted.
        min_samples: usize = 5, 1..;
    }
}

impl Dbscan {
    /// The cluster of each row, or `None` for noise.
    pub fn labels(&self) -> ArrayView1<'_, Option<usize>> {
        self.labels.view()
    }

    /// The number of clusters, which is 0 if every row is noise.
    pub fn n_clusters(&self) -> usize {
        self.labels.iter().flatten().max().map_or(0, |last| last + 1)
    }

    /// The core rows, in rising order.
    pub fn core_sample_indices(&self) -> &[usize] {
        &self.core_sample_indices
    }

    fn check(&self) -> Consistency {
        let cores = &self.core_sample_indices;
        let is_labelled = |&row: &usize| self.labels.get(row).is_some_and(Option::is_some);
        ensure(cores.is_sorted_by(|a, b| a < b), "its core rows are out of order")?;
        ensure(cores.iter().all(is_labelled), "a core row has no cluster")?;
        ensure(self.labels.iter().flatten().all(|&label| label < cores.len()), "a label is unknown")
    }
}

impl Estimator for DbscanValidParams {
    type Model = Dbscan;

    const TAGS: Tags =
        Tags { takes_weights: true, takes_new_rows: false, slow_above: 500_000, ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<Dbscan> {
        let (labels, cores) = labelling::label(data.rows, data.weights, self.eps, self.min_samples);
        Ok(Dbscan { labels: labels.into(), core_sample_indices: cores })
    }

    fn grouping(model: &Dbscan, _rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping { labels: model.labels.to_vec(), figure: None })
    }
}

fit!(DbscanValidParams => Dbscan);
checked_serde!(Dbscan { labels, core_sample_indices } as "dbscan");
