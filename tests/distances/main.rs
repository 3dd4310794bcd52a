//! The estimators that measure distances: neighbours, support vector machines and the clusterings.

#[path = "../common/mod.rs"]
mod common;

mod agglomerative;
mod dbscan;
mod hdbscan;
mod k_means;
mod linear_svm;
mod mean_shift;
mod mixture;
mod neighbors;
mod svm;
mod tsne;

use mlshop::linfa::DatasetBase;
use mlshop::ndarray::{Array1, Array2, Axis};
use mlshop::preprocessing::StandardScaler;
use serde::de::DeserializeOwned;

/// A table of one column.
fn column(values: impl IntoIterator<Item = f64>) -> Array2<f64> {
    Array1::from_iter(values).insert_axis(Axis(1))
}

/// A data set of one column and no targets.
fn line(values: impl IntoIterator<Item = f64>) -> DatasetBase<Array2<f64>, Array1<()>> {
    DatasetBase::from(column(values))
}

/// One section of a fixture.
fn cases<T: DeserializeOwned>(fixture: &str, section: &str) -> Vec<T> {
    let mut fixture: serde_json::Value = common::fixture(fixture);
    serde_json::from_value(fixture[section].take()).unwrap()
}

/// The sample weights of `tests/oracle/common.py`, or none.
fn weights_for(rows: usize, weighted: bool) -> Array1<f32> {
    (1..=if weighted { rows } else { 0 }).map(|row| (row * 7 % 5) as f32 * 0.75).collect()
}

/// The numbers in `tests/fixtures/cases/NAME.csv`. A code such as `s17` counts as 17.
fn case_table(name: &str) -> Array2<f64> {
    let path = format!("{}/tests/fixtures/cases/{name}.csv", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let cells = text.lines().skip(1).flat_map(|line| line.split(','));
    let values = Array1::from_iter(cells.map(|cell| cell.trim_start_matches('s').parse().unwrap()));
    let rows = text.lines().count() - 1;
    values.to_shape((rows, values.len() / rows)).unwrap().into_owned()
}

fn standardised(rows: &Array2<f64>) -> Array2<f64> {
    StandardScaler::params().fit_transform(rows).unwrap()
}
