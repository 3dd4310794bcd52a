//! Naive Bayes: classifiers that take the features to be independent within each class.
//!
//! All take sample weights. For `n` rows of `d` columns and `k` classes, a fit takes O(n·d) time
//! and a prediction O(d·k). They rank classes well, but their probabilities are too confident.

mod bernoulli;
mod gaussian;
mod multinomial;

use ndarray::Array1;

pub use self::bernoulli::{BernoulliNb, BernoulliNbParams, BernoulliNbValidParams};
pub use self::gaussian::{GaussianNb, GaussianNbParams, GaussianNbValidParams};
pub use self::multinomial::{MultinomialNb, MultinomialNbParams, MultinomialNbValidParams};
use crate::Result;
use crate::estimator::{Tags, Training, require};
use crate::kernels::require_memory;
use crate::kernels::rows::{Row, Rows};
use crate::persist::{Consistency, ensure, ensure_classes};

const TAGS: Tags = Tags { takes_weights: true, is_opt_in: true, ..Tags::CLASSIFIER };

/// Stands for the logarithm of 0, since JSON has no infinity.
const IMPOSSIBLE: f64 = -1e300;

/// The logarithm of each class's prior: the one `given` in the parameter `name`, or else its share
/// of the rows if `fit_prior` is on, or else an equal share.
fn log_prior(
    data: Training<'_>,
    (name, given): (&str, Option<&[f64]>),
    fit_prior: bool,
) -> Result<Array1<f64>> {
    let classes = data.classes.len();
    let amounts = match given {
        Some(given) => {
            let holds = given.len() == classes && (given.iter().sum::<f64>() - 1.0).abs() <= 1e-5;
            let allowed = format_args!("{classes} shares, one per class, that sum to 1");
            require::that(holds, name, format_args!("{given:?}"), allowed)?;
            given.to_vec()
        }
        None if fit_prior => data.class_totals(),
        None => vec![1.0; classes],
    };
    let total: f64 = amounts.iter().sum();
    Ok(amounts.iter().map(|amount| (amount / total).ln().max(IMPOSSIBLE)).collect())
}

/// A sum per class and column, to which `add` adds each row, given its class and its weight.
fn class_sums(
    rows: Rows<'_>,
    data: Training<'_>,
    add: impl Fn(&mut [f64], Row<'_>, usize, f64),
) -> Result<Vec<Vec<f64>>> {
    require_memory("the classes' sums", data.classes.len(), 32 * rows.dim().1)?;
    let mut sums = vec![vec![0.0; rows.dim().1]; data.classes.len()];
    for (row, &class) in data.labels.iter().enumerate() {
        add(&mut sums[class as usize], rows.row(row), class as usize, data.weight(row));
    }
    Ok(sums)
}

fn check_prior<L: Ord>(classes: &[L], log_prior: &Array1<f64>) -> Consistency {
    ensure_classes(classes)?;
    ensure(log_prior.len() == classes.len(), "it has not one prior per class")?;
    let are_shares = log_prior.iter().all(|it| (IMPOSSIBLE..=0.0).contains(it));
    ensure(are_shares, "a prior is out of range")
}

/// The methods that all three have. They need `classes`, `class_log_prior`, `n_features` and
/// `class_scores`, which gives the joint log-likelihoods.
macro_rules! bayes_methods {
    () => {
        /// The labels met in training, sorted.
        pub fn classes(&self) -> &[L] {
            &self.classes
        }

        /// The logarithm of each class's prior probability. That of 0 is −10³⁰⁰.
        pub fn class_log_prior(&self) -> ndarray::ArrayView1<'_, f64> {
            self.class_log_prior.view()
        }

        /// The probabilities, with a column for each of the [`classes`](Self::classes).
        ///
        /// # Errors
        /// As [`try_predict`](crate::TryPredict::try_predict).
        pub fn predict_proba<F: $crate::Float>(
            &self,
            records: &ndarray::ArrayBase<impl ndarray::Data<Elem = F>, ndarray::Ix2>,
        ) -> $crate::Result<ndarray::Array2<f64>> {
            let rows = $crate::estimator::input::queries(records.view(), self.n_features())?;
            let scores = self.class_scores(rows.view().into())?;
            Ok($crate::estimator::class_scores::softmax(scores, self.classes.len()))
        }

        fn class_indices(&self, rows: ndarray::ArrayView2<'_, f64>) -> $crate::Result<Vec<usize>> {
            let scores = self.class_scores(rows.into())?;
            Ok($crate::estimator::class_scores::best_classes(scores, self.classes.len()))
        }
    };
}

use bayes_methods;
