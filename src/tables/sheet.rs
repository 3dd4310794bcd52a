//! Named columns of cells that have no type yet.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex, PoisonError};

use mlshop_estimators::message::Message;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result, message};

use super::cells::Storage;
use super::kind::{ColumnKind, ColumnType};
use super::names;
use super::options::Options;
use super::sample::Remainder;
use super::source::{Body, Source};
use super::typed::Table;
use super::typing::{self, Request};
use crate::Note;

/// The cells of a file as they were written, in named columns, with at least one row.
///
/// It holds the whole text of the file: drop it once you have your [`Table`].
pub struct Sheet {
    pub(super) source: Source,
    options: Options,
    /// The type that the options give each column.
    types: Vec<Option<ColumnType>>,
    notes: Vec<Note>,
    /// Shared by the batches of one file.
    conventions: Option<Arc<Conventions>>,
    pub(super) remainder: Option<Remainder>,
}

/// How each column was read in the batches so far.
pub(super) type Conventions = Mutex<HashMap<String, ColumnKind>>;

impl Sheet {
    pub(super) fn new(source: Source, options: Options, notes: Vec<Note>) -> Result<Self> {
        let types = vec![None; source.names.len()];
        let mut sheet = Self { source, options, types, notes, conventions: None, remainder: None };
        for (name, last) in &sheet.options.types {
            // `a=text,b=date` comes as one setting, unless a column has such a name.
            let is_list = name.contains(',') && sheet.find(name).is_err();
            let mut column_type = *last;
            for item in name.rsplit(|character| is_list && character == ',') {
                let (name, given) = item.rsplit_once('=').filter(|_| is_list).unwrap_or((item, ""));
                column_type = if given.is_empty() { column_type } else { given.parse()? };
                let index = sheet.find(name)?;
                sheet.types[index] = Some(column_type);
            }
        }
        Ok(sheet)
    }

    pub(super) fn sharing(self, conventions: &Arc<Conventions>) -> Self {
        Self { conventions: Some(Arc::clone(conventions)), ..self }
    }

    /// The number of rows.
    pub fn n_rows(&self) -> usize {
        self.source.origin.n_rows
    }

    /// The other rows of its file, if it is [a sample](super::Reader::sample).
    #[doc(hidden)]
    pub fn remainder(&self) -> Option<&Remainder> {
        self.remainder.as_ref()
    }

    /// The names of the columns. One that has none is `column_N`, counting from 1.
    pub fn names(&self) -> &[String] {
        &self.source.names
    }

    /// The index of the column that a user means by `name`: the one of that name, or else the only
    /// one that differs from it just in case, spaces or underscores.
    ///
    /// # Errors
    /// If there is none. The message suggests the nearest name.
    pub fn find(&self, name: &str) -> Result<usize> {
        names::find(&self.source.names, name).map_err(|error| self.source.origin.in_file(error))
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
        self.source.row(row)
    }

    /// One cell of [`row`](Sheet::row).
    ///
    /// # Panics
    /// If there is no such row or column.
    pub fn cell(&self, row: usize, column: usize) -> Cow<'_, str> {
        self.source.cell(row, column).expect("there is no such column")
    }

    /// Whether the user or the file's format declares a column to be text.
    #[doc(hidden)]
    pub fn is_text(&self, column: usize) -> bool {
        match (self.types[column], &self.source.body) {
            (Some(given), _) => given.stored() == ColumnType::Text,
            (None, Body::Columns(all)) => matches!(all[column].storage, Storage::Text(_)),
            (None, Body::Csv(_)) => false,
        }
    }

    /// Every column, with its type detected.
    ///
    /// # Errors
    /// If a column's decimal mark or its order of day and month cannot be told, or it has stray
    /// cells and is read [strictly](super::Reader::strict). The message gives the line, the column,
    /// the value and the option that settles it.
    pub fn table(&self) -> Result<Table> {
        self.table_of(0..self.source.names.len())
    }

    /// Only the columns with these indices. Faults in the others do not matter.
    ///
    /// # Errors
    /// As [`table`](Sheet::table), and if there is no such column.
    pub fn table_of(&self, columns: impl IntoIterator<Item = usize>) -> Result<Table> {
        let requests = columns.into_iter().map(|index| match self.source.names.get(index) {
            Some(name) => Ok(Request { given: self.types[index], ..Request::new(index, name) }),
            None => {
                Err(Error::parameter("column", index, format!("below {}", self.source.names.len())))
            }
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
        self.table_for_model(columns, false)
    }

    /// As [`table_as`](Self::table_as). A legacy model is one of a release up to 0.1.1, which took
    /// zones, durations, periods and percentages as each format stores them.
    #[doc(hidden)]
    pub fn table_for_model<'a>(
        &self,
        columns: impl IntoIterator<Item = (&'a str, &'a ColumnKind)>,
        is_legacy: bool,
    ) -> Result<Table> {
        let Some(conventions) = &self.conventions else {
            return self.typed_as(&Vec::from_iter(columns), is_legacy);
        };
        let mut earlier = conventions.lock().unwrap_or_else(PoisonError::into_inner);
        let follow =
            |(name, kind): (&'a str, &ColumnKind)| (name, kind.following(earlier.get(name)));
        let kinds: Vec<_> = columns.into_iter().map(follow).collect();
        let columns = Vec::from_iter(kinds.iter().map(|(name, kind)| (*name, kind)));
        let table = self.typed_as(&columns, is_legacy)?;
        for (column, (name, kind)) in table.columns().iter().zip(kinds) {
            let now = kind.following(Some(column.kind()));
            if let Some(flag) = earlier.get(name).and_then(|before| before.conflict(&now)) {
                let (name, place) = (quoted(name), table.place(0));
                return Err(self.source.origin.in_file(Error::data(message!(
                    "column {name} shows only after {place} that it is not written as the rows "
                    "above were read; pass " (Message::option(flag))
                ))));
            }
            earlier.insert(name.to_owned(), now);
        }
        Ok(table)
    }

    fn typed_as(&self, columns: &[(&str, &ColumnKind)], is_legacy: bool) -> Result<Table> {
        let wanted: HashSet<&str> = columns.iter().map(|column| column.0).collect();
        let index = names::Index::new(&self.source.names);
        let (mut requests, mut missing) = (Vec::new(), Vec::new());
        for &(name, kind) in columns {
            // `A` does not stand in for `a` if it is wanted itself.
            let free = |&at: &usize| {
                self.source.names[at] == name || !wanted.contains(&*self.source.names[at])
            };
            match index.get(name).filter(free) {
                Some(index) => {
                    let (given, trained) = (self.types[index], Some(kind));
                    requests.push(Request { index, name, given, trained, is_legacy });
                }
                None => missing.push(name),
            }
        }
        if missing.is_empty() {
            return self.typed(&requests);
        }
        let (verb, found) =
            (if missing.len() == 1 { "is" } else { "are" }, list(&self.source.names, 12));
        let missing = names::columns(&missing);
        let message = format!("the {missing} {verb} missing; the columns here are {found}");
        Err(self.source.origin.in_file(Error::data(message)))
    }

    fn typed(&self, requests: &[Request<'_>]) -> Result<Table> {
        typing::table(&self.source, &self.options, requests)
            .map_err(|error| self.source.origin.in_file(error))
    }
}

impl Debug for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sheet")
            .field("names", &self.source.names)
            .field("n_rows", &self.n_rows())
            .finish_non_exhaustive()
    }
}
