//! What an activity is, and how one is run.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use mlshop_commands::host::{Extra, Job, Out, Outcome, Phase, Stage};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::estimator::require;
use mlshop_estimators::{Error, Result, Warning, message};
use mlshop_pipeline::Engine;
use mlshop_reports::Report;
use mlshop_tables::datasets::Store;
use schemars::JsonSchema;
use serde::Deserialize;

const MAX_EPOCHS: usize = 10_000;

/// The flags of `mlshop run` and of each activity's own binary.
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
pub struct ActivityArgs {
    /// Replace every seed of the activity, to see how much of a score is luck
    #[arg(long, value_name = "N")]
    seed: Option<u32>,

    /// Whose estimators to use (linfa: 2.01, 3.02, 4.01 and 5.01)
    #[arg(long, default_value_t = default_engine(), value_parser = engine())]
    #[serde(default = "default_engine")]
    #[schemars(with = "String", extend("enum" = ["mlshop", "linfa"]))]
    pub engine: Engine,

    /// Train for this many epochs (chapter 6)
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_EPOCHS as u64))]
    pub epochs: Option<usize>,
}

fn default_engine() -> Engine {
    Engine::Mlshop
}

fn engine() -> impl TypedValueParser<Value = Engine> {
    let engines = [
        PossibleValue::new("mlshop").help("Ours, which give scikit-learn's answers"),
        PossibleValue::new("linfa").help("The stock estimators of the linfa crates"),
    ];
    PossibleValuesParser::new(engines).try_map(|word| word.parse())
}

/// One of the workshop's activities.
#[derive(Clone, Copy, Debug)]
pub struct Activity {
    /// Its number in the book, such as `3.01`.
    #[doc(hidden)]
    pub id: &'static str,
    /// A few words on what it does.
    pub(crate) title: &'static str,
    /// Whether it has a form for `--engine linfa`.
    pub(crate) has_linfa_form: bool,
    /// Whether it takes `--epochs`.
    pub(crate) has_epochs: bool,
    steps: fn(&Options, &mut Report) -> Result<()>,
}

impl Activity {
    /// An activity whose `steps` fill a report that has its title already.
    pub(super) const fn new(
        id: &'static str,
        title: &'static str,
        steps: fn(&Options, &mut Report) -> Result<()>,
    ) -> Self {
        Self { id, title, has_linfa_form: false, has_epochs: false, steps }
    }

    /// Says that the steps obey [`Options::engine`].
    pub(super) const fn with_linfa_form(self) -> Self {
        Self { has_linfa_form: true, ..self }
    }

    /// Says that the steps obey [`Options::epochs_or`].
    pub(super) const fn with_epochs(self) -> Self {
        Self { has_epochs: true, ..self }
    }

    /// Runs and presents an activity that was named alone. It refuses flags that it cannot obey.
    #[doc(hidden)]
    pub fn run_alone(&self, job: &Job, args: &ActivityArgs, out: &Out) -> Result<Outcome> {
        let id = self.id;
        if args.engine == Engine::Linfa && !self.has_linfa_form {
            return Err(Error::usage(format!(
                "activity {id} has no form on stock linfa; `mlshop list` shows which have"
            )));
        }
        if args.epochs.is_some() && !self.has_epochs {
            return Err(Error::usage(format!("activity {id} has no epochs; only chapter 6 has")));
        }
        job.check_folder(out)?;
        let may_read_input = job.host.wants(Extra::Dialogue) && !job.wants_json();
        let options = Options { may_read_input, ..Options::new(job, args) };
        let report = job.present(self.report(&options)?, out)?.report;
        if args.seed.is_some() && !options.seed_is_used.load(Relaxed) {
            job.note(
                Topic::Seed,
                message!(
                    "activity {id} draws nothing at random, so " [seed] " changes nothing"
                ),
            );
        }
        Ok(job.finish(report))
    }

    /// Runs and presents the activity as one of several.
    pub(crate) fn run_in_group(&self, job: &Job, args: &ActivityArgs, out: &Out) -> Result<Report> {
        Ok(job.present(self.report(&Options::new(job, args))?, out)?.report)
    }

    /// Runs the activity as the workshop does, and shows none of it.
    pub(crate) fn run_quietly(&self, job: &Job) -> Result<Report> {
        let args = ActivityArgs { seed: None, engine: default_engine(), epochs: None };
        self.report(&Options { live: false, ..Options::new(job, &args) })
    }

    /// The number and the title.
    #[doc(hidden)]
    pub fn heading(&self) -> String {
        format!("Activity {}: {}", self.id, self.title)
    }

    fn report(&self, options: &Options) -> Result<Report> {
        let epochs = options.epochs_or(1);
        require::that((1..=MAX_EPOCHS).contains(&epochs), "epochs", epochs, "from 1 to 10000")?;
        options.job.cancellation.check()?;
        let mut report = Report::new(self.heading());
        report.field("activity", self.id);
        (self.steps)(options, &mut report)?;
        Ok(report)
    }
}

/// What an activity may know of its call.
pub(super) struct Options<'a> {
    job: &'a Job,
    args: &'a ActivityArgs,
    may_read_input: bool,
    live: bool,
    seed_is_used: AtomicBool,
}

impl<'a> Options<'a> {
    fn new(job: &'a Job, args: &'a ActivityArgs) -> Self {
        Self { job, args, may_read_input: false, live: true, seed_is_used: false.into() }
    }

    /// `--seed`, or else the workshop's seed.
    pub fn seed_or(&self, workshop: u32) -> u32 {
        self.seed_is_used.store(true, Relaxed);
        self.args.seed.unwrap_or(workshop)
    }

    /// `--epochs`, or else the workshop's number.
    pub fn epochs_or(&self, workshop: usize) -> usize {
        self.args.epochs.unwrap_or(workshop)
    }

    /// `--engine`.
    pub fn engine(&self) -> Engine {
        self.args.engine
    }

    /// Whether standard input is the activity's: not with `--json`, in a group or under `check`.
    pub fn may_read_input(&self) -> bool {
        self.may_read_input
    }

    /// Shows the report so far. With [`Report::line`], this shows each epoch as it ends.
    pub fn show(&self, report: &Report) -> Result<()> {
        if self.live { self.job.host.show(report, false) } else { Ok(()) }
    }

    /// Does the work, and counts its time for `--timings`.
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.job.time(phase, work)
    }

    /// Starts a stage of the work, whose progress can be shown.
    pub fn start(&self, stage: &str) -> Result<Stage<'_>> {
        self.job.start(stage)
    }

    pub fn warn(&self, warning: &Warning) {
        self.job.tell(warning.clone().into());
    }

    /// Where the data sets are.
    pub fn store(&self) -> Store {
        self.job.host.store()
    }

    /// For a dialogue to speak through.
    pub fn job(&self) -> &Job {
        self.job
    }
}
