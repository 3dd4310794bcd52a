//! Clustering: k-means, mean shift, agglomerative, DBSCAN and Gaussian mixtures.

mod agglomerative;
mod centres;
mod dbscan;
mod kmeans;
mod mean_shift;
mod mixture;

pub use agglomerative::{
    Agglomerative, AgglomerativeParams, AgglomerativeValidParams, Linkage, Merge,
};
pub use dbscan::{Dbscan, DbscanParams, DbscanValidParams};
pub use kmeans::{Init, KMeans, KMeansParams, KMeansValidParams};
pub use mean_shift::{MeanShift, MeanShiftParams, MeanShiftValidParams, estimate_bandwidth};
pub use mixture::{
    CovarianceType, GaussianMixture, GaussianMixtureParams, GaussianMixtureValidParams, MixtureInit,
};
