//! Nearest neighbours: the query itself, and a classifier and a regressor built on it.
//!
//! Every search is exact, in any Minkowski metric. Among rows at the same distance, the earlier
//! row is the nearer.

mod classifier;
mod heap;
mod index;
mod kd_tree;
mod metric;
mod params;
mod query;
pub(crate) mod radius;
mod regressor;

pub use classifier::{KnnClassifier, KnnClassifierParams, KnnClassifierValidParams};
#[doc(hidden)]
pub use index::Index;
pub use params::Weights;
pub use query::{NearestNeighbors, NearestNeighborsParams, NearestNeighborsValidParams, Neighbors};
pub use regressor::{KnnRegressor, KnnRegressorParams, KnnRegressorValidParams};
