//! What the user has settled about a file.

use mlshop_estimators::{Error, Result};

use super::date::DateOrder;
use super::kind::ColumnType;
use super::number::Mark;

/// See the setters of [`Reader`](super::Reader).
#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub delimiter: Option<char>,
    pub decimal: Option<char>,
    pub encoding: Option<String>,
    pub header: Option<bool>,
    pub sheet: Option<String>,
    pub date_order: Option<DateOrder>,
    pub first_year: Option<i16>,
    pub types: Vec<(String, ColumnType)>,
    pub missing: Vec<String>,
    pub keep_markers: bool,
    pub keep_case: bool,
    pub keep_empty_rows: bool,
    pub strict: bool,
    pub max_cells: Option<usize>,
    pub max_memory: Option<usize>,
    /// The memory that the caller will need for each cell, if that is more than usual.
    pub bytes_per_cell: Option<usize>,
}

impl Options {
    pub fn decimal_mark(&self) -> Option<Mark> {
        self.decimal.and_then(Mark::of)
    }

    pub fn check(&self) -> Result<()> {
        if let (Some(mark), None) = (self.decimal, self.decimal_mark()) {
            return Err(Error::parameter("decimal", format_args!("{mark:?}"), "'.' or ','"));
        }
        match self.first_year.filter(|year| !(1000..=9900).contains(year)) {
            Some(year) => Err(Error::parameter("first-year", year, "from 1000 to 9900")),
            None => Ok(()),
        }
    }
}
