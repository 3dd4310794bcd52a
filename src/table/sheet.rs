//! Named columns of cells that have no type yet.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::{self, Debug};

use polars::prelude::{AnyValue, DataFrame};

use super::file::Csv;
use super::names::{self, list};
use super::typed::Origin;
use super::typing::{self, Request};
use super::{ColumnKind, ColumnType, Note, Reader, Table, frame};
use crate::{Error, Result};

/// The cells of a file as they were written, in named columns, with at least one row.
///
/// It holds the whole text of the file: drop it once you have your [`Table`].
pub struct Sheet {
    pub(super) source: Source,
    pub(super) origin: Origin,
    pub(super) options: Reader,
    names: Vec<String>,
    /// The type that the options give each column.
    types: Vec<Option<ColumnType>>,
    notes: Vec<Note>,
}

pub(super) enum Source {
    Csv(Csv),
    Frame(DataFrame),
}

impl Sheet {
    pub(super) fn of_csv(
        csv: Csv,
        name: Option<String>,
        options: Reader,
        notes: Vec<Note>,
    ) -> Result<Self> {
        let origin = Origin { name, n_rows: csv.lines.len(), lines: csv.lines.clone() };
        Self::new(csv.names.clone(), Source::Csv(csv), origin, options, notes)
    }

    pub(super) fn of_frame(frame: DataFrame, options: Reader) -> Result<Self> {
        if frame.height() == 0 || frame.width() == 0 {
            return Err(Error::data("the data frame has no rows or no columns"));
        }
        let origin = Origin { name: None, n_rows: frame.height(), lines: [].into() };
        Self::new(frame::names(&frame), Source::Frame(frame), origin, options, Vec::new())
    }

    fn new(
        names: Vec<String>,
        source: Source,
        origin: Origin,
        options: Reader,
        notes: Vec<Note>,
    ) -> Result<Self> {
        options.decimal_mark()?;
        let mut types = vec![None; names.len()];
        for (name, column_type) in &options.types {
            types[names::find(&names, name).map_err(|error| origin.blame(error))?] =
                Some(*column_type);
        }
        Ok(Self { source, origin, options, names, types, notes })
    }

    /// The number of rows.
    pub fn n_rows(&self) -> usize {
        self.origin.n_rows
    }

    /// The names of the columns. One that has none is `column_N`, counting from 1.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The index of the column that a user means by `name`: the one of that name, or else the only
    /// one that differs from it just in case, spaces or underscores.
    ///
    /// # Errors
    /// If there is none. The message suggests the nearest name.
    pub fn find(&self, name: &str) -> Result<usize> {
        names::find(&self.names, name).map_err(|error| self.origin.blame(error))
    }

    /// What was guessed about the file, and which of its lines were left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The cells of a row as they were written, without their quotes and padding.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = Cow<'_, str>> {
        assert!(row < self.n_rows(), "there is no row {row}");
        let cells: Box<dyn Iterator<Item = Cow<'_, str>>> = match &self.source {
            Source::Csv(csv) => Box::new(csv.row(row)),
            Source::Frame(frame) => {
                Box::new(frame.columns().iter().map(move |column| match column.get(row) {
                    Ok(AnyValue::Null) | Err(_) => Cow::default(),
                    Ok(AnyValue::Float64(value)) => value.to_string().into(),
                    Ok(value) => value.str_value().into_owned().into(),
                }))
            }
        };
        cells
    }

    /// One cell of [`row`](Sheet::row).
    ///
    /// # Panics
    /// If there is no such row or column.
    pub fn cell(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.row(row).nth(column).expect("there is no such column")
    }

    /// Every column, with its type detected.
    ///
    /// # Errors
    /// If a column of numbers or dates has a few cells of another type, or if its decimal mark or
    /// its order of day and month cannot be told. The message gives the line, the column, the value
    /// and the option that settles it.
    pub fn table(&self) -> Result<Table> {
        self.table_of(0..self.names.len())
    }

    /// Only the columns with these indices. Faults in the others do not matter.
    ///
    /// # Errors
    /// As [`table`](Sheet::table), and if there is no such column.
    pub fn table_of(&self, columns: impl IntoIterator<Item = usize>) -> Result<Table> {
        let requests = columns.into_iter().map(|index| match self.names.get(index) {
            Some(name) => Ok(Request { index, name, given: self.types[index], trained: None }),
            None => Err(Error::parameter("column", index, format!("below {}", self.names.len()))),
        });
        self.typed(&requests.collect::<Result<Vec<_>>>()?)
    }

    /// The named columns, each read as the column of an earlier table was, and under that name.
    ///
    /// # Errors
    /// If a column is missing, or a cell does not have its column's type or unit.
    pub fn table_as<'a>(
        &self,
        columns: impl IntoIterator<Item = (&'a str, &'a ColumnKind)>,
    ) -> Result<Table> {
        let columns: Vec<_> = columns.into_iter().collect();
        let wanted: HashSet<&str> = columns.iter().map(|column| column.0).collect();
        let index = names::Index::new(&self.names);
        let (mut requests, mut missing) = (Vec::new(), Vec::new());
        for &(name, kind) in &columns {
            // `A` does not stand in for `a` if it is wanted itself.
            let free = |&at: &usize| self.names[at] == name || !wanted.contains(&*self.names[at]);
            match index.get(name).filter(free) {
                Some(index) => {
                    requests.push(Request {
                        index,
                        name,
                        given: self.types[index],
                        trained: Some(kind),
                    });
                }
                None => missing.push(name),
            }
        }
        if missing.is_empty() {
            return self.typed(&requests);
        }
        let (verb, found) = (if missing.len() == 1 { "is" } else { "are" }, list(&self.names, 12));
        let missing = names::columns(&missing);
        let message = format!("the {missing} {verb} missing; the columns here are {found}");
        Err(self.origin.blame(Error::data(message)))
    }

    fn typed(&self, requests: &[Request<'_>]) -> Result<Table> {
        typing::table(self, requests).map_err(|error| self.origin.blame(error))
    }
}

impl Debug for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sheet")
            .field("names", &self.names)
            .field("n_rows", &self.n_rows())
            .finish_non_exhaustive()
    }
}
