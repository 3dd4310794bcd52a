//! Which columns a model learns from, and which of those are free text.

use std::collections::HashSet;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::keyword_enum;
use mlshop_estimators::kernels::sort_ascending;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Targets, message};
use mlshop_tables::{Column, ColumnType, Unusable};
use unicode_segmentation::UnicodeSegmentation;

use super::importance::sample;
use super::words::emoji;

keyword_enum! {
    /// What is made of the input columns.
    FeatureSet as "features" {
        /// Each column as it is, with its missing values filled.
        Plain = "plain",
        /// Missing values as information, the parts of dates, scores of free text, and rare categories pooled.
        Rich = "rich",
    }
}

/// The columns that a set of features is made from.
#[derive(Clone, Debug, Default)]
pub(super) struct Roles {
    /// Each column's place in the table, and whether it is read as free text.
    pub inputs: Vec<(usize, bool)>,
    /// What is left out, and why.
    pub notes: Vec<Diagnostic>,
}

impl Roles {
    /// Free text is scored against a target, so it is read only if there is one. `is_needed` says
    /// whether a column must stay although it looks like a key.
    pub fn assign(
        columns: &[Column],
        features: FeatureSet,
        has_target: bool,
        is_needed: &dyn Fn(&Column) -> bool,
    ) -> Self {
        let is_rich = features == FeatureSet::Rich;
        let (mut roles, mut left_out) = (Self::default(), Vec::new());
        for (at, column) in columns.iter().enumerate() {
            let is_text = has_target && !column.is_declared() && is_free_text(column);
            let is_read = is_text && is_rich || has_target && column.is_declared_words();
            match column.unusable().filter(|_| !is_read) {
                None => roles.inputs.push((at, is_read)),
                Some(_) if is_text => {}
                Some(reason) => left_out.push((column.name(), reason)),
            }
            let name = quoted(column.name());
            let note = match column.unusable() {
                _ if is_read => Topic::FreeText.note(message!(
                    "{name} is read as free text (" [type] " overrules this)"
                )),
                Some(_) if is_text => Topic::ColumnsLeftOut.note(message!(
                    "{name} is free text, which the plain features leave out; "(WORD_READERS)
                )),
                None if is_text => Topic::FreeText.note(message!(
                    "{name} is free text, of which the plain features make a category each; "(
                        WORD_READERS
                    )
                )),
                Some(Unusable::RowCounter) if is_needed(column) => Topic::TimeOrder.note(message!(
                    "the target follows the order of the rows; if {name} measures something, "
                    [type] " keeps it"
                )),
                _ => continue,
            };
            roles.notes.push(note.about(&[column.name()]));
        }
        let (keys, others): (Vec<_>, Vec<_>) = roles.inputs.iter().partition(|&&(at, _)| {
            let column = &columns[at];
            is_rich && !column.is_declared() && looks_like_key(column) && !is_needed(column)
        });
        if !others.is_empty() {
            left_out.extend(keys.iter().map(|&(at, _)| (columns[at].name(), Unusable::Identifier)));
            roles.inputs = others;
        }
        for reason in [Unusable::Identifier, Unusable::RowCounter, Unusable::Empty] {
            let names = left_out.iter().filter(|(_, its)| *its == reason).map(|(name, _)| name);
            let names: Vec<_> = names.collect();
            if !names.is_empty() {
                let (each, listed) =
                    (if names.len() > 1 { "each of " } else { "" }, list(&names, 8));
                let message =
                    message!("{each}{listed} is left out, as {reason} (" [type] " keeps it)");
                roles.notes.push(Topic::ColumnsLeftOut.note(message).about(&names));
            }
        }
        roles
    }
}

const WORD_READERS: &str = "the models auto and boosting read its words";

/// Whether the target of a row can be told from the rows next to it in a column's order.
pub(super) fn predicts(column: &Column, rows: &[usize], targets: &Targets) -> bool {
    let (numbers, mut order) = (column.numbers().unwrap_or_default(), rows.to_vec());
    sort_ascending(&mut order, |&row| numbers[row]);
    let (count, reach) = (order.len(), (order.len().isqrt() / 2).clamp(1, 20));
    let unlikeness = |order: &[usize]| {
        let difference = |(&a, &b): (&usize, &usize)| match targets {
            Targets::Values(values) => (values[a] - values[b]).powi(2),
            classes => f64::from(classes.indices()[a] != classes.indices()[b]),
        };
        (1..=reach).flat_map(|lag| order.iter().zip(&order[lag..])).map(difference).sum::<f64>()
    };
    // This is the correlation of neighbours, whose standard error is about 1 / √pairs.
    let correlation = 1.0 - unlikeness(&order) / unlikeness(&sample(rows, count, 0));
    correlation > 0.01_f64.max(5.0 / ((count * reach) as f64).sqrt())
}

/// Whether a column holds many different texts, of three words or more on average.
pub fn is_free_text(column: &Column) -> bool {
    let Some(text) = column.categories() else { return false };
    let (distinct, rows) = (text.names().len(), text.codes().len() - column.n_missing());
    if distinct < 20 || (distinct <= 255 && 2 * distinct < rows) {
        return false;
    }
    let sample = text.names().iter().step_by(distinct.div_ceil(200));
    3 * sample.len() <= sample.map(|it| it.unicode_words().chain(emoji(it)).take(20).count()).sum()
}

/// Whether a column holds whole numbers that only tell the rows apart: no two are the same, though
/// measurements that lay so close together would be, or its name says that it is a key.
fn looks_like_key(column: &Column) -> bool {
    let is_number = column.column_type() == ColumnType::Number;
    let Some(numbers) = column.numbers().filter(|_| is_number) else { return false };
    let mut seen = HashSet::new();
    if !numbers.iter().all(|number| number.fract() == 0.0 && seen.insert(number.to_bits())) {
        return false;
    }
    let ends = |(low, high): (f64, f64), &number: &f64| (low.min(number), high.max(number));
    let (low, high) = numbers.iter().fold((f64::MAX, f64::MIN), ends);
    let expected_ties = (numbers.len() as f64).powi(2) / (2.0 * (high - low + 1.0));
    let are_years = low >= 1500.0 && high <= 2100.0;
    let last_word = column.name().rsplit(|it: char| !it.is_alphabetic()).next().unwrap_or_default();
    let is_named_so = ["id", "key"].iter().any(|word| last_word.eq_ignore_ascii_case(word))
        || last_word.ends_with("Id")
        || last_word.strip_suffix("ID").is_some_and(|stem| stem.ends_with(char::is_lowercase));
    is_named_so || (expected_ties >= 10.0 && !are_years)
}
