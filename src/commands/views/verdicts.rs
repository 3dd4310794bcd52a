//! What a model's scores come to.

use mlshop_estimators::wording::{counted, list, quoted};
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

/// Something that is wrong with a model.
pub struct Verdict {
    pub fault: Fault,
    pub text: String,
}

/// From the most serious.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Leak,
    UnreadText,
    NoSkill,
    /// It only ranks the rows better than the baseline.
    OnlyRanks,
    MissedClass,
    Overfit,
    FewRows,
}

impl Fault {
    pub fn told(self, text: impl Into<String>) -> Verdict {
        Verdict { fault: self, text: text.into() }
    }
}

impl Verdict {
    pub fn first_sentence(&self) -> &str {
        self.text.split_inclusive(". ").next().unwrap_or_default().trim_end()
    }
}

pub fn of(pipeline: &Pipeline, test: &Evaluation, train: Option<&Evaluation>) -> Vec<Verdict> {
    let few_rows = (test.n_rows < FEW_ROWS).then(|| {
        let advice = if train.is_some() { "; compare tests on every row in turn" } else { "" };
        Fault::FewRows
            .told(format!("A score on only {} is rough{advice}.", counted(test.n_rows, "row")))
    });
    let overfit = train.and_then(|train| overfitting(pipeline.model(), test, train));
    let missed = missed_class(test).filter(|_| pipeline.threshold().is_none());
    let (missed, overfit) =
        (missed.map(|it| Fault::MissedClass.told(it)), overfit.map(|it| Fault::Overfit.told(it)));
    [against_baseline(pipeline, test), missed, overfit, few_rows].into_iter().flatten().collect()
}

/// On the columns of free text whose words a model does not read, if there are any.
pub fn unread_text(columns: &[&str]) -> Option<Verdict> {
    (!columns.is_empty()).then(|| {
        Fault::UnreadText.told(format!(
        "The words of {} are not read. With the plain features, free text is left out or each text \
         is a category of its own; --features rich, or --model auto, reads the words.",
        list(columns, 3)
    ))
    })
}

/// Whether the model's trees are grown until they know their training rows by heart.
pub fn memorises(model: &str) -> bool {
    matches!(model, "forest" | "extra-trees")
}

fn interval(score: Measure) -> (f64, f64) {
    score.interval.unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
}

fn against_baseline(pipeline: &Pipeline, test: &Evaluation) -> Option<Verdict> {
    // A threshold gives up accuracy on purpose, so it is the cost that must beat a fixed answer.
    if let Some([own, fixed]) = super::decisions::cost_and_baseline(pipeline, test) {
        let text = "The model's mistakes cost as much as giving every row the same answer.";
        return (own >= fixed).then(|| Fault::NoSkill.told(text));
    }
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
        Some(auc) => Fault::OnlyRanks.told(format!(
            "{finding} But it ranks the rows better than chance (ROC AUC {auc:.3}), so judge it by \
             that, and choose a model with compare --score roc_auc."
        )),
        None => Fault::NoSkill.told(format!(
            "{finding} See with compare whether any model does better; if none does, more rows or \
             other columns are needed."
        )),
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
        "gradient-boosting" => "--set max_depth=2",
        "knn" => "a larger n_neighbors",
        "svm" | "linear-svm" | "logistic" => "a smaller C",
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
    let Some(positive) = test.positive() else {
        let classes = test.classes.iter().zip(&test.scores.per_class);
        let never = Vec::from_iter(
            classes.filter(|(_, it)| it.recall == 0.0 && it.support >= 5).map(|it| it.0),
        );
        return (!never.is_empty()).then(|| format!(
            "It never finds {}. To find rare classes, at the price of false alarms, train a model \
             that takes --set class_weight=balanced.",
            list(never, 5)
        ));
    };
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
