//! The terminal as the host of a command.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use clap::builder::RangedU64ValueParser;
use mlshop_commands::host::{Event, Extra, Host, Job, Source};
use mlshop_estimators::{Error, ErrorKind, Result};
use mlshop_reports::Report;
use mlshop_reports::text::{self, Emphasis};
use mlshop_tables::datasets::Store;

use super::console;
use super::progress::{self, Progress};
use super::timings::Timings;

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

    /// Also report where the seconds went
    #[arg(long, global = true)]
    timings: bool,
}

struct Terminal {
    globals: Globals,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The time that is not yet reported, and when that began.
    timings: Timings,
    since: Option<Instant>,
    /// A bar for each stage under way, the innermost last.
    bars: Vec<Progress>,
    /// How many bytes of a growing report's text are printed already.
    shown: usize,
}

/// Runs a command at the terminal, and returns the exit status: 0 for success or a closed pipe,
/// 2 for a wrong call, and otherwise 1.
pub fn run(globals: Globals, command: impl FnOnce(&Job) -> Result<()>) -> u8 {
    let state = State { since: Some(Instant::now()), ..State::default() }.into();
    let terminal = Arc::new(Terminal { globals, state });
    match terminal.start_threads().and_then(|()| command(&Job::new(terminal.clone()))) {
        Ok(()) => {
            terminal.note_timings();
            0
        }
        Err(error) if error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe) => 0,
        Err(error) => {
            console::error(&error);
            if error.kind() == ErrorKind::Parameter { 2 } else { 1 }
        }
    }
}

impl Terminal {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn start_threads(&self) -> Result<()> {
        let Some(threads) = self.globals.threads else { return Ok(()) };
        let started = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
        started.map_err(|cause| Error::limit(format!("cannot start {threads} threads: {cause}")))
    }

    fn take_timings(&self) -> Option<Timings> {
        let State { timings, since, .. } = &mut *self.state();
        let whole = since.replace(Instant::now())?.elapsed();
        self.globals.timings.then(|| std::mem::take(timings).within(whole))
    }

    fn note_timings(&self) {
        self.take_timings().into_iter().filter(Timings::any).for_each(console::note);
    }

    fn print_json(&self, report: &Report) -> Result<()> {
        let json = match self.take_timings() {
            Some(timings) => report.clone().field("seconds", timings).to_json(),
            None => report.to_json(),
        };
        console::print(json + "\n")
    }
}

impl Host for Terminal {
    fn table(&self, name: &Path) -> Option<Source> {
        let stdin = || Source::Stream(Box::new(io::stdin().lock()), "standard input".into());
        (name == Path::new("-")).then(stdin)
    }

    fn store(&self) -> Store {
        progress::store()
    }

    fn wants(&self, extra: Extra) -> bool {
        extra == Extra::Dialogue || (extra == Extra::Json && self.globals.json)
    }

    fn on_event(&self, event: Event<'_>) {
        match event {
            Event::Note(message) => console::note(message),
            Event::Warning(message) => console::warn(message),
            Event::Interim(result) => console::interim(result),
            Event::Started(stage) => self.state().bars.push(Progress::spinner(stage)),
            Event::Progress { done, total } => {
                self.state().bars.last().into_iter().for_each(|bar| bar.count(done, total));
            }
            Event::Finished => drop(self.state().bars.pop()),
            Event::Spent(phase, time) => self.state().timings.add(phase, time),
            _ => {}
        }
    }

    fn show(&self, report: &Report, is_complete: bool) -> Result<()> {
        if self.globals.json {
            return if is_complete { self.print_json(report) } else { Ok(()) };
        }
        let emphasis = if console::stdout_has_colour() { Emphasis::Bold } else { Emphasis::None };
        let text = text::render(report, emphasis);
        let length = if is_complete { 0 } else { text.len() };
        let shown = std::mem::replace(&mut self.state().shown, length);
        console::print(text.get(shown..).unwrap_or(&text))?;
        if is_complete {
            self.note_timings();
        }
        Ok(())
    }

    fn say(&self, text: &str) -> Result<()> {
        match self.globals.json {
            true => Ok(anstream::stderr().write_all(text.as_bytes())?),
            false => console::print(text),
        }
    }

    fn write_output(&self, fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<()> {
        console::with_stdout(fill)
    }
}
