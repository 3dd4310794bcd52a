//! A table of typed columns.

use mlshop_estimators::{Error, Result};
use polars::prelude::{self as pl, DataFrame};

use super::column::Column;
use super::kind::ColumnType;
use super::names;
use super::source::Origin;
use crate::Note;

/// Typed columns of equal length, with at least one row. A [`Sheet`](super::Sheet) makes one.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) columns: Vec<Column>,
    pub(super) origin: Origin,
    pub(super) notes: Vec<Note>,
}

impl Table {
    /// The number of rows.
    pub fn n_rows(&self) -> usize {
        self.origin.n_rows
    }

    /// The columns, in the order in which they were asked for.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The table with the categories of these columns of an earlier one. Others become missing.
    #[doc(hidden)]
    pub fn with_categories_of(mut self, earlier: &[&Column]) -> Self {
        for (column, earlier) in self.columns.iter_mut().zip(earlier) {
            if let Some((own, known)) = column.categories().zip(earlier.categories()) {
                let positions = own.positions_in(known.names());
                let position = |&code: &u32| Some((*positions.get(code as usize)?)? as f64);
                let values = own.codes().iter().map(|code| position(code).unwrap_or(f64::NAN));
                *column = column.with_values(values.collect(), known.names());
            }
        }
        self
    }

    /// The index of the column that a user means by `name`.
    ///
    /// # Errors
    /// As [`Sheet::find`](super::Sheet::find).
    pub fn find(&self, name: &str) -> Result<usize> {
        let known: Vec<&str> = self.columns.iter().map(Column::name).collect();
        names::find(&known, name).map_err(|error| self.origin.in_file(error))
    }

    /// The column that a user means by `name`.
    ///
    /// # Errors
    /// As [`Sheet::find`](super::Sheet::find).
    pub fn column(&self, name: &str) -> Result<&Column> {
        Ok(&self.columns[self.find(name)?])
    }

    /// Where a row came from, for a message: "line 12" of the file as it was saved, or "row 10" of
    /// a table that has no lines.
    pub fn place(&self, row: usize) -> String {
        self.origin.place(row)
    }

    /// What was guessed or changed in typing the columns. The sheet has notes of its own.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The table as a data frame, with nulls for missing values and dates as ISO 8601 text.
    ///
    /// # Errors
    /// If a column was asked for twice.
    pub fn to_frame(&self) -> Result<DataFrame> {
        let columns = self.columns.iter().map(|column| {
            let (name, rows) = (column.name().into(), 0..self.n_rows());
            // A number of days would be read back as a spreadsheet's, which counts from 1900.
            let is_date = column.column_type() == ColumnType::Date;
            let Some(numbers) = column.numbers().filter(|_| !is_date) else {
                return pl::Column::new(name, rows.map(|row| column.text(row)).collect::<Vec<_>>());
            };
            let present = numbers.iter().map(|&value| (!value.is_nan()).then_some(value));
            if column.column_type() == ColumnType::Boolean {
                let truths: Vec<_> = present.map(|value| Some(value? == 1.0)).collect();
                return pl::Column::new(name, truths);
            }
            pl::Column::new(name, present.collect::<Vec<_>>())
        });
        DataFrame::new(self.n_rows(), columns.collect())
            .map_err(|cause| Error::data(cause.to_string()))
    }
}
