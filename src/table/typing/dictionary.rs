//! A column as its distinct spellings, and the rule for cells that do not fit its type.

use polars::prelude::PlIndexMap;

use super::Job;
use super::remarks::Topic;
use crate::Result;
use crate::table::{ColumnType, number, spelling};
use crate::wording::counted;

/// More distinct numbers or dates than this are not categories.
const MAX_CATEGORIES: usize = 20;

#[derive(Default)]
pub(super) struct Dictionary {
    /// Each trimmed spelling and its count, in order of first appearance.
    spellings: PlIndexMap<Box<str>, usize>,
    /// For each row, the index of its spelling.
    pub codes: Vec<u32>,
}

impl Dictionary {
    pub fn of(cell: &str) -> Self {
        let mut dictionary = Self::default();
        dictionary.push(cell);
        dictionary
    }

    pub fn push(&mut self, cell: &str) {
        let code = match self.spellings.get_full_mut(cell) {
            Some((code, _, count)) => {
                *count += 1;
                code
            }
            None => self.spellings.insert_full(cell.into(), 1).0,
        };
        self.codes.push(code as u32);
    }

    /// Each spelling, and the number of rows that have it.
    pub fn spellings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.spellings.iter().map(|(spelling, &count)| (&**spelling, count))
    }

    /// Whether the column is of `column_type`, given which spellings `fit` it. If it is, every
    /// other spelling stands for a missing value.
    ///
    /// # Errors
    /// If the column must be or nearly is of that type, but has stray cells.
    pub fn admits(&self, column_type: ColumnType, fit: &[bool], job: &mut Job<'_>) -> Result<bool> {
        let (mut distinct, mut good, mut stray, mut first) = (0, 0, 0, None);
        // Whether every stray cell is a number too, but infinite or with the other decimal mark.
        let mut all_numeric = column_type == ColumnType::Number;
        for (code, ((cell, count), &fits)) in self.spellings().zip(fit).enumerate() {
            if fits {
                (distinct, good) = (distinct + 1, good + count);
            } else if !spelling::is_missing(cell) {
                stray += count;
                first.get_or_insert((code, cell));
                all_numeric = all_numeric && (number::is_infinite(cell) || has_other_mark(cell));
            }
        }
        let expected = job.request.column_type().is_some();
        let Some((code, cell)) = first else { return Ok(expected || good > 0) };
        let row = self.codes.iter().position(|&other| other as usize == code).unwrap_or(0);
        let (strays, request) = (counted(stray, "cell"), job.request);

        // Asking for a type that no cell has is a mistake, not a wish for an empty column.
        if request.is_lenient() && (good > 0 || request.trained.is_some()) {
            let remark =
                format!("{strays} of another type taken as missing, such as {}", job.example(row));
            job.remarks.add(Topic::Strays, remark);
            return Ok(true);
        }
        let are_few = stray * 20 < good + stray;
        if expected || all_numeric || distinct > MAX_CATEGORIES && (are_few || stray == 1) {
            return Err(job.fault(row, &complaint(cell, stray, column_type, job)));
        }
        if good > stray && (distinct > MAX_CATEGORIES || are_few || stray == 1) {
            let (example, flag) = (job.example(row), request.flag(column_type));
            let remark = format!(
                "read as text, since it has {strays} other than {column_type}s, such as {example}; \
                 {flag} takes those as missing"
            );
            job.remarks.add(Topic::Strays, remark);
        }
        Ok(false)
    }
}

fn has_other_mark(cell: &str) -> bool {
    number::read(cell)
        .is_some_and(|number| number.unit.is_empty() && number.form.decimal_mark().is_some())
}

fn complaint(cell: &str, count: usize, column_type: ColumnType, job: &Job<'_>) -> String {
    let fault = match column_type {
        ColumnType::Number if number::is_infinite(cell) => "is not a finite number".to_owned(),
        ColumnType::Number if number::read(cell).is_some() => {
            "does not have the column's unit or --decimal mark".to_owned()
        }
        _ => format!("is not a {column_type}"),
    };
    let others = if count > 1 { format!(" ({count} cells are like this)") } else { String::new() };
    let (as_missing, as_text) = (job.request.flag(column_type), job.request.flag(ColumnType::Text));
    let remedy = match (job.request.trained, job.request.given) {
        (Some(_), _) => format!(
            "the column held {column_type}s in training, so correct it, or pass {as_missing} to \
             take such cells as missing"
        ),
        (None, Some(_)) => format!("no cell is, so {as_missing} cannot apply"),
        (None, None) => format!(
            "correct it, or pass {as_missing} to take such cells as missing, or {as_text} to take \
             the column as categories"
        ),
    };
    format!("{fault}{others}; {remedy}")
}
