//! What reading has to say when it succeeds by guessing.

use std::fmt::{self, Display};

/// A sentence on something that reading guessed, changed or left out.
///
/// Text from the file is quoted and escaped in it, so it is safe to print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note(pub(super) String);

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
