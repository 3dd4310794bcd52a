//! Checking every row below the header, and recording where it is.

use std::ops::Range;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{counted, quoted};
use mlshop_estimators::{Error, Result, message};

use super::layout::Layout;
use super::records::Record;
use super::totals;
use crate::Note;
use crate::limits::Budget;
use crate::options::Options;

/// The most lines of closing remarks.
const MAX_REMARKS: usize = 50;

/// Which of a file's rows a text has.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// If the text is the head of the file and then later rows: their offset and first line.
    pub start: Option<(usize, usize)>,
    pub is_last: bool,
}

#[derive(Default)]
pub(super) struct Rows {
    /// Where each row lies in the text.
    pub spans: Vec<Range<u32>>,
    pub lines: Vec<u32>,
    /// The columns, not counting empty, unnamed ones at the end.
    pub width: usize,
    /// How many rows have too few cells, and how many a stray quotation mark.
    pub short: usize,
    pub stray_quotes: usize,
}

impl Rows {
    fn push(&mut self, record: &Record<'_>) {
        self.spans.push(record.start as u32..(record.start + record.raw.len()) as u32);
        self.lines.push(record.line as u32);
    }

    /// Takes over those of the `others` that lie above its last row.
    fn take_inner(&mut self, others: &mut Self) {
        let inner = others.lines.partition_point(|line| Some(line) < self.lines.last());
        self.spans.extend(others.spans.drain(..inner));
        self.lines.extend(others.lines.drain(..inner));
        self.spans.sort_by_key(|span| span.start);
        self.lines.sort();
    }
}

/// The rows so far, and what is odd about them.
struct Scan<'a> {
    layout: &'a Layout<'a>,
    options: &'a Options,
    table: Rows,
    /// The width of the first row.
    usual: Option<usize>,
    last: Option<Record<'a>>,
    short: Tally,
    after_blank: Tally,
    joined: Tally,
}

impl<'a> Scan<'a> {
    fn add(&mut self, record: Record<'a>) -> Result<()> {
        let (layout, table) = (self.layout, &mut self.table);
        // A trailing separator is allowed if the first row has one. Otherwise a cell may have shifted.
        let most = layout.width.max(*self.usual.get_or_insert(record.width));
        table.width = table.width.max(record.filled);
        let is_short = self.short.add_if(record.width < table.width, &record);
        if record.filled > layout.width || record.width > most || is_short && self.options.strict {
            return Err(width_error(&record, layout));
        }
        let skips = self.last.is_some_and(|last| record.line > last.last_line + 1);
        self.after_blank.add_if(layout.width == 1 && skips, &record);
        self.joined.add_if(record.may_be_several(layout.body.dialect.delimiter), &record);
        table.stray_quotes += usize::from(record.has_stray_quote);
        table.push(&record);
        self.last = Some(record);
        Ok(())
    }

    fn warning(&self, last: &Record<'_>) -> Option<Note> {
        let (rows, line) = (counted(self.short.count, "row"), self.short.first_line?);
        let ending = match last.width < self.table.width {
            true => "; the last row is short, so the file may be cut off",
            false => "",
        };
        Some(Topic::ShortRows.warning(format!(
            "cells left off the end of {rows} are taken as missing, the first on line {line}{ending}"
        )))
    }
}

pub(super) fn index(
    layout: &Layout<'_>,
    part: Part,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<Rows> {
    let first = &layout.first;
    let table = Rows { width: first.filled + usize::from(layout.has_row_names), ..Rows::default() };
    let [short, after_blank, joined, mut repeats, mut comments] = <[Tally; 5]>::default();
    let mut scan =
        Scan { layout, options, table, usual: None, last: None, short, after_blank, joined };
    let (mut empty, mut closing, mut follows_blank_line) = (Rows::default(), Vec::new(), false);
    for record in
        part.start.map_or(layout.body.clone(), |(at, line)| layout.body.starting_at(at, line))
    {
        let record = record?;
        // In a single column, `""` is how a missing value is written.
        if record.is_blank() && (layout.width > 1 || record.raw != "\"\"") {
            if record.width > 1 {
                empty.push(&record);
            }
            follows_blank_line = true;
            continue;
        }
        if repeats.add_if(layout.has_header && first.width > 1 && record.repeats(first), &record)
            || comments.add_if(layout.pattern.is_comment(&record), &record)
        {
            continue;
        }
        let is_apart = std::mem::take(&mut follows_blank_line) || !closing.is_empty();
        let may_close = part.is_last
            && (scan.last.is_some() || part.start.is_some())
            && closing.len() < MAX_REMARKS;
        if may_close && layout.pattern.may_close(&record, is_apart) {
            closing.push(record);
        } else {
            closing.drain(..).chain([record]).try_for_each(|record| scan.add(record))?;
        }
    }
    let Some(last) = scan.last else {
        if part.start.is_some() {
            return Ok(scan.table);
        }
        let line = first.line;
        return Err(Error::data(format!("there is a header on line {line}, but no rows below it")));
    };
    notes.extend(scan.warning(&last));
    let Scan { mut table, short, after_blank, joined, .. } = scan;
    table.short = short.count;
    let (text, dialect) = (layout.body.text, layout.body.dialect);
    if short.count > 0 {
        let budget = Budget::new(text.len(), options.max_cells);
        budget.allow_cells(table.spans.len(), table.width)?;
    }

    let raw = |row: usize| &text[table.spans[row].start as usize..table.spans[row].end as usize];
    let kept = match part.is_last {
        true => totals::rows_above(&raw, &table.lines, table.width, dialect, notes),
        false => table.lines.len(),
    };
    table.spans.truncate(kept);
    table.lines.truncate(kept);
    if options.keep_empty_rows {
        table.take_inner(&mut empty);
    }

    let first_line = empty.lines.first().map(|&line| line as usize);
    let empty = Tally { count: empty.lines.len(), first_line };
    let remarks = [
        empty.describe("row", |rows, line| {
            format!("left out {rows} of empty cells, the first on line {line}")
        }),
        comments.describe("comment", |comments, line| {
            format!("left out {comments}, the first on line {line}")
        }),
        repeats.describe("row", |rows, line| {
            format!("left out {rows} with the header again, the first on line {line}")
        }),
        after_blank.describe("row", |_, line| {
            format!(
                "left out blank lines, the first above line {line}; write NA for a missing value"
            )
        }),
    ];
    notes.extend(remarks.into_iter().flatten().map(|remark| Topic::LinesLeftOut.note(remark)));
    notes.extend(joined.describe("row", |rows, line| {
        Topic::Quoting.note(format!(
            "quotation marks join several lines into {rows}, the first on line {line}; if those \
             lines are rows of their own, take the marks out"
        ))
    }));
    notes.extend(closing.first().map(|remark| {
        let (count, line, text) = (counted(closing.len(), "line"), remark.line, quoted(remark.raw));
        let message =
            format!("left out {count} below the table, starting with {text} on line {line}");
        Topic::LinesLeftOut.note(message)
    }));
    Ok(table)
}

fn width_error(record: &Record<'_>, layout: &Layout<'_>) -> Error {
    let model = if layout.has_header { "the header" } else { "the first row" };
    let (amount, remedy) = if record.width > layout.width {
        ("many", "put quotes around a cell that holds the separator")
    } else {
        ("few", "complete or remove the line")
    };
    Error::data(message!(
        "line " (record.line) " has too {amount} cells: " (record.width) ", where {model} on line "
        (layout.first.line) " has " (layout.first.width) ". It reads " (quoted(record.raw))
        "; {remedy}, or name the right " [delimiter]
    ))
}

/// The lines that are odd in one way.
#[derive(Default)]
struct Tally {
    count: usize,
    first_line: Option<usize>,
}

impl Tally {
    fn add_if(&mut self, is_odd: bool, record: &Record<'_>) -> bool {
        if is_odd {
            self.count += 1;
            self.first_line.get_or_insert(record.line);
        }
        is_odd
    }

    /// A sentence from their count and the first one's line, if there are any.
    fn describe<T>(&self, noun: &str, sentence: impl Fn(String, usize) -> T) -> Option<T> {
        Some(sentence(counted(self.count, noun), self.first_line?))
    }
}
