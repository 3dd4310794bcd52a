//! Accuracy and the confusion matrix.

use std::collections::BTreeSet;

use ndarray::{Array2, ArrayBase, ArrayView1, Data, Ix1};

use super::Weighted;
use crate::{Error, Label, Result};

/// A confusion matrix of this many classes takes 200 MB.
const MAX_CLASSES: usize = 5_000;

/// The share of predictions that equal the truth.
///
/// ```
/// use mlshop::{metrics::accuracy, ndarray::array};
///
/// assert_eq!(accuracy(&array!["a", "b", "b", "c"], &array!["a", "b", "c", "c"])?, 0.75);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn accuracy<L: PartialEq>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<f64> {
    Weighted::default().accuracy(truth, predicted)
}

impl Weighted<'_> {
    /// [`accuracy`] with these weights.
    pub fn accuracy<L: PartialEq>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
    ) -> Result<f64> {
        self.check(truth.len(), predicted.len())?;
        Ok(self.mean(truth.iter().zip(predicted).map(|(a, b)| f64::from(a == b))))
    }
}

/// How often each class was taken for each other; see [`confusion_matrix`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfusionMatrix<L = usize> {
    classes: Vec<L>,
    counts: Array2<usize>,
}

impl<L> ConfusionMatrix<L> {
    /// Every label found in the truth or the predictions, in sorted order.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// A row per true class and a column per predicted class.
    pub fn counts(&self) -> &Array2<usize> {
        &self.counts
    }
}

/// Counts the rows of each true class by their predicted class.
///
/// ```
/// use mlshop::{metrics::confusion_matrix, ndarray::array};
///
/// let matrix = confusion_matrix(&array!["cat", "cat", "dog"], &array!["cat", "dog", "dog"])?;
/// assert_eq!(matrix.classes(), ["cat", "dog"]);
/// assert_eq!(matrix.counts(), array![[1, 1], [0, 1]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows, the lengths differ or there are over 5,000 classes.
pub fn confusion_matrix<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<ConfusionMatrix<L>> {
    let Outcomes { classes, pairs } = Outcomes::of(truth.view(), predicted.view())?;
    if classes.len() > MAX_CLASSES {
        return Err(Error::limit(format!(
            "there are {} classes, but a confusion matrix holds at most {MAX_CLASSES}",
            classes.len()
        )));
    }
    let mut counts = Array2::zeros((classes.len(), classes.len()));
    for pair in pairs {
        counts[pair] += 1;
    }
    Ok(ConfusionMatrix { classes, counts })
}

/// Each row's true and predicted label, as indices into the sorted labels of both.
pub(super) struct Outcomes<L> {
    pub(super) classes: Vec<L>,
    pub(super) pairs: Vec<[usize; 2]>,
}

impl<L: Label> Outcomes<L> {
    pub(super) fn of(truth: ArrayView1<'_, L>, predicted: ArrayView1<'_, L>) -> Result<Self> {
        super::require_pairs(truth.len(), predicted.len())?;
        let mut distinct = BTreeSet::new();
        distinct.extend(truth.iter().chain(&predicted));
        let classes: Vec<L> = distinct.into_iter().cloned().collect();
        let index = |label| classes.partition_point(|class| class < label);
        let pairs = truth.iter().zip(&predicted).map(|(a, b)| [index(a), index(b)]).collect();
        Ok(Self { classes, pairs })
    }
}
