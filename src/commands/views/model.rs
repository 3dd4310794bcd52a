//! What a model is, and what it has learned.

use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::wording::{counted, quoted, wrapped};
use mlshop_pipeline::threshold::Threshold;
use mlshop_pipeline::{Engine, Params, PermutationImportance, Pipeline, Scaling, Task, registry};
use mlshop_reports::plot::{Bars, Picture};
use mlshop_reports::{Cell, Report, Table};
use serde_json::Value;

use super::{by_name, count_omitted, formula, insight, listed, tree};

/// The most columns in a list that is only a summary.
pub const BRIEF: usize = 15;
const PARAMS_WIDTH: usize = 64;

/// A report that starts with the facts of a pipeline.
pub fn introduce(pipeline: &Pipeline) -> Report {
    let (model, task) = (pipeline.model(), pipeline.task());
    let mut report = Report::new(match pipeline.target() {
        Some(target) => format!("Predicting {target} with {model}"),
        None if task == Task::Clustering => format!("Clusters by {model}"),
        None => "Outlier scores".into(),
    });
    let features: Vec<String> = pipeline.inputs().into_iter().map(|input| input.name).collect();
    report
        .fact("Task", task.to_string().replace('_', " "))
        .field("task", task)
        .field("target", pipeline.target());
    settings(
        &mut report,
        (model, task),
        pipeline.engine(),
        pipeline.params(),
        pipeline.scaling(),
        &features,
    );
    report.field("classes", classes(pipeline));
    if let Some(Threshold { positive, probability, .. }) = pipeline.threshold() {
        let class = quoted(&pipeline.classes()[positive]);
        report.fact("Threshold", format!("{class} from a probability of {probability:.3} on"));
        report.field("threshold", probability);
    }
    report
}

/// The classes as strings, or the clusters as numbers.
pub fn classes(pipeline: &Pipeline) -> Value {
    let classes = pipeline.classes();
    if pipeline.task() == Task::Clustering { (0..classes.len()).collect() } else { classes.into() }
}

/// How a model was set up, as facts and as fields.
pub fn settings(
    report: &mut Report,
    (model, task): (&str, Task),
    engine: Engine,
    params: &Params,
    scaling: Scaling,
    features: &[impl AsRef<str>],
) {
    report.field("model", model).field("engine", engine).field("params", params);
    report.field("scale", scaling);
    report.field("features", features.iter().map(AsRef::as_ref).collect::<Vec<_>>());

    let is_linfas =
        registry::find(model, task.into(), engine).is_ok_and(|it| it.engine() == Engine::Linfa);
    report.fact("Model", format!("{model}{}", if is_linfas { ", on linfa" } else { "" }));
    let lines = wrapped(params.to_string().split(' '), |line, _| line.len() <= PARAMS_WIDTH);
    for (at, line) in lines.into_iter().enumerate() {
        report.fact(if at == 0 { "Parameters" } else { "" }, line);
    }
    report.fact("Features", format!("{}: {}", counted(features.len(), "column"), listed(features)));
    let meaning =
        if scaling == Scaling::Auto { " (numbers and dates are standardised)" } else { "" };
    report.fact("Scaling", format!("{scaling}{meaning}"));
}

/// The importances and the coefficients, if the model has them. The page shows the `most` first,
/// and prefers the `importance` on test rows to the trees' own importances.
pub fn learned(
    report: &mut Report,
    pipeline: &Pipeline,
    importance: Option<&PermutationImportance>,
    most: usize,
) {
    if let members @ [_, ..] = &pipeline.members()[..] {
        let fields = members
            .iter()
            .map(|(name, weight)| serde_json::json!({ "name": name, "weight": weight }));
        let table = named_values(["Member", "Weight"], members, most, |it| Cell::fixed(it, 2));
        report.heading("What it blends").table(table).field("members", fields.collect::<Vec<_>>());
    }
    let importances = pipeline.importances();
    if let Some(importances) = &importances {
        report.field("importances", by_name(importances));
    }
    if let Some(importance) = importance {
        report.field("permutation_importances", by_name(&importance.increases));
        insight::importance(report, importance, "test row", most);
    } else if let Some(mut importances) = importances {
        sort_descending(&mut importances, |it| it.1);
        let table =
            named_values(["Column", "Importance"], &importances, most, |it| Cell::fixed(it, 3));
        let (names, values): (Vec<_>, Vec<_>) = importances.into_iter().take(most.min(30)).unzip();
        let bars = Picture::horizontal_bars("Importance by column", names, [Bars::new("", values)]);
        report.heading("What it relies on").table(table);
        report.paragraph(
            "Importance is a column's share in the splits' gain on the training rows. It favours \
             columns with many different values, and does not show cause.",
        );
        report.picture("importances", bars.axes("Importance", "Column"));
    }
    if let Some(top) = tree::picture(pipeline) {
        report.picture("tree", top);
    }
    formula::show(report, pipeline, most);
}

fn named_values(
    header: [&str; 2],
    values: &[(impl AsRef<str>, f64)],
    most: usize,
    cell: impl Fn(f64) -> Cell,
) -> Table {
    let mut table = Table::new(header);
    for (name, value) in values.iter().take(most) {
        table.row([name.as_ref().into(), cell(*value)]);
    }
    count_omitted(&mut table, values.len(), most);
    table
}
