//! The one entry for files of every format, which it tells apart by their content.

mod archive;
mod arff;
mod arrow;
mod contain;
mod grid;
pub(super) mod json;
pub(super) mod parquet;
mod refusals;
mod workbook;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use bytes::Bytes;
use mlshop_estimators::kernels::pages::prefer_huge_pages;
use mlshop_estimators::{Error, ErrorKind, Result, message};

use self::archive::Zip;
use super::file::{self, decode};
use super::limits::{Budget, MAX_BYTES, MAX_ROW_BYTES, allow_in_memory, too_large};
use super::options::Options;
use super::source::Source;
use crate::Note;

/// The bytes that show what kind of file it is.
const HEAD: u64 = 8192;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Gzip,
    Zip,
    /// The container of Excel's older `.xls`.
    Compound,
    Parquet,
    Text,
}

impl Format {
    fn of(head: &[u8]) -> Self {
        match head {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Compound,
            [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && !next.is_ascii_whitespace() => {
                Self::Parquet
            }
            _ => Self::Text,
        }
    }
}

/// Whether it is a Parquet file on disk, which need not be loaded to be read.
pub(super) fn is_parquet(mut file: &File, options: &Options) -> bool {
    let mut head = [0; 5];
    let is_on_disk = file.metadata().is_ok_and(|it| it.is_file() && it.len() >= 5);
    options.sheet.is_none()
        && is_on_disk
        && file.read_exact(&mut head).and(file.rewind()).is_ok()
        && Format::of(&head) == Format::Parquet
}

/// The table in a file that is thought to have `length` bytes.
pub(super) fn read(
    file: &mut dyn Read,
    length: u64,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let mut bytes = load(file, length, MAX_BYTES, options)?;
    if bytes.len() > MAX_BYTES {
        return Err(too_large());
    }
    let budget = Budget::new(bytes.len(), options.max_cells);
    let mut opened = Vec::new();
    loop {
        let format = Format::of(&bytes);
        bytes = match format {
            Format::Gzip if !opened.contains(&format) => {
                unpack(&mut archive::Gzip::new(&bytes[..]), budget, options, "gzip file")?
            }
            Format::Zip => {
                let mut zip = Zip::open(&bytes)?;
                if let Some(kind) = zip.workbook() {
                    zip.check_size(budget)?;
                    if let Some(content) = zip.text("content.xml") {
                        workbook::check_repeats(&content, budget)?;
                    }
                    return workbook::read(&zip.repacked()?, kind, budget, options, notes);
                } else if opened.contains(&format) {
                    break;
                }
                unpack(
                    &mut zip.table(options.sheet.as_deref(), notes)?,
                    budget,
                    options,
                    "zip archive",
                )?
            }
            Format::Gzip => break,
            Format::Compound => {
                return workbook::read(&bytes, workbook::Kind::Xls, budget, options, notes);
            }
            _ if options.sheet.is_some() && !opened.contains(&Format::Zip) => {
                let message = message!(
                    [sheet] " is for a workbook or a zip archive, and this is neither"
                );
                return Err(Error::usage(message));
            }
            Format::Parquet => return parquet::read(Bytes::from(bytes), None, options, notes),
            Format::Text => return text(bytes, budget, options, notes),
        };
        opened.push(format);
    }
    Err(Error::data("this file was compressed twice; unpack it first"))
}

/// A format that can be read a part at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stream {
    Csv,
    JsonLines,
}

/// The format of the input and its unpacked bytes, if it can be streamed; or else its own bytes.
pub(super) fn stream<'a>(
    mut input: Box<dyn BufRead + 'a>,
    options: &Options,
) -> Result<(Option<Stream>, Box<dyn BufRead + 'a>)> {
    const START: u64 = 1 << 20;
    let (mut start, mut unpacked) = (Vec::new(), Vec::new());
    (&mut input).take(START).read_to_end(&mut start)?;
    let is_packed = Format::of(&start) == Format::Gzip;
    if is_packed {
        // It may end early, since this is only the start.
        _ = archive::Gzip::new(&start[..]).take(START).read_to_end(&mut unpacked);
    }
    let head = if is_packed { &unpacked } else { &start };
    let text = String::from_utf8_lossy(head);
    let text = text.trim_start_matches('\u{feff}');
    let is_wide = options.encoding.as_ref().is_some_and(|label| label.contains("16"));
    let has_lines = head.len() as u64 == START
        && options.sheet.is_none()
        && Format::of(head) == Format::Text
        && refusals::check_head(&head[..HEAD as usize]).is_ok()
        && decode::utf16(head).is_none()
        && !is_wide
        && text.contains('\n');
    let stream = match text.lines().next().filter(|_| has_lines) {
        Some(line) if json::is_json(text) => json::is_record(line).then_some(Stream::JsonLines),
        Some(_) if !arff::is_arff(text) && refusals::check_text(text).is_ok() => Some(Stream::Csv),
        _ => None,
    };
    let input = Cursor::new(start).chain(input);
    Ok(match stream {
        Some(_) if is_packed => (stream, Box::new(BufReader::new(archive::Gzip::new(input)))),
        _ => (stream, Box::new(input)),
    })
}

fn text(
    bytes: Vec<u8>,
    budget: Budget,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Source> {
    let text = decode::text(bytes, &mut options.encoding.clone(), notes)?;
    let length = text.len();
    let source = if json::is_json(&text) {
        json::read(&text, budget, notes)?
    } else if arff::is_arff(&text) {
        arff::read(&text, budget, notes)?
    } else {
        refusals::check_text(&text)?;
        Source::of_csv(file::parse(text, options, notes)?, notes)
    };
    allow_in_memory(length, source.origin.n_rows * source.names.len(), options)?;
    Ok(source)
}

fn unpack(packed: &mut dyn Read, budget: Budget, options: &Options, what: &str) -> Result<Vec<u8>> {
    let bytes = load(packed, 0, budget.bytes, options).map_err(|cause| match cause.kind() {
        ErrorKind::Io(kind) if kind != io::ErrorKind::OutOfMemory => {
            Error::data(format!("the {what} is cut off or damaged: {cause}"))
        }
        _ => cause,
    })?;
    budget.allow(bytes.len()).map(|()| bytes)
}

/// The bytes of `source`, of which it stops reading soon after `most`.
fn load(source: &mut dyn Read, length: u64, most: usize, options: &Options) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(HEAD).read_to_end(&mut bytes)?;
    let is_text = Format::of(&bytes) == Format::Text;
    if is_text {
        refusals::check_head(&bytes)?;
    }
    if length > most as u64 {
        return Err(too_large());
    }
    // The start shows about how many cells there are, so a table too large is refused unread.
    let body = if is_text { bytes.splitn(2, |&it| it == b'\n').nth(1) } else { None };
    let body = body.unwrap_or_default();
    let density = body.iter().filter(|it| b",;\t\n".contains(it)).count() as f64 / HEAD as f64;
    let allow = |size: usize| allow_in_memory(size, (size as f64 * density) as usize, options);
    allow(length as usize)?;
    let has_lines = is_text && !json::is_json(&String::from_utf8_lossy(&bytes));
    let is_endless = |part: &[u8]| has_lines && memchr::memchr2(b'\n', b'\r', part).is_none();
    if length as usize > bytes.len() && !is_endless(&bytes) {
        // Zeroed memory is not touched until it is read into, which threads can share.
        let head = std::mem::replace(&mut bytes, vec![0; length as usize]);
        prefer_huge_pages(&mut bytes);
        bytes[..head.len()].copy_from_slice(&head);
        let count = source.read(&mut bytes[head.len()..])?;
        bytes.truncate(head.len() + count);
    }
    // A step is longer than any row, even in UTF-16, so that an endless line is met at once.
    let step = 2 * MAX_ROW_BYTES + 2;
    loop {
        let start = bytes.len();
        let count = source.take(step as u64).read_to_end(&mut bytes)?;
        if bytes.len() > most || count < step || is_endless(&bytes[start..]) {
            return Ok(bytes);
        }
        allow(bytes.len())?;
    }
}
