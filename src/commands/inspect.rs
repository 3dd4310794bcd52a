//! `mlshop inspect`.

use std::path::PathBuf;

use mlshop_estimators::wording::{counted, grouped, quoted};
use mlshop_estimators::{Error, Persist, Result, message};
use mlshop_pipeline::provenance::{Data, Provenance};
use mlshop_pipeline::{Input, Pipeline, Task};
use mlshop_reports::{Cell, Report, Table};
use mlshop_tables::ColumnType;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::call::Call;
use super::{Request, input, views};
use crate::host::{Job, Out, Outcome};

const EXAMPLES: &str = "\
Examples:
  mlshop inspect houses.model
  mlshop inspect tree.model --dot --depth 3 > tree.dot";

/// Show what a saved model takes, how it was fitted and what it has learned
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Inspect {
    /// A file that --save wrote
    model: PathBuf,

    /// Show this many levels of a single tree
    #[arg(long, value_name = "N", default_value_t = default_depth())]
    #[serde(default = "default_depth")]
    depth: usize,

    /// Print only a single tree, in Graphviz's DOT language
    #[arg(long, conflicts_with_all = ["json", "out"])]
    #[serde(default)]
    dot: bool,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

fn default_depth() -> usize {
    4
}

impl Request for Inspect {
    fn execute(self, job: &Job) -> Result<Outcome> {
        let pipeline = input::model(&self.model, job)?;
        if self.dot {
            let tree = pipeline.tree().map(|(tree, features, classes)| {
                let export = tree.export().feature_names(features).max_depth(self.depth);
                if classes.is_empty() { export } else { export.class_names(classes) }
            });
            let tree = tree.ok_or_else(|| {
                Error::usage(message!(
                    [dot] " needs a model saved from " [model] " tree"
                ))
            })?;
            let (dot, mut report) = (tree.to_dot()?, Report::new("The tree"));
            job.host.say(&dot)?;
            report.preformatted(&dot).field("dot", dot);
            return Ok(job.finish(report));
        }

        let mut report = views::model::introduce(&pipeline);
        report.fact("Fitted on", counted(pipeline.n_rows(), "row"));
        report.field("rows", pipeline.n_rows());
        match pipeline.task() {
            Task::Classification => report.fact("Classes", views::listed(&pipeline.classes())),
            Task::Clustering => report.fact("Clusters", grouped(pipeline.classes().len())),
            _ => &mut report,
        };
        columns(&mut report, &pipeline.inputs());
        views::model::learned(&mut report, &pipeline, None, usize::MAX);
        if let Some(lines) = views::tree::lines(&pipeline, self.depth) {
            report.heading("The tree");
            lines.into_iter().for_each(|line| _ = report.line(line));
        }
        provenance(&mut report, &pipeline);
        let (model, width) = (pipeline.model(), counted(pipeline.inputs().len(), "column"));
        let purpose = pipeline
            .target()
            .map_or("judges rows".into(), |target| format!("predicts {}", quoted(target)));
        report.finding(format!(
            "This {model} model {purpose} by {width}. It was fitted on {}.",
            counted(pipeline.n_rows(), "row")
        ));
        let call = Call::new("predict").argument(self.model.display()).argument("NEW-ROWS");
        views::next_steps(
            &mut report,
            [views::step("Use it on a table that has those columns:", call)],
        );
        job.present(report, &self.out)
    }
}

fn provenance(report: &mut Report, pipeline: &Pipeline) {
    report.heading("How it was made").field("format_version", pipeline.format_version());
    let Some(Provenance { version, command, data, test, streamed_rows }) = pipeline.provenance()
    else {
        report
            .paragraph("A release up to 0.1.1 saved it, and kept no record of that.")
            .field("provenance", ());
        return;
    };
    report.fact("Version", format!("mlshop {version}"));
    command.iter().for_each(|command| _ = report.fact("Command", command));
    if let Some(Data { rows, columns, digest }) = data {
        report
            .fact(
                if *streamed_rows > 0 { "Sample of the data" } else { "Data" },
                format!("{} of {}", counted(*rows, "row"), counted(*columns, "column")),
            )
            .fact("Digest", digest);
    }
    test.iter()
        .for_each(|(name, score)| _ = report.fact(format!("Test {name}"), Cell::from(score)));
    let test = views::by_name(test);
    report.field(
        "provenance",
        json!({ "version": version, "command": command, "data": data, "test": test }),
    );
}

fn columns(report: &mut Report, inputs: &[Input]) {
    let mut table = Table::new(["Column", "Type", "If missing", "Categories"]);
    let mut fields = Vec::new();
    for Input { name, column_type, categories, fill, .. } in inputs {
        let number = fill.parse::<f64>().ok().filter(|_| *column_type == ColumnType::Number);
        let column_type = column_type.to_string();
        table.row(
            [name, &column_type, &views::short(fill), &views::listed(categories)].map(Into::into),
        );
        let fill = number.map_or_else(|| json!(fill), |number| json!(number));
        fields.push(
            json!({ "name": name, "type": column_type, "fill": fill, "categories": categories }),
        );
    }
    report.heading("The columns that it takes").table(table).field("columns", fields);
    // Rich features pass missing values on, and so have no fill.
    if inputs.iter().all(|input| input.fill.is_empty()) {
        let features: Vec<&str> =
            inputs.iter().flat_map(|it| &it.features).map(String::as_str).collect();
        report.heading("The features made from them").paragraph(features.join(", "));
        report.field("derived_features", features);
    }
}
