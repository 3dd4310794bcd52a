//! Clustering: k-means, mean shift, agglomerative, DBSCAN, HDBSCAN and Gaussian mixtures.

mod agglomerative;
mod centres;
mod dbscan;
mod hdbscan;
mod kmeans;
mod mean_shift;
mod mixture;

pub use agglomerative::{
    Agglomerative, AgglomerativeParams, AgglomerativeValidParams, Linkage, Merge,
};
pub use dbscan::{Dbscan, DbscanParams, DbscanValidParams};
#[doc(hidden)]
pub use hdbscan::spanning_tree;
pub use hdbscan::{ClusterSelection, Hdbscan, HdbscanParams, HdbscanValidParams};
pub use kmeans::{Init, KMeans, KMeansParams, KMeansValidParams};
pub use mean_shift::{MeanShift, MeanShiftParams, MeanShiftValidParams, estimate_bandwidth};
pub use mixture::{
    CovarianceType, GaussianMixture, GaussianMixtureParams, GaussianMixtureValidParams, MixtureInit,
};
