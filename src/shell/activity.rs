//! What an activity is, and how one is run.

use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use clap::builder::RangedU64ValueParser;
use clap::{CommandFactory, FromArgMatches};

use super::{Globals, Out, Phase, Shell, note, print_text_from, wrong_call};
use crate::Result;
use crate::report::Report;

const MAX_EPOCHS: u64 = 10_000;

/// Whose estimators to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Ours, which give scikit-learn's answers
    #[default]
    Mlshop,
    /// The stock estimators of the linfa crates
    Linfa,
}

/// The flags of `mlshop run` and of each activity's own binary.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct ActivityArgs {
    /// Replace every seed of the activity, to see how much of a score is luck
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,

    /// Whose estimators to use (linfa: 2.01, 3.02, 4.01 and 5.01)
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,

    /// Train for this many epochs (chapter 6)
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_EPOCHS))]
    pub epochs: Option<usize>,

    #[command(flatten)]
    pub out: Out,
}

/// One of the workshop's activities.
#[derive(Clone, Copy, Debug)]
pub struct Activity {
    /// Its number in the book, such as `3.01`.
    pub id: &'static str,
    /// A few words on what it does.
    pub title: &'static str,
    /// Whether it has a form for `--engine linfa`.
    pub has_linfa_form: bool,
    /// Whether it takes `--epochs`.
    pub has_epochs: bool,
    steps: fn(&Options, &mut Report) -> Result<()>,
}

impl Activity {
    /// An activity whose `steps` fill a report that has its title already.
    pub const fn new(
        id: &'static str,
        title: &'static str,
        steps: fn(&Options, &mut Report) -> Result<()>,
    ) -> Self {
        Self { id, title, has_linfa_form: false, has_epochs: false, steps }
    }

    /// Says that the steps obey [`Options::engine`].
    pub const fn with_linfa_form(self) -> Self {
        Self { has_linfa_form: true, ..self }
    }

    /// Says that the steps obey [`Options::epochs_or`].
    pub const fn with_epochs(self) -> Self {
        Self { has_epochs: true, ..self }
    }

    /// The whole of the activity's own binary.
    pub fn main(&self) -> ExitCode {
        #[derive(clap::Parser)]
        #[command(version)]
        struct Call {
            #[command(flatten)]
            args: ActivityArgs,
            #[command(flatten)]
            globals: Globals,
        }

        let name = format!("activity-{}", self.id.replace('.', "-"));
        let command = Call::command()
            .display_name(&name)
            .about(self.heading())
            .after_help(format!("Example:\n  {name} --out results"));
        let call = Call::from_arg_matches(&command.get_matches()).unwrap_or_else(|bad| bad.exit());
        super::main(call.globals, |shell| self.run_alone(shell, &call.args))
    }

    /// Runs and prints an activity that was named alone. It refuses flags that it cannot obey.
    pub fn run_alone(&self, shell: &Shell, args: &ActivityArgs) -> Result<()> {
        let id = self.id;
        if args.engine == Engine::Linfa && !self.has_linfa_form {
            return Err(wrong_call(format!(
                "activity {id} has no form on stock linfa; `mlshop list` shows which have"
            )));
        }
        if args.epochs.is_some() && !self.has_epochs {
            return Err(wrong_call(format!("activity {id} has no epochs; only chapter 6 has")));
        }
        args.out.check()?;
        let options = Options { may_read_input: !shell.json(), ..Options::new(shell, args) };
        self.present(&options, args.out.folder())?;
        if args.seed.is_some() && !options.seed_is_used.load(Relaxed) {
            note(format_args!("activity {id} draws nothing at random, so --seed changes nothing"));
        }
        Ok(())
    }

    /// Runs and prints the activity as one of several, and saves it in `folder`.
    pub fn run_in_group(
        &self,
        shell: &Shell,
        args: &ActivityArgs,
        folder: Option<&Path>,
    ) -> Result<()> {
        self.present(&Options::new(shell, args), folder)
    }

    /// Runs the activity as the workshop does, and prints none of it.
    pub fn run_quietly(&self, shell: &Shell) -> Result<Report> {
        self.report(&Options { live: false, ..Options::new(shell, &ActivityArgs::default()) })
    }

    /// The number and the title.
    pub fn heading(&self) -> String {
        format!("Activity {}: {}", self.id, self.title)
    }

    fn report(&self, options: &Options) -> Result<Report> {
        let mut report = Report::new(self.heading());
        report.field("activity", self.id);
        (self.steps)(options, &mut report)?;
        Ok(report)
    }

    fn present(&self, options: &Options, folder: Option<&Path>) -> Result<()> {
        let report = self.report(options)?;
        options.shell.present_from(report, options.shown.load(Relaxed), folder)
    }
}

/// What an activity may know of its call.
#[derive(Debug)]
pub struct Options<'a> {
    shell: &'a Shell,
    args: &'a ActivityArgs,
    may_read_input: bool,
    live: bool,
    shown: AtomicUsize,
    seed_is_used: AtomicBool,
}

impl<'a> Options<'a> {
    fn new(shell: &'a Shell, args: &'a ActivityArgs) -> Self {
        let (shown, seed_is_used) = Default::default();
        Self { shell, args, may_read_input: false, live: !shell.json(), shown, seed_is_used }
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

    /// Prints what the report has gained since the last call, if the output is text. With
    /// [`Report::line`], this shows each epoch as it ends.
    pub fn show(&self, report: &Report) -> Result<()> {
        if self.live {
            self.shown.store(print_text_from(report, self.shown.load(Relaxed))?, Relaxed);
        }
        Ok(())
    }

    /// Does the work, and counts its time for `--timings`.
    pub fn time<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.shell.time(phase, work)
    }
}
