//! The parameters of agglomerative clustering.

use super::Agglomerative;
use crate::Result;
use crate::estimator::{choices, params, require};

/// How far apart two clusters are, given the Euclidean distances between rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// By how much joining them would add to the squared distances from the centroids.
    #[default]
    Ward,
    /// As far as their farthest two rows.
    Complete,
    /// As far as their rows are on average.
    Average,
    /// As far as their nearest two rows.
    Single,
}

choices!(Linkage { "ward" => Ward, "complete" => Complete, "average" => Average, "single" => Single });

params! {
    Agglomerative: AgglomerativeParams => AgglomerativeValidParams {
        /// The number of clusters that the tree is cut into.
        n_clusters: Option<usize> as ByName = None, 1..;
        /// How far apart two clusters are.
        linkage: Linkage = Linkage::Ward;
        /// Leaves apart the clusters that are at least this far apart, in place of `n_clusters`.
        distance_threshold: Option<f64> as ByName = None, 0.0..;
    }
    check: AgglomerativeValidParams::check_one_cut
}

impl AgglomerativeParams {
    /// Cuts the tree into this many clusters, in place of any `distance_threshold`. Default: 2.
    pub fn n_clusters(mut self, n_clusters: usize) -> Self {
        (self.0.n_clusters, self.0.distance_threshold) = (Some(n_clusters), None);
        self
    }

    /// Leaves apart the clusters that are at least this far apart, in place of `n_clusters`.
    pub fn distance_threshold(mut self, distance: f64) -> Self {
        (self.0.n_clusters, self.0.distance_threshold) = (None, Some(distance));
        self
    }
}

impl AgglomerativeValidParams {
    fn check_one_cut(&self) -> Result<()> {
        let Some((count, _)) = self.n_clusters.zip(self.distance_threshold) else { return Ok(()) };
        require::that(false, "n_clusters", count, "none when `distance_threshold` is set")
    }
}
