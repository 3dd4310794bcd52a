//! Sample weights for the scores. Each score is written once, as a method of [`Weighted`].

use crate::estimator::input;
use crate::{Error, Result};

/// The supervised scores with a weight per row, as scikit-learn's `sample_weight`.
///
/// Each method is the function of the same name, and the default gives every row weight 1. A
/// method also fails unless there is one weight per row, none is negative, and their sum is
/// finite and above 0.
///
/// ```
/// use mlshop::{metrics::Weighted, ndarray::array};
///
/// let (truth, predicted) = (array!["a", "b"], array!["a", "a"]);
/// assert_eq!(Weighted::by(&[3.0, 1.0]).accuracy(&truth, &predicted)?, 0.75);
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Weighted<'a>(Option<&'a [f64]>);

impl<'a> Weighted<'a> {
    /// Scores in which row `i` counts `weights[i]` times.
    pub fn by(weights: &'a [f64]) -> Self {
        Self(Some(weights))
    }

    pub(super) fn of(self, row: usize) -> f64 {
        self.0.map_or(1.0, |weights| weights[row])
    }

    /// Checks that the true values, the predictions and the weights are one per row.
    pub(super) fn check(self, truth: usize, predicted: usize) -> Result<()> {
        super::require_pairs(truth, predicted)?;
        let Some(weights) = self.0 else { return Ok(()) };
        input::require_weights(("true values", truth), weights)?;
        match weights.iter().sum::<f64>() {
            sum if sum.is_finite() => Ok(()),
            sum => Err(Error::data(format!("the weights sum to {sum}, so no row can be scored"))),
        }
    }

    /// The weighted mean of one value per row.
    pub(super) fn mean(self, values: impl Iterator<Item = f64>) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (row, value) in values.enumerate() {
            sum += self.of(row) * value;
            total += self.of(row);
        }
        sum / total
    }
}
