//! Telling comments and closing remarks from rows, by whether they fit the table.

use std::borrow::Cow;

use super::records::{Dialect, Record};
use super::sample::{Class, Line};

/// What the rows of a table look like.
pub(super) struct Pattern {
    dialect: Dialect,
    /// For each column, whether it holds numbers or dates.
    has_values: Vec<bool>,
    /// Whether the first column holds sentences.
    has_prose: bool,
    /// Whether blank lines are usual between rows.
    has_blank_lines: bool,
}

impl Pattern {
    /// From lines of which the first may be a header.
    pub fn of(lines: &[Line<'_>], width: usize, dialect: Dialect) -> Self {
        let rows = || lines.iter().skip(1).filter(|line| line.record.width == width);
        let has_values = |column| Class::usual(rows().map(|row| row.class(column))).is_some();
        Self {
            dialect,
            has_values: (0..width).map(has_values).collect(),
            has_prose: rows().any(|row| row.n_written() > 1 && is_prose(row.cell(0))),
            has_blank_lines: rows().filter(|row| row.follows_blank_line).count() * 2 > lines.len(),
        }
    }

    /// The numbers and dates that stand in columns of such, and the words that stand there.
    fn values_and_misfits(&self, cells: &[Cow<'_, str>]) -> (usize, usize) {
        let typed = cells.iter().zip(&self.has_values).filter(|found| *found.1);
        typed.fold((0, 0), |(values, misfits), (cell, _)| match Class::of(cell) {
            Class::Number | Class::Date => (values + 1, misfits),
            Class::Text => (values, misfits + 1),
            Class::Missing => (values, misfits),
        })
    }

    /// Whether a line starts with `#` and is no row, as `#ff0000,red,7` may be.
    pub fn is_comment(&self, record: &Record<'_>) -> bool {
        if !record.starts_with_hash() {
            return false;
        }
        let (cells, width) =
            (Vec::from_iter(self.dialect.cells(record.raw)), self.has_values.len());
        if record.filled > width || record.width == 1 && width > 1 {
            return true;
        }
        let (values, misfits) = self.values_and_misfits(&cells);
        let is_full = record.width >= width;
        match (cells[0].as_ref(), Class::of(&cells[0])) {
            ("#", _) if is_full && record.filled > 1 && self.dialect.delimiter != b' ' => false,
            (_, Class::Missing) => false,
            _ if self.has_values[0] || misfits > values => true,
            _ => record.has_comment_mark() && !(is_full && values > 0),
        }
    }

    /// Whether a line is a remark, if no row follows it. `is_apart` says that a blank line or
    /// another remark comes before it.
    pub fn may_close(&self, record: &Record<'_>, is_apart: bool) -> bool {
        let (width, is_apart) = (self.has_values.len(), is_apart && !self.has_blank_lines);
        if record.filled == width && !is_apart && (width > 1 || !self.has_values[0]) {
            return false;
        }
        let cells = || self.dialect.cells(record.raw);
        let Some(first) =
            cells().next().filter(|cell| is_prose(cell) || Class::of(cell) == Class::Text)
        else {
            return false;
        };
        let is_lone = record.filled == 1;
        let has_no_values = || self.values_and_misfits(&Vec::from_iter(cells())).0 == 0;
        // A damaged number or a date that was cut off is no remark.
        let is_word = first.contains(char::is_alphabetic)
            && (first.contains(' ') || !first.starts_with(|c: char| c.is_ascii_digit()));
        let is_sentence = is_prose(&first) && !self.has_prose;
        match width {
            1 => is_sentence && self.has_values[0],
            _ if is_apart => {
                is_word && (is_lone || is_sentence || record.width < width && has_no_values())
            }
            _ => {
                is_word
                    && (is_lone && self.has_values[0]
                        || is_sentence && (self.has_values[0] || has_no_values()))
            }
        }
    }
}

/// Such as "Source: county survey", "* estimated" or "(30 rows)".
fn is_prose(cell: &str) -> bool {
    cell.contains(": ")
        || cell.ends_with(':')
        || cell.starts_with(['*', '(', '©'])
        || cell.split(' ').nth(4).is_some()
}
