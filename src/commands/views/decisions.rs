//! What it takes to act on a model: the cost of a threshold, lift, and the groups where it fails.

use mlshop_estimators::wording::{list, quoted};
use mlshop_pipeline::slices::Slice;
use mlshop_pipeline::threshold::{Costs, Threshold};
use mlshop_pipeline::{Evaluation, Measure, Pipeline};
use mlshop_reports::{Cell, Report, Table};
use serde_json::{Value, json};

use super::{percent, scores, short};

/// The groups of one column in the text view.
const MOST_GROUPS: usize = 30;

/// The cost of the model's own threshold on these rows, beside that of 0.5.
pub fn costs(report: &mut Report, pipeline: &Pipeline, evaluation: &Evaluation) {
    let Some(Threshold { positive, probability, costs }) = pipeline.threshold() else { return };
    let Costs { miss, false_alarm } = costs;
    let mut table = Table::new(["Threshold", "Misses", "False alarms", "Cost", "Per row"]);
    let mut fields = json!(costs);
    for (key, threshold) in [("at_threshold", probability), ("at_half", 0.5)] {
        let Some([misses, alarms]) = evaluation.mistakes_at(positive, threshold) else { return };
        let cost = miss * misses as f64 + false_alarm * alarms as f64;
        let per_row = cost / evaluation.n_rows as f64;
        table.row([
            Cell::fixed(threshold, 3),
            misses.into(),
            alarms.into(),
            cost.into(),
            per_row.into(),
        ]);
        fields[key] = json!({ "misses": misses, "false_alarms": alarms, "cost": cost });
    }
    report.field("costs", fields).heading("What the mistakes cost").table(table).paragraph(format!(
        "Missing a {} row costs {miss}, and a false alarm {false_alarm}. The model's threshold cost \
         least on the training rows, each scored by a fit that had not seen it.",
        quoted(&pipeline.classes()[positive])
    ));
}

/// What the model's mistakes cost, and the least that those of a fixed answer would.
pub fn cost_and_baseline(pipeline: &Pipeline, evaluation: &Evaluation) -> Option<[f64; 2]> {
    let Threshold { positive, probability, costs } = pipeline.threshold()?;
    let cost = |threshold| {
        let [misses, alarms] = evaluation.mistakes_at(positive, threshold)?;
        Some(costs.miss * misses as f64 + costs.false_alarm * alarms as f64)
    };
    Some([cost(probability)?, cost(0.0)?.min(cost(1.0)?)])
}

pub fn lift(report: &mut Report, evaluation: &Evaluation) {
    let (Some(tenths), Some(class)) = (evaluation.lift(), evaluation.positive()) else { return };
    let mut table = Table::new(["Tenth", "Rows", "Rate", "Lift", "Found so far"]);
    for (tenth, number) in tenths.iter().zip(1_usize..) {
        let [rate, found] = [tenth.rate, tenth.found].map(percent).map(Cell::number);
        table.row([number.into(), tenth.rows.into(), rate, Cell::fixed(tenth.lift, 2), found]);
    }
    report.field("lift", tenths).heading("Lift").table(table).paragraph(format!(
        "The rows are ranked by their probability of {}, and cut into tenths. Lift is a tenth's rate \
         of that class as a multiple of the rate among all rows.",
        quoted(class)
    ));
}

/// Shows the scores by group, and gives a sentence on the groups that are worse beyond chance.
pub fn slices(report: &mut Report, by_column: &[(&str, Vec<Slice>)]) -> String {
    let is_shown = |measure: &&Measure| {
        !["balanced_accuracy", "average_precision", "log_loss", "r2"].contains(&measure.name)
    };
    let (mut fields, mut worse) = (Vec::new(), Vec::new());
    for (column, slices) in by_column {
        let titles = slices[0].measures.iter().filter(is_shown).map(scores::title);
        let header = [(*column).into(), "Rows".into()].into_iter().chain(titles);
        let mut table = Table::new(header).brief(MOST_GROUPS);
        for Slice { value, n_rows, measures, is_worse } in slices {
            let name =
                Cell::from(short(value) + if *is_worse { " *" } else { "" }).strong(*is_worse);
            table.row(
                [name, n_rows.into()]
                    .into_iter()
                    .chain(measures.iter().filter(is_shown).map(with_interval)),
            );
            let mut field =
                json!({ "column": column, "value": value, "rows": n_rows, "worse": is_worse });
            for Measure { name, value, interval, .. } in measures {
                field[name] = json!(value);
                interval.iter().for_each(|ends| field[format!("{name}_interval")] = json!(ends));
            }
            fields.push(field);
        }
        let names = Vec::from_iter(slices.iter().filter(|it| it.is_worse).map(|it| &it.value));
        worse.extend((!names.is_empty()).then(|| format!("{column} is {}", list(names, 5))));
        report.heading(format!("Scores by {column}")).table(table);
    }
    report.field("slices", Value::from(fields)).paragraph(
        "In brackets are 95% intervals. A group with a star has more or larger errors than the other \
         rows, beyond chance. Misses are a share of the positive rows, and false alarms of the others.",
    );
    match worse.is_empty() {
        true => "No group is worse than the others beyond chance.".into(),
        false => format!("It does worse, beyond chance, where {}.", worse.join("; and where ")),
    }
}

fn with_interval(measure: &Measure) -> Cell {
    let cell = |value| scores::cell(measure, value);
    match measure.interval {
        _ if measure.value.is_nan() => Cell::blank(),
        Some((low, high)) => {
            Cell::number(format!("{} ({}–{})", cell(measure.value), cell(low), cell(high)))
        }
        None => cell(measure.value),
    }
}
