//! The parameters of agglomerative clustering.

use crate::Result;
use crate::estimator::glue::param_guard;
use crate::estimator::require;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    Count(usize),
    Height(f64),
}

/// The parameters of [`Agglomerative`](super::Agglomerative).
#[derive(Clone, Debug, PartialEq)]
pub struct AgglomerativeParams(AgglomerativeValidParams);

/// [`AgglomerativeParams`] that have passed their checks.
#[derive(Clone, Debug, PartialEq)]
pub struct AgglomerativeValidParams {
    pub(super) linkage: Linkage,
    pub(super) cut: Cut,
}

impl Default for AgglomerativeParams {
    fn default() -> Self {
        Self(AgglomerativeValidParams { linkage: Linkage::Ward, cut: Cut::Count(2) })
    }
}

impl AgglomerativeParams {
    /// Default: [`Linkage::Ward`].
    #[must_use]
    pub fn linkage(mut self, linkage: Linkage) -> Self {
        self.0.linkage = linkage;
        self
    }

    /// Cuts the tree into this many clusters, in place of any `distance_threshold`. Default: 2.
    #[must_use]
    pub fn n_clusters(mut self, n_clusters: usize) -> Self {
        self.0.cut = Cut::Count(n_clusters);
        self
    }

    /// Leaves clusters apart that are at least this far apart, in place of `n_clusters`.
    #[must_use]
    pub fn distance_threshold(mut self, distance: f64) -> Self {
        self.0.cut = Cut::Height(distance);
        self
    }
}

impl AgglomerativeValidParams {
    fn validate(&self) -> Result<()> {
        match self.cut {
            Cut::Count(count) => require::at_least("n_clusters", count, 1),
            Cut::Height(height) => require::non_negative("distance_threshold", height),
        }
    }
}

param_guard!(AgglomerativeParams => AgglomerativeValidParams);
