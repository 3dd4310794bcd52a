//! What a model is, and what it has learned.

use mlshop_estimators::wording::{counted, quoted, wrapped};
use mlshop_pipeline::insight::{Formula, FormulaLink};
use mlshop_pipeline::{Engine, Params, PermutationImportance, Pipeline, Scaling, Task, registry};
use mlshop_reports::plot::{Bars, Picture, TreeNode};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Map, Value};

use super::{by_name, count_omitted, insight, listed};

/// The most columns in a list that is only a summary.
pub const BRIEF: usize = 15;
const PARAMS_WIDTH: usize = 64;

/// A report that starts with the facts of a pipeline.
pub fn introduce(pipeline: &Pipeline) -> Report {
    let (model, task) = (pipeline.model(), pipeline.task());
    let mut report = Report::new(match pipeline.target() {
        Some(target) => format!("Predicting {target} with {model}"),
        None => format!("Clusters by {model}"),
    });
    let features: Vec<String> = pipeline.inputs().into_iter().map(|input| input.name).collect();
    report.fact("Task", task).field("task", task).field("target", pipeline.target());
    settings(
        &mut report,
        (model, task),
        pipeline.engine(),
        pipeline.params(),
        pipeline.scaling(),
        &features,
    );
    report.field("classes", classes(pipeline));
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
        importances.sort_by(|a, b| b.1.total_cmp(&a.1));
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
    if let Some((tree, features, classes)) = pipeline.tree() {
        let top = TreeNode::of(tree, &features, &classes);
        report.picture("tree", Picture::tree("The top of the tree", top));
    }
    if let Some((link, formulas)) = pipeline.formulas() {
        show_formulas(report, link, &formulas, most);
    }
}

fn show_formulas(report: &mut Report, link: FormulaLink, formulas: &[Formula], most: usize) {
    let by_class = |value: fn(&Formula) -> Value| -> Map<String, Value> {
        formulas.iter().filter_map(|it| Some((it.class.clone()?, value(it)))).collect()
    };
    match formulas {
        [only] => report
            .field("coefficients", by_name(&only.coefficients))
            .field("intercept", only.intercept),
        _ => report
            .field("coefficients", by_class(|it| by_name(&it.coefficients).into()))
            .field("intercepts", by_class(|it| it.intercept.into())),
    };
    report.field("link", serde_json::json!(link));
    for Formula { class, coefficients, intercept } in formulas.iter().take(most) {
        let mut table = named_values(["Column", "Coefficient"], coefficients, most, Cell::from);
        table.row(["(intercept)".into(), (*intercept).into()]);
        let class = class.as_ref().map(|class| format!(" for {}", quoted(class)));
        report.heading(format!("The formula{}", class.unwrap_or_default())).table(table);
    }
    let sum = match link {
        FormulaLink::Identity => "A prediction is",
        FormulaLink::Log => "The logarithm of a prediction is",
        FormulaLink::Log1p => "ln(1 + a prediction) is",
        FormulaLink::Logit => "The log odds of this class are",
        FormulaLink::Softmax => "The class with the highest score wins. A score is",
    };
    report.paragraph(format!(
        "{sum} the intercept plus each column times its coefficient. Coefficients are per unit of \
         their column, so their sizes do not show which column matters most."
    ));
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
