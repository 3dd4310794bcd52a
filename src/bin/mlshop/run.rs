//! `mlshop run`.

use mlshop::report::Report;
use mlshop::shell::{self, Activity, ActivityArgs, Engine, Shell};
use mlshop::{Error, ErrorKind, Result};

use crate::activities;

const EXAMPLES: &str = "\
Examples:
  mlshop run 3.01
  mlshop run 4 --seed 1
  mlshop run all --out results";

/// Run activities of the workshop
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An activity (3.01), a chapter (3) or `all`
    #[arg(value_name = "ID", required = true)]
    ids: Vec<String>,

    #[command(flatten)]
    options: ActivityArgs,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    match select(&args.ids)?.as_slice() {
        [activity] => activity.run_alone(shell, &args.options),
        group => run_group(group, &args.options, shell),
    }
}

/// The activities that the IDs name, in the order given and each once.
pub fn select(ids: &[impl AsRef<str>]) -> Result<Vec<&'static Activity>> {
    let mut selected: Vec<&Activity> = Vec::new();
    for id in ids.iter().map(AsRef::as_ref) {
        // As in the binaries' names, 3-01 is 3.01.
        let wanted = id.replace('-', ".");
        let is_named = |activity: &&Activity| {
            let chapter = activity.id.split('.').next().unwrap_or_default();
            ["all", activity.id, chapter].contains(&wanted.as_str())
        };
        if !activities::ALL.iter().any(|activity| is_named(&activity)) {
            let known: Vec<&str> = activities::ALL.iter().map(|activity| activity.id).collect();
            return Err(shell::wrong_call(format!(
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
fn run_group(group: &[&Activity], options: &ActivityArgs, shell: &Shell) -> Result<()> {
    if options.epochs.is_some() && !group.iter().any(|activity| activity.has_epochs) {
        return Err(shell::wrong_call("none of these activities has epochs; only chapter 6 has"));
    }
    options.out.check()?;
    let mut index = Report::new("The Applied Artificial Intelligence Workshop");
    let mut without_data = Vec::new();
    for activity in group {
        if options.engine == Engine::Linfa && !activity.has_linfa_form {
            shell::note(format_args!("skipped {}: it has no form on stock linfa", activity.id));
            index.paragraph(format!("{} (no form on stock linfa)", activity.heading()));
            continue;
        }
        let folder = options.out.folder().map(|out| out.join(activity.id));
        match activity.run_in_group(shell, options, folder.as_deref()) {
            Ok(()) => {
                index.link(activity.heading(), activity.id);
                shell::print(if shell.json() { "" } else { "\n" })?;
            }
            Err(error) if error.kind() == ErrorKind::Unavailable => {
                shell::warn(format_args!("skipped {}: {error}", activity.id));
                index.paragraph(format!("{} (its data is missing)", activity.heading()));
                without_data.push(activity.id);
            }
            Err(error) => return Err(error.context(format_args!("activity {}", activity.id))),
        }
    }
    if let Some(folder) = options.out.folder() {
        shell.save_page(&index, folder, "index.html")?;
    }
    if without_data.is_empty() {
        return Ok(());
    }
    let message = format!("not run, for want of data: {}", without_data.join(", "));
    Err(Error::new(ErrorKind::Unavailable, message))
}
