//! What reading has to say when it succeeds by guessing.

use std::fmt::{self, Display};

use super::names;

/// A sentence on something that reading guessed, changed or left out.
///
/// Text from the file is quoted and escaped in it, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    text: String,
    is_warning: bool,
}

impl Note {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false }
    }

    pub(super) fn warning(text: String) -> Self {
        Self { text, is_warning: true }
    }

    /// The note on columns whose type no table can hold, if there are any.
    pub(super) fn left_out(columns: &[impl AsRef<str>]) -> Option<Self> {
        let text = || format!("left out the nested or binary {}", names::columns(columns));
        (!columns.is_empty()).then(text).map(Self::new)
    }

    /// Whether it is about damage that [`Reader::strict`](super::Reader::strict) would refuse.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
