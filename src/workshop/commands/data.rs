//! `mlshop data`.

use mlshop_commands::Request;
use mlshop_commands::host::{Job, Outcome, Phase};
use mlshop_estimators::{Error, Result};
use mlshop_reports::{Cell, Report, Table};
use mlshop_tables::datasets::{Name, Store};
use serde_json::json;

const EXAMPLES: &str = "\
Examples:
  mlshop data list
  mlshop data fetch sales mnist
  mlshop data export car > car.csv";

/// List, download or export the workshop's data sets
#[derive(Clone, Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Data {
    #[command(subcommand)]
    action: Action,
}

#[derive(Clone, Debug, clap::Subcommand)]
enum Action {
    /// Show the data sets, and which of them are on this machine
    List,
    /// Download data sets that are not here yet, and check those that are
    Fetch {
        /// Names from `mlshop data list`
        #[arg(required = true, value_name = "NAME")]
        names: Vec<Name>,
    },
    /// Write a data set to standard output as CSV
    Export {
        /// A name from `mlshop data list`
        name: Name,
    },
}

impl Request for Data {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let store = job.host.store();
        match self.action {
            Action::List => job.show(list(&store)),
            Action::Fetch { names } => job.show(job.time(Phase::Read, || fetch(&names, &store))?),
            Action::Export { .. } if job.wants_json() => {
                Err(Error::usage("`data export` writes CSV, so --json does not apply"))
            }
            Action::Export { name } => {
                let csv = job.time(Phase::Read, || store.csv(name))?;
                job.host.write_output(&mut |out| Ok(out.write_all(&csv)?))?;
                Ok(job.finish(Report::new(name.to_string())))
            }
        }
    }
}

fn list(store: &Store) -> Report {
    let mut table = Table::new(["Name", "Content", "Rows", "Columns", "Target", "Status"]);
    let mut sets = Vec::new();
    for &name in Name::ALL {
        let ((rows, columns), available) = (name.shape(), store.has(name));
        let status = match (name.is_embedded(), available) {
            (true, _) => "built in",
            (false, true) => "on this machine",
            (false, false) => "to be downloaded",
        };
        let (content, target) = (name.description(), name.target());
        let cells: [Cell; _] = [
            name.to_string().into(),
            content.into(),
            rows.into(),
            columns.into(),
            target.into(),
            status.into(),
        ];
        table.row(cells);
        sets.push(json!({
            "name": name.to_string(), "description": content, "rows": rows, "columns": columns,
            "target": target, "embedded": name.is_embedded(), "available": available,
        }));
    }
    let mut report = Report::new("Data sets");
    report.table(table).field("datasets", sets);
    report.paragraph("Put @ before a name to use it as a file, as in `mlshop describe @car`.");
    report
}

fn fetch(names: &[Name], store: &Store) -> Result<Report> {
    let (mut report, mut sets) = (Report::new("Data sets"), Vec::new());
    for &name in names {
        let files: Vec<String> =
            store.fetch(name)?.iter().map(|path| path.display().to_string()).collect();
        if files.is_empty() {
            report.fact(name.to_string(), "built in");
        }
        for file in &files {
            report.fact(name.to_string(), file);
        }
        sets.push(json!({ "name": name.to_string(), "files": files }));
    }
    report.field("datasets", sets);
    Ok(report)
}
