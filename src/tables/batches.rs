//! Reading a file a part at a time, so that its length does not decide the memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use mlshop_estimators::{Error, Result};

use super::file::records::line_breaks;
use super::file::{self, Part, decode};
use super::formats::{self, Stream, json, parquet};
use super::limits::{Budget, MAX_BYTES, MAX_ROW_BYTES, too_large};
use super::options::Options;
use super::sheet::{Conventions, Sheet};
use super::source::Source;
use crate::Note;

/// A batch has about this much text at most, and this many lines.
const BATCH_BYTES: usize = 8 << 20;
pub(super) const BATCH_LINES: usize = 100_000;

/// The rows of a file as a series of [`Sheet`]s. [`Reader::batches`](super::Reader::batches) makes one.
pub struct Batches<'a> {
    /// `None` once all has been read.
    input: Option<Box<dyn BufRead + 'a>>,
    /// In place of that, a Parquet file and the row groups that are still to be read.
    parquet: Option<(File, Range<usize>)>,
    /// A handle that shares its position with the file on disk, if there is one.
    on_disk: Option<File>,
    name: String,
    options: Options,
    /// `None` until the start of the file has been seen.
    stream: Option<Stream>,
    /// The first lines of a CSV file, or the names met so far in JSON.
    head: String,
    names: Vec<String>,
    /// Whole lines that are in no batch yet, and the number of the first.
    pending: String,
    line: usize,
    conventions: Arc<Conventions>,
}

impl<'a> Batches<'a> {
    pub(super) fn new(input: impl Read + 'a, name: &str, options: Options) -> Self {
        Self {
            input: Some(Box::new(BufReader::new(input))),
            parquet: None,
            on_disk: None,
            name: name.to_owned(),
            options,
            stream: None,
            head: String::new(),
            names: Vec::new(),
            pending: String::new(),
            line: 1,
            conventions: Arc::default(),
        }
    }

    pub(super) fn open(path: &Path, options: Options) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        let (name, on_disk) = (&path.display().to_string(), file.try_clone().ok());
        if !formats::is_parquet(&file, &options) {
            return Ok(Self { on_disk, ..Self::new(file, name, options) });
        }
        options.check()?;
        let parquet = Some((file, 0..usize::MAX));
        Ok(Self { input: None, parquet, on_disk, ..Self::new(io::empty(), name, options) })
    }

    /// The megabytes of the file on disk that have been read, and all of them.
    pub(super) fn progress(&self) -> Option<(u64, u64)> {
        let mut file = self.on_disk.as_ref()?;
        let (done, total) = (file.stream_position().ok()?, file.metadata().ok()?.len());
        Some((done / 1_000_000, total.div_ceil(1_000_000)))
    }

    fn source(&mut self, notes: &mut Vec<Note>) -> Result<Option<Source>> {
        if let Some((file, mut unread)) = self.parquet.take() {
            let source = parquet::read(file.try_clone()?, Some(&mut unread), &self.options, notes)?;
            self.parquet = (!unread.is_empty()).then_some((file, unread));
            return Ok(Some(source));
        }
        if self.stream.is_none()
            && let Some(input) = self.input.take()
        {
            self.options.check()?;
            let (stream, mut input) = formats::stream(input, &self.options)?;
            if stream.is_none() {
                return formats::read(&mut input, 0, &self.options, notes).map(Some);
            }
            (self.stream, self.input) = (stream, Some(input));
        }
        let mut wanted = BATCH_BYTES;
        let end = loop {
            self.fill(wanted, notes)?;
            if self.pending.is_empty() && (self.line > 1 || self.stream.is_none()) {
                return Ok(None);
            }
            if self.input.is_none() && self.pending_lines() <= BATCH_LINES {
                break self.pending.len();
            }
            match self.cut()? {
                0 if self.input.is_none() => break self.pending.len(),
                // Only blank lines so far, which count as rows only if another row follows.
                0 => wanted = self.pending.len() * 2,
                end => break end,
            }
        };
        let rest = self.pending.split_off(end);
        let text = std::mem::replace(&mut self.pending, rest);
        let (line, is_last) = (self.line, self.input.is_none() && self.pending.is_empty());
        self.line += line_breaks(&text).max(1);
        if self.stream == Some(Stream::JsonLines) {
            if line > 1 && text.trim().is_empty() {
                return Ok(None);
            }
            let budget = Budget::new(text.len(), None);
            let source = json::read_lines(&text, line, &self.names, budget, notes)?;
            self.names.clone_from(&source.names);
            return Ok(Some(source));
        }
        // The head is put before each later batch, so that all are found to have the same layout.
        let part = Part { start: (line > 1).then_some((self.head.len(), line)), is_last };
        let whole = if line > 1 { [&*self.head, &*text].concat() } else { text };
        if line == 1 && !is_last {
            self.head = whole[..file::head_length(&whole, &self.options)?].to_owned();
        }
        match file::parse_part(whole, part, &self.options, notes)? {
            Some(parsed) => Ok(Some(Source::of_csv(parsed, notes))),
            None => self.source(notes),
        }
    }

    /// Reads whole lines until `wanted` bytes are pending, or the input ends.
    fn fill(&mut self, wanted: usize, notes: &mut Vec<Note>) -> Result<()> {
        let Some(input) = &mut self.input else { return Ok(()) };
        if wanted > MAX_BYTES {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        input.take(wanted.saturating_sub(self.pending.len()) as u64).read_to_end(&mut bytes)?;
        let rest = input.take(MAX_ROW_BYTES as u64 + 1).read_until(b'\n', &mut bytes)?;
        if rest > MAX_ROW_BYTES {
            return Err(Error::limit(format!(
                "a line is longer than the limit of {} MiB",
                MAX_ROW_BYTES >> 20
            )));
        }
        if input.fill_buf()?.is_empty() {
            self.input = None;
        }
        let text = decode::text(bytes, &mut self.options.encoding, notes);
        let place = |error: Error| match self.line + line_breaks(&self.pending) {
            1 => error,
            first => error.context(format_args!("counting from line {first}")),
        };
        let text = text.map_err(place)?;
        self.pending.push_str(&text);
        Ok(())
    }

    /// The lines that are pending, counted no further than two batches.
    fn pending_lines(&self) -> usize {
        memchr::memchr_iter(b'\n', self.pending.as_bytes()).take(2 * BATCH_LINES).count()
    }

    /// Where the next batch ends, if it is not the last. A quarter of the lines are left over, so
    /// that the last batch has all the closing remarks and some rows.
    fn cut(&self) -> Result<usize> {
        let lines = (self.pending_lines() * 3 / 4).clamp(1, BATCH_LINES);
        if self.stream == Some(Stream::Csv) {
            let head = if self.line > 1 { &self.head } else { &self.pending };
            return file::cut(&self.pending, lines, head, &self.options);
        }
        let blank = self.pending.len() - self.pending.trim_start().len();
        let mut ends = self.pending[blank..].match_indices('\n').map(|(at, _)| blank + at + 1);
        Ok(ends.nth(lines - 1).unwrap_or(self.pending.len()))
    }
}

impl Iterator for Batches<'_> {
    type Item = Result<Sheet>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut notes = Vec::new();
        let source = self.source(&mut notes).map_err(|error| error.context(&self.name));
        let sheet = source.transpose()?.and_then(|mut source| {
            source.origin.name = Some(self.name.clone());
            Ok(Sheet::new(source, self.options.clone(), notes)?.sharing(&self.conventions))
        });
        if sheet.is_err() {
            (self.input, self.parquet, self.stream, self.pending) = Default::default();
        }
        Some(sheet)
    }
}

impl std::fmt::Debug for Batches<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Batches")
            .field("name", &self.name)
            .field("line", &self.line)
            .finish_non_exhaustive()
    }
}
