//! From delimited text to rows of cells.
//!
//! The [`layout`] is found from a sample of the first lines. Every row is then checked and indexed,
//! so that blocks of rows can be split on several threads and any cell can be shown in a message.

pub(super) mod decode;
mod delimiter;
mod header;
mod layout;
#[cfg(unix)]
pub(super) mod parallel;
pub(super) mod records;
mod remarks;
mod rows;
mod sample;
mod totals;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, ErrorKind, Result};

use self::layout::Layout;
use self::records::{Dialect, Quoting, Records};
pub(super) use self::rows::Part;
use self::rows::Rows;
use super::limits::too_large;
use super::options::Options;
use crate::Note;

/// The bytes of text that are split at a time: few enough to stay in the processor's cache.
const BLOCK_BYTES: usize = 1 << 18;
/// But each block has a cost per column, which wide tables spread over this many rows.
const BLOCK_ROWS: usize = 64;

/// Delimited text, and where its rows are.
pub(super) struct Csv {
    pub dialect: Dialect,
    text: String,
    rows: Vec<Range<u32>>,
    width: usize,
}

/// A table found in a text.
pub(super) struct Parsed {
    pub csv: Csv,
    /// The header's cells: one for each column, and empty where there is none.
    pub names: Vec<String>,
    /// The line on which each row starts.
    pub lines: Arc<[u32]>,
    /// Whether the first column has no place in the header.
    pub has_row_names: bool,
}

pub(super) fn parse(text: String, options: &Options, notes: &mut Vec<Note>) -> Result<Parsed> {
    let parsed = parse_part(text, Part { start: None, is_last: true }, options, notes)?;
    Ok(parsed.expect("a whole file with no rows is an error"))
}

/// `None` if it is a later part, and has no rows.
pub(super) fn parse_part(
    text: String,
    part: Part,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Option<Parsed>> {
    let (layout, Rows { spans, lines, width, .. }, found) = best_attempt(&text, part, options)?;
    if spans.is_empty() {
        return Ok(None);
    }
    notes.extend(found);
    let (names, dialect) = (layout.names(width), layout.body.dialect);
    let has_row_names = layout.has_row_names;
    let csv = Csv { dialect, text, rows: spans, width };
    Ok(Some(Parsed { csv, names, lines: lines.into(), has_row_names }))
}

/// The length of a start of the text from which the same layout is found as from all of it.
pub(super) fn head_length(text: &str, options: &Options) -> Result<usize> {
    let layout = Layout::detect(text, Quoting::Doubled, options, &mut Vec::new());
    let first = layout.map_or(0, |layout| layout.first.line);
    cut(text, first + 1000, text, options)
}

/// The end of the last record that holds something and starts within `lines` lines, or else of the
/// first after those; 0 if there is none. The text has the layout of `head`.
pub(super) fn cut(text: &str, lines: usize, head: &str, options: &Options) -> Result<usize> {
    let detect = |quoting| Layout::detect(head, quoting, options, &mut Vec::new());
    let dialect = detect(Quoting::Doubled).or_else(|_| detect(Quoting::None))?.body.dialect;
    let end_under = |quoting| -> Result<usize> {
        let (mut records, mut end) =
            (Records::new(text, quoting).with_delimiter(dialect.delimiter), 0);
        while let Some(record) = records.next().transpose()? {
            end = if record.is_blank() { end } else { records.offset() };
            if end > 0 && record.last_line >= lines {
                break;
            }
        }
        Ok(end)
    };
    end_under(Quoting::Doubled)
        .or_else(|_| end_under(Quoting::Backslash))
        .or_else(|_| end_under(Quoting::None))
}

type Attempt<'a> = (Layout<'a>, Rows, Vec<Note>);

/// The table under standard quoting, unless that goes wrong where another goes right.
fn best_attempt<'a>(text: &'a str, part: Part, options: &Options) -> Result<Attempt<'a>> {
    let attempt = |quoting, note: Option<&str>| -> Result<Attempt<'a>> {
        let mut notes = Vec::from_iter(note.map(|note| Topic::Quoting.note(note)));
        let layout = Layout::detect(text, quoting, options, &mut notes)?;
        let rows = rows::index(&layout, part, options, &mut notes)?;
        Ok((layout, rows, notes))
    };
    let standard = attempt(Quoting::Doubled, None);
    let (strays, short) = match &standard {
        Ok((_, rows, _)) => (rows.stray_quotes, rows.short),
        Err(error) if error.kind() != ErrorKind::Parameter => (usize::MAX, 0),
        Err(_) => (0, 0),
    };
    if strays + short == 0 || !text.contains('"') {
        return standard;
    }
    if text.contains("\\\"")
        && let Ok(escaped) = attempt(Quoting::Backslash, Some("\\\" is read as a quotation mark"))
        && escaped.1.stray_quotes + escaped.1.short < strays + short
    {
        return Ok(escaped);
    }
    // If most rows have quotes, the file does use quoting, and an unclosed one is an error.
    let note = "quotation marks are read as ordinary characters, since they do not pair up";
    if standard.is_err()
        && let Ok(bare) = attempt(Quoting::None, Some(note))
        && bare.1.short == 0
        && !(bare.0.has_header && bare.0.first.has_stray_quote)
        && bare.1.stray_quotes * 2 <= bare.1.spans.len()
    {
        return Ok(bare);
    }
    standard
}

impl Csv {
    pub fn without_rows(&self) -> Self {
        Self { text: String::new(), rows: Vec::new(), ..*self }
    }

    /// Adds some rows of another part of the same file.
    pub fn extend(&mut self, other: &Self, rows: &[usize]) -> Result<()> {
        if self.dialect.quoting != other.dialect.quoting && other.text.contains('"') {
            if self.text.contains('"') {
                return Err(Error::data("its parts write quotation marks in different ways"));
            }
            self.dialect = other.dialect;
        }
        for &row in rows {
            let start = self.text.len() as u32;
            self.text.push_str(other.raw(row));
            self.rows.push(start..u32::try_from(self.text.len()).map_err(|_| too_large())?);
            self.text.push('\n');
        }
        self.width = self.width.max(other.width);
        Ok(())
    }

    fn raw(&self, row: usize) -> &str {
        &self.text[self.rows[row].start as usize..self.rows[row].end as usize]
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = Cow<'_, str>> {
        self.dialect.cells(self.raw(row)).chain(std::iter::repeat(Cow::default())).take(self.width)
    }

    /// For each cell of a row, whether it stands in quotation marks.
    pub fn quotes(&self, row: usize) -> impl Iterator<Item = bool> {
        self.dialect.quotes(self.raw(row))
    }

    /// The rows, in runs of a good size for [`split`](Csv::split).
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let step = (BLOCK_BYTES / (self.text.len() / self.rows.len())).max(BLOCK_ROWS);
        (0..self.rows.len()).step_by(step).map(|at| at..self.rows.len().min(at + step)).collect()
    }

    /// Gives each taker the cells of its column in these rows. The takers are sorted by column.
    pub fn split(&self, rows: Range<usize>, takers: &mut [(usize, impl CellSink)]) {
        let delimiter = self.dialect.delimiter;
        // `take_first` would parse such a delimiter as part of a number.
        let is_in_numbers = matches!(delimiter, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-');
        for row in rows {
            let (mut rest, mut at) = (self.raw(row), 0);
            if is_in_numbers || !self.dialect.is_plain(rest) {
                let mut cells = self.row(row);
                let mut cell = cells.next();
                for (column, taker) in &mut *takers {
                    if at < *column {
                        (cell, at) = (cells.nth(*column - at - 1), *column);
                    }
                    taker.take(cell.as_deref().unwrap_or_default());
                }
                continue;
            }
            // The length of the first cell of `rest`, once it is known.
            let mut length = None;
            for (column, taker) in &mut *takers {
                while at < *column {
                    let length = length.take().unwrap_or_else(|| find(rest.as_bytes(), delimiter));
                    (rest, at) = (rest.get(length + 1..).unwrap_or_default(), at + 1);
                }
                length = taker.take_first(rest.as_bytes(), delimiter).or_else(|| {
                    let cell = &rest[..find(rest.as_bytes(), delimiter)];
                    taker.take(cell);
                    Some(cell.len())
                });
            }
        }
    }
}

/// What takes the cells of one column.
pub(super) trait CellSink {
    /// The cell may have padding.
    fn take(&mut self, cell: &str);

    /// Takes the first of some unquoted cells and gives its length, if it can find its end itself.
    fn take_first(&mut self, cells: &[u8], delimiter: u8) -> Option<usize>;
}

/// The position of a byte, or else the length. Cells are too short to repay a call of `memchr`.
#[inline]
fn find(bytes: &[u8], byte: u8) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = bytes.as_chunks::<8>();
    for (at, word) in words.iter().enumerate() {
        let difference = u64::from_le_bytes(*word) ^ (ONES * u64::from(byte));
        let zeros = difference.wrapping_sub(ONES) & !difference & (ONES << 7);
        if zeros != 0 {
            return at * 8 + zeros.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + rest.iter().position(|&other| other == byte).unwrap_or(rest.len())
}
