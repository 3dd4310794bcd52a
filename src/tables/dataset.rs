//! From a polars data frame or a table to a linfa data set.

use std::str::FromStr;

use linfa::{Dataset, DatasetBase};
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Error, Result};
use ndarray::{Array1, Array2, Ix1};
use polars::prelude::DataFrame;

use self::sealed::Columns;
use super::{Table, frame, names};

/// Turns a [`DataFrame`] or a [`Table`] into a linfa data set, with its column names as the feature names.
///
/// Every column but the target becomes a feature, and must hold numbers or booleans with no missing values.
/// For text columns and missing values, use a `pipeline`.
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
pub trait ToDataset: Columns {
    /// A data set for classification, with the column `target` as its labels. `L` is `usize`,
    /// `bool`, `String` or any other type that parses from the cells.
    ///
    /// # Errors
    /// As [`valued_by`](ToDataset::valued_by), and if a label is not a value of `L`.
    fn labelled_by<L: FromStr>(&self, target: &str) -> Result<Dataset<f64, L, Ix1>> {
        supervised(self, target, labels)
    }

    /// A data set for regression, with the column `target` as its values.
    ///
    /// # Errors
    /// As [`unlabelled`](ToDataset::unlabelled), and if there is no such column.
    fn valued_by(&self, target: &str) -> Result<Dataset<f64, f64, Ix1>> {
        supervised(self, target, complete_numbers)
    }

    /// A data set for clustering, with every column as a feature.
    ///
    /// # Errors
    /// If a column holds text, or a value is missing or not finite.
    fn unlabelled(&self) -> Result<Dataset<f64, (), Ix1>> {
        assemble(self, None, vec![(); self.height()])
    }
}

impl ToDataset for DataFrame {}
impl ToDataset for Table {}

mod sealed {
    use mlshop_estimators::Result;

    pub trait Columns {
        fn names(&self) -> Vec<String>;
        fn height(&self) -> usize;
        /// A column's values, with NaN for a missing value; or else what it holds.
        fn numbers(&self, at: usize) -> Result<Result<Vec<f64>, String>>;
        /// A column's values as text, empty for a missing value.
        fn cells(&self, at: usize) -> Result<Vec<String>>;
    }
}

impl Columns for DataFrame {
    fn names(&self) -> Vec<String> {
        self.columns().iter().map(|column| column.name().to_string()).collect()
    }

    fn height(&self) -> usize {
        DataFrame::height(self)
    }

    fn numbers(&self, at: usize) -> Result<Result<Vec<f64>, String>> {
        let column = &self.columns()[at];
        Ok(frame::numbers(column)?.ok_or_else(|| column.dtype().to_string()))
    }

    fn cells(&self, at: usize) -> Result<Vec<String>> {
        frame::cells(&self.columns()[at])
    }
}

impl Columns for Table {
    fn names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name().into()).collect()
    }

    fn height(&self) -> usize {
        self.n_rows()
    }

    fn numbers(&self, at: usize) -> Result<Result<Vec<f64>, String>> {
        Ok(self.columns[at].numbers().map(<[f64]>::to_vec).ok_or_else(|| "text".into()))
    }

    fn cells(&self, at: usize) -> Result<Vec<String>> {
        let text = |row| self.columns[at].text(row).unwrap_or_default().into();
        Ok((0..self.n_rows()).map(text).collect())
    }
}

fn supervised<C: Columns + ?Sized, T>(
    columns: &C,
    target: &str,
    read: fn(&C, usize) -> Result<Vec<T>>,
) -> Result<Dataset<f64, T, Ix1>> {
    let index = names::find(&columns.names(), target)?;
    assemble(columns, Some(index), read(columns, index)?)
}

fn assemble<T>(
    columns: &(impl Columns + ?Sized),
    target: Option<usize>,
    targets: Vec<T>,
) -> Result<Dataset<f64, T, Ix1>> {
    let all = columns.names().into_iter().enumerate();
    let (features, names): (Vec<_>, Vec<_>) = all.filter(|&(at, _)| Some(at) != target).unzip();
    let mut records = Array2::zeros((columns.height(), features.len()));
    for (mut values, feature) in records.columns_mut().into_iter().zip(features) {
        values.assign(&Array1::from(complete_numbers(columns, feature)?));
    }
    Ok(DatasetBase::new(records, Array1::from(targets)).with_feature_names(names))
}

fn complete_numbers<C: Columns + ?Sized>(columns: &C, at: usize) -> Result<Vec<f64>> {
    let name = || columns.names().swap_remove(at);
    let values = columns.numbers(at)?.map_err(|kind| {
        let name = quoted(&name());
        Error::data(format!("column {name} holds {kind}, not numbers; drop it or encode it first"))
    })?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(fault(row, &name(), "the value is missing or not finite")),
        None => Ok(values),
    }
}

fn labels<C: Columns + ?Sized, L: FromStr>(columns: &C, at: usize) -> Result<Vec<L>> {
    let name = &columns.names()[at];
    let label = |(row, cell): (usize, &String)| match cell.as_str() {
        "" => Err(fault(row, name, "the label is missing")),
        cell => cell.parse().map_err(|_| {
            let wanted = std::any::type_name::<L>();
            fault(row, name, &format!("{} is not a label of the type {wanted}", quoted(cell)))
        }),
    };
    columns.cells(at)?.iter().enumerate().map(label).collect()
}

fn fault(row: usize, column: &str, fault: &str) -> Error {
    Error::data(format!("row {row}, column {}: {fault}", quoted(column)))
}
