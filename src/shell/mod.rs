//! What the binaries share. Not part of the library's API.
//!
//! A command builds a [`Report`] and hands it to [`Shell::present`]. It never uses `println!`,
//! which panics on a closed pipe: results go through [`print()`] or [`with_stdout`], and all else
//! through [`note`], [`warn()`] and [`Progress`].

mod activity;
mod console;
mod files;
mod progress;
mod timings;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use clap::builder::RangedU64ValueParser;

use crate::report::Report;
use crate::report::text::{self, Emphasis};
pub use crate::wording::{counted, grouped, printable};
use crate::{Error, ErrorKind, Result};
pub use activity::{Activity, ActivityArgs, Engine, Options};
pub use console::{note, print, warn, with_stdout};
pub use files::Out;
pub use progress::{Progress, store};
pub use timings::Phase;

const MAX_THREADS: u64 = 1024;

/// The flags that every command takes.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Globals {
    /// Print JSON, and nothing else
    #[arg(long, global = true)]
    json: bool,

    /// Use this many threads [default: one per core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS))]
    threads: Option<usize>,

    /// Also report the seconds spent reading, fitting, predicting and scoring
    #[arg(long, global = true)]
    timings: bool,
}

/// One call of a binary: its flags, its clock and the files that it reads.
#[derive(Debug)]
pub struct Shell {
    globals: Globals,
    timings: Mutex<timings::Timings>,
    inputs: Mutex<Vec<PathBuf>>,
}

/// Runs a command, and turns its outcome into a message and an exit status: 0 for success or a
/// closed pipe, 2 for a [wrong call](wrong_call) or a bad parameter, and otherwise 1.
pub fn main(globals: Globals, command: impl FnOnce(&Shell) -> Result<()>) -> ExitCode {
    let shell = Shell { globals, timings: Mutex::default(), inputs: Mutex::default() };
    match shell.start_threads().and_then(|()| command(&shell)) {
        Ok(()) => {
            shell.note_timings();
            ExitCode::SUCCESS
        }
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Parameter { 2 } else { 1 })
        }
    }
}

/// An error that lies in the call and not in the data, and so ends with status 2.
pub fn wrong_call(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Parameter, message)
}

impl Shell {
    /// Whether standard output is for JSON alone.
    pub fn json(&self) -> bool {
        self.globals.json
    }

    /// Prints the report, and saves it if `--out` was given.
    pub fn present(&self, report: Report, out: &Out) -> Result<()> {
        self.present_from(report, 0, out.folder())
    }

    /// Prints the report as text or JSON, with the timings so far if they were asked for.
    pub fn print(&self, report: Report) -> Result<()> {
        self.present_from(report, 0, None)
    }

    /// For a report of whose text `shown` bytes are printed already. Printing and saving are both
    /// tried, so that neither a closed pipe nor a full disk loses the result of long work.
    fn present_from(&self, mut report: Report, shown: usize, folder: Option<&Path>) -> Result<()> {
        let printed = self.print_from(&mut report, shown);
        folder.map_or(Ok(()), |folder| self.save(&report, folder)).and(printed)
    }

    fn print_from(&self, report: &mut Report, shown: usize) -> Result<()> {
        if !self.json() {
            print_text_from(report, shown)?;
            self.note_timings();
            return Ok(());
        }
        if self.globals.timings {
            report.field("seconds", self.take_timings());
        }
        print(report.to_json() + "\n")
    }

    fn start_threads(&self) -> Result<()> {
        let Some(threads) = self.globals.threads else { return Ok(()) };
        let started = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        started.map_err(|cause| Error::limit(format!("cannot start {threads} threads: {cause}")))
    }
}

/// Prints the report's text after its first `shown` bytes, and returns its whole length.
fn print_text_from(report: &Report, shown: usize) -> Result<usize> {
    let emphasis = if console::stdout_has_colour() { Emphasis::Bold } else { Emphasis::None };
    let text = text::render(report, emphasis);
    print(text.get(shown..).unwrap_or(&text))?;
    Ok(text.len())
}

/// What our locks guard is whole at all times, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
