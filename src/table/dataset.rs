//! From a polars data frame to a linfa data set.

use std::str::FromStr;

use linfa::{Dataset, DatasetBase};
use ndarray::{Array1, Array2, Ix1};
use polars::prelude::{Column, DataFrame};

use super::frame;
use super::names::{self, quoted};
use crate::{Error, Result};

/// Turns a [`DataFrame`] into a linfa data set, with its column names as the feature names.
///
/// Every column but the target becomes a feature, and must hold numbers or booleans with no gaps.
/// For text columns and missing values, use a [`pipeline`](crate::pipeline).
///
/// ```
/// use mlshop::{polars::df, table::ToDataset};
///
/// let pets = df!("legs" => [4, 2], "kg" => [9.5, 0.1], "kind" => ["dog", "bird"]).unwrap();
/// let dataset = pets.labelled_by::<String>("kind")?;
/// assert_eq!(dataset.records, mlshop::ndarray::array![[4.0, 9.5], [2.0, 0.1]]);
/// assert_eq!(dataset.feature_names(), ["legs", "kg"]);
/// assert_eq!(dataset.targets[1], "bird");
/// # Ok::<(), mlshop::Error>(())
/// ```
pub trait ToDataset: sealed::Frame {
    /// A data set for classification, with the column `target` as its labels. `L` is `usize`,
    /// `bool`, `String` or any other type that parses from the cells.
    ///
    /// # Errors
    /// As [`valued_by`](ToDataset::valued_by), and if a label is not a value of `L`.
    fn labelled_by<L: FromStr>(&self, target: &str) -> Result<Dataset<f64, L, Ix1>> {
        supervised(self.frame(), target, labels)
    }

    /// A data set for regression, with the column `target` as its values.
    ///
    /// # Errors
    /// As [`unlabelled`](ToDataset::unlabelled), and if there is no such column.
    fn valued_by(&self, target: &str) -> Result<Dataset<f64, f64, Ix1>> {
        supervised(self.frame(), target, complete_numbers)
    }

    /// A data set for clustering, with every column as a feature.
    ///
    /// # Errors
    /// If a column holds text, or a value is missing or not finite.
    fn unlabelled(&self) -> Result<Dataset<f64, (), Ix1>> {
        assemble(self.frame(), None, vec![(); self.frame().height()])
    }
}

impl ToDataset for DataFrame {}

mod sealed {
    pub trait Frame {
        fn frame(&self) -> &super::DataFrame;
    }

    impl Frame for super::DataFrame {
        fn frame(&self) -> &Self {
            self
        }
    }
}

fn supervised<T>(
    frame: &DataFrame,
    target: &str,
    read: fn(&Column) -> Result<Vec<T>>,
) -> Result<Dataset<f64, T, Ix1>> {
    let index = names::find(&frame::names(frame), target)?;
    assemble(frame, Some(index), read(&frame.columns()[index])?)
}

fn assemble<T>(
    frame: &DataFrame,
    target: Option<usize>,
    targets: Vec<T>,
) -> Result<Dataset<f64, T, Ix1>> {
    let mut features: Vec<&Column> = frame.columns().iter().collect();
    if let Some(target) = target {
        features.remove(target);
    }
    let mut records = Array2::zeros((frame.height(), features.len()));
    for (mut values, feature) in records.columns_mut().into_iter().zip(&features) {
        values.assign(&Array1::from(complete_numbers(feature)?));
    }
    let names = features.iter().map(|feature| feature.name().as_str()).collect();
    Ok(DatasetBase::new(records, Array1::from(targets)).with_feature_names(names))
}

fn complete_numbers(column: &Column) -> Result<Vec<f64>> {
    let Some(values) = frame::numbers(column)? else {
        let (name, kind) = (quoted(column.name()), column.dtype());
        return Err(Error::data(format!(
            "column {name} holds {kind}, not numbers; drop it or encode it first"
        )));
    };
    match values.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(at(column, row, "the value is missing or not finite")),
        None => Ok(values),
    }
}

fn labels<L: FromStr>(column: &Column) -> Result<Vec<L>> {
    let label = |(row, cell): (usize, &String)| match cell.as_str() {
        "" => Err(at(column, row, "the label is missing")),
        cell => cell.parse().map_err(|_| {
            let wanted = std::any::type_name::<L>();
            at(column, row, &format!("{} is not a label of the type {wanted}", quoted(cell)))
        }),
    };
    frame::cells(column)?.iter().enumerate().map(label).collect()
}

fn at(column: &Column, row: usize, fault: &str) -> Error {
    Error::data(format!("row {row}, column {}: {fault}", quoted(column.name())))
}
