//! Finding a column by the name that a user typed, and showing users' text in messages.

use super::spelling;
use crate::{Error, ErrorKind, Result};

/// The index of the name that is `wanted`, or else of the only one that differs from it just in
/// case, spaces or underscores.
pub(crate) fn find<S: AsRef<str>>(names: &[S], wanted: &str) -> Result<usize> {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    if let Some(index) = names.iter().position(|&name| name == wanted) {
        return Ok(index);
    }
    let key = |name: &str| spelling::fold(&spelling::tidy(name)).replace('_', " ");
    let (keys, wanted_key): (Vec<_>, _) =
        (names.iter().map(|name| key(name)).collect(), key(wanted));
    let alike: Vec<usize> = (0..names.len()).filter(|&index| keys[index] == wanted_key).collect();
    let advice = match alike[..] {
        [index] => return Ok(index),
        [] => match closest(&keys, &wanted_key) {
            Some(index) => format!("did you mean {}?", quoted(names[index])),
            None => format!("the columns are {}", list(&names, 12)),
        },
        _ => format!("it could be any of {}", list(alike.iter().map(|&index| names[index]), 12)),
    };
    Err(Error::new(
        ErrorKind::Parameter,
        format!("there is no column {}; {advice}", quoted(wanted)),
    ))
}

fn closest(keys: &[String], wanted: &str) -> Option<usize> {
    let allowed = wanted.chars().count().div_ceil(3).min(4);
    let plausible = |key: &str| key.len().abs_diff(wanted.len()) <= 16 && key.len() <= 256;
    (keys.iter().enumerate())
        .filter(|(_, key)| plausible(key))
        .map(|(index, key)| (strsim::osa_distance(key, wanted), index))
        .min()
        .and_then(|(distance, index)| (distance <= allowed).then_some(index))
}

/// `text` in quotation marks, shortened, and with nothing in it that a terminal would act on.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The first `most` of the items, [`quoted`], and a count of the rest.
pub(crate) fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(most).map(|item| quoted(item.as_ref())).collect();
    match items.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// For example "1 row" or "3 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
