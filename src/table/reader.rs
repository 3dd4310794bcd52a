//! The options of reading, and the places to read from.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use polars::prelude::DataFrame;

use super::file::{self, Csv};
use super::number::Mark;
use super::{ColumnType, DateOrder, Sheet};
use crate::{Error, Result};

/// Reads a [`Sheet`]. Everything is detected unless a setter overrules it.
///
/// Messages name the setters by their flags in the `mlshop` command, such as `--decimal`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(super) delimiter: Option<char>,
    pub(super) decimal: Option<char>,
    pub(super) encoding: Option<String>,
    pub(super) header: Option<bool>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) types: Vec<(String, ColumnType)>,
    pub(super) keep_case: bool,
    pub(super) keep_empty_rows: bool,
}

impl Reader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// The ASCII character between cells. A space stands for any run of spaces.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark, `.` or `,`. The other one may then separate thousands.
    pub fn decimal(mut self, mark: char) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// The encoding of a file with no byte-order mark, such as `windows-1251` or `shift_jis`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Whether the first row names the columns.
    pub fn header(mut self, present: bool) -> Self {
        self.header = Some(present);
        self
    }

    /// How to read dates such as 01/02/2024.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// The type of one column. Cells of another type then count as missing.
    pub fn column_type(mut self, column: impl Into<String>, column_type: ColumnType) -> Self {
        self.types.push((column.into(), column_type));
        self
    }

    /// Keeps `Yes` and `YES` as two categories.
    pub fn keep_case(mut self, keep: bool) -> Self {
        self.keep_case = keep;
        self
    }

    /// Keeps a row such as `,,` that has further rows below it, as a row of missing values, so
    /// that predictions stay level with the rows of the file.
    pub fn keep_empty_rows(mut self, keep: bool) -> Self {
        self.keep_empty_rows = keep;
        self
    }

    /// Reads a file.
    ///
    /// # Errors
    /// As [`parse`](Reader::parse), and if the file cannot be read.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Sheet> {
        let path = path.as_ref();
        let unreadable = |cause| Error::io("read", path, cause);
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(unreadable(io::ErrorKind::IsADirectory.into()));
        }
        self.sheet(file, metadata.len(), Some(path.display().to_string()))
    }

    /// Reads a stream to its end. Errors call it `name`.
    ///
    /// # Errors
    /// As [`parse`](Reader::parse), and if the stream fails.
    pub fn read(&self, source: impl Read, name: &str) -> Result<Sheet> {
        self.sheet(source, 0, Some(name.to_owned()))
    }

    /// Reads the content of a file.
    ///
    /// # Errors
    /// If an option is not valid, or the content is binary, empty or past a limit, has no rows, has
    /// two columns of one name, or has a row with too many or too few cells.
    pub fn parse(&self, content: impl AsRef<[u8]>) -> Result<Sheet> {
        let content = content.as_ref();
        self.sheet(content, content.len() as u64, None)
    }

    /// Takes the cells of a data frame, which it shares and does not copy.
    ///
    /// # Errors
    /// If an option is not valid, or the frame has no rows or no columns.
    pub fn frame(&self, frame: &DataFrame) -> Result<Sheet> {
        Sheet::of_frame(frame.clone(), self.clone())
    }

    pub(super) fn decimal_mark(&self) -> Result<Option<Mark>> {
        let refuse = |mark| Error::parameter("decimal", format_args!("{mark:?}"), "'.' or ','");
        self.decimal.map(|mark| Mark::of(mark).ok_or_else(|| refuse(mark))).transpose()
    }

    fn sheet(&self, source: impl Read, length: u64, name: Option<String>) -> Result<Sheet> {
        let mut notes = Vec::new();
        let csv = file::load(source, length).and_then(|bytes| Csv::new(bytes, self, &mut notes));
        match (csv, name) {
            (Ok(csv), name) => Sheet::of_csv(csv, name, self.clone(), notes),
            (Err(error), Some(name)) => Err(error.context(name)),
            (Err(error), None) => Err(error),
        }
    }
}
