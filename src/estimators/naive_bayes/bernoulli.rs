//! Naive Bayes for features that are present or absent.

use ndarray::{Array1, Array2};
use serde::Serialize;

use super::{TAGS, bayes_methods, check_prior, class_sums, log_prior};
use crate::estimator::glue::classifier;
use crate::estimator::sparse::sparse_classifier;
use crate::estimator::{Estimator, Tags, Training, above, params};
use crate::kernels::rows::Rows;
use crate::linear::predictor::LinearPredictor;
use crate::linear::scores::LinearScores;
use crate::persist::{Consistency, checked_serde, ensure};
use crate::{Label, Result};

/// Takes each feature as present or absent, with its own probability in each class. Unlike in
/// [`MultinomialNb`](super::MultinomialNb), a feature's absence is evidence too.
///
/// ```
/// use mlshop::{naive_bayes::BernoulliNb, ndarray::array, prelude::*};
///
/// let mail = Dataset::new(array![[0.0], [0.0], [1.0], [7.0]], array!["ham", "ham", "spam", "spam"]);
/// let model = BernoulliNb::params().fit(&mail)?;
/// let spam = model.predict_proba(&array![[0.0]])?[(0, 1)];
/// assert!((spam - 0.25).abs() < 1e-12); // (0 + 1) / (2 + 2)
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, or a feature is not
/// finite.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BernoulliNb<L = usize> {
    classes: Vec<L>,
    class_log_prior: Array1<f64>,
    binarize: f64,
    /// A coefficient is the log odds that its feature is present.
    log_likelihood: LinearScores,
}

params! {
    BernoulliNb: BernoulliNbParams => BernoulliNbValidParams {
        /// What is added to every count, so that nothing is impossible.
        alpha: f64 = 1.0, above(0.0);
        /// A feature is present if it is above this.
        binarize: f64 = 0.0, 0.0..;
        /// Whether a class's prior is its share of the rows, or the same for all.
        fit_prior: bool = true;
    }
    rare {
        /// The probability of each class, in sorted order. It overrules `fit_prior`.
        class_prior: Option<Vec<f64>> as Into = None, 0.0..=1.0;
    }
}

classifier!(
    BernoulliNb { classes, class_log_prior, binarize, log_likelihood }
    by BernoulliNbValidParams, with predict_proba
);
sparse_classifier!(
    BernoulliNb { classes, class_log_prior, binarize, log_likelihood }
    by BernoulliNbParams, with predict_proba
);
checked_serde!(
    BernoulliNb<L: Label> { classes, class_log_prior, binarize, log_likelihood } as "bernoulli-nb", since 2
);

impl Estimator for BernoulliNbValidParams {
    type Model = BernoulliNb;
    const TAGS: Tags = Tags { needs_scaling: false, ..TAGS };

    fn learn(&self, data: Training<'_>) -> Result<BernoulliNb> {
        self.learn_rows(data.rows.into(), data)
    }
}

impl BernoulliNbValidParams {
    fn learn_rows(&self, rows: Rows<'_>, data: Training<'_>) -> Result<BernoulliNb> {
        let Self { alpha, binarize, .. } = *self;
        let flags = flags(rows, binarize);
        let counts = class_sums(rows.with_values(&flags), data, |sums, row, _, weight| {
            row.add_to(sums, weight)
        })?;
        let predictor = |(counts, total): (Vec<f64>, f64)| {
            let counts = Array1::from(counts);
            let (present, absent) = ((&counts + alpha).ln(), (total - counts + alpha).ln());
            // Halved, so that no `alpha` overflows.
            let both = (total / 2.0 + alpha).ln() + std::f64::consts::LN_2;
            LinearPredictor {
                coefficients: (present - &absent).to_vec(),
                intercept: (absent - both).sum(),
            }
        };
        let given = ("class_prior", self.class_prior.as_deref());
        Ok(BernoulliNb {
            classes: data.classes.to_vec(),
            class_log_prior: log_prior(data, given, self.fit_prior)?,
            binarize,
            log_likelihood: LinearScores(
                counts.into_iter().zip(data.class_totals()).map(predictor).collect(),
            ),
        })
    }
}

/// For each stored value, 1 if it is above the threshold and otherwise 0.
fn flags(rows: Rows<'_>, threshold: f64) -> Vec<f64> {
    rows.values().iter().map(|&value| f64::from(value > threshold)).collect()
}

impl<L: Label> BernoulliNb<L> {
    bayes_methods!();

    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.log_likelihood.n_features()
    }

    /// The logarithm of the probability that each feature is present, with a row per class.
    pub fn feature_log_prob(&self) -> Array2<f64> {
        self.log_likelihood.coefficients().mapv(|log_odds| -(-log_odds).exp().ln_1p())
    }

    /// The threshold, and the coefficients and intercepts that score the features above it.
    #[doc(hidden)]
    pub fn parts(&self) -> (f64, Array2<f64>, Array1<f64>) {
        let intercepts = self.log_likelihood.intercepts() + &self.class_log_prior;
        (self.binarize, self.log_likelihood.coefficients(), intercepts)
    }

    fn class_scores(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        let flags = flags(rows, self.binarize);
        Ok(self.log_likelihood.of(rows.with_values(&flags))? + &self.class_log_prior)
    }

    fn check(&self) -> Consistency {
        check_prior(&self.classes, &self.class_log_prior)?;
        ensure((0.0..f64::INFINITY).contains(&self.binarize), "its threshold is out of range")?;
        self.log_likelihood.check(self.classes.len())
    }
}
