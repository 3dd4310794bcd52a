//! ROC and precision-recall curves, ROC AUC and average precision.

use ndarray::{ArrayBase, ArrayView1, Data, Ix1};

use super::Weighted;
use crate::estimator::input;
use crate::kernels::sort_descending;
use crate::{Error, Float, Label, Result};

/// The error rates of predicting the positive class from each threshold up; see [`roc_curve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RocCurve {
    /// The share of the negative rows that reach the threshold, rising from 0 to 1.
    pub false_positive_rate: Vec<f64>,
    /// The share of the positive rows that reach the threshold, rising from 0 to 1.
    pub true_positive_rate: Vec<f64>,
    /// Falling, from infinity to the lowest score.
    pub thresholds: Vec<f64>,
}

/// Precision and recall from each threshold up; see [`precision_recall_curve`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PrecisionRecallCurve {
    /// One value per threshold, and then a 1.
    pub precision: Vec<f64>,
    /// One value per threshold, and then a 0.
    pub recall: Vec<f64>,
    /// The distinct scores, rising.
    pub thresholds: Vec<f64>,
}

/// The area under the ROC curve: the chance that a row of the `positive` class has a higher score
/// than a row of another, with a tie counting half. It is 1 at best and 0.5 for guessing.
///
/// The scores may be probabilities or decision values. For more than two classes there is
/// [`roc_auc_ovr`](super::roc_auc_ovr).
///
/// ```
/// use mlshop::{metrics::roc_auc, ndarray::array};
///
/// let truth = array!["ham", "ham", "spam", "spam"];
/// assert_eq!(roc_auc(&truth, &array![0.1, 0.6, 0.5, 0.9], &"spam")?, 0.75);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the lengths differ, a score is not finite, or no row or every row is positive.
pub fn roc_auc<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
    positive: &L,
) -> Result<f64> {
    Weighted::default().roc_auc(truth, scores, positive)
}

/// The ROC curve of the `positive` class, without the points that lie midway between their
/// neighbours.
///
/// # Errors
/// As [`roc_auc`].
pub fn roc_curve<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
    positive: &L,
) -> Result<RocCurve> {
    Weighted::default().roc_curve(truth, scores, positive)
}

/// The mean, over the rows of the `positive` class, of the precision at that row's score. It is 1
/// at best, and about the class's share of the rows for guessing.
///
/// ```
/// use mlshop::{metrics::average_precision, ndarray::array};
///
/// let truth = array![true, false, false, true];
/// assert_eq!(average_precision(&truth, &array![0.1, 0.6, 0.5, 0.9], &true)?, 0.75);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If the lengths differ, a score is not finite, or no row is positive.
pub fn average_precision<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
    positive: &L,
) -> Result<f64> {
    Weighted::default().average_precision(truth, scores, positive)
}

/// The precision and recall of the `positive` class at every threshold.
///
/// # Errors
/// As [`average_precision`].
pub fn precision_recall_curve<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
    positive: &L,
) -> Result<PrecisionRecallCurve> {
    Weighted::default().precision_recall_curve(truth, scores, positive)
}

impl Weighted<'_> {
    /// [`roc_auc`] with these weights.
    pub fn roc_auc<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
        positive: &L,
    ) -> Result<f64> {
        let curve = self.roc_curve(truth, scores, positive)?;
        let steps = curve.false_positive_rate.windows(2).zip(curve.true_positive_rate.windows(2));
        Ok(steps.map(|(x, y)| (x[1] - x[0]) * (y[0] + y[1]) / 2.0).sum::<f64>().min(1.0))
    }

    /// [`roc_curve`] with these weights.
    pub fn roc_curve<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
        positive: &L,
    ) -> Result<RocCurve> {
        let counts = self.counts(truth.view(), scores.view(), positive)?;
        let all = counts[counts.len() - 1];
        if all.negatives == 0.0 {
            return Err(Error::data(format!(
                "every row is of the positive class {positive:?}, but a ROC curve needs others too"
            )));
        }
        let midway = |at: usize| {
            let [a, b, c] = [counts[at - 1], counts[at], counts[at + 1]];
            b.positives - a.positives == c.positives - b.positives
                && b.negatives - a.negatives == c.negatives - b.negatives
        };
        let kept = (0..counts.len()).filter(|&at| at == 0 || at + 1 == counts.len() || !midway(at));
        let points: Vec<_> = [Counts::NONE].into_iter().chain(kept.map(|at| counts[at])).collect();
        Ok(RocCurve {
            false_positive_rate: points.iter().map(|at| at.negatives / all.negatives).collect(),
            true_positive_rate: points.iter().map(|at| at.positives / all.positives).collect(),
            thresholds: points.iter().map(|at| at.threshold).collect(),
        })
    }

    /// [`average_precision`] with these weights.
    pub fn average_precision<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
        positive: &L,
    ) -> Result<f64> {
        let curve = self.precision_recall_curve(truth, scores, positive)?;
        let steps = curve.recall.windows(2).zip(&curve.precision);
        Ok(steps
            .map(|(recall, precision)| (recall[0] - recall[1]) * precision)
            .sum::<f64>()
            .min(1.0))
    }

    /// [`precision_recall_curve`] with these weights.
    pub fn precision_recall_curve<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        scores: &ArrayBase<impl Data<Elem = impl Float>, Ix1>,
        positive: &L,
    ) -> Result<PrecisionRecallCurve> {
        let mut counts = self.counts(truth.view(), scores.view(), positive)?;
        counts.reverse();
        let precision = |at: &Counts| at.positives / (at.positives + at.negatives);
        let recall = |at: &Counts| at.positives / counts[0].positives;
        Ok(PrecisionRecallCurve {
            precision: counts.iter().map(precision).chain([1.0]).collect(),
            recall: counts.iter().map(recall).chain([0.0]).collect(),
            thresholds: counts.iter().map(|at| at.threshold).collect(),
        })
    }

    /// The counts at each distinct score, highest first. At least one row is positive.
    fn counts<L: Label>(
        self,
        truth: ArrayView1<'_, L>,
        scores: ArrayView1<'_, impl Float>,
        positive: &L,
    ) -> Result<Vec<Counts>> {
        self.check(truth.len(), scores.len())?;
        let scores = input::finite_values("scores", scores)?;
        let rows = (0..truth.len()).filter(|&row| self.of(row) > 0.0).map(|row| {
            let (threshold, weight) = (scores[row], self.of(row));
            let positives = if truth[row] == *positive { weight } else { 0.0 };
            Counts { threshold, positives, negatives: weight - positives }
        });
        let counts = accumulate(rows.collect());
        if counts[counts.len() - 1].positives == 0.0 {
            return Err(Error::data(format!("no row is of the positive class {positive:?}")));
        }
        Ok(counts)
    }
}

/// The weight of the positive and of the negative rows whose score reaches a threshold.
#[derive(Clone, Copy)]
struct Counts {
    threshold: f64,
    positives: f64,
    negatives: f64,
}

impl Counts {
    const NONE: Self = Self { threshold: f64::INFINITY, positives: 0.0, negatives: 0.0 };
}

/// Turns the counts of single rows into running totals, one per distinct score.
fn accumulate(mut rows: Vec<Counts>) -> Vec<Counts> {
    sort_descending(&mut rows, |it| it.threshold);
    let mut total = Counts::NONE;
    let add = |tied: &[Counts]| {
        for row in tied {
            total.positives += row.positives;
            total.negatives += row.negatives;
        }
        Counts { threshold: tied[0].threshold, ..total }
    };
    rows.chunk_by(|a, b| a.threshold == b.threshold).map(add).collect()
}
