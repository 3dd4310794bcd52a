//! Clustering: k-means, mean shift and agglomerative.

mod agglomerative;
mod centres;
mod kmeans;
mod mean_shift;

pub use agglomerative::{
    Agglomerative, AgglomerativeParams, AgglomerativeValidParams, Linkage, Merge,
};
pub use kmeans::{Init, KMeans, KMeansParams, KMeansValidParams};
pub use mean_shift::{MeanShift, MeanShiftParams, MeanShiftValidParams, estimate_bandwidth};
