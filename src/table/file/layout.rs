//! Finding the delimiter, and where in the text the table starts.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::header::{self, Line};
use super::records::{self, Record, Records};
use crate::table::names::quoted;
use crate::table::{Note, Reader, number, spelling};
use crate::wording::counted;
use crate::{Error, Result};

/// Detection looks at this many lines, or at fewer if they pass `SAMPLE_BYTES`.
const SAMPLE_LINES: usize = 100;
const SAMPLE_BYTES: usize = 1 << 18;
/// It gives up after this many, blank ones included.
const MAX_SAMPLED_RECORDS: usize = 100_000;

pub(super) struct Layout<'a> {
    /// The header, or else the first row.
    pub first: Record<'a>,
    pub has_header: bool,
    /// The records from the first row on.
    pub body: Records<'a>,
}

impl<'a> Layout<'a> {
    pub fn detect(text: &'a str, options: &Reader, notes: &mut Vec<Note>) -> Result<Self> {
        refuse_markup(text)?;
        let mut records = Records::new(text);
        let declared = declared_delimiter(text);
        if declared.is_some() {
            records.next();
        }
        let delimiter = match options.delimiter.map(checked).transpose()?.or(declared) {
            Some(delimiter) => delimiter,
            None => guess_delimiter(&records, notes),
        };
        let records = records.split_at(delimiter);
        let (lines, fault) = sample(&records);
        fault.map_or(Ok(()), Err)?;
        if lines.is_empty() {
            return Err(match records.clone().nth(MAX_SAMPLED_RECORDS) {
                None => Error::data("the file is empty"),
                Some(_) => Error::limit(format!("the first {MAX_SAMPLED_RECORDS} lines are empty")),
            });
        }

        let (titles, lines) = lines.split_at(header::titles(&lines, usual_width(&lines).0));
        if let Some(title) = titles.first() {
            let (count, text) = (counted(titles.len(), "line"), quoted(title.record.raw));
            notes.push(Note(format!("left out {count} above the table, starting with {text}")));
        }
        let first = lines[0].record;
        let has_header = options.header.unwrap_or_else(|| header::is_header(lines, notes));
        let mut body = records.from(&first);
        if has_header {
            body.next();
            if header::has_units(lines) {
                let Record { line, raw, .. } = lines[1].record;
                notes
                    .push(Note(format!("left out line {line} as a row of units: {}", quoted(raw))));
                body = records.from(&lines[2].record);
            }
        }
        Ok(Self { first, has_header, body })
    }

    /// A distinct name for each of `width` columns.
    pub fn names(&self, width: usize) -> Result<Vec<String>> {
        let mut cells =
            records::cells(self.first.raw, self.body.delimiter()).filter(|_| self.has_header);
        let (mut names, mut seen) = (Vec::new(), HashMap::new());
        for position in 1..=width {
            let name = match cells.next().filter(|cell| !cell.is_empty()) {
                Some(cell) => spelling::tidy(&cell).into_owned(),
                None => format!("column_{position}"),
            };
            if let Some(earlier) = seen.insert(name.clone(), position) {
                return Err(Error::data(format!(
                    "line {}: columns {earlier} and {position} are both named {}; rename one, or \
                     pass --no-header if this line holds data",
                    self.first.line,
                    quoted(&name)
                )));
            }
            names.push(name);
        }
        Ok(names)
    }
}

fn checked(delimiter: char) -> Result<u8> {
    if delimiter.is_ascii() && !matches!(delimiter, '"' | '\n' | '\r') {
        return Ok(delimiter as u8);
    }
    let allowed = "an ASCII character other than a quote or a line end";
    Err(Error::parameter("delimiter", format_args!("{delimiter:?}"), allowed))
}

fn refuse_markup(text: &str) -> Result<()> {
    let head: String = text.chars().take(200).filter(|c| !c.is_whitespace()).collect();
    let starts =
        |prefixes: &[&str]| prefixes.iter().any(|prefix| head.to_lowercase().starts_with(prefix));
    let format = match () {
        () if starts(&["{\"", "[{"]) => "JSON",
        () if starts(&["<!doctype", "<html", "<?xml"]) => "HTML or XML",
        () => return Ok(()),
    };
    Err(Error::data(format!("this is {format}, not a CSV file; save its table as CSV first")))
}

/// The delimiter of Excel's first line `sep=;`.
fn declared_delimiter(text: &str) -> Option<u8> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    let (word, rest) = line.split_at_checked(4)?;
    let delimiter = rest.chars().next().filter(|_| word.eq_ignore_ascii_case("sep="))?;
    checked(delimiter).ok().filter(|_| rest.chars().all(|c| c == delimiter || c == ' '))
}

/// The delimiter that cuts the most lines to the same width.
fn guess_delimiter(records: &Records<'_>, notes: &mut Vec<Note>) -> u8 {
    // Later ones win ties, being less likely inside a cell.
    const CANDIDATES: [(u8, &str); 4] =
        [(b',', "commas"), (b'|', "bars"), (b';', "semicolons"), (b'\t', "tabs")];
    let support = |delimiter| {
        let (lines, fault) = sample(&records.split_at(delimiter));
        let (width, count) = usual_width(&lines);
        let is_cut = |line: &Line<'_>| line.record.width == width;
        // A fault on the first line is to be reported, not hidden in a table of one column.
        let Some(first) = lines.first() else { return fault.map(|_| 0) };
        let plausible = first.record.width > 1
            || count * 2 > lines.len()
            || count >= 2 && lines.last().is_some_and(is_cut);
        (width > 1 && plausible).then_some(count)
    };
    let best = CANDIDATES
        .iter()
        .filter_map(|known| Some((support(known.0)?, known)))
        .max_by_key(|found| found.0);
    let (delimiter, name) = match best {
        Some((_, (b',', _))) if is_one_column_of_numbers(records) => return b'\t',
        Some((_, &found)) => found,
        None if is_aligned_numbers(records) => (b' ', "spaces"),
        None if is_one_column_of_numbers(records) => return b'\t',
        None => return b',',
    };
    if delimiter != b',' {
        notes.push(Note(format!("the cells are separated by {name}")));
    }
    delimiter
}

/// One name above lines such as `1,5`, whose commas are no delimiters.
fn is_one_column_of_numbers(records: &Records<'_>) -> bool {
    let (lines, _) = sample(&records.split_at(b'\t'));
    let [name, rows @ ..] = &lines[..] else { return false };
    let is_number = |raw| number::read(raw).is_some() || spelling::is_missing(raw);
    !name.record.raw.contains(',')
        && rows.iter().all(|row| is_number(row.record.raw.trim()))
        && rows.iter().any(|row| row.record.raw.contains(','))
}

/// Spaces separate cells only where the lines agree in width, hold numbers, and are not one value.
fn is_aligned_numbers(records: &Records<'_>) -> bool {
    let (lines, _) = sample(&records.split_at(b' '));
    let (width, count) = usual_width(&lines);
    let is_row = |line: &&Line<'_>| {
        header::is_text(line.record.raw.trim())
            && line.cells.iter().any(|cell| !header::is_text(cell))
    };
    width > 1 && count == lines.len() && lines.iter().filter(is_row).count() * 2 >= count
}

/// The commonest width above 1, the earliest on a tie, and how many lines have it.
fn usual_width(lines: &[Line<'_>]) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    let widths = || lines.iter().map(|line| line.record.width).filter(|&width| width > 1);
    widths().for_each(|width| *counts.entry(width).or_insert(0) += 1);
    widths()
        .rev()
        .map(|width| (width, counts[&width]))
        .max_by_key(|found| found.1)
        .unwrap_or((1, 0))
}

/// The first lines that are not blank, and the fault that ended them early, if one did.
fn sample<'a>(records: &Records<'a>) -> (Vec<Line<'a>>, Option<Error>) {
    let (mut lines, mut bytes, mut after_gap) = (Vec::new(), 0, false);
    for record in records.clone().take(MAX_SAMPLED_RECORDS) {
        let record = match record {
            Ok(record) => record,
            Err(fault) => return (lines, Some(fault)),
        };
        if !record.is_blank() {
            let cells: Vec<Cow<'a, str>> =
                records::cells(record.raw, records.delimiter()).collect();
            lines.push(Line::new(record, cells, after_gap));
            bytes += record.raw.len();
        }
        after_gap = record.is_blank();
        if lines.len() == SAMPLE_LINES || bytes > SAMPLE_BYTES && lines.len() >= 5 {
            break;
        }
    }
    (lines, None)
}
