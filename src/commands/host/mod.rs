//! What a command needs from the program that runs it.

mod files;
mod job;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use files::Out;
pub use job::{Job, Outcome, Stage};
use mlshop_estimators::kernels::workers::Workers;
use mlshop_estimators::message::Message;
use mlshop_estimators::{Error, Result, message};
use mlshop_pipeline::{Pipeline, ScoredFits};
use mlshop_reports::Report;
use mlshop_tables::datasets::Store;

/// The program that runs a command: it supplies files, follows the progress, and may cancel.
///
/// Every method has a default, under which paths are used as given and nothing is printed. A
/// command keeps a clone of its host, and may call it from any thread.
#[allow(unused_variables, reason = "the defaults ignore their arguments")]
pub trait Host: Send + Sync + 'static {
    /// Where a path of the request really is. Every path passes through here before it is used,
    /// so a host can confine commands to one folder.
    ///
    /// # Errors
    /// If the host does not allow this access.
    fn resolve(&self, path: &Path, access: Access) -> Result<PathBuf> {
        Ok(path.into())
    }

    /// The table of this name, if the host holds it and it is not to be read from a file.
    fn table(&self, name: &Path) -> Option<Source> {
        None
    }

    /// The model of this name, if the host holds it and it is not to be read from a file.
    fn model(&self, name: &Path) -> Option<Arc<Pipeline>> {
        None
    }

    /// The most cells that a table may have, counting those that its rows leave out.
    #[doc(hidden)]
    fn max_cells(&self) -> Option<usize> {
        None
    }

    /// The most rows that a table may have if it is read whole.
    #[doc(hidden)]
    fn max_rows(&self) -> Option<usize> {
        None
    }

    /// Where the workshop's data sets are.
    fn store(&self) -> Store {
        Store::from_env()
    }

    /// Whether to do work that only some hosts need. By default just [`Extra::Json`] is wanted.
    fn wants(&self, extra: Extra) -> bool {
        extra == Extra::Json
    }

    /// Follows the work as it goes on.
    fn on_event(&self, event: Event<'_>) {}

    /// Whether to give up. It is asked between stages, between fits and during long ones, and the
    /// command then fails with [`std::io::ErrorKind::Interrupted`].
    fn is_cancelled(&self) -> bool {
        false
    }

    /// A note or a warning in the host's own terms.
    #[doc(hidden)]
    fn spell(&self, message: &Message) -> String {
        message.with_flags()
    }

    /// Other machines, for the fits of `auto` and the series of `forecast`.
    #[doc(hidden)]
    fn workers(&self) -> Option<Workers> {
        None
    }

    /// The fits of `compare` or `tune` that other machines have scored already.
    #[doc(hidden)]
    fn scored_elsewhere(&self) -> Arc<ScoredFits> {
        Arc::default()
    }

    /// Shows a report before it is saved, so that a full disk cannot lose the result of long work.
    /// An activity also shows its report while it grows, with `is_complete` false.
    ///
    /// # Errors
    /// If it cannot be shown.
    fn show(&self, report: &Report, is_complete: bool) -> Result<()> {
        Ok(())
    }

    /// Shows text that is no part of a report, such as the board during a game.
    ///
    /// # Errors
    /// If it cannot be shown.
    fn say(&self, text: &str) -> Result<()> {
        Ok(())
    }

    /// Lets `fill` write the output that is not directed to a file, such as `predict`'s CSV.
    ///
    /// # Errors
    /// If `fill` fails, and by default always.
    fn write_output(&self, fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
        Err(Error::usage(message!("there is no standard output here; name a file with "[output])))
    }
}

/// A host with all the defaults.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Host for Silent {}

/// What a command is about to do with a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Read the file.
    Read,
    /// Create or replace the file.
    Write,
    /// Create the folder if it is not there. Each file in it is resolved in its turn.
    Folder,
}

/// A table that is not a file.
#[non_exhaustive]
pub enum Source {
    /// Named columns.
    Columns(Vec<(String, mlshop_tables::Cells)>),
    /// A JSON object for each row.
    Records(Vec<serde_json::Value>),
    /// What a file would hold, and what messages call it.
    Stream(Box<dyn Read>, String),
}

/// Work that only some hosts need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extra {
    /// The result as JSON, also where the command would write CSV or DOT.
    Json,
    /// All the report's pictures, even if no folder is named for them.
    Pictures,
    /// The model that `tune` finds best, even if no file is named for it.
    Model,
    /// Games against a person, whose moves come from the process's standard input.
    Dialogue,
}

/// What a command tells its host on the way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// Something was guessed, left out or written.
    Note(&'a str),
    /// Something may be wrong with the result.
    Warning(&'a str),
    /// A part of the result is known, such as one model's score in a comparison.
    Interim(&'a str),
    /// A stage of the work has started, such as "Training". Stages may nest.
    Started(&'a str),
    /// How far the innermost stage has come.
    Progress {
        /// The steps that have ended.
        done: u64,
        /// All the steps.
        total: u64,
    },
    /// The innermost stage has ended.
    Finished,
    /// Time that counts towards a phase.
    Spent(Phase, Duration),
}

/// A part of the work that `--timings` reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reading the input.
    Read,
    /// The estimator's whole fit.
    Fit,
    /// Its prediction of the test rows.
    Predict,
    /// Computing scores.
    Score,
    /// Making features, and summarising the training rows.
    Prepare,
    /// Ranking columns, looking for leaks, and Shapley values.
    Explain,
}
