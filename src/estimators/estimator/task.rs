//! What a model is for.

use std::fmt::{self, Display};

/// What a model is for. It is exhaustive, so that a new task must be handled wherever it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Classification,
    Regression,
    Clustering,
}

impl Task {
    pub fn has_target(self) -> bool {
        match self {
            Self::Classification | Self::Regression => true,
            Self::Clustering => false,
        }
    }
}

impl Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
