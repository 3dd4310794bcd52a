//! Other spellings of numbers: bounds such as `<0.5`, suffixes as in `98k`, and durations.

use std::collections::BTreeSet;

use mlshop_estimators::message;
use mlshop_estimators::message::Message;

use super::dictionary::{Dictionary, MAX_CATEGORIES};
use super::job::Job;
use crate::kind::{ColumnKind, ColumnType, Kind, Notation};
use crate::number::{self, Form, Mark, Number};
use crate::{date, spelling};

/// Each spelling's number, the shorthands that the column is found to have, and remarks on them.
pub(super) fn read<'a>(
    cells: &'a Dictionary,
    job: &Job<'_>,
) -> (Vec<Option<Number<'a>>>, Notation, Vec<Message>) {
    let spellings = || cells.spellings().map(|(cell, _)| cell);
    let read = |(code, cell)| match cells.typed.contains(&code) {
        true => number::typed(cell),
        false => number::read(cell),
    };
    let mut numbers: Vec<_> = (0..).zip(spellings()).map(read).collect();
    // Times of day look the same, so one of them must be none.
    let present = || spellings().filter(|cell| !spelling::is_missing(cell));
    if !job.request.is_legacy
        && present().all(|cell| number::duration(cell).is_some())
        && present().any(|cell| job.request.column_type().is_some() || date::read(cell).is_none())
    {
        let remarks = vec!["read as durations, in seconds".into()];
        return (spellings().map(number::duration).collect(), Notation::default(), remarks);
    }
    let notation = match job.request.trained {
        Some(ColumnKind(Kind::Number { notation, .. })) => *notation,
        _ => {
            let powers: BTreeSet<_> =
                spellings().filter_map(|cell| Some(scaled(cell)?.1)).collect();
            // Among a few whole numbers, `3+` and `<18` name classes.
            let bounds = spellings().filter_map(bound).count();
            let distinct = numbers.iter().flatten().count();
            let has_fractions = numbers.iter().flatten().any(|number| match number.form {
                Form::Typed => number.value.fract() != 0.0,
                form => form != Form::Whole,
            });
            let are_numbers = distinct > MAX_CATEGORIES.min(5 * bounds)
                || has_fractions && distinct > bounds
                || job.request.given.is_some();
            Notation { bounds: bounds > 0 && are_numbers, suffixes: powers.len() > 1 }
        }
    };
    let (mut first_bound, mut first_suffix) = (None, None);
    for (code, (number, cell)) in numbers.iter_mut().zip(spellings()).enumerate() {
        if notation.suffixes
            && let Some((scaled, _)) = scaled(cell)
        {
            *number = Some(scaled);
            first_suffix.get_or_insert((code, scaled.value));
        } else if notation.bounds
            && let Some(bound) = bound(cell)
        {
            *number = Some(bound);
            first_bound.get_or_insert(code);
        }
    }
    let cell = |code| job.cell(cells.first_row(code));
    let remarks = [
        first_suffix
            .map(|(code, value)| format!("read as amounts, in which {} is {value}", cell(code))),
        first_bound.map(|code| format!("a bound such as {} is taken as its number", cell(code))),
    ];
    let flag = job.request.flag(ColumnType::Text);
    let remarks =
        remarks.into_iter().flatten().map(|it| message!("{it}; " (&flag) " keeps the text"));
    (numbers, notation, remarks.collect())
}

fn bound(cell: &str) -> Option<Number<'_>> {
    let after_sign =
        cell.strip_prefix(['<', '>', '≤', '≥']).map(|rest| rest.trim_start_matches('='));
    number::read(after_sign.or(cell.strip_suffix('+'))?.trim())
}

/// The amount that a cell such as `$36.5M` stands for, and the power of ten of its suffix.
fn scaled(cell: &str) -> Option<(Number<'_>, i32)> {
    let stem = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let power = match cell[stem.len()..].to_ascii_lowercase().as_str() {
        "k" | "thousand" => 3,
        "m" | "mn" | "mio" | "million" => 6,
        "b" | "bn" | "billion" => 9,
        "t" | "tn" | "trillion" => 12,
        _ => return None,
    };
    let number = number::read(stem.trim_end())
        .filter(|it| it.unit.is_empty() || number::is_currency(it.unit))?;
    // Nobody writes a thousand thousands as 1.000k.
    let (power_of_digits, form) = match number.form {
        Form::Open(Mark::Point) => (power - 3, Form::Decimal(Mark::Point)),
        Form::Open(Mark::Comma) => (power, Form::Grouped(Mark::Point)),
        form => (power, form),
    };
    // By way of its digits, since 1.1 × 10⁶ is not quite 1,100,000.
    let value: f64 = format!("{}e{power_of_digits}", number.value).parse().ok()?;
    value.is_finite().then_some((Number { value, form, ..number }, power))
}
