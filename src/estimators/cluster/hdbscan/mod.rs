//! HDBSCAN: single linkage on a [`spanning_tree`], [`condensed`] to the clusters of some size.

mod condensed;
mod spanning_tree;

use ndarray::{Array1, ArrayView1, ArrayView2};
use serde::Serialize;

use self::condensed::CondensedTree;
pub use self::spanning_tree::spanning_tree;
use super::Linkage;
use super::agglomerative::dendrogram::{Join, merges};
use crate::Result;
use crate::estimator::glue::fit;
use crate::estimator::{Estimator, Grouping, Tags, Training, above, choices, params, require};
use crate::neighbors::Neighbors;
use crate::persist::{Consistency, checked_serde, ensure};

/// Finds dense regions of any shape and of differing densities, and calls the rows outside them
/// noise (Campello, Moulavi and Sander, 2013). It cannot label new rows.
///
/// It follows the clusters of [`Dbscan`](super::Dbscan) through every `eps`, and keeps those that
/// last longest. All rows together are never a cluster.
///
/// For `n` rows of `d` features it takes O(n²·d) time and O(n·(d + `min_samples`)) memory.
///
/// ```
/// use mlshop::{cluster::Hdbscan, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [0.1], [10.0], [12.0], [90.0]]);
/// let model = Hdbscan::params().min_cluster_size(2).fit(&rows)?;
/// assert_eq!(model.labels(), array![Some(0), Some(0), Some(1), Some(1), None]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than `min_samples`, or a
/// feature is not within ±1e150.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Hdbscan {
    labels: Array1<Option<usize>>,
    probabilities: Array1<f64>,
}

/// Which of the nested clusters an [`Hdbscan`] keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClusterSelection {
    /// Those of the greatest total stability. scikit-learn calls it `eom`.
    ExcessOfMass,
    /// Those that do not split any further.
    Leaf,
}

choices!(ClusterSelection { "eom" => ExcessOfMass, "leaf" => Leaf });

params! {
    Hdbscan: HdbscanParams => HdbscanValidParams {
        /// The fewest rows in a cluster.
        min_cluster_size: usize = 5, 2..;
        /// The neighbours that measure the density at a row, itself counted, if not
        /// `min_cluster_size`. More make more rows noise.
        min_samples: Option<usize> as Into = None, 1..;
        /// Which of the nested clusters to keep: the most stable, or the smallest.
        cluster_selection_method: ClusterSelection = ClusterSelection::ExcessOfMass;
        /// Clusters that are nearer to each other than this are merged.
        cluster_selection_epsilon: f64 = 0.0, 0.0..;
    }
    rare {
        /// The most rows in a cluster that `eom` selects.
        max_cluster_size: Option<usize> as Into = None, 1..;
        /// What the distances between rows are divided by, but not those that measure the density.
        alpha: f64 = 1.0, above(0.0);
    }
}

fit!(HdbscanValidParams => Hdbscan);
checked_serde!(Hdbscan { labels, probabilities } as "hdbscan", since 2);

impl Estimator for HdbscanValidParams {
    type Model = Hdbscan;
    const TAGS: Tags = Tags { takes_new_rows: false, slow_above: 100_000, ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<Hdbscan> {
        let (name, count) = match self.min_samples {
            Some(count) => ("min_samples", count),
            None => ("min_cluster_size", self.min_cluster_size),
        };
        require::at_most_rows(name, count, data.rows.nrows())?;
        let cores = Neighbors::among(data.rows, count)?.distances().column(count - 1).to_vec();
        let edges = spanning_tree(data.rows, &cores, self.alpha).into_iter();
        let joins = edges.map(|(from, to, height)| Join { rows: [from, to], height }).collect();
        let tree = CondensedTree::new(&merges(joins, Linkage::Single), self.min_cluster_size);
        let (labels, probabilities): (Vec<_>, Vec<_>) = tree.memberships(self).into_iter().unzip();
        Ok(Hdbscan { labels: labels.into(), probabilities: probabilities.into() })
    }

    fn grouping(model: &Hdbscan, _rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping { labels: model.labels.to_vec(), figure: None })
    }
}

impl Hdbscan {
    /// The cluster of each row, or `None` for noise.
    pub fn labels(&self) -> ArrayView1<'_, Option<usize>> {
        self.labels.view()
    }

    /// The number of clusters, which is 0 if every row is noise.
    pub fn n_clusters(&self) -> usize {
        self.labels.iter().flatten().max().map_or(0, |last| last + 1)
    }

    /// How firmly each row belongs to its cluster: from 0 for noise to 1 in the densest part.
    pub fn probabilities(&self) -> ArrayView1<'_, f64> {
        self.probabilities.view()
    }

    fn check(&self) -> Consistency {
        let rows = self.labels.len();
        ensure(self.labels.iter().flatten().all(|&label| label < rows), "a label is unknown")?;
        let are_shares = self.probabilities.iter().all(|it| (0.0..=1.0).contains(it));
        ensure(are_shares && self.probabilities.len() == rows, "it has not one probability per row")
    }
}
