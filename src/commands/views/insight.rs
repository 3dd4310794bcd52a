//! What a model relies on, and how its predictions change with that.

use mlshop_estimators::inspection::Loss;
use mlshop_estimators::kernels::sort_descending;
use mlshop_estimators::wording::{counted, list, quoted};
use mlshop_pipeline::{Dependence, Explanation, PermutationImportance, Pipeline};
use mlshop_reports::plot::{Bars, Picture, Series};
use mlshop_reports::{Cell, Report, Table};
use mlshop_tables::ColumnType;
use ndarray::{ArrayView1, ArrayView2};
use serde_json::{Map, Value, json};

use super::{by_name, short};

/// The most that the page shows: columns in a ranking, and classes in a picture.
const MOST_RANKED: usize = 30;
const MOST_CLASSES: usize = 6;

/// The question to ask about columns that give the target away, if there are any.
pub fn leak_question(leaks: &[String], target: &str) -> Option<String> {
    let names: Vec<String> = leaks.iter().map(|name| quoted(name)).collect();
    let (last, others) = names.split_last()?;
    let (subject, question, them) = match others {
        [] => (format!("{last} alone gives"), "Is it", "it"),
        _ => (format!("{} and {last} together give", others.join(", ")), "Are they", "them"),
    };
    Some(format!(
        "Possible leak: {subject} {} almost perfectly. {question} known at prediction time? If \
         not, scores that use {them} promise too much: leave {them} out with --drop.",
        quoted(target)
    ))
}

/// A sentence that names the columns of highest importance, if any has some.
pub fn main_columns(importance: &PermutationImportance) -> Option<String> {
    let least = importance.increases.first().map(|it| it.1 / 4.0).filter(|&least| least > 0.0)?;
    let main = importance.increases.iter().take(3).filter(|it| it.1 >= least);
    Some(format!("It relies most on {}.", list(main.map(|it| &it.0), 3)))
}

/// The `most` columns of highest permutation importance. `noun` is what the text calls a row.
pub fn importance(
    report: &mut Report,
    importance: &PermutationImportance,
    noun: &str,
    most: usize,
) {
    let PermutationImportance { loss, baseline, n_rows, increases, .. } = importance;
    let shown = &increases[..increases.len().min(most)];
    let (title, cell) = (format!("Rise in {loss}"), common_format(shown.iter().map(|it| it.1)));
    let mut table = Table::new(["Column", &title]);
    for (name, increase) in shown {
        table.row([name.into(), cell(*increase)]);
    }
    if increases.len() > shown.len() {
        table.row(["(and weaker ones)".into()]);
    }
    let floor =
        if *loss == Loss::LogLoss { " (with probabilities of at least 0.0001)" } else { "" };
    report.heading("What it relies on").table(table).paragraph(format!(
        "This is how much the {loss}{floor}, which is {} on {}, rises when a column is shuffled \
         among them. Near 0, the model does as well without the column, perhaps as another says \
         the same. It does not show cause.",
        common_format([*baseline])(*baseline),
        counted(*n_rows, noun),
    ));
    let (names, bars) = (shown.iter().map(|it| &*it.0), Bars::new("", shown.iter().map(|it| it.1)));
    let picture = Picture::horizontal_bars("Importance by column", names, [bars]);
    report.picture("importances", picture.axes(title + " when shuffled", "Column"));
}

pub fn explanation(report: &mut Report, pipeline: &Pipeline, explanation: &Explanation) {
    let Explanation { reliance: ranking, dependences, .. } = explanation;
    report.field("rows", ranking.n_rows).field("loss", ranking.loss);
    report.field("baseline_loss", ranking.baseline);
    report.field("importances", by_name(&ranking.increases));
    importance(report, ranking, "row", MOST_RANKED);

    let curve = |it: &Dependence| {
        let values =
            if it.column_type == ColumnType::Number { json!(it.grid) } else { json!(it.labels) };
        let means = means_json(it.means.view(), &pipeline.classes());
        (it.column.clone(), json!({ "values": values, "means": means }))
    };
    report.field("partial_dependence", dependences.iter().map(curve).collect::<Map<_, _>>());
    if !dependences.is_empty() {
        partial_dependence(report, pipeline, dependences);
    }
}

fn partial_dependence(report: &mut Report, pipeline: &Pipeline, dependences: &[Dependence]) {
    let classes = pipeline.classes();
    let what = if classes.is_empty() { "Mean prediction" } else { "Mean probability" };
    let class = (!classes.is_empty()).then_some("Class");
    let mut table =
        Table::new(["Column"].into_iter().chain(class).chain(["Lowest", "at", "Highest", "at"]));
    let number = common_format(dependences.iter().flat_map(|it| it.means.iter().copied()));
    let of_dates = classes.is_empty() && pipeline.target_type() == Some(ColumnType::Date);
    let cell = |mean| if of_dates { pipeline.format_prediction(mean).into() } else { number(mean) };
    let mut pictures = Vec::new();
    for Dependence { column, column_type, labels, grid, means, .. } in dependences {
        let outputs = outputs_to_show(means.view(), pipeline.positive_class());
        let name = |output: usize| classes.get(output).cloned().unwrap_or_default();
        let (first, ends) = (means.column(outputs[0]), extremes(means.column(outputs[0])));
        let ends = ends.into_iter().flat_map(|at| [cell(first[at]), short(&labels[at]).into()]);
        table.row(
            [column.into()].into_iter().chain(class.map(|_| name(outputs[0]).into())).chain(ends),
        );

        let line = |&output: &usize| {
            Series::new(name(output), grid.iter().copied().zip(means.column(output).to_vec()))
                .group(output)
        };
        let picture = match column_type {
            ColumnType::Number | ColumnType::Date => {
                Picture::lines(column, outputs.iter().map(line))
                    .axes(column, what)
                    .dates(*column_type == ColumnType::Date, of_dates)
            }
            _ => bars(column, labels, means.view(), &outputs, &classes).axes(what, ""),
        };
        pictures.push((format!("dependence-{column}"), picture));
    }
    report.heading("How the prediction changes").table(table).paragraph(format!(
        "This is partial dependence: the {} when every row is given one value of the column, and \
         keeps its others.",
        what.to_lowercase()
    ));
    for (name, picture) in pictures {
        report.picture(name, picture);
    }
}

/// The columns of `means` to show: the preferred one, or else those that vary most.
pub fn outputs_to_show(means: ArrayView2<'_, f64>, preferred: Option<usize>) -> Vec<usize> {
    let mut outputs = Vec::from_iter(0..means.ncols());
    sort_descending(&mut outputs, |&at| means.column(at).var(0.0));
    outputs.truncate(MOST_CLASSES);
    preferred.map_or(outputs, |output| vec![output])
}

/// The places of the lowest and the highest value.
pub fn extremes(values: ArrayView1<'_, f64>) -> [usize; 2] {
    [-1.0, 1.0].map(|sign| mlshop_estimators::kernels::argmax(&(&values * sign).to_vec()))
}

/// For each label, a bar for each of the `outputs`.
pub fn bars(
    title: &str,
    labels: &[String],
    means: ArrayView2<'_, f64>,
    outputs: &[usize],
    classes: &[String],
) -> Picture {
    let bars = |&at: &usize| {
        Bars::new(classes.get(at).map_or("", |it| it), means.column(at).to_vec()).group(at)
    };
    Picture::horizontal_bars(title, labels, outputs.iter().map(bars))
}

/// For each row of `means` a number, or a list with one for each class.
pub fn means_json(means: ArrayView2<'_, f64>, classes: &[String]) -> Value {
    let row = |row: ArrayView1<'_, f64>| {
        if classes.is_empty() { json!(row[0]) } else { json!(row.to_vec()) }
    };
    means.rows().into_iter().map(row).collect()
}

/// Writes numbers with the decimals that give the largest of `values` three digits or more.
pub fn common_format(values: impl IntoIterator<Item = f64>) -> impl Fn(f64) -> Cell {
    let largest = values.into_iter().fold(0.0, |most, value| value.abs().max(most));
    move |value| match largest {
        0.0 | 0.1..1.0 => Cell::fixed(value, 3),
        1e-4.. => Cell::fixed(value, (3.0 - largest.log10().floor()) as usize),
        _ => value.into(),
    }
}
