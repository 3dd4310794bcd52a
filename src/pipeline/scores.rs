//! Scores with their uncertainty, beside those of the trivial answer.

use mlshop_estimators::Result;
use mlshop_estimators::estimator::Targets;
use mlshop_estimators::metrics::{self, ClassScores};
use ndarray::{Array2, ArrayView1};

use super::scoring::{ScoredRows, Scoring, find_positive};
use super::target::{Baseline, Target};

/// 95% of a normal distribution lies within this many standard deviations of its mean.
pub(super) const Z: f64 = 1.959_963_984_540_054;
/// With fewer rows, the spread of the errors says too little for an interval.
const FEWEST_FOR_INTERVAL: usize = 5;

/// One score.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measure {
    /// Such as `accuracy` or `r2`; [`Scores::measures`] has them all.
    pub name: &'static str,
    /// NaN if it is undefined, as R² is for one row.
    pub value: f64,
    /// The 95% interval for the score on all rows like these: Wilson's for accuracy, an
    /// approximation from the spread of the errors in regression, and otherwise none.
    pub interval: Option<(f64, f64)>,
}

/// How well some predictions match the truth.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// For numbers `r2`, `rmse` and `mae`. For classes `accuracy` and `balanced_accuracy`; with
    /// probabilities also `roc_auc`, `average_precision` if there are two classes, and `log_loss`.
    pub measures: Vec<Measure>,
    /// Counts, with the true class by row and the predicted one by column. Empty in regression.
    pub confusion: Array2<usize>,
    /// Precision, recall and F1 by class. Empty in regression.
    pub per_class: Vec<ClassScores>,
}

impl Scores {
    /// Accuracy or R², of which more is better.
    pub fn main(&self) -> Measure {
        self.measures[0]
    }

    /// The measure of that name, if there is one.
    pub fn get(&self, name: &str) -> Option<Measure> {
        self.measures.iter().find(|measure| measure.name == name).copied()
    }

    pub(super) fn new(scored: &ScoredRows) -> Result<Self> {
        let ScoredRows { truth, predicted, classes, .. } = scored;
        let mut confusion = Array2::zeros((*classes, *classes));
        for (&truth, &predicted) in truth.indices().iter().zip(predicted.indices()) {
            confusion[[truth, predicted]] += 1;
        }
        let measures = match truth {
            Targets::Values(truth) => errors(truth, predicted.values())?,
            _ => class_measures(scored, confusion.diag().sum()),
        };
        Ok(Self { measures, confusion, per_class: scored.per_class() })
    }
}

fn class_measures(scored: &ScoredRows, right: usize) -> Vec<Measure> {
    let measure =
        |name, scoring| Measure { name, value: scored.score(scoring).abs(), interval: None };
    let mut measures = vec![
        rate("accuracy", right, scored.truth.indices().len()),
        measure("balanced_accuracy", Scoring::BalancedAccuracy),
    ];
    if scored.probabilities.is_some() {
        measures.push(measure("roc_auc", Scoring::RocAuc));
        let precision = |_| measure("average_precision", Scoring::AveragePrecision);
        measures.extend(scored.positive.map(precision));
        measures.push(measure("log_loss", Scoring::NegLogLoss));
    }
    measures
}

/// The share of some rows, with Wilson's interval.
pub(super) fn rate(name: &'static str, count: usize, rows: usize) -> Measure {
    let (value, rows) = (count as f64 / rows as f64, rows as f64);
    let centre = (value * rows + Z * Z / 2.0) / (rows + Z * Z);
    let margin = Z * (value * (1.0 - value) * rows + Z * Z / 4.0).sqrt() / (rows + Z * Z);
    let interval = || ((centre - margin).clamp(0.0, value), (centre + margin).clamp(value, 1.0));
    Measure { name, value, interval: (rows > 0.0).then(interval) }
}

fn errors(truth: &[f64], predicted: &[f64]) -> Result<Vec<Measure>> {
    let (truth, predicted) = (ArrayView1::from(truth), ArrayView1::from(predicted));
    let r2 = if truth.len() > 1 { metrics::r2(&truth, &predicted)? } else { f64::NAN };
    let (rmse, mae) = (metrics::rmse(&truth, &predicted)?, metrics::mae(&truth, &predicted)?);

    let absolute = (&truth - &predicted).mapv(f64::abs);
    let squares = &absolute * &absolute;
    let deviations = (&truth - truth.sum() / truth.len() as f64).mapv(|it| it * it);
    let variance = deviations.sum() / truth.len() as f64;
    // 1 − R² is a ratio of two means; to first order it varies as the mean of these.
    let shares = (&squares - (1.0 - r2) * deviations) / variance;

    let r2_interval =
        margin_of_error(shares.view()).map(|margin| (r2 - margin, (r2 + margin).min(1.0)));
    let around = |mean: f64, margin: f64| ((mean - margin).max(0.0), mean + margin);
    let squared = margin_of_error(squares.view()).map(|margin| around(rmse * rmse, margin));
    Ok(vec![
        Measure { name: "r2", value: r2, interval: r2_interval },
        Measure { name: "rmse", value: rmse, interval: squared.map(|(a, b)| (a.sqrt(), b.sqrt())) },
        Measure {
            name: "mae",
            value: mae,
            interval: margin_of_error(absolute.view()).map(|it| around(mae, it)),
        },
    ])
}

/// Half the width of the 95% interval for the mean of these values.
fn margin_of_error(values: ArrayView1<'_, f64>) -> Option<f64> {
    if values.len() < FEWEST_FOR_INTERVAL {
        return None;
    }
    // The first terms of the series for Student's t.
    let freedom = (values.len() - 1) as f64;
    let t = Z + 2.372 / freedom + 2.823 / freedom.powi(2) + 2.556 / freedom.powi(3);
    Some(t * values.std(1.0) / (values.len() as f64).sqrt()).filter(|margin| margin.is_finite())
}

/// A model's scores on some rows, and those of the trivial answer on the same rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The number of rows that were scored.
    pub n_rows: usize,
    /// The pipeline's classes, followed by any that only these rows have.
    pub classes: Vec<String>,
    /// The model's scores.
    pub scores: Scores,
    /// The scores of always answering the training rows' commonest class, or their mean. As
    /// probabilities it gives the classes' shares of these rows.
    pub baseline: Scores,
    /// That class, in classification.
    pub baseline_class: Option<String>,
    /// In regression, each row's true and predicted value.
    pub pairs: Vec<(f64, f64)>,
    /// The model's predictions and the baseline's.
    pub(super) scored: [ScoredRows; 2],
    /// The rows of the table that they are for.
    pub(super) rows: Vec<usize>,
}

impl Evaluation {
    pub(super) fn new(
        target: &Target,
        classes: Vec<String>,
        (scored, rows): (ScoredRows, &[usize]),
        positive: Option<usize>,
    ) -> Result<Self> {
        let ScoredRows { truth, predicted, .. } = &scored;
        let pairs =
            truth.values().iter().copied().zip(predicted.values().iter().copied()).collect();
        let mut baseline = ScoredRows::baseline(truth.clone(), classes.len(), target);
        baseline.probabilities.take_if(|_| scored.probabilities.is_none());
        let mut scored = [scored, baseline];
        scored.iter_mut().for_each(|scored| scored.positive = positive);
        Ok(Self {
            n_rows: rows.len(),
            rows: rows.into(),
            scores: Scores::new(&scored[0])?,
            baseline: Scores::new(&scored[1])?,
            baseline_class: match &target.baseline {
                Baseline::Classes { names, commonest } => Some(names[*commonest].clone()),
                Baseline::Values { .. } => None,
            },
            pairs,
            classes,
            scored,
        })
    }

    /// Of a model's two classes, the one that average precision is about.
    pub fn positive(&self) -> Option<&str> {
        self.scored[0].positive.map(|at| self.classes[at].as_str())
    }

    /// The scores with this class as the positive one.
    ///
    /// # Errors
    /// Unless the model has two classes, and this is one of them.
    pub fn with_positive(mut self, class: &str) -> Result<Self> {
        let known = self.scored[0].positive.map_or(&[][..], |_| &self.classes[..2]);
        let positive = Some(find_positive(known, class)?);
        self.scored.iter_mut().for_each(|scored| scored.positive = positive);
        self.rescored()
    }

    pub(super) fn rescored(self) -> Result<Self> {
        let [scores, baseline] = self.scored.each_ref().map(Scores::new);
        Ok(Self { scores: scores?, baseline: baseline?, ..self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(interval: Option<(f64, f64)>, expected: (f64, f64), tolerance: f64) {
        let (low, high) = interval.unwrap();
        assert!(
            (low - expected.0).abs().max((high - expected.1).abs()) < tolerance,
            "{low} {high}"
        );
    }

    #[test]
    fn intervals_match_scipy() {
        // binomtest(k, n).proportion_ci(method="wilson")
        assert_near(rate("accuracy", 8, 10).interval, (0.490162, 0.943318), 1e-6);
        assert_near(rate("accuracy", 10, 10).interval, (0.722467, 1.0), 1e-6);
        // The errors are 1 to 5: their mean is 3, its standard error √0.5, and t is 2.776445.
        let measures = errors(&[1.0, 2.0, 3.0, 4.0, 5.0], &[0.0; 5]).unwrap();
        assert_near(measures[2].interval, (1.036757, 4.963243), 0.01);
    }

    #[test]
    fn the_interval_of_r2_covers_the_truth_about_19_times_in_20() {
        let mut random = mlshop_estimators::random::RandomState::new(1);
        // Signal and noise are equally wide, so a perfect model of the signal has R² = 0.5.
        let covers = |_: &usize| {
            let signal: Vec<f64> = (0..200).map(|_| random.unit()).collect();
            let truth: Vec<f64> = signal.iter().map(|it| it + random.unit() - 0.5).collect();
            let (low, high) = errors(&truth, &signal).unwrap()[0].interval.unwrap();
            (low..=high).contains(&0.5)
        };
        let covered = (0..1000).filter(covers).count();
        assert!((925..=975).contains(&covered), "{covered}");
    }
}
