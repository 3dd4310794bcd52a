//! Checking every row below the header, and recording where it is.

use std::ops::Range;

use super::layout::Layout;
use super::records::Record;
use super::totals;
use crate::table::names::quoted;
use crate::table::{Note, Reader};
use crate::wording::counted;
use crate::{Error, Result};

/// Where a row lies in the text.
#[derive(Clone, Copy)]
pub(super) struct Row {
    start: u32,
    end: u32,
}

impl Row {
    pub fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Default)]
pub(super) struct Rows {
    pub rows: Vec<Row>,
    pub lines: Vec<u32>,
    /// The columns, not counting empty, unnamed ones at the end.
    pub width: usize,
}

impl Rows {
    fn push(&mut self, record: &Record<'_>) {
        let (start, end) = (record.start as u32, (record.start + record.raw.len()) as u32);
        self.rows.push(Row { start, end });
        self.lines.push(record.line as u32);
    }

    /// Takes over those of the `others` that lie above its last row.
    fn take_inner(&mut self, others: &mut Self) {
        let inner = others.lines.partition_point(|line| Some(line) < self.lines.last());
        self.rows.extend(others.rows.drain(..inner));
        self.lines.extend(others.lines.drain(..inner));
        self.rows.sort_by_key(|row| row.start);
        self.lines.sort();
    }
}

pub(super) fn index(layout: &Layout<'_>, options: &Reader, notes: &mut Vec<Note>) -> Result<Rows> {
    let first = &layout.first;
    let (mut table, mut empty) = (Rows { width: first.filled, ..Rows::default() }, Rows::default());
    let [mut repeats, mut blanks, mut joined] = <[Tally; 3]>::default();
    // The width of the first row, the narrowest row, and the last.
    let mut seen: Option<(usize, Record<'_>, Record<'_>)> = None;
    for record in layout.body.clone() {
        let record = record?;
        // In a single column, `""` is how a missing value is written.
        if record.is_blank() && (first.width > 1 || record.raw != "\"\"") {
            if record.width > 1 {
                empty.push(&record);
            }
            continue;
        }
        if repeats.add_if(layout.has_header && first.width > 1 && record.repeats(first), &record) {
            continue;
        }
        let (usual, narrowest, last) = seen.get_or_insert((record.width, record, record));
        // A trailing separator is a habit of the whole file. On one row it may be a shifted cell.
        if record.filled > first.width || record.width > first.width.max(*usual) {
            return Err(misfit(&record, layout));
        }
        *narrowest = if record.width < narrowest.width { record } else { *narrowest };
        blanks.add_if(first.width == 1 && record.line > last.last_line + 1, &record);
        joined.add_if(record.may_be_several(layout.body.delimiter()), &record);
        *last = record;
        table.width = table.width.max(record.filled);
        if narrowest.width < table.width {
            return Err(misfit(narrowest, layout));
        }
        table.push(&record);
    }
    if seen.is_none() {
        let line = first.line;
        return Err(Error::data(format!("there is a header on line {line}, but no rows below it")));
    }
    let kept = totals::rows_above(layout, &table, notes);
    table.rows.truncate(kept);
    table.lines.truncate(kept);
    if options.keep_empty_rows {
        table.take_inner(&mut empty);
    }

    let first_line = empty.lines.first().map(|&line| line as usize);
    let empty = Tally { count: empty.lines.len(), first_line };
    let remarks = [
        empty.say(|rows, line| format!("left out {rows} of empty cells, the first on line {line}")),
        repeats.say(|rows, line| {
            format!("left out {rows} with the header again, the first on line {line}")
        }),
        blanks.say(|_, line| {
            format!("left out blank lines, the first above line {line}; write NA for a missing value")
        }),
        joined.say(|rows, line| {
            format!(
                "quotation marks join several lines into {rows}, the first on line {line}; if those \
                 lines are rows of their own, take the marks out"
            )
        }),
    ];
    notes.extend(remarks.into_iter().flatten());
    Ok(table)
}

fn misfit(record: &Record<'_>, layout: &Layout<'_>) -> Error {
    let first = &layout.first;
    let model = if layout.has_header { "the header" } else { "the first row" };
    let (amount, remedy) = if record.width > first.width {
        ("many", "put quotes around a cell that holds the separator")
    } else {
        ("few", "complete or remove the line")
    };
    Error::data(format!(
        "line {} has too {amount} cells: {}, where {model} on line {} has {}. It reads {}; {remedy}, \
         or name the right --delimiter",
        record.line,
        record.width,
        first.line,
        first.width,
        quoted(record.raw)
    ))
}

/// The rows that are odd in one way.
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

    /// A note from the counted rows and the first one's line, if there are any.
    fn say(&self, sentence: impl Fn(String, usize) -> String) -> Option<Note> {
        Some(Note(sentence(counted(self.count, "row"), self.first_line?)))
    }
}
