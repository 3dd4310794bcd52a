//! What a model's scores come to, and what to do about it.

use mlshop_estimators::wording::{counted, quoted};
use mlshop_pipeline::{Evaluation, Measure, Pipeline};
use mlshop_reports::Cell;

/// A model overfits if it scores this much better on its training rows, beyond doubt,
const GAP: f64 = 0.1;
/// or this much better, however wide the test score's interval is.
const WIDE_GAP: f64 = 0.3;
/// Fewer test rows than this say little.
const FEW_ROWS: usize = 30;
/// An area under the ROC curve from which a model has clearly learned something.
pub const USEFUL_AUC: f64 = 0.6;

pub fn of(pipeline: &Pipeline, test: &Evaluation, train: Option<&Evaluation>) -> Vec<String> {
    let few_rows = (test.n_rows < FEW_ROWS).then(|| {
        let advice = if train.is_some() { "; compare tests on every row in turn" } else { "" };
        format!("A score on only {} is rough{advice}.", counted(test.n_rows, "row"))
    });
    let overfit = train.and_then(|train| overfitting(pipeline.model(), test, train));
    [against_baseline(test), overfit, missed_class(test), few_rows].into_iter().flatten().collect()
}

/// Whether the model's trees are grown until they know their training rows by heart.
pub fn memorises(model: &str) -> bool {
    matches!(model, "forest" | "extra-trees")
}

fn interval(score: Measure) -> (f64, f64) {
    score.interval.unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
}

fn against_baseline(test: &Evaluation) -> Option<String> {
    let (score, baseline) = (test.scores.main(), test.baseline.main().value);
    let finding = if score.value <= baseline {
        "The model does not beat the baseline on these rows."
    } else if interval(score).0 <= baseline {
        "The model is ahead of the baseline, but by so little that it may be luck."
    } else {
        return None;
    };
    let auc = test.scores.get("roc_auc").map(|auc| auc.value);
    Some(match auc.filter(|&auc| auc >= USEFUL_AUC && test.n_rows >= FEW_ROWS) {
        Some(auc) => format!(
            "{finding} But it ranks the rows better than chance (ROC AUC {auc:.3}), so judge it by \
             that, and choose a model with compare --score roc_auc."
        ),
        None => format!(
            "{finding} See with compare whether any model does better; if none does, more rows or \
             other columns are needed."
        ),
    })
}

fn overfitting(model: &str, test: &Evaluation, train: &Evaluation) -> Option<String> {
    let (score, seen) = (test.scores.main(), train.scores.main().value);
    let (gap, (low, high)) = (seen - score.value, interval(score));
    let overfits = match memorises(model) {
        // A forest fits its training rows by design, so it overfits only if the baseline is as good.
        true if seen >= 0.99 => gap > WIDE_GAP && low <= test.baseline.main().value,
        true => gap > WIDE_GAP,
        // It stops by its own held-out rows, so a gap is no sign that it should have stopped sooner.
        false if model == "auto" => false,
        false => gap > WIDE_GAP || (gap > GAP && seen > high),
    };
    let remedy = match model {
        "tree" => "--set max_depth=5",
        "forest" | "extra-trees" => "--set min_samples_leaf=5",
        "boosting" => "--set early_stopping=true",
        "knn" => "a larger n_neighbors",
        "svm" | "logistic" => "a smaller C",
        "linear" | "glm" | "lasso" | "elastic-net" | "mlp" => "a larger alpha",
        _ => "a simpler model",
    };
    let (seen, new) = (Cell::fixed(seen, 3), Cell::fixed(score.value, 3));
    overfits.then(|| {
        format!(
            "The model overfits: it scores {seen} on the rows that it learned from, but {new} on \
             new ones. Trust the lower figure. Try more rows or {remedy}; tune searches for the \
             best setting."
        )
    })
}

/// Accuracy hides it when a model finds few rows of the class that matters.
fn missed_class(test: &Evaluation) -> Option<String> {
    let positive = test.positive()?;
    let (_, scores) =
        test.classes.iter().zip(&test.scores.per_class).find(|it| it.0 == positive)?;
    let threshold =
        test.scores.get("roc_auc").map_or("", |_| "predict with a lower --threshold, or ");
    (scores.recall < 0.5 && scores.support >= 10).then(|| {
        format!(
            "It finds only {:.0}% of the {} rows. To find more, at the price of false alarms, \
             {threshold}train a model that takes --set class_weight=balanced.",
            100.0 * scores.recall,
            quoted(positive)
        )
    })
}
