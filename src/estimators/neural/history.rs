//! Training history and progress reports.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// How well a network did on some rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scores {
    /// The mean cross-entropy for classes, and the mean squared error for values.
    pub loss: f64,
    /// The share of rows put in the right class; `None` for values.
    pub accuracy: Option<f64>,
}

impl Display for Scores {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.accuracy {
            Some(accuracy) => write!(f, "loss {:.4}, accuracy {accuracy:.4}", self.loss),
            None => write!(f, "loss {:.6}", self.loss),
        }
    }
}

/// The scores of one pass over the training rows. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Epoch {
    /// Counted from 1.
    pub number: usize,
    /// The mean over the epoch's batches, each scored before its update and with dropout on.
    pub train: Scores,
    /// The scores at the epoch's end on the validation rows, if there are any.
    pub validation: Option<Scores>,
}

impl Display for Epoch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "epoch {}: {}", self.number, self.train)?;
        self.validation.map_or(Ok(()), |scores| write!(f, "; validation {scores}"))
    }
}

/// The scores of each epoch of a fit.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub(super) epochs: Vec<Epoch>,
    pub(super) stopped_early: bool,
}

impl History {
    /// Every epoch that ran: at least one.
    pub fn epochs(&self) -> &[Epoch] {
        &self.epochs
    }

    /// The last epoch that ran.
    pub fn last(&self) -> &Epoch {
        &self.epochs[self.epochs.len() - 1]
    }

    /// Whether [`patience`](super::Training::patience) ran out before the epochs did.
    pub fn stopped_early(&self) -> bool {
        self.stopped_early
    }
}

/// A report from [`Network::fit_with_progress`](super::Network::fit_with_progress).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A batch is done.
    #[non_exhaustive]
    Batch {
        /// The batches so far, over all epochs.
        done: u64,
        /// The batches in the whole fit, unless it stops early.
        total: u64,
    },
    /// An epoch is done, and validated.
    Epoch(Epoch),
}
