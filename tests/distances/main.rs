//! The estimators that measure distances: neighbours, the SVC and the clusterings.

#[path = "../common/mod.rs"]
mod common;

mod agglomerative;
mod k_means;
mod mean_shift;
mod neighbors;
mod svm;

use mlshop::linfa::DatasetBase;
use mlshop::ndarray::{Array1, Array2, Axis};
use serde::de::DeserializeOwned;

/// A table of one column.
fn column(values: impl IntoIterator<Item = f64>) -> Array2<f64> {
    Array1::from_iter(values).insert_axis(Axis(1))
}

/// A data set of one column and no targets.
fn line(values: impl IntoIterator<Item = f64>) -> DatasetBase<Array2<f64>, Array1<()>> {
    DatasetBase::from(column(values))
}

fn cluster_cases<T: DeserializeOwned>(method: &str) -> Vec<T> {
    let mut fixture: serde_json::Value = common::fixture("cluster");
    serde_json::from_value(fixture[method].take()).unwrap()
}
