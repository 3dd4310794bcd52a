//! `mlshop check`: the only code that sees the recorded figures.

use std::fs;
use std::path::PathBuf;

use mlshop_commands::host::{Job, Outcome};
use mlshop_commands::{Request, keywords};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::printable;
use mlshop_estimators::{Error, ErrorKind, Result};
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::run::select;
use crate::activities::Activity;

const RECORDED: &str = include_str!("../figures.csv");

const EXAMPLES: &str = "\
Examples:
  mlshop check
  mlshop check all --strict";

/// Run activities, and compare their figures with the book's
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Check {
    /// An activity (3.01), a chapter (3) or `all`; chapter 6 trains for minutes
    #[arg(value_name = "ID", default_values_t = default_ids())]
    #[serde(default = "default_ids", deserialize_with = "keywords::list")]
    ids: Vec<String>,

    /// Fail if an activity is skipped because its data cannot be had
    #[arg(long)]
    #[serde(default)]
    strict: bool,

    /// Take the recorded figures from a file laid out like src/workshop/figures.csv
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
}

fn default_ids() -> Vec<String> {
    (1..=5).map(|chapter| chapter.to_string()).collect()
}

/// A recorded figure, and what a run made of it.
#[derive(Clone, Deserialize, Serialize)]
struct Figure {
    activity: String,
    #[serde(rename = "figure")]
    name: String,
    /// What the workshop printed, if it printed this figure.
    book: Option<f64>,
    expected: f64,
    tolerance: f64,
    /// Why the book is wrong here, if it is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    erratum: Option<String>,
    #[serde(skip_deserializing)]
    got: Option<f64>,
    #[serde(skip_deserializing)]
    ok: bool,
}

/// Counts of activities, and the figures of those that ran.
#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
    figures: Vec<Figure>,
}

impl Request for Check {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let activities = select(&self.ids)?;
        let recorded = match &self.figures {
            None => parse(RECORDED)?,
            Some(path) => fs::read_to_string(job.input(path)?)
                .map_err(Error::from)
                .and_then(|text| parse(&text))
                .map_err(|error| error.context(path.display()))?,
        };

        let mut tally = Tally::default();
        // A closed pipe must not turn a failed check into a success, so the work goes on.
        let mut printed = Ok(());
        let mut say = |text: String| {
            if printed.is_ok() && !job.wants_json() {
                printed = job.host.say(&text);
            }
        };
        for activity in activities {
            job.cancellation.check()?;
            say(tally.check(activity, &recorded, job));
        }
        let Tally { passed, failed, skipped, figures } = tally;
        let held = figures.iter().filter(|figure| figure.ok).count();
        say(format!(
            "\n{passed} passed, {failed} failed, {skipped} skipped; {held} of {} figures hold\n",
            figures.len()
        ));
        let mut report = Report::new("Check");
        report.field("passed", passed).field("failed", failed).field("skipped", skipped);
        report.field("figures", figures);
        if job.wants_json() {
            printed = job.host.show(&report, true);
        }

        if failed > 0 {
            Err(Error::data("the check failed"))
        } else if skipped > 0 && self.strict {
            Err(Error::new(ErrorKind::Unavailable, "the check failed: --strict allows no skips"))
        } else {
            printed.map(|()| job.finish(report))
        }
    }
}

fn parse(text: &str) -> Result<Vec<Figure>> {
    let figures = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    figures.collect::<Result<_, _>>().map_err(|cause| Error::data(cause.to_string()))
}

impl Tally {
    /// Runs the activity, counts its outcome, and returns the lines that tell of it.
    fn check(&mut self, activity: &Activity, recorded: &[Figure], job: &Job) -> String {
        let outcome = job.stage(&activity.heading(), || activity.run_quietly(job));
        let (verdict, summary, details) = match outcome {
            Ok(report) => self.compare(activity, recorded, &report),
            Err(error) => {
                let is_skip = error.kind() == ErrorKind::Unavailable;
                *(if is_skip { &mut self.skipped } else { &mut self.failed }) += 1;
                if job.wants_json() {
                    job.warn(
                        Topic::Skipped,
                        format!("activity {} did not run: {error}", activity.id),
                    );
                }
                let reason = error.to_string().lines().map(str::to_owned).collect();
                (if is_skip { "skipped" } else { "FAILED" }, String::new(), reason)
            }
        };
        let mut lines =
            format!("{}  {verdict:<7}  {summary:>8}  {}\n", activity.id, activity.title);
        for detail in details {
            lines += &format!("      {}\n", printable(&detail));
        }
        lines
    }

    fn compare(
        &mut self,
        activity: &Activity,
        recorded: &[Figure],
        report: &Report,
    ) -> (&'static str, String, Vec<String>) {
        let own = recorded.iter().filter(|figure| figure.activity == activity.id);
        let figures: Vec<Figure> = own.map(|figure| figure.compared_with(report)).collect();
        let held = figures.iter().filter(|figure| figure.ok).count();
        let passed = held > 0 && held == figures.len();
        *(if passed { &mut self.passed } else { &mut self.failed }) += 1;

        let summary = format!("{held} of {}", figures.len());
        let details = figures.iter().filter_map(Figure::remark).collect();
        self.figures.extend(figures);
        (if passed { "ok" } else { "FAILED" }, summary, details)
    }
}

impl Figure {
    fn compared_with(&self, report: &Report) -> Self {
        let got = report.figure_named(&self.name);
        let ok = got.is_some_and(|got| (got - self.expected).abs() <= self.tolerance);
        Self { got, ok, ..self.clone() }
    }

    /// The line for a miss or an erratum.
    fn remark(&self) -> Option<String> {
        let Self { name, expected, tolerance, .. } = self;
        let Some(got) = self.got else {
            return Some(format!("miss: {name} was not computed; expected {expected}"));
        };
        if !self.ok {
            return Some(format!("miss: {name} is {got}; expected {expected} ± {tolerance}"));
        }
        let erratum = self.erratum.as_ref()?;
        let Some(book) = self.book else {
            return Some(format!("erratum: {name} is {}: {erratum}", (got * 1e6).round() / 1e6));
        };
        // At least six decimals, and three digits of the difference.
        let decimals = (2.0 - (got - book).abs().log10().floor()).clamp(6.0, 15.0) as usize;
        Some(format!("erratum: {name} is {got:.decimals$} (book {book:.decimals$}): {erratum}"))
    }
}
