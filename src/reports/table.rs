//! Tables and their cells.

use std::fmt::{self, Display};

use mlshop_estimators::wording::grouped;

use crate::plot::digits;

/// Rows under a header. Columns of numbers are aligned to the right.
#[derive(Clone, Debug)]
pub struct Table {
    pub(super) caption: Option<String>,
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
    /// The most rows in the text view.
    pub(super) brief: usize,
}

impl Table {
    /// A table with these column titles and no rows.
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { caption: None, header, rows: Vec::new(), brief: usize::MAX }
    }

    /// Puts a line above the table that says what it holds.
    #[must_use]
    pub fn caption(mut self, text: impl Into<String>) -> Self {
        self.caption = Some(text.into());
        self
    }

    /// Lets the text view show only so many rows.
    #[doc(hidden)]
    #[must_use]
    pub fn brief(self, brief: usize) -> Self {
        Self { brief, ..self }
    }

    /// Adds a row. A short row is filled with blanks, and a long one widens the table.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> &mut Self {
        let mut cells: Vec<Cell> = cells.into_iter().collect();
        if cells.len() > self.header.len() {
            self.header.resize(cells.len(), String::new());
            self.rows.iter_mut().for_each(|row| row.resize(cells.len(), Cell::blank()));
        }
        cells.resize(self.header.len(), Cell::blank());
        self.rows.push(cells);
        self
    }

    /// Whether each column holds a number.
    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        let is_numeric = |column: usize| self.rows.iter().any(|row| row[column].numeric);
        (0..self.header.len()).map(is_numeric).collect()
    }
}

/// One entry of a [`Table`]: text or a number, made with `into`, or with [`Cell::fixed`].
///
/// A float shows about five significant digits, and `None` is a blank.
#[derive(Clone, Debug)]
pub struct Cell {
    pub(super) text: String,
    pub(super) strong: bool,
    numeric: bool,
}

impl Cell {
    /// A number with that many decimals, or in scientific notation if it is huge.
    pub fn fixed(value: f64, decimals: usize) -> Self {
        Self::number(digits::fixed(value, decimals))
    }

    /// A number that is written out already, such as `"0.95 ± 0.02"`.
    pub fn number(text: impl Into<String>) -> Self {
        Self { text: text.into(), strong: false, numeric: true }
    }

    /// Nothing.
    pub fn blank() -> Self {
        Self::from("")
    }

    /// Makes the cell stand out if `strong` is true, as for the best score of a column.
    #[must_use]
    pub fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, strong: false, numeric: false }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Self::number(digits::brief(value))
    }
}

impl From<f32> for Cell {
    fn from(value: f32) -> Self {
        f64::from(value).into()
    }
}

impl<T: Clone + Into<Cell>> From<&T> for Cell {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::blank, Into::into)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Cell {
            fn from(value: $integer) -> Self {
                Self::number(grouped(value))
            }
        }
    )*};
}

from_integers!(u8, u32, u64, usize, i32, i64);
