//! Telling titles, the header and a row of units from the data below them.

use std::borrow::Cow;
use std::collections::HashSet;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::message;

use super::sample::{Class, Line};
use crate::Note;

/// The most lines that may stand above the header.
const MAX_TITLES: usize = 50;
/// The most of those that may be as full as a row.
const MAX_DETAILS: usize = 10;

/// Whether its numbers are years, `0, 1, …`, or three or more at even steps: a wide table's names.
fn is_series(line: &Line<'_>) -> bool {
    let numeric = (0..line.cells.len()).filter(|&column| line.class(column) == Class::Number);
    let values: Option<Vec<i32>> = numeric.map(|column| line.cell(column).parse().ok()).collect();
    let Some(values) = values.filter(|values| !values.is_empty()) else { return false };
    let steps: Vec<i64> =
        values.windows(2).map(|pair| i64::from(pair[1]) - i64::from(pair[0])).collect();
    values.iter().all(|value| (1900..=2100).contains(value))
        || values == [0, 1]
        || steps.len() >= 2 && steps.iter().all(|&step| step > 0 && step == steps[0])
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
    /// Those of them above text that hardly repeats anything, so that a row would be novel too.
    unique: usize,
    /// Cells that come again several times below.
    recurring: usize,
}

impl Contrast {
    fn of(lines: &[Line<'_>]) -> Self {
        let mut contrast = Self::default();
        let [top, below @ ..] = lines else { return contrast };
        let below: Vec<_> = below.iter().filter(|line| !line.record.repeats(&top.record)).collect();
        for column in (0..top.cells.len()).filter(|&column| top.class(column) != Class::Missing) {
            let classes = below.iter().map(|line| line.class(column));
            let is_empty = classes.clone().all(|class| class == Class::Missing);
            let usual = Class::usual(classes);
            let cells = || below.iter().map(|line| line.cell(column));
            let repeats = cells().filter(|&cell| cell == top.cell(column)).count();
            match usual {
                Some(class) if class == top.class(column) => contrast.values += 1,
                None if is_empty && top.class(column) != Class::Text => contrast.values += 1,
                _ if repeats > 0 => contrast.recurring += usize::from(repeats > 1),
                Some(_) => contrast.labels += 1,
                None => {
                    contrast.novel += 1;
                    let distinct = cells().collect::<HashSet<_>>().len();
                    contrast.unique += usize::from(distinct * 2 > below.len());
                }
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
    let above = lines.iter().take(MAX_TITLES).take_while(|line| !shape.is_full(line)).count();
    let is_odd_header = |&at: &usize| has_row_names(&lines[at..]) || has_subheader(&lines[at..]);
    if let Some(start) = (above.saturating_sub(1)..=above).find(is_odd_header) {
        return start;
    }
    let start = after_details(lines, &shape).or_else(|| after_titles(lines, &shape)).unwrap_or(0);
    start + usize::from(names_groups(&lines[start..], &shape))
}

/// Lines such as "Exported,today" fill a narrow table, so only the gap below them shows.
fn after_details(lines: &[Line<'_>], shape: &Shape) -> Option<usize> {
    let is_detail = |line: &&Line<'_>| line.n_written() <= 2 || !shape.is_full(line);
    let details = lines.iter().take(MAX_DETAILS).take_while(is_detail).count();
    // A title may have as many commas as the header, but it stands apart from the rest.
    let stands_apart = lines.get(2).is_some_and(|line| !line.follows_blank_line)
        && lines[1].n_distinct() == shape.used;
    let details = details.max(stands_apart.into());
    (1..lines.len().min(details + 1)).find(|&at| {
        lines[at].follows_blank_line
            && shape.is_full(&lines[at])
            && Contrast::of(&lines[at..]).is_all_labels()
    })
}

/// The first full line, unless what is above it could be a header of the wrong width.
fn after_titles(lines: &[Line<'_>], shape: &Shape) -> Option<usize> {
    let start = lines.iter().take(MAX_TITLES + 1).position(|line| shape.is_full(line))?;
    let (above, first) = (&lines[..start], &lines[start]);
    let is_remark = |line: &Line<'_>| line.n_written() == 1;
    let is_all_words = first.count(Class::Text) == first.n_written();
    // A title does not reach the last column, where a header with gaps in it does.
    let may_be_header = above.last().is_some_and(|line| {
        shape.filled > 1 && (line.record.width, line.record.filled) == (shape.width, shape.filled)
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

/// Whether the first of the lines is a header that has no cell for a first column of row names.
pub(super) fn has_row_names(lines: &[Line<'_>]) -> bool {
    let [header, rows @ ..] = lines else { return false };
    let width = header.record.width + 1;
    let full = || rows.iter().filter(|row| row.record.width == width);
    let mut names = HashSet::new();
    rows.first().is_some_and(|row| row.record.width == width && !row.follows_blank_line)
        && (width > 2 || header.record.raw.starts_with('"') && rows[0].record.raw.starts_with('"'))
        && header.n_written() + 1 == width
        && (header.count(Class::Text) + 1 == width || is_series(header))
        && full().count() * 2 > rows.len()
        && full().any(|row| row.record.filled == width)
        && full().all(|row| !row.cell(0).is_empty() && names.insert(row.cell(0)))
        && Contrast::of(rows).labels == 0
}

/// Whether the second of the lines completes the first, as in a survey's export. It has no
/// respondent, and has words for the blank names or captions such as "Response" that no row has.
pub(super) fn has_subheader(lines: &[Line<'_>]) -> bool {
    const MAX_CAPTIONS: usize = 100;
    let [upper, lower, rows @ ..] = lines else { return false };
    let written = || (0..lower.cells.len()).filter(|&column| !lower.cell(column).is_empty());
    let is_new = |&column: &usize| rows.iter().all(|row| row.cell(column) != lower.cell(column));
    let is_caption = |column: usize| lower.cell(column).ends_with("Response") && is_new(&column);
    let is_new_choice = |column: usize| {
        let choices: HashSet<_> = rows.iter().map(|row| row.cell(column)).collect();
        lower.class(column) == Class::Text && choices.len() * 2 <= rows.len() && is_new(&column)
    };
    let has_no_respondent =
        lower.cell(0).is_empty() && rows.iter().all(|row| !row.cell(0).is_empty());
    let completes = || {
        written().any(|column| upper.cell(column).is_empty())
            || written().take(MAX_CAPTIONS).any(is_caption)
            || lower.n_written() > 1 && written().take(MAX_CAPTIONS).all(is_new_choice)
    };
    !rows.is_empty()
        && !upper.cell(0).is_empty()
        && !lower.follows_blank_line
        && upper.n_written() > 1
        && upper.record.width == lower.record.width
        && upper.count(Class::Text) == upper.n_written()
        && lower.count(Class::Text) * 2 > lower.n_written()
        && (has_no_respondent && completes() || lower.n_written() > 1 && written().all(is_caption))
}

/// Whether the comment above the first of the lines is their header, as NumPy writes it.
pub(super) fn is_commented_out(lines: &[Line<'_>]) -> bool {
    let top = &lines[0];
    let Some(comment) = top.comment.filter(|comment| comment.width == top.record.width) else {
        return false;
    };
    let text = comment.raw.trim_start_matches(['#', ' ']);
    let is_prose = text.contains(", ") || comment.width == 1;
    let has_phrases = text.split(", ").any(|name| name.contains(' '));
    let is_data = !is_header(lines, &mut Vec::new());
    let is_doubtful = || Contrast::of(lines).labels == 0 && !is_series(top);
    !text.is_empty() && if is_prose { is_data && !has_phrases } else { is_data || is_doubtful() }
}

/// Whether the first of the lines names the columns.
pub(super) fn is_header(lines: &[Line<'_>], notes: &mut Vec<Note>) -> bool {
    let (top, contrast) = (&lines[0], Contrast::of(lines));
    let starts_series = || is_series(top) && lines.get(1).is_some_and(|next| !is_series(next));
    let is_header = match contrast {
        Contrast { labels: 1.., .. } => true,
        Contrast { values: 1.., .. } => starts_series(),
        Contrast { recurring: 1.., novel, unique, .. } => novel > unique,
        Contrast { novel, .. } => {
            novel > 0 || top.count(Class::Text) == 0 && top.count(Class::Number) == 0
        }
    };
    let line = top.record.line;
    if !is_header {
        notes.push(Topic::Header.note(message!(
            "line {line} looks like data, so the columns are named column_1, column_2 and so on; "
            "if it is the header, pass " [header]
        )));
    } else if contrast.values > 0 {
        notes.push(Topic::Header.note(message!(
            "line {line} is taken as the header, though it holds numbers or dates; if it is data, "
            "pass " [no_header]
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
        && !units.cells.iter().any(|cell| is_placeholder(cell))
        && !units.cells.iter().any(|cell| starts_with_digit(cell) && !cell.starts_with("1/"))
}

/// A word that people write for a missing value, and so not a unit.
fn is_placeholder(cell: &str) -> bool {
    const WORDS: &str = "blank error n.d. n/d nd pending tba tbc tbd unk unknown x xx xxx";
    WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// A damaged number, such as `12..5`, is neither a name nor a unit.
fn starts_with_digit(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
}
