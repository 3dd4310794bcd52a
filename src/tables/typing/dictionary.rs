//! A column as its distinct spellings, and the rule for cells that do not fit its type.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::message::Message;
use mlshop_estimators::wording::counted;
use mlshop_estimators::{Result, message};
use polars::prelude::{PlHashSet, PlIndexMap};

use super::job::Job;
use crate::kind::ColumnType;
use crate::{number, spelling};

/// More distinct numbers or dates than this are not categories.
pub(super) const MAX_CATEGORIES: usize = 20;
/// The most spellings of strays that count as markers however often they come.
const MAX_MARKERS: usize = 3;

#[derive(Default)]
pub(super) struct Dictionary {
    /// Each trimmed spelling and its count, in order of first appearance.
    spellings: PlIndexMap<Box<str>, usize>,
    /// For each row, the index of its spelling.
    pub codes: Vec<u32>,
    /// The spellings that the file's format declares to be numbers.
    pub typed: PlHashSet<u32>,
}

impl Dictionary {
    pub fn add(&mut self, cell: &str) {
        let code = self.count(cell, 1);
        self.codes.push(code);
    }

    pub fn extend(&mut self, later: Self) {
        let codes: Vec<u32> =
            later.spellings().map(|(cell, count)| self.count(cell, count)).collect();
        self.codes.extend(later.codes.iter().map(|&code| codes[code as usize]));
    }

    /// Counts further rows of a spelling, and gives its code.
    fn count(&mut self, cell: &str, rows: usize) -> u32 {
        match self.spellings.get_full_mut(cell) {
            Some((code, _, count)) => {
                *count += rows;
                code as u32
            }
            None => self.spellings.insert_full(cell.into(), rows).0 as u32,
        }
    }

    /// Each spelling, and the number of rows that have it.
    pub fn spellings(&self) -> impl Iterator<Item = (&str, usize)> {
        self.spellings.iter().map(|(spelling, &count)| (&**spelling, count))
    }

    pub fn spelling(&self, code: u32) -> &str {
        self.spellings.get_index(code as usize).map_or("", |(spelling, _)| spelling)
    }

    pub fn first_row(&self, code: usize) -> usize {
        self.codes.iter().position(|&other| other as usize == code).unwrap_or(0)
    }

    /// Empties the cells that are `markers` and are not to be kept, and gives their spellings.
    pub fn blank(&mut self, markers: &[String], keep: impl Fn(&str, usize) -> bool) -> Vec<String> {
        let mut found = Vec::new();
        for marker in markers.iter().filter(|marker| !marker.is_empty()) {
            let Some(code) = self.spellings.get_index_of(marker.as_str()) else { continue };
            let (count, empty) = (self.spellings[code], self.count("", 0));
            for (row, at) in self.codes.iter_mut().enumerate() {
                if *at as usize == code && !keep(marker, row) {
                    *at = empty;
                    self.spellings[code] -= 1;
                }
            }
            found.extend((self.spellings[code] < count).then(|| marker.clone()));
        }
        found
    }

    /// Whether the column is of `column_type`, given which spellings `fit` it. If it is, every
    /// other spelling stands for a missing value.
    ///
    /// # Errors
    /// If it has stray cells, and must be of that type or is read strictly.
    pub fn admits(&self, column_type: ColumnType, fit: &[bool], job: &mut Job<'_>) -> Result<bool> {
        let (mut distinct, mut good, mut strays, mut missing_words) =
            (0, 0, Vec::new(), Vec::new());
        for (code, ((cell, count), &fits)) in self.spellings().zip(fit).enumerate() {
            if fits {
                (distinct, good) = (distinct + 1, good + count);
            } else if !spelling::is_missing(cell) {
                strays.push((code, cell, count));
            } else if !cell.is_empty() {
                missing_words.push(cell);
            }
        }
        let (request, expected) = (job.request, job.request.column_type().is_some());
        let admit = |job: &mut Job<'_>| {
            job.remarks.missing_words = missing_words.iter().map(|&word| word.to_owned()).collect();
            Ok(true)
        };
        let Some(&(code, cell, _)) = strays.first() else {
            return if expected || good > 0 { admit(job) } else { Ok(false) };
        };
        let (row, stray) = (self.first_row(code), strays.iter().map(|stray| stray.2).sum());
        let cells = counted(stray, "cell");

        // Asking for a type that no cell has is a mistake, not a wish for an empty column.
        if request.is_lenient() && (good > 0 || request.trained.is_some()) {
            let remark =
                format!("{cells} of another type taken as missing, such as {}", job.example(row));
            job.remarks.add(Topic::ColumnType, remark);
            return admit(job);
        }
        let are_all = |test: &dyn Fn(&str) -> bool| strays.iter().all(|stray| test(stray.1));
        let is_number = column_type == ColumnType::Number;
        let are_infinite = is_number && are_all(&number::is_infinite);
        let mixes_marks =
            is_number && are_all(&|cell| number::is_infinite(cell) || has_other_mark(cell));
        let are_few = stray * 20 < good + stray || stray == 1;
        // Chromosomes 1 to 22 come again and again beside X and Y, where measurements do not.
        let are_measured = distinct > MAX_CATEGORIES && (distinct > 30 || distinct * 2 > good);
        let are_signs = distinct > 5 && are_all(&|cell| !cell.contains(char::is_alphanumeric));
        let are_markers = strays.len() <= MAX_MARKERS
            && stray > strays.len()
            && (are_measured || are_signs)
            && are_all(&|cell| number::read(cell).is_none());
        let are_missing = are_infinite || are_markers || distinct > MAX_CATEGORIES && are_few;

        if expected || mixes_marks && !are_missing || are_missing && job.options.strict {
            return Err(job.fault(row, complaint(cell, stray, column_type, job)));
        }
        if are_missing {
            let (example, flag) = (job.example(row), request.flag(ColumnType::Text));
            let finite = if are_infinite { "finite " } else { "" };
            let remark = message!(
                "{cells} other than {finite}{column_type}s taken as missing, the first {example}; "
                [strict] " refuses such cells, and " (&flag) " keeps them"
            );
            job.remarks.add(Topic::StrayValues, remark);
            job.markers.extend(strays.iter().map(|stray| stray.1.to_owned()));
            return admit(job);
        }
        if good > stray && (distinct > MAX_CATEGORIES || are_few) {
            let (example, flag) = (job.example(row), request.flag(column_type));
            let remark = message!(
                "read as text, since it has {cells} other than {column_type}s, such as {example}; "
                (flag) " takes those as missing"
            );
            job.remarks.add(Topic::ColumnType, remark);
        }
        Ok(false)
    }
}

fn has_other_mark(cell: &str) -> bool {
    number::read(cell)
        .is_some_and(|number| number.unit.is_empty() && number.form.decimal_mark().is_some())
}

fn complaint(cell: &str, count: usize, column_type: ColumnType, job: &Job<'_>) -> Message {
    let fault = match column_type {
        ColumnType::Number if number::is_infinite(cell) => message!("is not a finite number"),
        ColumnType::Number if number::read(cell).is_some() => {
            message!("does not have the column's unit or " [decimal] " mark")
        }
        _ => message!("is not a {column_type}"),
    };
    let others = if count > 1 { format!(" ({count} cells are like this)") } else { String::new() };
    let (as_missing, as_text) = (job.request.flag(column_type), job.request.flag(ColumnType::Text));
    let remedy = match (job.request.trained, job.request.given) {
        (Some(_), _) => message!(
            "the column held {column_type}s in training, so correct it, or pass " (as_missing)
            " to take such cells as missing"
        ),
        (None, Some(_)) => message!("no cell is, so " (as_missing) " cannot apply"),
        (None, None) => message!(
            "correct it, or pass " (as_missing) " to take such cells as missing, or " (as_text)
            " to take the column as categories"
        ),
    };
    message!((fault) "{others}; " (remedy))
}
