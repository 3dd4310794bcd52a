//! One run of a command, and what it leaves.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::{Serialize, Serializer};

use super::{Event, Extra, Host, Out, Phase};
use crate::pipeline::{self, Log, Pipeline, Recipe};
use crate::report::{Context, Report};
use crate::{Error, ErrorKind, Result};

/// What a command gives. It serialises to the JSON that `--json` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The result, with its views as text, JSON and HTML.
    pub report: Report,
    /// The model, if the command fitted one that can be kept.
    pub model: Option<Pipeline>,
    /// What was guessed, left out or written.
    pub notes: Vec<String>,
    /// What may be wrong with the result.
    pub warnings: Vec<String>,
}

impl Outcome {
    pub(crate) fn with_model(self, model: Option<Pipeline>) -> Self {
        Self { model, ..self }
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.report.serialize(to)
    }
}

/// A command's handle on its host. Clones share one record.
#[derive(Clone)]
pub struct Job {
    pub(crate) host: Arc<dyn Host>,
    record: Arc<Mutex<Record>>,
}

#[derive(Default)]
pub(super) struct Record {
    /// The files that were read, which no output may replace.
    pub inputs: Vec<PathBuf>,
    /// What the terminal shows beside a report, and a saved page must hold itself.
    pub context: Context,
}

/// A stage of the work, which lasts until it is dropped.
pub(crate) struct Stage<'a>(&'a Job);

impl Stage<'_> {
    /// Reports progress, and fails if the command is cancelled.
    pub fn advance(&self, done: u64, total: u64) -> Result<()> {
        self.0.host.on_event(Event::Progress { done, total });
        self.0.proceed()
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.0.host.on_event(Event::Finished);
    }
}

impl Job {
    pub(crate) fn new(host: Arc<dyn Host>) -> Self {
        Self { host, record: Arc::default() }
    }

    /// Poisoning is ignored, since no panic can leave the record half updated.
    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn note(&self, message: impl Display) {
        let message = message.to_string();
        self.host.on_event(Event::Note(&message));
        self.record().context.notes.push(message);
    }

    pub(crate) fn warn(&self, message: impl Display) {
        let message = message.to_string();
        self.host.on_event(Event::Warning(&message));
        self.record().context.warnings.push(message);
    }

    /// Records where the result came from, which only a saved page shows.
    pub(crate) fn cite(&self, label: &'static str, value: impl Display) {
        let (fact, facts) = ((label, value.to_string()), &mut self.record().context.facts);
        if !facts.contains(&fact) {
            facts.push(fact);
        }
    }

    /// Passes on a result's notes, warnings and times.
    pub(crate) fn log(&self, log: &Log) {
        log.notes.iter().for_each(|note| self.note(note));
        log.warnings.iter().for_each(|warning| self.warn(warning));
        let phases = [Phase::Read, Phase::Fit, Phase::Predict, Phase::Score];
        for (phase, time) in phases.into_iter().zip([log.read, log.fit, log.predict, log.score]) {
            self.host.on_event(Event::Spent(phase, time));
        }
    }

    pub(crate) fn wants_json(&self) -> bool {
        self.host.wants(Extra::Json)
    }

    pub(crate) fn wants_pictures(&self, out: &Out) -> bool {
        out.folder().is_some() || self.host.wants(Extra::Pictures)
    }

    /// Fails if the host has cancelled the command.
    pub(crate) fn proceed(&self) -> Result<()> {
        match self.host.is_cancelled() {
            true => Err(Error::new(ErrorKind::Io(io::ErrorKind::Interrupted), "cancelled")),
            false => Ok(()),
        }
    }

    /// Starts a stage of the work, unless the command is cancelled.
    pub(crate) fn start(&self, name: &str) -> Result<Stage<'_>> {
        self.proceed()?;
        self.host.on_event(Event::Started(name));
        Ok(Stage(self))
    }

    /// Does the work as a stage.
    pub(crate) fn stage<T>(&self, name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let _stage = self.start(name)?;
        work()
    }

    /// Does the work, and counts its time towards the phase.
    pub(crate) fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.host.on_event(Event::Spent(phase, start.elapsed()));
        result
    }

    /// The recipe, reporting to the host.
    pub(crate) fn watch(&self, mut recipe: Recipe) -> Recipe {
        let host = self.host.clone();
        recipe.dispatcher = Some(Arc::new(move |number, fit| host.score(number, fit)));
        let (job, host) = (self.clone(), self.host.clone());
        recipe.cancel_if(move || host.is_cancelled()).on_event(move |event| match event {
            pipeline::Event::Progress { done, total } => {
                job.host.on_event(Event::Progress { done: done as u64, total: total as u64 });
            }
            pipeline::Event::Scored(line) => job.host.on_event(Event::Interim(&line)),
            pipeline::Event::Slow(reason) => job.note(reason),
        })
    }

    /// Shows the report, and saves it if `--out` was given. Both are tried, so that neither a
    /// closed pipe nor a full disk loses the result of long work.
    pub(crate) fn present(&self, mut report: Report, out: &Out) -> Result<Outcome> {
        self.proceed()?;
        report.set_context(self.record().context.clone());
        let shown = self.host.show(&report, true);
        self.save(&report, out).and(shown)?;
        Ok(self.finish(report))
    }

    /// Only saves the report, for when standard output carries a table.
    pub(crate) fn present_unseen(&self, mut report: Report, out: &Out) -> Result<Outcome> {
        report.set_context(self.record().context.clone());
        self.save(&report, out)?;
        Ok(self.finish(report))
    }

    /// As [`present`](Self::present), for a command without `--out`.
    pub(crate) fn show(&self, report: Report) -> Result<Outcome> {
        self.present(report, &Out::default())
    }

    /// Ends a command whose report is not to be shown, as its output has gone another way.
    pub(crate) fn finish(&self, report: Report) -> Outcome {
        let Context { notes, warnings, .. } = self.record().context.clone();
        Outcome { report, model: None, notes, warnings }
    }
}
