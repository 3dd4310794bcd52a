//! `mlshop list`.

use mlshop_commands::Request;
use mlshop_commands::host::{Job, Outcome};
use mlshop_estimators::Result;
use mlshop_reports::{Report, Table};
use serde_json::json;

use crate::activities;

/// List the workshop's activities
#[derive(Clone, Debug, clap::Args)]
#[command(after_help = "Example:\n  mlshop list")]
pub struct List {}

impl Request for List {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let mut table = Table::new(["ID", "Activity", "Also takes"]);
        let mut entries = Vec::new();
        for activity in activities::ALL {
            let engine = activity.has_linfa_form.then_some("--engine linfa");
            let epochs = activity.has_epochs.then_some("--epochs N");
            table.row([activity.id.into(), activity.title.into(), engine.or(epochs).into()]);
            entries.push(json!({
                "activity": activity.id,
                "title": activity.title,
                "linfa": activity.has_linfa_form,
            }));
        }
        let mut report = Report::new("The Applied Artificial Intelligence Workshop");
        report.table(table).field("activities", entries);
        report.paragraph("Run one with `mlshop run 3.01`, or a chapter with `mlshop run 3`.");
        job.show(report)
    }
}
