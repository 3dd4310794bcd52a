//! Checking every row below the header, and recording where it is.

use std::ops::Range;

use super::layout::Layout;
use super::records::{self, Record};
use crate::table::Note;
use crate::table::names::quoted;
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

pub(super) struct Rows {
    pub rows: Vec<Row>,
    pub lines: Vec<u32>,
    /// The columns, not counting empty, unnamed ones at the end.
    pub width: usize,
}

pub(super) fn index(layout: &Layout<'_>, notes: &mut Vec<Note>) -> Result<Rows> {
    let first = &layout.first;
    let mut table = Rows { rows: Vec::new(), lines: Vec::new(), width: first.filled };
    let (mut empty, mut repeats) = (Skipped::default(), Skipped::default());
    // The width of the first row, the narrowest row, and the last.
    let mut seen: Option<(usize, Record<'_>, Record<'_>)> = None;
    for record in layout.body.clone() {
        let record = record?;
        // In a single column, `""` is how a missing value is written.
        if record.is_blank() && (first.width > 1 || record.raw != "\"\"") {
            empty.add_if(record.width > 1, &record);
            continue;
        }
        // Files that were joined end to end repeat their header.
        let is_repeat = record.raw.trim_start_matches('\u{feff}') == first.raw;
        if repeats.add_if(layout.has_header && first.width > 1 && is_repeat, &record) {
            continue;
        }
        let (usual, narrowest, last) = seen.get_or_insert((record.width, record, record));
        // A trailing separator is a habit of the whole file. On one row it may be a shifted cell.
        if record.filled > first.width || record.width > first.width.max(*usual) {
            return Err(misfit(&record, layout));
        }
        *narrowest = if record.width < narrowest.width { record } else { *narrowest };
        *last = record;
        table.width = table.width.max(record.filled);
        if narrowest.width < table.width {
            return Err(misfit(narrowest, layout));
        }
        table.rows.push(Row {
            start: record.start as u32,
            end: (record.start + record.raw.len()) as u32,
        });
        table.lines.push(record.line as u32);
    }
    let Some((_, _, last)) = seen else {
        let line = first.line;
        return Err(Error::data(format!("there is a header on line {line}, but no rows below it")));
    };
    if table.rows.len() > 2 && is_total(&last, layout) {
        notes.push(Note(format!(
            "left out line {} as a row of totals: {}",
            last.line,
            quoted(last.raw)
        )));
        table.rows.pop();
        table.lines.pop();
    }
    notes.extend(empty.note("of empty cells"));
    notes.extend(repeats.note("with the header again"));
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

/// Whether `last` starts with a word such as "Total" that no other row has in that column.
fn is_total(last: &Record<'_>, layout: &Layout<'_>) -> bool {
    const WORDS: [&[&str]; 3] = [
        &["total", "totals", "grand total", "sum", "total général"],
        &["summe", "gesamt", "gesamtergebnis", "totale", "totaal"],
        &["итого", "合计", "合計"],
    ];
    let cells = |raw| records::cells(raw, layout.body.delimiter());
    let Some((column, word)) = cells(last.raw).enumerate().find(|(_, cell)| !cell.is_empty())
    else {
        return false;
    };
    let has_word = |record: &Record<'_>| {
        records::cells(record.raw, layout.body.delimiter())
            .nth(column)
            .is_some_and(|cell| cell == word)
    };
    last.width > 1
        && WORDS.concat().contains(&word.to_lowercase().trim_end_matches(':'))
        && layout.body.clone().flatten().filter(has_word).nth(1).is_none()
}

/// Rows that were left out for one reason.
#[derive(Default)]
struct Skipped {
    count: usize,
    first_line: Option<usize>,
}

impl Skipped {
    fn add_if(&mut self, skip: bool, record: &Record<'_>) -> bool {
        if skip {
            self.count += 1;
            self.first_line.get_or_insert(record.line);
        }
        skip
    }

    fn note(&self, reason: &str) -> Option<Note> {
        let (rows, line) = (counted(self.count, "row"), self.first_line?);
        Some(Note(format!("left out {rows} {reason}, the first on line {line}")))
    }
}
