//! What a model is for.

use std::fmt::{self, Display};

/// What a model is for. It is exhaustive, so that a new task must be handled wherever it matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Classification,
    Regression,
    Clustering,
    OutlierDetection,
}

impl Task {
    pub fn has_target(self) -> bool {
        match self {
            Self::Classification | Self::Regression => true,
            Self::Clustering | Self::OutlierDetection => false,
        }
    }
}

impl Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Classification => "classification",
            Self::Regression => "regression",
            Self::Clustering => "clustering",
            Self::OutlierDetection => "outlier detection",
        })
    }
}
