//! Deciding between two classes by a threshold, and choosing it from the costs of mistakes.

use mlshop_estimators::estimator::require;
use mlshop_estimators::model_selection::Partition;
use mlshop_estimators::persist::{Consistency, ensure};
use mlshop_estimators::{Error, OutputKind, Result, Targets, message};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::recipe::Log;
use super::splits::in_table;
use crate::registry::{Configured, Model};
use crate::{Evaluation, Examples, Pipeline, Recipe};

/// What the two kinds of mistake cost.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Costs {
    /// A row of the positive class that is not found.
    pub miss: f64,
    /// Another row that is taken for one.
    pub false_alarm: f64,
}

/// A row gets the positive class if the probability of that is at least so high.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Threshold {
    /// Its place among the two classes.
    pub positive: usize,
    /// From 0 to 1.
    pub probability: f64,
    /// What it was chosen for.
    pub costs: Costs,
}

/// One tenth of the rows, in the order of their probability of the positive class.
#[derive(Serialize)]
pub struct Tenth {
    /// The rows in it.
    pub rows: usize,
    /// The share of them that are positive.
    pub rate: f64,
    /// That rate as a multiple of the rate among all rows.
    pub lift: f64,
    /// The share of all positive rows that are in this tenth or an earlier one.
    pub found: f64,
}

pub(super) fn classes_at(probabilities: &Array2<f64>, positive: usize, least: f64) -> Targets {
    let class = |&it: &f64| if it >= least { positive } else { 1 - positive };
    Targets::Indices(probabilities.column(positive).iter().map(class).collect())
}

impl Costs {
    /// Fails unless they are positive, and there is a positive class.
    pub(super) fn check(self, positive: Option<usize>) -> Result<()> {
        for (name, cost) in [("miss", self.miss), ("false_alarm", self.false_alarm)] {
            require::that(cost > 0.0 && cost.is_finite(), name, cost, "a cost above 0")?;
        }
        positive
            .map(drop)
            .ok_or_else(|| Error::usage(message!([cost] " needs a target of two classes")))
    }

    /// The threshold that costs least, from whether each row is positive and its probability of that.
    fn cheapest(self, mut rows: Vec<(bool, f64)>) -> f64 {
        rows.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let (mut change, mut least, mut best) = (0.0, 0.0, 1.0);
        let mut ties = rows.chunk_by(|a, b| a.1 == b.1).peekable();
        while let Some(tie) = ties.next() {
            change +=
                tie.iter().map(|it| if it.0 { -self.miss } else { self.false_alarm }).sum::<f64>();
            if change < least {
                (least, best) =
                    (change, ties.peek().map_or(0.0, |next| between(next[0].1, tie[0].1)));
            }
        }
        best
    }
}

impl Threshold {
    pub(super) fn check(self, estimator: &Model, n_classes: usize) -> Consistency {
        let is_binary = n_classes == 2 && estimator.output_kind() == OutputKind::Classes(&[0, 1]);
        let is_sound = self.positive < 2 && (0.0..=1.0).contains(&self.probability);
        ensure(is_binary && is_sound && estimator.has_probabilities(), "its threshold is not sound")
    }
}

impl Pipeline {
    /// The threshold that was chosen from costs, if one was.
    #[doc(hidden)]
    pub fn threshold(&self) -> Option<Threshold> {
        self.threshold
    }
}

impl Recipe {
    /// The threshold for a pipeline that was fitted to these rows, from their probabilities out of fold.
    pub(super) fn choose_threshold(
        &self,
        (model, pipeline): (&Configured, &Pipeline),
        examples: &Examples,
        rows: &[usize],
        (positive, costs): (usize, Costs),
    ) -> Result<Threshold> {
        let mut threshold = Threshold { positive, probability: 0.5, costs };
        threshold.check(&pipeline.estimator, 2).map_err(|_| {
            let name = model.name;
            Error::usage(message!([cost] " needs the probabilities of both classes, and {name} gives none here"))
        })?;
        let own = pipeline.estimator.out_of_fold().into_iter();
        let flip = |it: f64| if positive == 1 { it } else { 1.0 - it };
        let mut scored: Vec<_> =
            own.map(|(label, chance)| (flip(label) == 1.0, flip(chance))).collect();
        if scored.is_empty() {
            let (quiet, columns) = (Self { listener: None, ..self.clone() }, examples.columns());
            let labels = examples.supervised()?.1.indices();
            for fold in self.make_folds(examples, rows, &mut Log::default())?.iter() {
                let Partition { train, test } = in_table(rows, &fold);
                let prepared = quiet.prepare(model, examples, &train)?;
                let estimator = quiet.fit_prepared(model, &prepared, None)?;
                let encoder = prepared.preparation.bind(&columns);
                let chances = encoder.probabilities(&estimator, &test, &mut Default::default())?;
                for chances in chances.iter().filter(|it| it.ncols() == 2) {
                    let truths = test.iter().map(|&row| labels[row] == positive);
                    scored.extend(truths.zip(chances.column(positive).iter().copied()));
                }
            }
        }
        threshold.probability = costs.cheapest(scored);
        Ok(threshold)
    }
}

/// The middle of two probabilities, to four decimals if that still lies between them.
fn between(low: f64, high: f64) -> f64 {
    let (middle, short) = (low.midpoint(high), (low.midpoint(high) * 1e4).round() / 1e4);
    if low < short && short < high { short } else { middle }
}

impl Evaluation {
    /// The scores if a row gets the [`positive`](Self::positive) class from this probability on.
    ///
    /// # Errors
    /// Unless the model gives probabilities of two classes, and `threshold` is from 0 to 1.
    pub fn with_threshold(mut self, threshold: f64) -> Result<Self> {
        require::that((0.0..=1.0).contains(&threshold), "threshold", threshold, "from 0 to 1")?;
        let scored = &mut self.scored[0];
        let (Some(positive), Some(probabilities)) = (scored.positive, &scored.probabilities) else {
            return Err(Error::usage(
                "a threshold needs a model with probabilities of two classes",
            ));
        };
        scored.predicted = classes_at(probabilities, positive, threshold);
        self.rescored()
    }

    /// The misses and the false alarms at a threshold, which need not be that of these scores.
    #[doc(hidden)]
    pub fn mistakes_at(&self, positive: usize, threshold: f64) -> Option<[usize; 2]> {
        let scored = &self.scored[0];
        let predicted = classes_at(scored.probabilities.as_ref()?, positive, threshold);
        let pairs = scored.truth.indices().iter().zip(predicted.indices());
        let wrong = pairs.filter(|(truth, predicted)| truth != predicted);
        let misses = wrong.clone().filter(|(truth, _)| **truth == positive).count();
        Some([misses, wrong.filter(|(_, predicted)| **predicted == positive).count()])
    }

    /// The lift by tenths, if the model ranks the rows of two classes. Tied rows share their hits.
    #[doc(hidden)]
    pub fn lift(&self) -> Option<Vec<Tenth>> {
        let (scored, positive) = (&self.scored[0], self.scored[0].positive?);
        let hits = scored.truth.indices().iter().map(|&class| f64::from(class == positive));
        let mut rows: Vec<(f64, f64)> =
            scored.decision_scores(positive)?.into_iter().zip(hits).collect();
        rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let sum = |rows: &[(f64, f64)]| rows.iter().map(|row| row.1).sum::<f64>();
        for tie in rows.chunk_by_mut(|a, b| a.0 == b.0) {
            let rate = sum(tie) / tie.len() as f64;
            tie.iter_mut().for_each(|row| row.1 = rate);
        }
        let (count, total) = (rows.len(), sum(&rows));
        let tenth = |at: usize| {
            let (start, end) = ((at * count).div_ceil(10), ((at + 1) * count).div_ceil(10));
            let rate = sum(&rows[start..end]) / (end - start) as f64;
            Tenth {
                rows: end - start,
                rate,
                lift: rate * count as f64 / total,
                found: sum(&rows[..end]) / total,
            }
        };
        (count >= 10 && total > 0.0).then(|| (0..10).map(tenth).collect())
    }
}
