//! Scores of class probabilities: log loss, Brier score and one-vs-rest ROC AUC.

use std::collections::BTreeMap;

use ndarray::{ArrayBase, ArrayView1, ArrayView2, Data, Ix1, Ix2};

use super::Weighted;
use crate::estimator::input;
use crate::{Error, Float, Label, Result};

/// The mean of −ln p, where p is the probability given to a row's true class. It is 0 at best.
///
/// `classes` names the columns: pass the model's `classes()`. Probabilities are kept at least
/// the float type's ε away from 0 and 1, so the loss is finite.
///
/// ```
/// use mlshop::{metrics::log_loss, ndarray::array};
///
/// let loss = log_loss(&array!["a", "b"], &array![[0.5, 0.5], [0.5, 0.5]], &["a", "b"])?;
/// assert_eq!(loss, 2_f64.ln());
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows, the shapes differ, a true class is not among `classes`, or a probability
/// is not between 0 and 1.
pub fn log_loss<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix2>,
    classes: &[L],
) -> Result<f64> {
    Weighted::default().log_loss(truth, probabilities, classes)
}

/// The mean squared distance from a row's probabilities to certainty of its true class. It is 0
/// at best. For two classes it is halved, to the mean squared error of either column.
///
/// ```
/// use mlshop::{metrics::brier_score, ndarray::array};
///
/// assert_eq!(brier_score(&array![0, 1], &array![[1.0, 0.0], [0.5, 0.5]], &[0, 1])?, 0.125);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// As [`log_loss`].
pub fn brier_score<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix2>,
    classes: &[L],
) -> Result<f64> {
    Weighted::default().brier_score(truth, probabilities, classes)
}

/// The mean [`roc_auc`](super::roc_auc) of each class against the rest, over the classes that
/// occur in the truth. With two columns it is the AUC of the second.
///
/// # Errors
/// As [`log_loss`], and if all rows are of one class.
pub fn roc_auc_ovr<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix2>,
    classes: &[L],
) -> Result<f64> {
    Weighted::default().roc_auc_ovr(truth, probabilities, classes)
}

impl Weighted<'_> {
    /// [`log_loss`] with these weights.
    pub fn log_loss<L: Label, F: Float>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        probabilities: &ArrayBase<impl Data<Elem = F>, Ix2>,
        classes: &[L],
    ) -> Result<f64> {
        let columns = self.true_columns(truth.view(), probabilities.view(), classes)?;
        let epsilon = F::epsilon().widen();
        let loss = |(row, column): (usize, usize)| {
            -probabilities[[row, column]].widen().clamp(epsilon, 1.0 - epsilon).ln()
        };
        Ok(self.mean(columns.into_iter().enumerate().map(loss)))
    }

    /// [`brier_score`] with these weights.
    pub fn brier_score<L: Label, F: Float>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        probabilities: &ArrayBase<impl Data<Elem = F>, Ix2>,
        classes: &[L],
    ) -> Result<f64> {
        let columns = self.true_columns(truth.view(), probabilities.view(), classes)?;
        let distances = probabilities.rows().into_iter().zip(columns).map(|(row, truth)| {
            let error = |(column, p): (usize, &F)| p.widen() - f64::from(column == truth);
            row.iter().enumerate().map(error).map(|error| error * error).sum::<f64>()
        });
        Ok(self.mean(distances) * if classes.len() == 2 { 0.5 } else { 1.0 })
    }

    /// [`roc_auc_ovr`] with these weights.
    pub fn roc_auc_ovr<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        probabilities: &ArrayBase<impl Data<Elem = impl Float>, Ix2>,
        classes: &[L],
    ) -> Result<f64> {
        let columns = self.true_columns(truth.view(), probabilities.view(), classes)?;
        let auc = |class: usize| self.roc_auc(truth, &probabilities.column(class), &classes[class]);
        if classes.len() == 2 {
            return auc(1);
        }
        let mut occurs = vec![false; classes.len()];
        for (row, column) in columns.into_iter().enumerate() {
            occurs[column] |= self.of(row) > 0.0;
        }
        let areas = (0..classes.len()).filter(|&class| occurs[class]).map(auc);
        let areas = areas.collect::<Result<Vec<f64>>>()?;
        Ok(areas.iter().sum::<f64>() / areas.len() as f64)
    }

    /// Checks the input, and finds the column of each row's true class.
    fn true_columns<L: Label>(
        self,
        truth: ArrayView1<'_, L>,
        probabilities: ArrayView2<'_, impl Float>,
        classes: &[L],
    ) -> Result<Vec<usize>> {
        self.check(truth.len(), probabilities.nrows())?;
        let width = ("columns of probabilities", probabilities.ncols());
        input::require_same_length(width, ("classes", classes.len()))?;
        for ((row, _), probability) in probabilities.indexed_iter() {
            require_probability(probability.widen(), row)?;
        }
        let columns: BTreeMap<&L, usize> = classes.iter().zip(0..).collect();
        if columns.len() < classes.len() {
            return Err(Error::data("a class is named twice among the columns of probabilities"));
        }
        let column = |(row, label): (usize, &L)| {
            columns.get(label).copied().ok_or_else(|| {
                Error::data(format!("the class {label:?} of row {row} has no probabilities"))
            })
        };
        truth.iter().enumerate().map(column).collect()
    }
}

pub(super) fn require_probability(value: f64, row: usize) -> Result<()> {
    // A mean of probabilities can be rounded to just above 1.
    if (0.0..=1.0 + 1e-9).contains(&value) {
        return Ok(());
    }
    Err(Error::data(format!(
        "the probabilities hold {value} at row {row}, but must be between 0 and 1"
    )))
}
