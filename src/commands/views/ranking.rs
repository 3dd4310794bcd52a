//! The ranking of `compare` and `tune`.

use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::wording::{counted, grouped};
use mlshop_pipeline::{Examples, Ranking, Scoring, Task, Trial};
use mlshop_reports::plot::{Bars, Picture};
use mlshop_reports::{Cell, Report, Table};
use serde_json::json;

use super::verdicts::USEFUL_AUC;
use super::{by_name, count_omitted};
use crate::host::Job;

const MOST_SHOWN: usize = 30;

/// Each candidate is labelled with its values of the parameters in `vary`, or else with its model.
pub fn report(
    subject: &str,
    ranking: &Ranking,
    examples: &Examples,
    vary: &[&str],
    split: Option<String>,
    job: &Job,
) -> Report {
    let (task, target) = (examples.task(), examples.target().unwrap_or_default());
    let (scoring, folds) = (ranking.scoring, ranking.results[0].scores.len());
    let mut report = Report::new(format!("{subject} for predicting {target}"));
    report.fact("Task", task).field("task", task).field("target", target).field("score", scoring);
    report.fact("Rows", format!("{}, in {folds} folds", grouped(examples.n_rows())));
    report.field("rows", examples.n_rows()).field("folds", folds);
    if let Some(split) = split {
        report.fact("Split", split);
    }
    if let Some(class) = &ranking.positive {
        report.fact("Positive", class).field("positive", class);
    }
    fields(&mut report, ranking);

    let shown = &ranking.results[..ranking.results.len().min(MOST_SHOWN)];
    let what = if vary.is_empty() { "Model" } else { "Parameters" };
    let trivial = if task == Task::Regression { "the mean" } else { "the commonest class" };
    report.table(table(ranking, shown, what, vary)).paragraph(format!(
        "Each fold was held out in turn and scored by a model fitted on other rows. The scores are \
         means over the folds, and the spread is the first one's standard deviation. The baseline \
         always answers {trivial}."
    ));
    let verdict = verdict(ranking);
    let (best, title) = (&ranking.results[0], scoring.title());
    let [score, baseline] =
        [best.mean, ranking.baseline].map(|it| cell(scoring, as_shown(scoring, it)));
    let doubt = if beats_baseline(ranking) { "" } else { " That is no clear gain." };
    report.finding(format!(
        "{} comes first by {title}, with {score} against {baseline} for the baseline.{doubt}",
        best.label(vary)
    ));
    report.field("verdicts", verdict.as_slice());
    if let Some(verdict) = verdict {
        report.paragraph(verdict);
    }
    for skipped in &ranking.skipped {
        report.paragraph(format!("No score for {}: {}.", skipped.label(vary), skipped.reason));
    }
    if !ranking.skipped.is_empty() {
        job.warn(
            Topic::Skipped,
            format!("no score for {} of the candidates", ranking.skipped.len()),
        );
    }

    let (title, labels) = (scoring.title(), shown.iter().map(|it| it.label(vary)));
    let bars = Bars::new("", shown.iter().map(|it| as_shown(scoring, it.mean)));
    let bars = bars.errors(shown.iter().map(|it| it.std));
    let picture = Picture::horizontal_bars(format!("{title}, with its spread"), labels, [bars]);
    report.picture("ranking", picture.axes(format!("Mean over {folds} folds"), what));
    report
}

/// Whether the first candidate is ahead of the baseline by more than its own spread.
pub fn beats_baseline(ranking: &Ranking) -> bool {
    ranking.results[0].mean - ranking.baseline > ranking.results[0].std
}

/// The first candidate if it has learned something, or else the one that best ranks the rows.
pub fn recommended(ranking: &Ranking) -> Option<&Trial> {
    if beats_baseline(ranking) {
        return ranking.results.first();
    }
    let auc = |trial: &Trial| {
        let mean = trial.means.iter().find(|(scoring, _)| *scoring == Scoring::RocAuc);
        mean.map_or(f64::NAN, |(_, mean)| *mean)
    };
    let useful = ranking.results.iter().filter(|trial| auc(trial) >= USEFUL_AUC);
    useful.min_by(|a, b| auc(b).total_cmp(&auc(a)))
}

fn verdict(ranking: &Ranking) -> Option<String> {
    let best = &ranking.results[0];
    if beats_baseline(ranking) {
        let close =
            ranking.results[1..].iter().filter(|it| best.mean - it.mean <= best.std).count();
        let others = counted(close, "other");
        return (close > 0).then(|| {
            format!("The first is within its spread of {others}, so its lead may be luck.")
        });
    }
    let finding = match best.mean <= ranking.baseline {
        true => "None of them beats the baseline.",
        false => "None of them is clearly ahead of the baseline.",
    };
    let advice = match (ranking.scoring, recommended(ranking)) {
        (Scoring::Accuracy, Some(_)) => {
            "Accuracy cannot tell them from it, as happens when a class is rare. Rank them by AUC, \
             with --score roc_auc."
        }
        (Scoring::Accuracy, None) => {
            "Ranking by AUC, with --score roc_auc, can find a weak signal, but more rows or other \
             columns are probably needed."
        }
        (_, Some(_)) => "Their AUC shows that some have learned to rank the rows, though.",
        (_, None) => "More rows or other columns are probably needed.",
    };
    Some(format!("{finding} {advice}"))
}

fn table(ranking: &Ranking, shown: &[Trial], what: &str, vary: &[&str]) -> Table {
    let mut header: Vec<_> = ranking.baseline_means.iter().map(|it| it.0.title()).collect();
    header.insert(1, "Spread");
    let mut table = Table::new([what].into_iter().chain(header));
    let row = |label: String, means: &[(Scoring, f64)], spread: Option<f64>| {
        let mut cells: Vec<Cell> =
            means.iter().map(|&(it, mean)| cell(it, as_shown(it, mean))).collect();
        cells[0] = cells[0].clone().strong(means[0].1 == shown[0].mean && spread.is_some());
        cells.insert(1, spread.map(|spread| cell(ranking.scoring, spread)).into());
        [label.into()].into_iter().chain(cells)
    };
    for trial in shown {
        table.row(row(trial.label(vary), &trial.means, Some(trial.std)));
    }
    count_omitted(&mut table, ranking.results.len(), shown.len());
    table.row(row("(baseline)".into(), &ranking.baseline_means, None));
    table
}

/// A `neg_` score is shown as the positive loss.
fn as_shown(scoring: Scoring, score: f64) -> f64 {
    if scoring.to_string().starts_with("neg_") { score.abs() } else { score }
}

/// An error in the target's units may be of any size.
fn cell(scoring: Scoring, value: f64) -> Cell {
    if scoring.to_string().ends_with("_error") { value.into() } else { Cell::fixed(value, 3) }
}

fn fields(report: &mut Report, ranking: &Ranking) {
    let results = ranking.results.iter().map(|it| {
        json!({
            "model": it.model, "params": it.params, "mean": it.mean, "std": it.std,
            "scores": it.scores, "means": by_name(&it.means),
        })
    });
    let skipped = (ranking.skipped.iter()).map(
        |it| json!({ "model": it.model, "params": it.params, "reason": it.reason.to_string() }),
    );
    report.field("results", results.collect::<Vec<_>>());
    report.field("skipped", skipped.collect::<Vec<_>>()).field("baseline", ranking.baseline);
    report.field("baseline_means", by_name(&ranking.baseline_means));
}
