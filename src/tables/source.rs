//! The named cells of a table, whatever format they came from.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result};

use super::cells::Cells;
use super::file::{Csv, Parsed};
use super::spelling;
use crate::Note;

pub(super) struct Source {
    pub names: Vec<String>,
    pub body: Body,
    pub origin: Origin,
    /// The columns that only name the rows.
    pub row_names: Vec<usize>,
}

pub(super) enum Body {
    Csv(Csv),
    Columns(Vec<Cells>),
}

impl Source {
    pub fn of_csv(parsed: Parsed, notes: &mut Vec<Note>) -> Self {
        let Parsed { csv, names, lines, has_row_names } = parsed;
        Self {
            names: distinct(names, notes),
            body: Body::Csv(csv),
            origin: Origin { name: None, n_rows: lines.len(), lines, unit: "line" },
            row_names: Vec::from_iter(has_row_names.then_some(0)),
        }
    }

    pub fn of_columns(columns: Vec<(String, Cells)>, notes: &mut Vec<Note>) -> Result<Self> {
        let n_rows = columns.first().map_or(0, |(_, cells)| cells.storage.len());
        if let Some((name, cells)) = columns.iter().find(|(_, cells)| cells.storage.len() != n_rows)
        {
            let (name, count) = (quoted(name), cells.storage.len());
            return Err(Error::data(format!(
                "column {name} has {count} rows, and the first {n_rows}"
            )));
        }
        if n_rows == 0 {
            return Err(Error::data("the table has no rows or no columns"));
        }
        let (names, columns) = columns.into_iter().unzip();
        Ok(Self {
            names: distinct(names, notes),
            body: Body::Columns(columns),
            origin: Origin { name: None, n_rows, lines: [].into(), unit: "line" },
            row_names: Vec::new(),
        })
    }

    /// The same columns, for [`extend`](Self::extend) to fill.
    pub fn without_rows(&self) -> Self {
        let body = match &self.body {
            Body::Csv(csv) => Body::Csv(csv.without_rows()),
            Body::Columns(_) => Body::Columns(Vec::new()),
        };
        let origin = Origin { n_rows: 0, lines: [].into(), ..self.origin.clone() };
        Self { names: self.names.clone(), body, origin, row_names: self.row_names.clone() }
    }

    /// Adds some rows of another part of the same file, which may have further columns.
    pub fn extend(&mut self, other: &Self, rows: &[usize]) -> Result<()> {
        match (&mut self.body, &other.body) {
            (Body::Csv(ours), Body::Csv(theirs)) => ours.extend(theirs, rows)?,
            (Body::Columns(ours), Body::Columns(theirs)) => {
                let new = theirs.iter().skip(ours.len());
                ours.extend(new.map(|it| it.storage.missing_like(self.origin.n_rows).into()));
                ours.iter_mut().zip(theirs).for_each(|(a, b)| a.storage.extend(&b.storage, rows));
            }
            _ => unreachable!("the parts of a file have one format"),
        }
        self.names.extend(other.names.iter().skip(self.names.len()).cloned());
        let lines = rows.iter().filter_map(|&row| other.origin.lines.get(row));
        self.origin.lines = self.origin.lines.iter().chain(lines).copied().collect();
        self.origin.n_rows += rows.len();
        Ok(())
    }

    pub fn row(&self, row: usize) -> Box<dyn Iterator<Item = Cow<'_, str>> + '_> {
        match &self.body {
            Body::Csv(csv) => Box::new(csv.row(row)),
            Body::Columns(columns) => {
                Box::new(columns.iter().map(move |cells| cells.storage.get(row)))
            }
        }
    }

    pub fn cell(&self, row: usize, column: usize) -> Option<Cow<'_, str>> {
        match &self.body {
            Body::Csv(csv) => csv.row(row).nth(column),
            Body::Columns(columns) => Some(columns.get(column)?.storage.get(row)),
        }
    }

    /// Whether a cell is quoted, in a file that does not simply quote everything.
    pub fn is_quoted_as_text(&self, row: usize, column: usize) -> bool {
        let Body::Csv(csv) = &self.body else { return false };
        csv.quotes(row).nth(column) == Some(true) && csv.quotes(row).any(|is_quoted| !is_quoted)
    }

    /// The delimiter, as a hint at the decimal mark.
    pub fn delimiter(&self) -> u8 {
        if let Body::Csv(csv) = &self.body { csv.dialect.delimiter } else { b',' }
    }
}

/// A distinct name for each column. A name that comes again is numbered, as pandas does it.
fn distinct(names: Vec<String>, notes: &mut Vec<Note>) -> Vec<String> {
    let tidy = |(name, position): (&String, usize)| match spelling::tidy(name) {
        name if name.is_empty() => format!("column_{position}"),
        name => name.into_owned(),
    };
    let mut names: Vec<String> = names.iter().zip(1..).map(tidy).collect();
    let taken: HashSet<String> = names.iter().cloned().collect();
    if taken.len() == names.len() {
        return names;
    }
    let (mut copies, mut renamed) = (HashMap::new(), Vec::new());
    for name in &mut names {
        let copy = copies.entry(name.clone()).and_modify(|copy| *copy += 1).or_insert(0_usize);
        if *copy > 0 {
            while taken.contains(&format!("{name}.{copy}")) {
                *copy += 1;
            }
            *name = format!("{name}.{copy}");
            renamed.push(name.clone());
        }
    }
    notes.push(
        Topic::ColumnsRenamed
            .note(format!("columns that repeat a name are renamed: {}", list(renamed, 4))),
    );
    names
}

/// Where the rows of a table came from.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    /// The file's name, if there is a file.
    pub name: Option<String>,
    pub n_rows: usize,
    /// The line on which each row starts; empty if the format has no lines.
    pub lines: Arc<[u32]>,
    /// What `lines` count: lines, or rows if these are only some of a file's.
    pub unit: &'static str,
}

impl Origin {
    pub fn place(&self, row: usize) -> String {
        let (unit, number) =
            self.lines.get(row).map_or(("row", row), |&it| (self.unit, it as usize));
        format!("{unit} {number}")
    }

    pub fn in_file(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.context(name),
            None => error,
        }
    }
}
