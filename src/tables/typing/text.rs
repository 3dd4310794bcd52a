//! Columns of categories and of booleans.

use std::borrow::Cow;
use std::cmp::Reverse;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::quoted;
use mlshop_estimators::{Result, message};
use polars::prelude::PlIndexMap;

use super::dictionary::Dictionary;
use super::job::Job;
use super::lookalikes;
use crate::column::{Categories, Values};
use crate::kind::{ColumnKind, ColumnType, Kind};
use crate::spelling;

/// The column as booleans, if that is what it holds.
pub(super) fn booleans(cells: &Dictionary, job: &mut Job<'_>) -> Result<Option<(Kind, Values)>> {
    let expected = job.request.column_type().is_some();
    let truth = |cell: &str| match spelling::truth(cell) {
        None if expected => match cell.to_ascii_lowercase().as_str() {
            "yes" | "y" | "t" | "1" | "1.0" => Some(true),
            "no" | "n" | "f" | "0" | "0.0" => Some(false),
            _ => None,
        },
        truth => truth,
    };
    let truths: Vec<Option<bool>> = cells.spellings().map(|(cell, _)| truth(cell)).collect();
    let fit: Vec<bool> = truths.iter().map(Option::is_some).collect();
    if !cells.admits(ColumnType::Boolean, &fit, job)? {
        return Ok(None);
    }
    let kind = job.request.trained.map(|trained| trained.0.clone()).unwrap_or_else(|| {
        let words = [false, true].map(|value| {
            let spellings = cells.spellings().zip(&truths).filter(|found| *found.1 == Some(value));
            // The commonest spelling, and the earliest of those.
            let commonest = spellings.map(|found| found.0).min_by_key(|&(_, count)| Reverse(count));
            commonest.map_or_else(|| value.to_string(), |(cell, _)| cell.to_owned())
        });
        Kind::Boolean { words, lenient: job.request.is_lenient(), markers: Vec::new() }
    });
    let value = |&code: &u32| truths[code as usize].map_or(f64::NAN, f64::from);
    Ok(Some((kind, Values::Numbers(cells.codes.iter().map(value).collect()))))
}

/// The column as categories, each under its commonest spelling. `missing_words` are the words that stand
/// for a missing value in other columns.
pub(super) fn categories(
    mut cells: Dictionary,
    missing_words: &[String],
    job: &mut Job<'_>,
) -> (Kind, Values) {
    let keep_case = job.options.keep_case
        || matches!(job.request.trained, Some(ColumnKind(Kind::Text { keep_case: true, .. })));
    if job.request.trained.is_none() && !job.options.keep_markers {
        find_markers(&cells, missing_words, job);
    }
    // R writes `NA` for a missing value and `"NA"` for Namibia.
    let (source, column, given) = (job.source, job.request.index, &job.options.missing);
    let is_literal = |cell: &str, row| {
        cell == "NA"
            && !given.iter().any(|marker| marker == cell)
            && source.is_quoted_as_text(row, column)
    };
    job.remarks.missing_words = cells.blank(&job.markers, is_literal);
    if job.request.trained.is_none()
        && job.remarks.missing_words.iter().any(|word| !given.contains(word))
    {
        job.remarks.advice = message!("; " [keep_markers] " keeps that as a category");
    }
    let (names, recoded) = merge(&cells, keep_case, job);
    if !keep_case {
        lookalikes::note_case_variants(&names, job);
    }
    let mut codes = cells.codes;
    codes.iter_mut().for_each(|code| *code = recoded[*code as usize]);
    let kind = Kind::Text { keep_case, markers: Vec::new() };
    (kind, Values::Categories(Categories { names, codes, keep_case }))
}

/// `?` is a missing value. A word such as `NA` is one if it is so elsewhere, or is bare among quoted text.
fn find_markers(cells: &Dictionary, missing_words: &[String], job: &mut Job<'_>) {
    const SAMPLE: usize = 50;
    job.markers.push("?".to_owned());
    job.markers.extend_from_slice(missing_words);
    let is_quoted = |row| job.source.is_quoted_as_text(row, job.request.index);
    let by_row = || cells.codes.iter().map(|&code| cells.spelling(code)).enumerate();
    let quotes_text = || {
        let text = by_row().filter(|(_, cell)| !spelling::is_missing(cell)).take(SAMPLE);
        let quoted: Vec<_> = text.map(|(row, cell)| (is_quoted(row), cell)).collect();
        // Any writer quotes a cell that holds a delimiter.
        quoted.iter().all(|found| found.0)
            && quoted.iter().any(|found| !found.1.contains([',', ';', '\t', '"', '\n']))
    };
    let words = cells.spellings().map(|(cell, _)| cell).filter(|cell| spelling::is_null_word(cell));
    let (mut markers, mut kept) = (Vec::new(), None);
    for word in words.filter(|word| !job.markers.iter().any(|marker| marker == word)) {
        if quotes_text() && by_row().any(|(row, cell)| cell == word && !is_quoted(row)) {
            markers.push(word.to_owned());
        } else {
            kept.get_or_insert(word);
        }
    }
    job.markers.append(&mut markers);
    if let Some(word) = kept {
        let remark = message!(
            (quoted(word)) " is taken as a category; if it marks a missing value, pass " [missing] " {word:?}"
        );
        job.remarks.add(Topic::Spellings, remark);
    }
}

/// The sorted categories, and the category of each spelling.
fn merge(cells: &Dictionary, keep_case: bool, job: &mut Job<'_>) -> (Vec<String>, Vec<u32>) {
    let tidied: Vec<Cow<'_, str>> = cells
        .spellings()
        .map(|(cell, count)| spelling::tidy(if count > 0 { cell } else { "" }))
        .collect();
    let mut counts = PlIndexMap::<&str, usize>::default();
    for (text, (_, count)) in tidied.iter().zip(cells.spellings()) {
        *counts.entry(text).or_default() += count;
    }
    // The commonest spelling under each key, and the key of each spelling.
    let mut leaders = PlIndexMap::<Cow<'_, str>, (&str, usize)>::default();
    let groups: Vec<Option<usize>> = (tidied.iter())
        .map(|text| {
            let candidate = (&**text, counts[&**text]);
            let key = if keep_case { candidate.0.into() } else { spelling::category_key(text) };
            let entry = (!text.is_empty()).then(|| leaders.entry(key))?;
            let group = entry.index();
            let leader = entry.or_insert(candidate);
            if candidate.1 > leader.1 {
                *leader = candidate;
            }
            Some(group)
        })
        .collect();

    let mut merged = (tidied.iter().zip(&groups))
        .filter_map(|(text, group)| Some((&**text, leaders[(*group)?].0)))
        .filter(|(text, leader)| text != leader);
    if let Some((text, leader)) = merged.next() {
        let others = match merged.count() {
            0 => String::new(),
            count => format!(", and likewise {count} more"),
        };
        let remark = message!(
            (quoted(text)) " is taken as " (quoted(leader)) "{others}; " [keep_case]
            " keeps them apart"
        );
        job.remarks.add(Topic::Spellings, remark);
    }

    let mut sorted: Vec<(&str, usize)> = leaders.values().map(|leader| leader.0).zip(0..).collect();
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    (0..).zip(&sorted).for_each(|(rank, &(_, group))| ranks[group] = rank);
    let recoded =
        groups.iter().map(|group| group.map_or(Categories::MISSING, |group| ranks[group]));
    (sorted.iter().map(|(name, _)| (*name).to_owned()).collect(), recoded.collect())
}
