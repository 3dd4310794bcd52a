//! What a fit has to say when it succeeds, but not cleanly.

use std::fmt::{self, Display};

/// A warning about a fitted model. Estimators print nothing: they return these from `warnings`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The solver reached its step limit before its tolerance.
    #[non_exhaustive]
    NotConverged {
        /// The steps taken.
        iterations: usize,
    },
    /// linfa's support vector solver reached its step limit, which cannot be raised.
    #[non_exhaustive]
    LinfaNotConverged {
        /// The steps taken.
        iterations: usize,
    },
    /// More clusters were asked for than there are different rows.
    #[non_exhaustive]
    FewDistinctRows {
        /// The number of different rows.
        distinct: usize,
        /// The number of clusters asked for.
        clusters: usize,
    },
    /// The time limit ended the work early.
    TimeLimit,
}

impl Warning {
    #[doc(hidden)]
    pub fn linfa_not_converged(iterations: usize) -> Self {
        Self::LinfaNotConverged { iterations }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotConverged { iterations } => write!(
                f,
                "the solver stopped at its limit of {iterations} iterations before it converged; \
                 raise `max_iter`, or scale the features if they are not"
            ),
            Self::LinfaNotConverged { iterations } => write!(
                f,
                "linfa's solver stopped at its limit of {iterations} iterations before it converged; \
                 scale the features, or lower `C`"
            ),
            Self::TimeLimit => {
                f.write_str("the time limit cut the fit short; more time may give a better model")
            }
            Self::FewDistinctRows { distinct, clusters } => write!(
                f,
                "there are only {distinct} distinct rows for {clusters} clusters, so some are empty"
            ),
        }
    }
}
