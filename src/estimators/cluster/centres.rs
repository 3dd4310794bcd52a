//! Cluster centres and labels, which k-means and mean shift share.

use ndarray::{Array1, Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::estimator::input::{self, flat};
use crate::kernels::distance;
use crate::kernels::panels::Panels;
use crate::persist::{Consistency, ensure, ensure_finite};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Clusters {
    pub(super) centres: Array2<f64>,
    /// Those of the training rows.
    pub(super) labels: Array1<usize>,
}

impl Clusters {
    pub(super) fn assign(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        input::require_bounded(rows)?;
        Ok(distance::nearest(flat(rows), &Panels::new(self.centres.view())))
    }

    pub(super) fn check(&self) -> Consistency {
        ensure(!self.centres.is_empty(), "it has no centres")?;
        ensure(
            self.labels.iter().all(|&label| label < self.centres.nrows()),
            "a label is unknown",
        )?;
        ensure_finite(&self.centres)
    }
}

/// Orders rows by their first differing coordinate.
pub(super) fn by_coordinates(a: &[f64], b: &[f64]) -> std::cmp::Ordering {
    a.partial_cmp(b).expect("coordinates are finite")
}

/// The methods of a model that has a field `clusters`.
macro_rules! centre_accessors {
    () => {
        /// The number of columns that it was fitted on.
        pub fn n_features(&self) -> usize {
            self.clusters.centres.ncols()
        }

        /// The number of clusters.
        pub fn n_clusters(&self) -> usize {
            self.clusters.centres.nrows()
        }

        /// A row per cluster.
        pub fn cluster_centers(&self) -> ArrayView2<'_, f64> {
            self.clusters.centres.view()
        }

        /// The cluster of each training row.
        pub fn labels(&self) -> ndarray::ArrayView1<'_, usize> {
            self.clusters.labels.view()
        }

        fn cluster_indices(&self, rows: ArrayView2<'_, f64>) -> $crate::Result<Vec<usize>> {
            self.clusters.assign(rows)
        }
    };
}
pub(super) use centre_accessors;
