//! Which columns a model learns from, and which of those are free text.

use std::collections::HashSet;

use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::estimator::keyword_enum;
use mlshop_estimators::message;
use mlshop_estimators::wording::{list, quoted};
use mlshop_tables::{Column, ColumnType, Unusable};
use unicode_segmentation::UnicodeSegmentation;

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
    /// Free text is scored against a target, so it is read only if there is one.
    pub fn assign(columns: &[Column], features: FeatureSet, has_target: bool) -> Self {
        let may_guess = |column: &Column| features == FeatureSet::Rich && !column.is_declared();
        let is_read = |column: &Column| {
            has_target && (column.is_declared_words() || may_guess(column) && is_free_text(column))
        };
        let (mut roles, mut left_out) = (Self::default(), Vec::new());
        for (at, column) in columns.iter().enumerate() {
            let is_free_text = is_read(column);
            match column.unusable().filter(|_| !is_free_text) {
                Some(reason) => left_out.push((column.name(), reason)),
                None => roles.inputs.push((at, is_free_text)),
            }
        }
        let (keys, others): (Vec<_>, Vec<_>) = roles
            .inputs
            .iter()
            .partition(|&&(at, _)| may_guess(&columns[at]) && is_key(&columns[at]));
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
        let texts = roles.inputs.iter().filter(|(_, is_free_text)| *is_free_text);
        roles.notes.extend(texts.map(|&(at, _)| {
            let name = columns[at].name();
            let message =
                message!((quoted(name)) " is read as free text (" [type] " overrules this)");
            Topic::FreeText.note(message).about(&[name])
        }));
        roles
    }
}

/// Whether a column holds many different texts, of three words or more on average.
fn is_free_text(column: &Column) -> bool {
    let Some(text) = column.categories() else { return false };
    let (distinct, rows) = (text.names().len(), text.codes().len() - column.n_missing());
    if distinct < 20 || (distinct <= 255 && 2 * distinct < rows) {
        return false;
    }
    let sample = text.names().iter().step_by(distinct.div_ceil(200));
    3 * sample.len() <= sample.map(|text| text.unicode_words().take(20).count()).sum()
}

/// Whether a column holds whole numbers that only tell the rows apart: no two are the same, though
/// measurements that lay so close together would be, or its name says that it is a key.
fn is_key(column: &Column) -> bool {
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
        || last_word.ends_with("ID");
    is_named_so || (expected_ties >= 10.0 && !are_years)
}
