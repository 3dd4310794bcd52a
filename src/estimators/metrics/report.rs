//! Precision, recall and F1, by class and on average.

use std::fmt::{self, Display};

use ndarray::{ArrayBase, Data, Ix1};

use super::classification::Outcomes;
use super::{Weighted, share};
use crate::wording::printable;
use crate::{Label, Result};

/// One line of a [`ClassificationReport`]. A score whose denominator is zero is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassScores {
    /// The share of the rows predicted as this class that belong to it.
    pub precision: f64,
    /// The share of this class's rows that were predicted as it.
    pub recall: f64,
    /// The harmonic mean of precision and recall.
    pub f1: f64,
    /// The number of rows that belong to the class; for an average, of all rows.
    pub support: usize,
    /// The summed weight of those rows.
    pub(crate) weight: f64,
}

/// The scores of each class and their averages; see [`classification_report`].
///
/// It prints as a table, with two decimals unless the format asks for others, as `{:.4}` does.
#[derive(Clone, Debug, PartialEq)]
pub struct ClassificationReport<L = usize> {
    classes: Vec<L>,
    per_class: Vec<ClassScores>,
    accuracy: f64,
}

impl<L> ClassificationReport<L> {
    /// Every label found in the truth or the predictions, in sorted order.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// The scores of each of [`classes`](Self::classes).
    pub fn per_class(&self) -> &[ClassScores] {
        &self.per_class
    }

    /// The share of all predictions that are right.
    pub fn accuracy(&self) -> f64 {
        self.accuracy
    }

    /// The plain mean over the classes, in which a rare class counts as much as a common one.
    pub fn macro_avg(&self) -> ClassScores {
        self.average(|_| 1.0)
    }

    /// The mean over the classes, each weighted by its support.
    pub fn weighted_avg(&self) -> ClassScores {
        self.average(|class| class.weight)
    }

    fn average(&self, weight: fn(&ClassScores) -> f64) -> ClassScores {
        let total: f64 = self.per_class.iter().map(weight).sum();
        let mean = |score: fn(&ClassScores) -> f64| {
            self.per_class.iter().map(|class| score(class) * weight(class)).sum::<f64>() / total
        };
        ClassScores {
            precision: mean(|class| class.precision),
            recall: mean(|class| class.recall),
            f1: mean(|class| class.f1),
            support: self.per_class.iter().map(|class| class.support).sum(),
            weight: self.per_class.iter().map(|class| class.weight).sum(),
        }
    }
}

impl<L: Display> Display for ClassificationReport<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(2);
        let number = |value: f64| format!("{value:.digits$}");
        let line = |name: String, scores: &ClassScores| {
            let [precision, recall, f1] = [scores.precision, scores.recall, scores.f1].map(number);
            [name, precision, recall, f1, scores.support.to_string()]
        };
        let (plain, weighted) = (self.macro_avg(), self.weighted_avg());
        let mut lines = vec![["", "precision", "recall", "f1-score", "support"].map(String::from)];
        let classes = self.classes.iter().zip(&self.per_class);
        lines.extend(
            classes.map(|(class, scores)| line(printable(&class.to_string()).into(), scores)),
        );
        let (accuracy, rows) = (number(self.accuracy), plain.support.to_string());
        lines.push(["accuracy".into(), String::new(), String::new(), accuracy, rows]);
        lines.extend([line("macro avg".into(), &plain), line("weighted avg".into(), &weighted)]);

        let name_width = lines.iter().map(|line| line[0].chars().count()).max().unwrap_or(0);
        for [name, cells @ ..] in &lines {
            write!(f, "{}{name}", " ".repeat(name_width - name.chars().count()))?;
            for cell in cells {
                write!(f, "  {cell:>width$}", width = digits.clamp(7, 30) + 2)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// Precision, recall and F1 for each class, with their macro and weighted averages.
///
/// ```
/// use mlshop::{metrics::classification_report, ndarray::array};
///
/// let report = classification_report(&array![0, 0, 0, 1, 2], &array![0, 0, 1, 1, 1])?;
/// assert_eq!(report.per_class()[0].precision, 1.0);
/// assert_eq!(report.per_class()[1].recall, 1.0);
/// assert_eq!(report.accuracy(), 0.6);
/// println!("{report}");
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn classification_report<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<ClassificationReport<L>> {
    Weighted::default().classification_report(truth, predicted)
}

/// The mean recall of the classes that occur in the truth. Always answering one of `k` classes
/// scores 1 / `k`, however common it is.
///
/// ```
/// use mlshop::{metrics::balanced_accuracy, ndarray::array};
///
/// assert_eq!(balanced_accuracy(&array![0, 0, 0, 1], &array![0, 0, 0, 0])?, 0.5);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn balanced_accuracy<L: Label>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<f64> {
    Weighted::default().balanced_accuracy(truth, predicted)
}

impl Weighted<'_> {
    /// [`classification_report`] with these weights. A class's `support` still counts its rows.
    pub fn classification_report<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
    ) -> Result<ClassificationReport<L>> {
        let accuracy = self.accuracy(truth, predicted)?;
        let Outcomes { classes, pairs } = Outcomes::of(truth.view(), predicted.view())?;
        let per_class = self.class_scores(pairs, classes.len());
        Ok(ClassificationReport { classes, per_class, accuracy })
    }

    /// [`balanced_accuracy`] with these weights.
    pub fn balanced_accuracy<L: Label>(
        self,
        truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
        predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
    ) -> Result<f64> {
        let report = self.classification_report(truth, predicted)?;
        Ok(report.average(|class| f64::from(class.weight > 0.0)).recall)
    }

    /// The scores of the classes `0..classes`, from each row's true and predicted class.
    #[doc(hidden)]
    pub fn class_scores(
        self,
        pairs: impl IntoIterator<Item = [usize; 2]>,
        classes: usize,
    ) -> Vec<ClassScores> {
        let mut support = vec![0; classes];
        let [mut actual, mut predicted, mut correct] = [(); 3].map(|()| vec![0.0; classes]);
        for (row, [truth, guess]) in pairs.into_iter().enumerate() {
            support[truth] += 1;
            actual[truth] += self.of(row);
            predicted[guess] += self.of(row);
            correct[truth] += self.of(row) * f64::from(truth == guess);
        }
        let scores = |class: usize| ClassScores {
            precision: share(correct[class], predicted[class]),
            recall: share(correct[class], actual[class]),
            f1: share(2.0 * correct[class], predicted[class] + actual[class]),
            support: support[class],
            weight: actual[class],
        };
        (0..classes).map(scores).collect()
    }
}
