//! Finding where records and cells end, in CSV that need not be tidy.
//!
//! Lines may end in LF, CRLF or CR. Spaces may surround a quoted cell, and a quote anywhere else
//! is an ordinary character.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2, memchr3};
use mlshop_estimators::kernels::scan::{LaneSet, bytes_where};
use mlshop_estimators::{Error, Result};

use crate::limits::{MAX_COLUMNS, MAX_ROW_BYTES};
use crate::spelling::trim;

/// How a quotation mark is written inside a quoted cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quoting {
    Doubled,
    Backslash,
    /// Cells are never quoted.
    None,
}

#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    pub delimiter: u8,
    pub quoting: Quoting,
}

impl Dialect {
    /// Whether the cells of `raw` are simply what lies between its delimiters.
    pub fn is_plain(self, raw: &str) -> bool {
        self.delimiter != b' ' && memchr(b'"', raw.as_bytes()).is_none()
    }

    /// The trimmed, unquoted cells of a record's text.
    pub fn cells(self, raw: &str) -> impl Iterator<Item = Cow<'_, str>> {
        self.split(raw).map(move |cell| match self.quoting {
            _ if !cell.has_escapes => cell.content.into(),
            Quoting::Backslash => unescape(cell.content).into(),
            _ => cell.content.replace("\"\"", "\"").into(),
        })
    }

    /// For each cell of a record's text, whether it is quoted.
    pub fn quotes(self, raw: &str) -> impl Iterator<Item = bool> {
        self.split(raw).map(|cell| cell.quote == Quote::Closed)
    }

    fn split(self, raw: &str) -> impl Iterator<Item = Cell<'_>> {
        let mut rest = Some(raw);
        std::iter::from_fn(move || {
            let cell = first_cell(rest?, self)?;
            rest = rest.filter(|_| !cell.is_last).map(|rest| &rest[cell.length..]);
            Some(cell)
        })
    }
}

fn unescape(content: &str) -> String {
    let pieces: Vec<_> = content.split("\\\\").map(|piece| piece.replace("\\\"", "\"")).collect();
    pieces.join("\\")
}

/// One line, or several if a quoted cell spans them.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    /// Without its line end.
    pub raw: &'a str,
    pub start: usize,
    pub line: usize,
    /// The same, unless a quoted cell holds a line break.
    pub last_line: usize,
    /// The number of cells.
    pub width: usize,
    /// The number of cells up to the last that holds something.
    pub filled: usize,
    /// Whether a cell starts with a quotation mark, and yet is not a quoted cell.
    pub has_stray_quote: bool,
}

impl Record<'_> {
    pub fn starts_with_hash(&self) -> bool {
        self.raw.trim_start_matches(' ').starts_with('#')
    }

    /// Whether it starts as only comments do, and not as `#ff0000`.
    pub fn has_comment_mark(&self) -> bool {
        has_comment_mark(self.raw)
    }

    /// Files that were joined end to end repeat their header, and their byte-order mark.
    pub fn repeats(&self, other: &Record<'_>) -> bool {
        self.raw.trim_start_matches('\u{feff}') == other.raw
    }

    /// Whether it spans lines that could each be a row, as when a quote stands for inches.
    pub fn may_be_several(&self, delimiter: u8) -> bool {
        let width = |line: &str| memchr_iter(delimiter, line.as_bytes()).count() + 1;
        let mut lines = self.raw.split(['\n', '\r']).filter(|line| !line.is_empty());
        self.last_line > self.line && self.width > 1 && lines.all(|line| width(line) == self.width)
    }

    /// A line with nothing on it, or the code fence around a table copied from Markdown.
    pub fn is_blank(&self) -> bool {
        self.filled == 0 || self.filled == 1 && self.raw.starts_with("```")
    }
}

fn has_comment_mark(text: &str) -> bool {
    matches!(
        text.trim_start_matches(' ').as_bytes(),
        [b'#'] | [b'#', b' ' | b'#' | b'\n' | b'\r', ..]
    )
}

/// The records of a text. It ends at the first error.
#[derive(Clone)]
pub(super) struct Records<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    at: usize,
    line: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, quoting: Quoting) -> Self {
        Self { text, dialect: Dialect { delimiter: b',', quoting }, at: 0, line: 1 }
    }

    pub fn with_delimiter(&self, delimiter: u8) -> Self {
        Self { dialect: Dialect { delimiter, ..self.dialect }, ..*self }
    }

    /// The records from this offset on, which is on this line.
    pub fn starting_at(&self, at: usize, line: usize) -> Self {
        Self { at, line, ..*self }
    }

    /// Where the next record starts.
    pub fn offset(&self) -> usize {
        self.at.min(self.text.len())
    }

    /// The records from `record` on.
    pub fn starting_with(&self, record: &Record<'_>) -> Self {
        self.starting_at(record.start, record.line)
    }

    fn record(&self) -> Result<Record<'a>> {
        let (rest, line) = (&self.text[self.at..], self.line);
        let delimiter = self.dialect.delimiter;
        let (stop, width) = unquoted_start(rest.as_bytes(), delimiter);
        let (length, width, filled, has_stray_quote) = if delimiter == b' '
            || rest[stop..].starts_with('"')
        {
            // A quotation mark in a comment need not be closed.
            let line_end = has_comment_mark(rest).then(|| memchr2(b'\n', b'\r', rest.as_bytes()));
            let rest = &rest[..line_end.flatten().unwrap_or(rest.len())];
            match self.measure_by_cell(rest) {
                Err(_) if line_end.is_some() => (rest.len(), 1, 1, false),
                measured => measured?,
            }
        } else {
            let is_padding = |c: char| c == char::from(delimiter) || c.is_whitespace() || c == '\0';
            let used = rest[..stop].trim_end_matches(is_padding).len();
            let unused = rest[used..stop].bytes().filter(|&byte| byte == delimiter).count();
            (stop, width, if used == 0 { 0 } else { width - unused }, false)
        };
        if length > MAX_ROW_BYTES {
            let limit = MAX_ROW_BYTES >> 20;
            return Err(Error::limit(format!(
                "line {line} is longer than the limit of {limit} MiB"
            )));
        }
        if width > MAX_COLUMNS {
            let message =
                format!("line {line} has {width} cells, past the limit of {MAX_COLUMNS} columns");
            return Err(Error::limit(message));
        }
        let last_line = line + line_breaks(&rest[stop.min(length)..length]);
        Ok(Record {
            raw: &rest[..length],
            start: self.at,
            line,
            last_line,
            width,
            filled,
            has_stray_quote,
        })
    }

    /// The length, width and filled width of the record at the start of `text`, and whether it has
    /// a stray quote.
    fn measure_by_cell(&self, text: &str) -> Result<(usize, usize, usize, bool)> {
        let (mut at, mut width, mut filled, mut has_stray) = (0, 0, 0, false);
        loop {
            let Some(cell) = first_cell(&text[at..], self.dialect) else {
                return Err(Error::data(format!(
                    "the quotation mark that opens cell {} on line {} is never closed; close it, \
                     or take it out",
                    width + 1,
                    self.line + line_breaks(&text[..at])
                )));
            };
            width += 1;
            filled = if cell.content.is_empty() { filled } else { width };
            has_stray |= cell.quote == Quote::Stray;
            at += cell.length;
            if cell.is_last {
                return Ok((at, width, filled, has_stray));
            }
        }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.at >= self.text.len() {
            return None;
        }
        let record = self.record();
        match &record {
            Ok(Record { raw, last_line, .. }) => {
                self.at += raw.len();
                self.at += if self.text[self.at..].starts_with("\r\n") { 2 } else { 1 };
                self.line = last_line + 1;
            }
            Err(_) => self.at = self.text.len(),
        }
        Some(record)
    }
}

/// The length of the text before its first line end or quotation mark, and the cells in that.
/// Lines are too short to repay two calls of `memchr`.
fn unquoted_start(text: &[u8], delimiter: u8) -> (usize, usize) {
    let (mut at, mut width) = (0, 1);
    loop {
        let padded = || std::array::from_fn(|lane| *text.get(at + lane).unwrap_or(&b'\n'));
        let bytes = text[at..].first_chunk().copied().unwrap_or_else(padded);
        let mut stops =
            bytes_where(&bytes, |byte| (byte == b'\n') | (byte == b'\r') | (byte == b'"'));
        let length = stops.next().unwrap_or(bytes.len());
        width += bytes_where(&bytes, |byte| byte == delimiter)
            .intersection(LaneSet::below(length))
            .len();
        at += length;
        if length < bytes.len() {
            return (at, width);
        }
    }
}

pub(crate) fn line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| !bytes[at..].starts_with(b"\r\n"))
        .count()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quote {
    Absent,
    Closed,
    Stray,
}

struct Cell<'a> {
    content: &'a str,
    quote: Quote,
    has_escapes: bool,
    /// The bytes up to the next cell, or to the line end.
    length: usize,
    is_last: bool,
}

/// `None` if the cell opens a quote that its line does not close and no later line closes properly.
fn first_cell(text: &str, Dialect { delimiter, quoting }: Dialect) -> Option<Cell<'_>> {
    let bytes = text.as_bytes();
    let skip_spaces = |at: usize| {
        let is_space = |&&byte: &&u8| byte == b' ' || byte == b'\t' && delimiter != b'\t';
        at + bytes[at..].iter().take_while(is_space).count()
    };
    // The cell that has this content, if nothing but spaces lies between `end` and its delimiter.
    let ending = |content, quote, has_escapes, end: usize| {
        let next = skip_spaces(end);
        let (length, is_last) = match bytes.get(next) {
            None | Some(b'\n' | b'\r') => (next, true),
            Some(&byte) if byte == delimiter => (next + 1, false),
            Some(_) if delimiter == b' ' && next > end => (next, false),
            Some(_) => return None,
        };
        Some(Cell { content: trim(content), quote, has_escapes, length, is_last })
    };

    let start = skip_spaces(0);
    let opens = bytes.get(start) == Some(&b'"');
    if opens && quoting != Quoting::None {
        let escape = if quoting == Quoting::Backslash { b'\\' } else { b'"' };
        let (mut close, mut has_escapes) = (start + 1, false);
        loop {
            close += memchr2(b'"', escape, bytes.get(close..)?)?;
            if bytes[close] == b'"' && (escape != b'"' || bytes.get(close + 1) != Some(&b'"')) {
                break;
            }
            (close, has_escapes) = (close + 2, true);
        }
        let quoted = ending(&text[start + 1..close], Quote::Closed, has_escapes, close + 1);
        if quoted.is_some() || memchr2(b'\n', b'\r', &bytes[start..close]).is_some() {
            return quoted;
        }
    }
    let end = memchr3(delimiter, b'\n', b'\r', &bytes[start..]).map_or(text.len(), |at| start + at);
    ending(&text[start..end], if opens { Quote::Stray } else { Quote::Absent }, false, end)
}
