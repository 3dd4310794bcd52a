//! The first lines of a file, and what kind of value their cells hold.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashSet};

use mlshop_estimators::Error;

use super::records::{Record, Records};
use crate::{date, number, spelling};

/// Detection looks at this many lines, or at fewer if they pass `SAMPLE_BYTES`.
const SAMPLE_LINES: usize = 100;
const SAMPLE_BYTES: usize = 1 << 18;
/// It gives up after this many blank ones.
const MAX_BLANKS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Missing,
    Number,
    Date,
    Text,
}

impl Class {
    pub fn of(cell: &str) -> Self {
        match cell {
            _ if number::read(cell).is_some() || number::is_infinite(cell) => Self::Number,
            _ if spelling::is_missing(cell) => Self::Missing,
            _ if date::read(cell).is_some() => Self::Date,
            _ => Self::Text,
        }
    }

    /// Numbers or dates, if over two thirds of these cells are.
    pub fn usual(classes: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        let present = classes.filter(|&class| class != Self::Missing);
        let count = |wanted| present.clone().filter(|&class| class == wanted).count();
        let total = present.clone().count();
        [Self::Number, Self::Date].into_iter().find(|&class| count(class) * 3 > total * 2)
    }
}

/// A line near the top of the file.
pub(super) struct Line<'a> {
    pub record: Record<'a>,
    pub cells: Vec<Cow<'a, str>>,
    /// Whether a blank line comes before it.
    pub follows_blank_line: bool,
    /// The last of the comments since the line before it.
    pub comment: Option<Record<'a>>,
    classes: OnceCell<Vec<Class>>,
}

impl Line<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn class(&self, column: usize) -> Class {
        let classes =
            self.classes.get_or_init(|| self.cells.iter().map(|cell| Class::of(cell)).collect());
        classes.get(column).copied().unwrap_or(Class::Missing)
    }

    pub fn count(&self, class: Class) -> usize {
        (0..self.cells.len()).filter(|&column| self.class(column) == class).count()
    }

    pub fn n_written(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn n_distinct(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
    }
}

/// The first lines that are neither blank nor comments, and the fault that ended them, if one did.
pub(super) fn lines<'a>(
    records: &Records<'a>,
    is_comment: &dyn Fn(&Record<'_>) -> bool,
) -> (Vec<Line<'a>>, Option<Error>) {
    let (mut lines, mut bytes, mut blanks) = (Vec::new(), 0, 0);
    let (mut follows_blank_line, mut comment) = (false, None);
    for record in records.clone() {
        let record = match record {
            Ok(record) => record,
            Err(fault) => return (lines, Some(fault)),
        };
        if record.is_blank() {
            (follows_blank_line, blanks) = (true, blanks + 1);
        } else if is_comment(&record) {
            comment = Some(record);
        } else {
            let (cells, classes) = (records.dialect.cells(record.raw).collect(), OnceCell::new());
            lines.push(Line {
                record,
                cells,
                follows_blank_line,
                comment: comment.take(),
                classes,
            });
            (follows_blank_line, bytes) = (false, bytes + record.raw.len());
        }
        if blanks == MAX_BLANKS {
            let fault = Error::limit(format!("the first {MAX_BLANKS} lines are empty"));
            let fault = lines.is_empty().then_some(fault);
            return (lines, fault);
        }
        if lines.len() == SAMPLE_LINES || bytes > SAMPLE_BYTES && lines.len() >= 5 {
            break;
        }
    }
    (lines, None)
}

/// As [`lines`] before the table is known: without the lines that start with `#`, unless the
/// table seems to be made of such lines.
pub(super) fn uncommented<'a>(records: &Records<'a>) -> (Vec<Line<'a>>, Option<Error>) {
    let strict = lines(records, &|record| record.starts_with_hash());
    if strict.0.len() > 1 { strict } else { lines(records, &|record| record.has_comment_mark()) }
}

/// The commonest width above 1, the earliest on a tie, and how many lines have it.
pub(super) fn usual_width(lines: &[Line<'_>]) -> (usize, usize) {
    let mut counts = BTreeMap::new();
    let widths = || lines.iter().map(|line| line.record.width).filter(|&width| width > 1);
    widths().for_each(|width| *counts.entry(width).or_insert(0) += 1);
    widths()
        .rev()
        .map(|width| (width, counts[&width]))
        .max_by_key(|found| found.1)
        .unwrap_or((1, 0))
}
