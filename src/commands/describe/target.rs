//! What `--target` adds: how each column relates to the target.

use mlshop_estimators::Result;
use mlshop_estimators::wording::quoted;
use mlshop_pipeline::{Examples, Relation};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Value, json};

use crate::views::{count_omitted, insight, short};

/// The columns on the page, and those of them that get a picture.
const MOST_LISTED: usize = 40;
const MOST_PICTURES: usize = 8;
/// A group with less than this share of the rows is too noisy to be shown.
const LEAST_SHARE: f64 = 0.005;

/// Also gives a sentence on the strongest relation.
pub fn show(report: &mut Report, examples: &Examples) -> Result<String> {
    let (relations, leaks, classes) = (examples.relations()?, examples.leaks(), examples.classes());
    let target = examples.target().unwrap_or_default();
    report.field("target", target).field("task", examples.task()).field("classes", classes);
    report.field("relations", relations.iter().map(|it| as_json(it, classes)).collect::<Vec<_>>());
    report.field("leaks", &leaks);

    let class = (!classes.is_empty()).then_some("Class");
    let header = ["Column", "Strength"].into_iter().chain(class);
    let mut table = Table::new(header.chain(["Lowest", "at", "Highest", "at"]));
    let what = if classes.is_empty() {
        format!("Mean of {target}")
    } else {
        format!("Rate of the class of {target}")
    };
    let cell = insight::common_format(relations.iter().flat_map(|it| it.means.iter().copied()));
    let mut pictures = Vec::new();
    for Relation { column, strength, groups, means } in relations.iter().take(MOST_LISTED) {
        let rows_of = |class| {
            groups
                .iter()
                .zip(means.column(class))
                .map(|(it, share)| it.1 as f64 * share)
                .sum::<f64>()
        };
        let rarer = (classes.len() == 2).then(|| usize::from(rows_of(1) <= rows_of(0)));
        let outputs = insight::outputs_to_show(means.view(), rarer);
        let is_large = |&at: &usize| groups[at].1 as f64 >= LEAST_SHARE * examples.n_rows() as f64;
        let large: Vec<usize> = (0..groups.len()).filter(is_large).collect();
        let first = means.column(outputs[0]).select(ndarray::Axis(0), &large);
        let ends = insight::extremes(first.view()).into_iter();
        let ends = ends.flat_map(|at| [cell(first[at]), short(&groups[large[at]].0).into()]);
        let start = [column.into(), Cell::fixed(*strength, 3)].into_iter();
        table.row(start.chain(classes.get(outputs[0]).map(Cell::from)).chain(ends));

        let labels: Vec<String> = large.iter().map(|&at| groups[at].0.clone()).collect();
        let means = means.select(ndarray::Axis(0), &large);
        pictures.push((column, insight::bars(column, &labels, means.view(), &outputs, classes)));
    }
    count_omitted(&mut table, relations.len(), MOST_LISTED);
    let figure = if classes.is_empty() { "the target's mean" } else { "the class's rate" };
    report.heading(format!("How each column relates to {target}")).table(table).paragraph(format!(
        "Rows are grouped by one column's values. Strength is the share of the target's variation \
         that lies between the groups, from 0 to 1; lowest and highest are {figure} in a group, \
         leaving out groups of under 0.5% of the rows. A \
         weak column may still matter together with others."
    ));
    if let Some(question) = insight::leak_question(&leaks, target) {
        report.paragraph(question);
    }
    for (column, picture) in pictures.into_iter().take(MOST_PICTURES) {
        report.picture(format!("target-by-{column}"), picture.axes(&what, ""));
    }
    Ok(relations.first().filter(|it| it.strength > 0.0).map_or_else(String::new, |it| {
        format!(" Taken alone, {} relates most strongly to {}.", quoted(&it.column), quoted(target))
    }))
}

fn as_json(relation: &Relation, classes: &[String]) -> Value {
    let (labels, rows): (Vec<_>, Vec<_>) = relation.groups.iter().cloned().unzip();
    json!({
        "column": relation.column, "strength": relation.strength, "groups": labels, "rows": rows,
        "means": insight::means_json(relation.means.view(), classes),
    })
}
