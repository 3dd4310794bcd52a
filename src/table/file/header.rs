//! Telling titles, the header and a row of units from the data below them.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashSet;

use super::records::Record;
use crate::table::{Note, date, number, spelling};

/// The most lines that may stand above the header.
const MAX_TITLES: usize = 50;
/// The most of those that may be as full as a row.
const MAX_DETAILS: usize = 10;

/// A line near the top of the file.
pub(super) struct Line<'a> {
    pub record: Record<'a>,
    pub cells: Vec<Cow<'a, str>>,
    /// Whether a blank line comes before it.
    after_gap: bool,
    classes: OnceCell<Vec<Class>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Missing,
    Number,
    Date,
    Text,
}

fn class(cell: &str) -> Class {
    match cell {
        _ if number::read(cell).is_some() || number::is_infinite(cell) => Class::Number,
        _ if spelling::is_missing(cell) => Class::Missing,
        _ if date::read(cell).is_some() => Class::Date,
        _ => Class::Text,
    }
}

pub(super) fn is_text(cell: &str) -> bool {
    class(cell) == Class::Text
}

impl<'a> Line<'a> {
    pub fn new(record: Record<'a>, cells: Vec<Cow<'a, str>>, after_gap: bool) -> Self {
        Self { record, cells, after_gap, classes: OnceCell::new() }
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    fn class(&self, column: usize) -> Class {
        let classes =
            self.classes.get_or_init(|| self.cells.iter().map(|cell| class(cell)).collect());
        classes.get(column).copied().unwrap_or(Class::Missing)
    }

    fn count(&self, class: Class) -> usize {
        (0..self.cells.len()).filter(|&column| self.class(column) == class).count()
    }

    fn n_written(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    fn n_distinct(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
    }

    /// Whether its numbers are years, `0, 1, …`, or three or more at even steps: a wide table's names.
    fn is_series(&self) -> bool {
        let numeric = (0..self.cells.len()).filter(|&column| self.class(column) == Class::Number);
        let values: Option<Vec<i32>> =
            numeric.map(|column| self.cell(column).parse().ok()).collect();
        let Some(values) = values.filter(|values| !values.is_empty()) else { return false };
        let steps: Vec<i64> =
            values.windows(2).map(|pair| i64::from(pair[1]) - i64::from(pair[0])).collect();
        values.iter().all(|value| (1900..=2100).contains(value))
            || values == [0, 1]
            || steps.len() >= 2 && steps.iter().all(|&step| step > 0 && step == steps[0])
    }
}

/// How the first of some lines compares with those below it, counted in cells.
#[derive(Default)]
struct Contrast {
    /// Cells of another class than the numbers or dates below them.
    labels: usize,
    /// Numbers above numbers, and dates above dates.
    values: usize,
    /// Cells above text that does not repeat them.
    novel: usize,
}

impl Contrast {
    fn of(lines: &[Line<'_>]) -> Self {
        let mut contrast = Self::default();
        let [top, below @ ..] = lines else { return contrast };
        let below: Vec<_> = below.iter().filter(|line| !line.record.repeats(&top.record)).collect();
        for column in (0..top.cells.len()).filter(|&column| top.class(column) != Class::Missing) {
            let count = |class| below.iter().filter(|line| line.class(column) == class).count();
            let present = below.len() - count(Class::Missing);
            let usual = [Class::Number, Class::Date]
                .into_iter()
                .find(|&class| count(class) * 3 > present * 2);
            let recurs = below.iter().any(|line| line.cell(column) == top.cell(column));
            match usual {
                Some(class) if class == top.class(column) => contrast.values += 1,
                None if present == 0 && top.class(column) != Class::Text => contrast.values += 1,
                _ if recurs => {}
                Some(_) => contrast.labels += 1,
                None => contrast.novel += 1,
            }
        }
        contrast
    }

    /// Whether the line is beyond doubt no row of data.
    fn is_all_labels(&self) -> bool {
        self.labels > 0 && self.values == 0
    }
}

/// The extent of the table, as its rows of the usual width show it.
struct Shape {
    width: usize,
    /// The columns up to the last that holds something.
    filled: usize,
    /// The columns that hold something.
    used: usize,
}

impl Shape {
    fn of(lines: &[Line<'_>], width: usize) -> Self {
        let rows = || lines.iter().filter(|line| line.record.width == width);
        let is_used = |&column: &usize| rows().any(|row| !row.cell(column).is_empty());
        let filled = rows().map(|row| row.record.filled).max().unwrap_or(0);
        Self { width, filled, used: (0..width).filter(is_used).count() }
    }

    /// Words in at most half the columns. But pandas leaves the first of two columns unnamed.
    fn is_sparse(&self, line: &Line<'_>) -> bool {
        line.n_written() * 2 <= self.used
            && line.count(Class::Text) > 0
            && (self.used > 2 || !line.cell(0).is_empty())
    }

    fn is_full(&self, line: &Line<'_>) -> bool {
        line.record.width >= self.filled
            && line.record.filled <= self.width
            && !self.is_sparse(line)
    }
}

/// How many of the lines stand above the table, whose rows have `width` cells.
pub(super) fn titles(lines: &[Line<'_>], width: usize) -> usize {
    let shape = Shape::of(lines, width);
    let start = after_details(lines, &shape).or_else(|| after_titles(lines, &shape)).unwrap_or(0);
    start + usize::from(names_groups(&lines[start..], &shape))
}

/// Lines such as "Exported,today" fill a narrow table, so only the gap below them shows.
fn after_details(lines: &[Line<'_>], shape: &Shape) -> Option<usize> {
    let is_detail = |line: &&Line<'_>| line.n_written() <= 2 || !shape.is_full(line);
    let details = lines.iter().take(MAX_DETAILS).take_while(is_detail).count();
    // A title may have as many commas as the header, but it stands apart from the rest.
    let stands_apart =
        lines.get(2).is_some_and(|line| !line.after_gap) && lines[1].n_distinct() == shape.used;
    let details = details.max(stands_apart.into());
    (1..lines.len().min(details + 1)).find(|&at| {
        lines[at].after_gap
            && shape.is_full(&lines[at])
            && Contrast::of(&lines[at..]).is_all_labels()
    })
}

/// The first full line, unless what is above it could be a header of the wrong width.
fn after_titles(lines: &[Line<'_>], shape: &Shape) -> Option<usize> {
    let start = lines.iter().take(MAX_TITLES + 1).position(|line| shape.is_full(line))?;
    let (above, first) = (&lines[..start], &lines[start]);
    let is_remark = |line: &Line<'_>| line.n_written() == 1 || line.record.raw.starts_with('#');
    let is_all_words = first.count(Class::Text) == first.n_written();
    // A title does not reach the last column, where a header with gaps in it does.
    let may_be_header = above.last().is_some_and(|line| {
        shape.filled > 1
            && (line.record.width, line.record.filled) == (shape.width, shape.filled)
            && !line.record.raw.starts_with('#')
    });
    let look_like_titles = above.iter().all(is_remark)
        || is_all_words && above.iter().all(|line| shape.is_sparse(line));
    let are_titles =
        look_like_titles && !may_be_header || Contrast::of(&lines[start..]).is_all_labels();
    are_titles.then_some(start)
}

/// Whether the first line is the upper of two header rows, which has gaps or repeats.
fn names_groups(lines: &[Line<'_>], shape: &Shape) -> bool {
    let [upper, lower, ..] = lines else { return false };
    upper.n_distinct() < shape.used
        && lower.n_distinct() == shape.used
        && !lower.cells.iter().any(|cell| starts_with_digit(cell))
        && Contrast::of(&lines[1..]).is_all_labels()
}

/// Whether the first of the lines names the columns.
pub(super) fn is_header(lines: &[Line<'_>], notes: &mut Vec<Note>) -> bool {
    let (top, contrast) = (&lines[0], Contrast::of(lines));
    let is_series = || top.is_series() && lines.get(1).is_some_and(|next| !next.is_series());
    let is_header = match contrast {
        Contrast { labels: 1.., .. } => true,
        Contrast { values: 1.., .. } => is_series(),
        Contrast { novel, .. } => {
            novel > 0 || top.count(Class::Text) == 0 && top.count(Class::Number) == 0
        }
    };
    let line = top.record.line;
    if !is_header {
        notes.push(Note(format!(
            "line {line} looks like data, so the columns are named column_1, column_2 and so on; \
             if it is the header, pass --header"
        )));
    } else if contrast.values > 0 {
        notes.push(Note(format!(
            "line {line} is taken as the header, though it holds numbers or dates; if it is data, \
             pass --no-header"
        )));
    }
    is_header
}

/// Whether the second of the lines gives the units of the columns that the first one names.
pub(super) fn has_units(lines: &[Line<'_>]) -> bool {
    let [header, units, _, ..] = lines else { return false };
    // Dashes stand for "no unit", and underline a header in Markdown.
    let is_rule = |cell: &Cow<'_, str>| cell.chars().all(|c| matches!(c, '-' | ':'));
    let has_signs = || lines[2..].iter().any(|line| line.cells.iter().any(|cell| cell == "+"));
    if header.record.filled > 1 && units.cells.iter().all(is_rule) && !has_signs() {
        return true;
    }
    let contrast = Contrast::of(&lines[1..]);
    let only_labels = contrast.labels == units.count(Class::Text) && header.record.filled > 1;
    contrast.is_all_labels()
        && (contrast.labels > 1 || only_labels)
        && !units.record.repeats(&header.record)
        && !units.cells.iter().any(|cell| is_excuse(cell))
        && !units.cells.iter().any(|cell| starts_with_digit(cell) && !cell.starts_with("1/"))
}

/// What people write where they have no value. It is a stray cell, and no unit.
fn is_excuse(cell: &str) -> bool {
    const WORDS: &str = "blank error n.d. n/d nd pending tba tbc tbd unk unknown x xx xxx";
    WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// A damaged number, such as `12..5`, is neither a name nor a unit.
fn starts_with_digit(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
}
