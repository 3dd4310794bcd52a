//! The options of reading, and the places to read from.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use mlshop_estimators::{Error, Result};
use polars::prelude::DataFrame;

use super::batches::Batches;
use super::cells::Cells;
use super::date::DateOrder;
use super::formats::parquet;
use super::kind::ColumnType;
use super::limits::Budget;
use super::options::Options;
use super::sheet::Sheet;
use super::source::Source;
use super::typed::Table;
use super::{file, formats, frame, sample};
use crate::Note;

/// Reads a [`Sheet`]. Everything is detected unless a setter overrules it.
///
/// Messages name the setters by their flags in the `mlshop` command, such as `--decimal`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader(Options);

impl Reader {
    /// A reader that detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// The ASCII character between cells. A space stands for any run of spaces.
    pub fn delimiter(mut self, delimiter: char) -> Self {
        self.0.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark, `.` or `,`. The other one may then separate thousands.
    pub fn decimal(mut self, mark: char) -> Self {
        self.0.decimal = Some(mark);
        self
    }

    /// The encoding of a file with no byte-order mark, such as `windows-1251` or `shift_jis`.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.0.encoding = Some(label.into());
        self
    }

    /// Whether the first row names the columns.
    pub fn header(mut self, present: bool) -> Self {
        self.0.header = Some(present);
        self
    }

    /// How to read dates such as 01/02/2024.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.0.date_order = Some(order);
        self
    }

    /// The type of one column. Cells of another type then count as missing.
    pub fn column_type(mut self, column: impl Into<String>, column_type: ColumnType) -> Self {
        self.0.types.push((column.into(), column_type));
        self
    }

    /// The first of the hundred years that two digits stand for: with 1930, `29` is 2029.
    pub fn first_year(mut self, year: i16) -> Self {
        self.0.first_year = Some(year);
        self
    }

    /// The sheet of a workbook, or the file in a zip archive.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.0.sheet = Some(name.into());
        self
    }

    /// One more cell that stands for a missing value, in every column.
    pub fn missing(mut self, marker: impl Into<String>) -> Self {
        self.0.missing.push(marker.into().trim().to_owned());
        self
    }

    /// Keeps `?` and `NA` as categories in columns of text.
    pub fn keep_markers(mut self, keep: bool) -> Self {
        self.0.keep_markers = keep;
        self
    }

    /// Refuses stray cells and short rows, where otherwise they are missing values with a warning.
    pub fn strict(mut self, strict: bool) -> Self {
        self.0.strict = strict;
        self
    }

    /// Refuses a file or records that leave cells out, and with those have more than so many.
    #[doc(hidden)]
    pub fn max_cells(mut self, most: Option<usize>) -> Self {
        self.0.max_cells = most;
        self
    }

    /// The bytes of memory that the table may need. Default: all of the machine's.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.0.max_memory = Some(bytes);
        self
    }

    /// Refuses a table unless memory holds this many bytes for each of its cells.
    #[doc(hidden)]
    pub fn bytes_per_cell(mut self, bytes: usize) -> Self {
        self.0.bytes_per_cell = Some(bytes);
        self
    }

    /// Keeps `Yes` and `YES` as two categories.
    pub fn keep_case(mut self, keep: bool) -> Self {
        self.0.keep_case = keep;
        self
    }

    /// Keeps a row such as `,,` that has further rows below it, as a row of missing values, so
    /// that prediction N belongs to row N of the file.
    pub fn keep_empty_rows(mut self, keep: bool) -> Self {
        self.0.keep_empty_rows = keep;
        self
    }

    /// Reads a file of any format: CSV, Parquet, Excel, OpenDocument, JSON or ARFF, also in gzip
    /// or zip.
    ///
    /// # Errors
    /// As [`parse`](Reader::parse), and if the file cannot be read.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Sheet> {
        let path = path.as_ref();
        let unreadable = |cause| Error::io("read", path, cause);
        let mut file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(unreadable(io::ErrorKind::IsADirectory.into()));
        }
        let (length, name) = (metadata.len(), path.display().to_string());
        if formats::is_parquet(&file, &self.0) {
            return self.build(Some(&name), |notes| parquet::read(file, None, &self.0, notes));
        }
        #[cfg(unix)]
        if metadata.is_file() && length > 0 {
            return self.load(&mut file::parallel::ParallelFile(file), length, Some(&name));
        }
        self.load(&mut file, length, Some(&name))
    }

    /// Reads a stream to its end. Errors call it `name`.
    ///
    /// # Errors
    /// As [`parse`](Reader::parse), and if the stream fails.
    pub fn read(&self, mut source: impl Read, name: &str) -> Result<Sheet> {
        self.load(&mut source, 0, Some(name))
    }

    /// Reads a stream as sheets of at most 100,000 lines or about 8 MiB, for a model to predict
    /// one after another. Errors call it `name`.
    ///
    /// CSV and JSON Lines are cut so, also in gzip. Any other file, or one under 1 MiB, is one sheet.
    pub fn batches<'a>(&self, source: impl Read + 'a, name: &str) -> Batches<'a> {
        Batches::new(source, name, self.0.clone())
    }

    /// As [`batches`](Self::batches) for a file on disk. A Parquet file is then cut too, between
    /// its row groups.
    ///
    /// # Errors
    /// If the file cannot be opened.
    #[doc(hidden)]
    pub fn open_batches(&self, path: &Path) -> Result<Batches<'static>> {
        Batches::open(path, self.0.clone())
    }

    /// A random sample of a long file's rows, whose [`Sheet::remainder`] has the others.
    #[doc(hidden)]
    pub fn sample(&self, path: &Path, progress: &dyn Fn(u64, u64) -> Result<()>) -> Result<Sheet> {
        sample::sample(path, &self.0, progress)
    }

    /// Reads the content of a file.
    ///
    /// # Errors
    /// If an option is not valid, or the content is of no known format, damaged, empty or past a
    /// limit, or has a row with too many cells.
    pub fn parse(&self, content: impl AsRef<[u8]>) -> Result<Sheet> {
        let content = content.as_ref();
        self.load(&mut &content[..], content.len() as u64, None)
    }

    /// As [`parse`](Reader::parse) for text that is known to be CSV, so that no other format is linked.
    pub(crate) fn parse_csv(&self, text: String) -> Result<Sheet> {
        self.build(None, |notes| Ok(Source::of_csv(file::parse(text, &self.0, notes)?, notes)))
    }

    /// Takes the cells of a data frame.
    ///
    /// # Errors
    /// If an option is not valid, or the frame has no rows or no columns.
    pub fn frame(&self, frame: &DataFrame) -> Result<Sheet> {
        self.build(None, |notes| Source::of_columns(frame::columns(frame, notes), notes))
    }

    /// Takes named columns that are in memory.
    ///
    /// # Errors
    /// If an option is not valid, or the columns are empty or differ in length.
    pub fn columns<S: Into<String>>(
        &self,
        columns: impl IntoIterator<Item = (S, Cells)>,
    ) -> Result<Sheet> {
        let columns = columns.into_iter().map(|(name, cells)| (name.into(), cells)).collect();
        self.build(None, |notes| Source::of_columns(columns, notes))
    }

    /// Takes a JSON object for each row.
    ///
    /// # Errors
    /// If an option is not valid, there are no records, or one is no object or is nested too deeply.
    pub fn records(&self, records: &[serde_json::Value]) -> Result<Sheet> {
        let budget = Budget::new(records.len().saturating_mul(64), self.0.max_cells);
        self.build(None, |notes| formats::json::of_records(records, budget, notes))
    }

    fn load(&self, file: &mut dyn Read, length: u64, name: Option<&str>) -> Result<Sheet> {
        self.build(name, |notes| formats::read(file, length, &self.0, notes))
    }

    fn build(
        &self,
        name: Option<&str>,
        read: impl FnOnce(&mut Vec<Note>) -> Result<Source>,
    ) -> Result<Sheet> {
        self.0.check()?;
        let mut notes = Vec::new();
        let mut source =
            read(&mut notes).map_err(|error| name.iter().fold(error, Error::context))?;
        source.origin.name = name.map(str::to_owned);
        Sheet::new(source, self.0.clone(), notes)
    }
}

impl Table {
    /// The columns of a data frame. Its strings are typed as the cells of a file are.
    ///
    /// # Errors
    /// As [`Reader::frame`] and [`Sheet::table`].
    pub fn from_frame(frame: &DataFrame) -> Result<Self> {
        Reader::new().frame(frame)?.table()
    }
}
