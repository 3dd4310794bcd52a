//! Naive Bayes for counts.

use ndarray::{Array1, Array2};
use serde::Serialize;

use super::{TAGS, bayes_methods, check_prior, class_sums, log_prior};
use crate::estimator::glue::classifier;
use crate::estimator::sparse::sparse_classifier;
use crate::estimator::{Estimator, Tags, Training, above, params};
use crate::kernels::rows::Rows;
use crate::linear::predictor::LinearPredictor;
use crate::linear::scores::LinearScores;
use crate::persist::{Consistency, checked_serde};
use crate::{Error, Label, Result};

/// Takes a row as counts, such as of words, that were drawn with its class's own probability for
/// each column. Fractions, such as TF-IDF weights, work too.
///
/// ```
/// use mlshop::{naive_bayes::MultinomialNb, ndarray::array, prelude::*};
///
/// let mail = Dataset::new(array![[2.0, 0.0], [0.0, 2.0]], array!["ham", "spam"]);
/// let model = MultinomialNb::params().fit(&mail)?;
/// let spam = model.predict_proba(&array![[0.0, 1.0]])?[(0, 1)];
/// assert!((spam - 0.75).abs() < 1e-12); // (2 + 1) / (2 + 2)
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, or a feature is
/// negative or not finite.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MultinomialNb<L = usize> {
    classes: Vec<L>,
    class_log_prior: Array1<f64>,
    log_likelihood: LinearScores,
}

params! {
    MultinomialNb: MultinomialNbParams => MultinomialNbValidParams {
        /// What is added to every count, so that nothing is impossible.
        alpha: f64 = 1.0, above(0.0);
        /// Whether a class's prior is its share of the rows, or the same for all.
        fit_prior: bool = true;
    }
    rare {
        /// The probability of each class, in sorted order. It overrules `fit_prior`.
        class_prior: Option<Vec<f64>> as Into = None, 0.0..=1.0;
    }
}

classifier!(
    MultinomialNb { classes, class_log_prior, log_likelihood }
    by MultinomialNbValidParams, with predict_proba
);
sparse_classifier!(
    MultinomialNb { classes, class_log_prior, log_likelihood }
    by MultinomialNbParams, with predict_proba
);
checked_serde!(
    MultinomialNb<L: Label> { classes, class_log_prior, log_likelihood } as "multinomial-nb", since 2
);

impl Estimator for MultinomialNbValidParams {
    type Model = MultinomialNb;
    const TAGS: Tags = Tags { needs_scaling: false, needs_counts: true, ..TAGS };

    fn learn(&self, data: Training<'_>) -> Result<MultinomialNb> {
        self.learn_rows(data.rows.into(), data)
    }
}

impl MultinomialNbValidParams {
    fn learn_rows(&self, rows: Rows<'_>, data: Training<'_>) -> Result<MultinomialNb> {
        rows.require(|value| value >= 0.0, "at least 0 for multinomial naive Bayes")?;
        let predictor = |counts: Vec<f64>| {
            let total: f64 = counts.iter().map(|count| count + self.alpha).sum();
            if !total.is_finite() {
                return Err(Error::data("the counts of a class sum to more than f64 holds"));
            }
            let logs = counts.iter().map(|count| (count + self.alpha).ln() - total.ln());
            Ok(LinearPredictor { coefficients: logs.collect(), intercept: 0.0 })
        };
        let counts = class_sums(rows, data, |sums, row, _, weight| row.add_to(sums, weight))?;
        let given = ("class_prior", self.class_prior.as_deref());
        Ok(MultinomialNb {
            classes: data.classes.to_vec(),
            class_log_prior: log_prior(data, given, self.fit_prior)?,
            log_likelihood: LinearScores(counts.into_iter().map(predictor).collect::<Result<_>>()?),
        })
    }
}

impl<L: Label> MultinomialNb<L> {
    bayes_methods!();

    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.log_likelihood.n_features()
    }

    /// The logarithm of each column's probability, with a row per class.
    pub fn feature_log_prob(&self) -> Array2<f64> {
        self.log_likelihood.coefficients()
    }

    fn class_scores(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        Ok(self.log_likelihood.of(rows)? + &self.class_log_prior)
    }

    fn check(&self) -> Consistency {
        check_prior(&self.classes, &self.class_log_prior)?;
        self.log_likelihood.check(self.classes.len())
    }
}
