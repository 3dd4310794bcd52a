//! Finding a column by the name that a user typed, and naming columns in messages.

use std::collections::HashMap;

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{list, quoted};
use mlshop_estimators::{Error, Result};

use super::spelling;
use crate::Note;

/// The index of the name that is `wanted`, or else of the only one that differs from it just in
/// case, spaces or underscores.
pub fn find<S: AsRef<str>>(names: &[S], wanted: &str) -> Result<usize> {
    let exact = names.iter().position(|name| name.as_ref() == wanted);
    exact.or_else(|| Index::new(names).get(wanted)).ok_or_else(|| {
        let advice = match closest(names, &key(wanted)) {
            Some(name) => format!("did you mean {}?", quoted(name)),
            None => format!("the columns are {}", list(names, 12)),
        };
        Error::usage(format!("there is no column {}; {advice}", quoted(wanted)))
    })
}

/// [`find`] for many names.
pub(super) struct Index<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` for a key that several names share.
    alike: HashMap<String, Option<usize>>,
}

impl<'a> Index<'a> {
    pub fn new<S: AsRef<str>>(names: &'a [S]) -> Self {
        let (mut exact, mut alike) = (HashMap::new(), HashMap::new());
        for (at, name) in names.iter().map(AsRef::as_ref).enumerate() {
            exact.insert(name, at);
            alike.entry(key(name)).and_modify(|shared| *shared = None).or_insert(Some(at));
        }
        Self { exact, alike }
    }

    pub fn get(&self, wanted: &str) -> Option<usize> {
        self.exact.get(wanted).copied().or_else(|| *self.alike.get(&key(wanted))?)
    }
}

/// NumPy writes a header as a comment, which is no part of the first name.
pub(super) fn key(name: &str) -> String {
    spelling::fold(&spelling::tidy(name.trim_start_matches("# ")).replace('_', " "))
}

fn closest<'a, S: AsRef<str>>(names: &'a [S], wanted: &str) -> Option<&'a str> {
    let allowed = wanted.chars().count().div_ceil(3).min(4);
    (names.iter().map(AsRef::as_ref))
        .filter(|name| name.len().abs_diff(wanted.len()) <= 16 && name.len() <= 256)
        .map(|name| (strsim::osa_distance(&key(name), wanted), name))
        .min_by_key(|&(distance, _)| distance)
        .and_then(|(distance, name)| (distance <= allowed).then_some(name))
}

/// For example `column "a"` or `columns "a", "b"`.
pub fn columns<S: AsRef<str>>(names: &[S]) -> String {
    format!("column{} {}", if names.len() == 1 { "" } else { "s" }, list(names, 8))
}

/// The note on columns whose type no table can hold, if there are any.
pub(crate) fn unreadable_columns(names: &[impl AsRef<str>]) -> Option<Note> {
    let message = || format!("left out the nested or binary {}", columns(names));
    (!names.is_empty()).then(|| Topic::ColumnsLeftOut.note(message()).about(names))
}
