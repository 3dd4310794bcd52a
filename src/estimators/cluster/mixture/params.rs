//! The parameters of a Gaussian mixture.

use serde::{Deserialize, Serialize};

use super::GaussianMixture;
use crate::estimator::{choices, params};

/// The shape of the components of a [`GaussianMixture`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CovarianceType {
    /// Each has its own covariance matrix.
    #[default]
    Full,
    /// All share one covariance matrix.
    Tied,
    /// Each has its own variance for each feature.
    Diag,
    /// Each has one variance for all features.
    Spherical,
}

impl CovarianceType {
    pub(super) fn is_diagonal(self) -> bool {
        matches!(self, Self::Diag | Self::Spherical)
    }
}

choices!(CovarianceType { "full" => Full, "tied" => Tied, "diag" => Diag, "spherical" => Spherical });

/// Where a [`GaussianMixture`] starts from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MixtureInit {
    /// The clusters of one run of k-means.
    #[default]
    KMeans,
    /// One row for each component, drawn by k-means++.
    KMeansPlusPlus,
    /// Random responsibilities.
    Random,
    /// One row for each component, drawn at random.
    RandomFromData,
}

choices!(MixtureInit {
    "kmeans" => KMeans,
    "k-means++" => KMeansPlusPlus,
    "random" => Random,
    "random_from_data" => RandomFromData,
});

params! {
    GaussianMixture: GaussianMixtureParams => GaussianMixtureValidParams {
        /// The number of Gaussians, at most that of the rows.
        n_components: usize = 1, 1..;
        /// The shape of the Gaussians.
        covariance_type: CovarianceType = CovarianceType::Full;
        /// How a start is made.
        init_params: MixtureInit = MixtureInit::KMeans;
        /// The number of starts, of which the likeliest wins.
        n_init: usize = 1, 1..=100_000;
        /// The most steps for one start.
        max_iter: usize = 100, 1..;
        /// A start ends when a step changes the mean log-likelihood by less than this.
        tol: f64 = 1e-3, 0.0..;
        /// Added to every variance, so that no covariance is singular.
        reg_covar: f64 = 1e-6, 0.0..;
        /// The seed for drawing the starts.
        random_state: u32 = 0;
    }
}
