//! Columns of categories and of booleans.

use std::borrow::Cow;

use polars::prelude::PlIndexMap;

use super::remarks::Topic;
use super::{Dictionary, Draft, Job, lookalikes};
use crate::Result;
use crate::table::kind::Kind;
use crate::table::names::quoted;
use crate::table::{Categories, ColumnKind, ColumnType, Values, spelling};

/// The column as booleans, if that is what it holds.
pub(super) fn booleans(cells: &Dictionary, job: &mut Job<'_>) -> Result<Option<Draft>> {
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
            commonest(spellings.map(|found| found.0))
                .map_or_else(|| value.to_string(), str::to_owned)
        });
        Kind::Boolean { words, lenient: job.request.is_lenient() }
    });
    let value = |&code: &u32| truths[code as usize].map_or(f64::NAN, f64::from);
    Ok(Some(Draft::Done(kind, Values::Numbers(cells.codes.iter().map(value).collect()))))
}

/// The column as categories, each under its commonest spelling. Only an empty cell is missing.
pub(super) fn categories(cells: Dictionary, job: &mut Job<'_>) -> Draft {
    let keep_case = job.sheet.options.keep_case
        || matches!(job.request.trained, Some(ColumnKind(Kind::Text { keep_case: true })));
    let (names, recoded) = merge(&cells, keep_case, job);
    if !keep_case {
        lookalikes::point_out_twins(&names, job);
    }
    let mut codes = cells.codes;
    codes.iter_mut().for_each(|code| *code = recoded[*code as usize]);
    Draft::Done(
        Kind::Text { keep_case },
        Values::Categories(Categories { names, codes, keep_case }),
    )
}

/// The sorted categories, and the category of each spelling.
fn merge(cells: &Dictionary, keep_case: bool, job: &mut Job<'_>) -> (Vec<String>, Vec<u32>) {
    let tidied: Vec<Cow<'_, str>> =
        cells.spellings().map(|(cell, _)| spelling::tidy(cell)).collect();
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
            *leader =
                commonest([*leader, candidate]).map_or(candidate, |text| (text, counts[text]));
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
        let remark = format!(
            "{} is taken as {}{others}; --keep-case keeps them apart",
            quoted(text),
            quoted(leader)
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

/// The spelling with the highest count, and the earliest of those.
fn commonest<'a>(spellings: impl IntoIterator<Item = (&'a str, usize)>) -> Option<&'a str> {
    spellings
        .into_iter()
        .reduce(|best, next| if next.1 > best.1 { next } else { best })
        .map(|best| best.0)
}
