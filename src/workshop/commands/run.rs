//! `mlshop run`.

use mlshop_commands::host::{Job, Out, Outcome};
use mlshop_commands::{Request, keywords};
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, ErrorKind, Result};
use mlshop_pipeline::Engine;
use mlshop_reports::Report;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::activities::{self, Activity, ActivityArgs};

const EXAMPLES: &str = "\
Examples:
  mlshop run 3.01
  mlshop run 4 --seed 1
  mlshop run all --out results";

/// Run activities of the workshop
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Run {
    /// An activity (3.01), a chapter (3) or `all`
    #[arg(value_name = "ID", required = true)]
    #[serde(deserialize_with = "keywords::list")]
    ids: Vec<String>,

    #[command(flatten)]
    #[serde(flatten)]
    options: ActivityArgs,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

impl Request for Run {
    fn execute(self, job: &Job) -> Result<Outcome> {
        match select(&self.ids)?.as_slice() {
            [activity] => activity.run_alone(job, &self.options, &self.out),
            group => run_group(group, &self, job),
        }
    }
}

/// The activities that the IDs name, in the order given and each once.
pub fn select(ids: &[String]) -> Result<Vec<&'static Activity>> {
    if ids.is_empty() {
        return Err(Error::usage("name an activity, a chapter or `all`"));
    }
    let mut selected: Vec<&Activity> = Vec::new();
    for id in ids {
        // As in the binaries' names, 3-01 is 3.01.
        let wanted = id.replace('-', ".");
        let is_named = |activity: &&Activity| {
            let chapter = activity.id.split('.').next().unwrap_or_default();
            ["all", activity.id, chapter].contains(&wanted.as_str())
        };
        if !activities::ALL.iter().any(|activity| is_named(&activity)) {
            let known: Vec<&str> = activities::ALL.iter().map(|activity| activity.id).collect();
            return Err(Error::usage(format!(
                "there is no activity `{id}`; give a chapter from 1 to 6, `all`, or one of\n{}",
                known.join(" ")
            )));
        }
        for activity in activities::ALL.iter().filter(is_named) {
            if selected.iter().all(|earlier| earlier.id != activity.id) {
                selected.push(activity);
            }
        }
    }
    Ok(selected)
}

/// Runs all that can be run, so that one missing data set does not cost the other results.
fn run_group(group: &[&Activity], Run { options, out, .. }: &Run, job: &Job) -> Result<Outcome> {
    if options.epochs.is_some() && !group.iter().any(|activity| activity.has_epochs) {
        return Err(Error::usage("none of these activities has epochs; only chapter 6 has"));
    }
    job.check_folder(out)?;
    let mut index = Report::new("The Applied Artificial Intelligence Workshop");
    let (mut reports, mut without_data) = (Vec::new(), Vec::new());
    for activity in group {
        if options.engine == Engine::Linfa && !activity.has_linfa_form {
            job.note(
                Topic::Skipped,
                format!("skipped {}: it has no form on stock linfa", activity.id),
            );
            index.paragraph(format!("{} (no form on stock linfa)", activity.heading()));
            continue;
        }
        match activity.run_in_group(job, options, &out.join(activity.id)) {
            Ok(report) => {
                reports.push(report);
                index.link(activity.heading(), activity.id);
                job.host.say(if job.wants_json() { "" } else { "\n" })?;
            }
            Err(error) if error.kind() == ErrorKind::Unavailable => {
                job.warn(Topic::Skipped, format!("skipped {}: {error}", activity.id));
                index.paragraph(format!("{} (its data is missing)", activity.heading()));
                without_data.push(activity.id);
            }
            Err(error) => return Err(error.context(format_args!("activity {}", activity.id))),
        }
    }
    if let Some(folder) = out.folder() {
        job.save_page(&index, folder, "index.html")?;
    }
    if without_data.is_empty() {
        index.field("activities", reports);
        return Ok(job.finish(index));
    }
    let message = format!("not run, for want of data: {}", without_data.join(", "));
    Err(Error::new(ErrorKind::Unavailable, message))
}
