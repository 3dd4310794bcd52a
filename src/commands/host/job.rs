//! One run of a command, and what it leaves.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use mlshop_estimators::Result;
use mlshop_estimators::diagnostic::{Diagnostic, Topic};
use mlshop_estimators::kernels::cancel::Cancellation;
use mlshop_estimators::message::Message;
use mlshop_pipeline as pipeline;
use mlshop_pipeline::{Log, Pipeline, Recipe};
use mlshop_reports::{Context, Report};
use serde::{Serialize, Serializer};
use serde_json::json;

use super::{Event, Extra, Host, Out, Phase};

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
    /// The notes and the warnings, as data.
    #[doc(hidden)]
    pub diagnostics: Vec<Diagnostic>,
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
    /// The program that runs the command.
    pub host: Arc<dyn Host>,
    /// Whether the host has given up.
    pub cancellation: Cancellation,
    record: Arc<Mutex<Record>>,
}

#[derive(Default)]
pub(super) struct Record {
    /// The files that were read, which no output may replace.
    pub inputs: Vec<PathBuf>,
    /// What the terminal shows beside a report, and a saved page must hold itself.
    pub context: Context,
    pub diagnostics: Vec<Diagnostic>,
}

/// A stage of the work, which lasts until it is dropped.
pub struct Stage<'a>(&'a Job);

impl Stage<'_> {
    /// Reports progress, and fails if the command is cancelled.
    pub fn advance(&self, done: u64, total: u64) -> Result<()> {
        self.0.host.on_event(Event::Progress { done, total });
        self.0.cancellation.check()
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.0.host.on_event(Event::Finished);
    }
}

impl Job {
    /// A run that has told nothing yet.
    pub fn new(host: Arc<dyn Host>) -> Self {
        let asked = host.clone();
        let cancellation = Cancellation::when(move || asked.is_cancelled());
        Self { host, cancellation, record: Arc::default() }
    }

    /// Poisoning is ignored, since no panic can leave the record half updated.
    pub(super) fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes on a note or a warning, and keeps it for the outcome.
    pub fn tell(&self, diagnostic: Diagnostic) {
        let (text, is_warning) = (self.host.spell(&diagnostic.message), diagnostic.is_warning());
        self.host.on_event(if is_warning { Event::Warning(&text) } else { Event::Note(&text) });
        let Record { context, diagnostics, .. } = &mut *self.record();
        if is_warning { &mut context.warnings } else { &mut context.notes }.push(text);
        diagnostics.push(diagnostic);
    }

    /// Tells what was guessed, left out or written.
    pub fn note(&self, topic: Topic, message: impl Into<Message>) {
        self.tell(topic.note(message));
    }

    /// Tells what may be wrong with the result.
    pub fn warn(&self, topic: Topic, message: impl Into<Message>) {
        self.tell(topic.warning(message));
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
        let mut diagnostics = log.diagnostics.clone();
        diagnostics.sort_by_key(Diagnostic::is_warning);
        diagnostics.into_iter().for_each(|diagnostic| self.tell(diagnostic));
        for (phase, time) in [
            (Phase::Read, log.read),
            (Phase::Prepare, log.prepare),
            (Phase::Fit, log.fit),
            (Phase::Predict, log.predict),
            (Phase::Score, log.score),
            (Phase::Explain, log.explain),
        ] {
            self.host.on_event(Event::Spent(phase, time));
        }
    }

    /// Whether the host wants [`Extra::Json`].
    pub fn wants_json(&self) -> bool {
        self.host.wants(Extra::Json)
    }

    pub(crate) fn wants_pictures(&self, out: &Out) -> bool {
        out.folder().is_some() || self.host.wants(Extra::Pictures)
    }

    /// Starts a stage of the work, unless the command is cancelled.
    pub fn start(&self, name: &str) -> Result<Stage<'_>> {
        self.cancellation.check()?;
        self.host.on_event(Event::Started(name));
        Ok(Stage(self))
    }

    /// Does the work as a stage.
    pub fn stage<T>(&self, name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let _stage = self.start(name)?;
        work()
    }

    /// Does the work, and counts its time towards the phase.
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.host.on_event(Event::Spent(phase, start.elapsed()));
        result
    }

    /// The recipe, reporting to the host.
    pub(crate) fn watch(&self, mut recipe: Recipe) -> Recipe {
        let job = self.clone();
        recipe.scored_elsewhere = self.host.scored_elsewhere();
        recipe.workers = self.host.workers();
        recipe.cancellation = self.cancellation.clone();
        recipe.listener = Some(Arc::new(move |event| match event {
            pipeline::Event::Progress { done, total } => {
                job.host.on_event(Event::Progress { done: done as u64, total: total as u64 });
            }
            pipeline::Event::Scored(line) => job.host.on_event(Event::Interim(&line)),
            pipeline::Event::Note(note) => job.tell(note),
            _ => {}
        }));
        recipe
    }

    /// Adds what has been told so far to the report's page and JSON.
    fn annotate(&self, report: &mut Report) {
        let record = self.record();
        report.set_context(record.context.clone());
        for (key, are_warnings) in [("notes", false), ("warnings", true)] {
            let chosen = record.diagnostics.iter().filter(|it| it.is_warning() == are_warnings);
            let json = |it: &Diagnostic| json!({ "kind": it.kind, "message": self.host.spell(&it.message), "columns": it.columns });
            report.field(key, chosen.map(json).collect::<Vec<_>>());
        }
    }

    /// Shows the report, and saves it if `--out` was given. Both are tried, so that neither a
    /// closed pipe nor a full disk loses the result of long work.
    pub fn present(&self, mut report: Report, out: &Out) -> Result<Outcome> {
        self.cancellation.check()?;
        self.annotate(&mut report);
        let shown = self.host.show(&report, true);
        self.save(&report, out).and(shown)?;
        Ok(self.finish(report))
    }

    /// As [`present`](Self::present), but only saves the report if `table` goes to standard output.
    pub(crate) fn present_beside(
        &self,
        table: Option<&Path>,
        mut report: Report,
        out: &Out,
    ) -> Result<Outcome> {
        if !crate::output::is_stdout(table) {
            return self.present(report, out);
        }
        self.annotate(&mut report);
        self.save(&report, out)?;
        Ok(self.finish(report))
    }

    /// As [`present`](Self::present), for a command without `--out`.
    pub fn show(&self, report: Report) -> Result<Outcome> {
        self.present(report, &Out::default())
    }

    /// Ends a command whose report is not to be shown, as its output has gone another way.
    pub fn finish(&self, report: Report) -> Outcome {
        let record = self.record();
        let (Context { notes, warnings, .. }, diagnostics) =
            (record.context.clone(), record.diagnostics.clone());
        Outcome { report, model: None, notes, warnings, diagnostics }
    }
}
