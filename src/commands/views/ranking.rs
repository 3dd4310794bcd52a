//! The ranking of `compare` and `tune`.

use serde_json::json;

use crate::host::Job;
use crate::pipeline::{Examples, Params, Ranking, Task};
use crate::plot::{Bars, Picture};
use crate::report::{Cell, Report, Table};
use crate::wording::{counted, grouped};

const MOST_SHOWN: usize = 30;

/// A trial's name: its values of the parameters that `vary`, or else its model.
pub fn label(model: &str, params: &Params, vary: &[&str]) -> String {
    let pair = |name: &&str| format!("{name}={}", params.get(name).unwrap_or_default());
    if vary.is_empty() { model.into() } else { vary.iter().map(pair).collect::<Vec<_>>().join(" ") }
}

pub fn report(
    subject: &str,
    ranking: &Ranking,
    examples: &Examples,
    vary: &[&str],
    job: &Job,
) -> Report {
    let (task, target) = (examples.task(), examples.target().unwrap_or_default());
    let (key, score) =
        if task == Task::Regression { ("r2", "R²") } else { ("accuracy", "accuracy") };
    let (best, folds) = (&ranking.results[0], ranking.results[0].scores.len());
    let mut report = Report::new(format!("{subject} for predicting {target}"));
    report.fact("Task", task).field("task", task).field("target", target).field("score", key);
    report.fact("Rows", format!("{}, in {folds} folds", grouped(examples.n_rows())));
    report.field("rows", examples.n_rows()).field("folds", folds);
    fields(&mut report, ranking);

    let shown = &ranking.results[..ranking.results.len().min(MOST_SHOWN)];
    let labels: Vec<_> = shown.iter().map(|it| label(it.model, &it.params, vary)).collect();
    let what = if vary.is_empty() { "Model" } else { "Parameters" };
    let mut table =
        Table::new([what, &format!("Mean {score}"), "Spread", "Worst fold", "Best fold"]);
    for (trial, label) in shown.iter().zip(&labels) {
        let worst = trial.scores.iter().copied().fold(f64::INFINITY, f64::min);
        let top = trial.scores.iter().copied().fold(worst, f64::max);
        let [mean, std, worst, top] =
            [trial.mean, trial.std, worst, top].map(|it| Cell::fixed(it, 3));
        table.row([label.into(), mean.strong(trial.mean == best.mean), std, worst, top]);
    }
    if shown.len() < ranking.results.len() {
        table.row([format!("({} more)", ranking.results.len() - shown.len()).into()]);
    }
    table.row(["(baseline)".into(), Cell::fixed(ranking.baseline, 3)]);
    let trivial = if task == Task::Regression { "the mean" } else { "the commonest class" };
    report.table(table).paragraph(format!(
        "Each fold was held out in turn and scored by a model fitted on the others. The spread is \
         the standard deviation of those scores. The baseline always answers {trivial}."
    ));

    let close = ranking.results[1..].iter().filter(|it| best.mean - it.mean <= best.std).count();
    if best.mean <= ranking.baseline {
        report.paragraph("None of them beats the baseline.");
    } else if close > 0 {
        let others = counted(close, "other");
        report.paragraph(format!(
            "The first is within its spread of {others}, so its lead may be luck."
        ));
    }
    for skipped in &ranking.skipped {
        let label = label(skipped.model, &skipped.params, vary);
        report.paragraph(format!("No score for {label}: {}.", skipped.reason));
    }
    if !ranking.skipped.is_empty() {
        job.warn(format_args!("no score for {} of the candidates", ranking.skipped.len()));
    }

    let bars = Bars::new("", shown.iter().map(|it| it.mean)).errors(shown.iter().map(|it| it.std));
    let picture =
        Picture::horizontal_bars(format!("Mean {score}, with its spread"), labels, [bars]);
    report.picture("ranking", picture.axes(format!("Mean {score} over {folds} folds"), what));
    report
}

fn fields(report: &mut Report, ranking: &Ranking) {
    let results = ranking.results.iter().map(|it| {
        json!({
            "model": it.model, "params": it.params, "mean": it.mean, "std": it.std,
            "scores": it.scores,
        })
    });
    let skipped = (ranking.skipped.iter()).map(
        |it| json!({ "model": it.model, "params": it.params, "reason": it.reason.to_string() }),
    );
    report.field("results", results.collect::<Vec<_>>());
    report.field("skipped", skipped.collect::<Vec<_>>()).field("baseline", ranking.baseline);
}
