//! From the bytes of a file to rows of cells.
//!
//! polars splits the cells. It expects tidy UTF-8, pads a short row in silence and knows no line
//! numbers, so the steps in front of it decode the text, find the layout and check every row.

mod decode;
mod header;
mod layout;
mod records;
mod rows;
mod source;
mod totals;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use polars::io::csv::read::_csv_read_internal::read_chunk;
use polars::prelude::{CsvParseOptions, DataFrame, DataType, Field, Schema};

use self::layout::Layout;
use self::records::Record;
pub(super) use self::source::load;
use super::{Note, Reader};
use crate::{Error, Result};

/// The bytes of text that polars splits at a time: few enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 1 << 19;
/// But each block has a cost per column, which wide tables spread over this many rows.
const BLOCK_ROWS: usize = 64;

/// The text of a file in which every row with a value is known to have a cell for each column.
pub(super) struct Csv {
    pub names: Vec<String>,
    /// The line on which each row starts.
    pub lines: Arc<[u32]>,
    pub delimiter: u8,
    text: String,
    rows: Vec<rows::Row>,
    schema: Schema,
}

impl Csv {
    pub fn new(bytes: Vec<u8>, options: &Reader, notes: &mut Vec<Note>) -> Result<Self> {
        let text = decode::text(bytes, options.encoding.as_deref(), notes)?;
        let layout = Layout::detect(&text, options, notes)?;
        let rows::Rows { rows, lines, width } = rows::index(&layout, options, notes)?;
        let (names, delimiter) = (layout.names(width)?, layout.body.delimiter());
        let schema = names.iter().map(|name| Field::new(name.into(), DataType::String)).collect();
        Ok(Self { names, lines: lines.into(), delimiter, text, rows, schema })
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Cow<'_, str>> {
        let cells = records::cells(&self.text[self.rows[row].span()], self.delimiter);
        // Only a row of empty cells can be short.
        cells.chain(std::iter::repeat(Cow::default())).take(self.names.len())
    }

    /// The rows, in runs of a good size for [`split`](Csv::split).
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let step = (BLOCK_BYTES / (self.text.len() / self.rows.len())).max(BLOCK_ROWS);
        (0..self.rows.len()).step_by(step).map(|at| at..self.rows.len().min(at + step)).collect()
    }

    /// The cells of some rows as string columns. `columns` is ascending and not empty.
    pub fn split(&self, rows: Range<usize>, columns: &[usize]) -> Result<DataFrame> {
        let (height, csv) = (rows.len(), self.tidy(rows));
        let options = CsvParseOptions::default()
            .with_separator(self.delimiter)
            .with_truncate_ragged_lines(true);
        // The step that polars' own readers are built on. Unlike them it starts no threads, so
        // small files pay for none and large ones use the caller's pool.
        let (schema, end) = (&self.schema, csv.len());
        read_chunk(
            &csv,
            &options,
            schema,
            false,
            columns,
            0,
            height,
            None,
            usize::MAX,
            end,
            Some(0),
        )
        .map_err(|cause| Error::data(cause.to_string()))
    }

    /// Some rows in strict RFC 4180.
    fn tidy(&self, rows: Range<usize>) -> Vec<u8> {
        let length = self.rows[rows.end - 1].span().end - self.rows[rows.start].span().start;
        let mut csv = Vec::with_capacity(length + 1);
        for row in rows {
            let raw = &self.text[self.rows[row].span()];
            if Record::is_plain(raw, self.delimiter) {
                csv.extend_from_slice(raw.as_bytes());
            } else {
                for cell in self.row(row) {
                    let cell =
                        if cell.contains('"') { cell.replace('"', "\"\"").into() } else { cell };
                    csv.push(b'"');
                    csv.extend_from_slice(cell.as_bytes());
                    csv.extend([b'"', self.delimiter]);
                }
                csv.pop();
            }
            csv.push(b'\n');
        }
        csv
    }
}
