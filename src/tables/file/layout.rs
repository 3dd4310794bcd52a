//! Finding where in the text the table starts, and what its columns are called.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{counted, quoted};
use mlshop_estimators::{Error, Result, message};

use super::records::{Quoting, Record, Records};
use super::remarks::Pattern;
use super::sample::{self, Line};
use super::{delimiter, header};
use crate::Note;
use crate::options::Options;

pub(super) struct Layout<'a> {
    /// The header, or else the first row.
    pub first: Record<'a>,
    pub has_header: bool,
    pub has_row_names: bool,
    /// The cells that a row may have.
    pub width: usize,
    pub pattern: Pattern,
    /// The records from the first row on.
    pub body: Records<'a>,
    /// A second header row, which completes the blank names.
    subheader: Option<Record<'a>>,
}

impl<'a> Layout<'a> {
    pub fn detect(
        text: &'a str,
        quoting: Quoting,
        options: &Options,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let mut records = Records::new(text, quoting);
        let declared = delimiter::declared(text);
        if declared.is_some() {
            records.next();
        }
        let given = options.delimiter.map(delimiter::checked).transpose()?.or(declared);
        let records =
            records.with_delimiter(given.unwrap_or_else(|| delimiter::guess(&records, notes)));

        let (plain, _) = sample::uncommented(&records);
        let pattern = Pattern::of(&plain, table_width(&plain), records.dialect);
        let (lines, fault) = sample::lines(&records, &|record| pattern.is_comment(record));
        fault.map_or(Ok(()), Err)?;
        if lines.is_empty() {
            return Err(Error::data("the file is empty"));
        }
        let width = table_width(&lines);
        let lines = &lines[header::titles(&lines, width)..];

        let commented = lines[0]
            .comment
            .filter(|_| options.header != Some(false) && header::is_commented_out(lines));
        let first = commented.unwrap_or(lines[0].record);
        let above = records.clone().flatten().take_while(|record| record.start < first.start);
        let mut titles = above.filter(|record| !record.is_blank());
        if let Some(title) = titles.next() {
            let (count, text) = (counted(titles.count() + 1, "line"), quoted(title.raw));
            notes.push(
                Topic::LinesLeftOut
                    .note(format!("left out {count} above the table, starting with {text}")),
            );
        }

        let mut layout = Self {
            first,
            has_header: true,
            has_row_names: false,
            width: first.width,
            pattern,
            body: records.starting_with(&lines[0].record),
            subheader: None,
        };
        if commented.is_none() {
            layout.take_header(lines, options.header, notes);
        }
        if !layout.has_header {
            layout.width = width.max(first.width);
        }
        Ok(layout)
    }

    /// Moves the body past the header, if the first of the lines is one.
    fn take_header(&mut self, lines: &[Line<'a>], given: Option<bool>, notes: &mut Vec<Note>) {
        self.has_row_names = given != Some(false) && header::has_row_names(lines);
        let has_subheader = given.is_none() && header::has_subheader(lines);
        self.has_header = self.has_row_names
            || has_subheader
            || given.unwrap_or_else(|| header::is_header(lines, notes));
        if !self.has_header {
            return;
        }
        self.body.next();
        let role = if self.has_row_names {
            self.width += 1;
            let note = "the header is one cell short, so the first column is taken as row names";
            return notes.push(Topic::Header.note(note));
        } else if has_subheader {
            self.subheader = Some(lines[1].record);
            message!("a second header row (" [header] " keeps it as data)")
        } else if header::has_units(lines) {
            "a row of units".into()
        } else {
            return;
        };
        let Record { line, raw, .. } = lines[1].record;
        notes.push(
            Topic::Header.note(message!("left out line {line} as " (role) ": " (quoted(raw)))),
        );
        self.body = self.body.starting_with(&lines[2].record);
    }

    /// The header's cell for each of `width` columns.
    pub fn names(&self, width: usize) -> Vec<String> {
        let mut names = vec![String::new(); width];
        let rows = self.has_header.then_some(self.first).into_iter().chain(self.subheader);
        for row in rows {
            let named = names.iter_mut().skip(self.has_row_names.into());
            for (name, cell) in named.zip(self.body.dialect.cells(row.raw)) {
                if name.is_empty() {
                    *name = cell.into_owned();
                }
            }
        }
        names
    }
}

/// The usual width, unless most rows are short of the first line and some row is not.
fn table_width(lines: &[Line<'_>]) -> usize {
    let usual = sample::usual_width(lines).0;
    let [first, rows @ ..] = lines else { return usual };
    let is_reached = rows.iter().any(|row| row.record.filled == first.record.width);
    if is_reached { usual.max(first.record.width) } else { usual }
}
