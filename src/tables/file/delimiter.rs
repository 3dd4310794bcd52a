//! Finding the character between cells.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, Result};

use super::records::Records;
use super::sample::{self, Class, Line, usual_width};
use crate::{Note, number, spelling};

pub(super) fn checked(delimiter: char) -> Result<u8> {
    if delimiter.is_ascii() && !matches!(delimiter, '"' | '\n' | '\r') {
        return Ok(delimiter as u8);
    }
    let allowed = "an ASCII character other than a quote or a line end";
    Err(Error::parameter("delimiter", format_args!("{delimiter:?}"), allowed))
}

/// The delimiter of Excel's first line `sep=;`.
pub(super) fn declared(text: &str) -> Option<u8> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    let (word, rest) = line.split_at_checked(4)?;
    let delimiter = rest.chars().next().filter(|_| word.eq_ignore_ascii_case("sep="))?;
    checked(delimiter).ok().filter(|_| rest.chars().all(|c| c == delimiter || c == ' '))
}

/// The delimiter that cuts the most lines to the same width.
pub(super) fn guess(records: &Records<'_>, notes: &mut Vec<Note>) -> u8 {
    // Later ones win ties, being less likely inside a cell.
    const CANDIDATES: [(u8, &str); 4] =
        [(b',', "commas"), (b'|', "bars"), (b';', "semicolons"), (b'\t', "tabs")];
    let support = |delimiter| {
        let (lines, fault) = sample::uncommented(&records.with_delimiter(delimiter));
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
        _ if is_quoted_words(records) => (b' ', "spaces"),
        Some((_, (b',', _))) if is_one_column_of_numbers(records) => return b'\t',
        Some((_, &found)) => found,
        None if is_aligned_numbers(records) => (b' ', "spaces"),
        None if is_one_column_of_numbers(records) => return b'\t',
        None => return b',',
    };
    if delimiter != b',' {
        notes.push(Topic::Delimiter.note(format!("the cells are separated by {name}")));
    }
    delimiter
}

/// One name above lines such as `1,5`, whose commas are no delimiters.
fn is_one_column_of_numbers(records: &Records<'_>) -> bool {
    let (lines, _) = sample::uncommented(&records.with_delimiter(b'\t'));
    let [name, rows @ ..] = &lines[..] else { return false };
    let is_number = |raw| number::read(raw).is_some() || spelling::is_missing(raw);
    !name.record.raw.contains(',')
        && rows.iter().all(|row| is_number(row.record.raw.trim()))
        && rows.iter().any(|row| row.record.raw.contains(','))
}

/// The lines, if spaces cut them to one width. A header above row names is one cell short.
fn cut_by_spaces<'a>(records: &Records<'a>) -> Option<Vec<Line<'a>>> {
    let (lines, _) = sample::uncommented(&records.with_delimiter(b' '));
    let (first, width) = (&lines.first()?.record, lines.last()?.record.width);
    let fits = |line: &Line<'_>| line.record.width == width;
    let is_short = first.width + 1 == width && (first.raw.starts_with('"') || width > 3);
    (width > 1 && (first.width == width || is_short) && lines[1..].iter().all(fits))
        .then_some(lines)
}

/// R's `write.table`, whose quoted text may hold any other delimiter.
fn is_quoted_words(records: &Records<'_>) -> bool {
    cut_by_spaces(records).is_some_and(|lines| {
        let header = lines[0].record.raw;
        records.with_delimiter(b' ').dialect.quotes(header).all(|is_quoted| is_quoted)
            && !header.contains('\t')
            && (lines[0].record.width > 1 || lines[1].record.raw.starts_with('"'))
            && !lines.iter().any(|line| line.record.has_stray_quote)
    })
}

/// Otherwise spaces separate cells only where the lines hold numbers, and are not one value.
fn is_aligned_numbers(records: &Records<'_>) -> bool {
    let is_row = |line: &&Line<'_>| {
        Class::of(line.record.raw.trim()) == Class::Text
            && line.count(Class::Text) < line.cells.len()
    };
    cut_by_spaces(records)
        .is_some_and(|lines| lines.iter().filter(is_row).count() * 2 >= lines.len())
}
