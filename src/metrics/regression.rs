//! Scores for predicted numbers.

use ndarray::{ArrayBase, Data, Ix1};

use crate::estimator::input;
use crate::{Float, Result};

/// The share of the truth's variance that the predictions explain: 1 at best, 0 for predicting
/// the mean. For a constant truth it is 1 if the predictions are exact, and otherwise 0.
///
/// # Errors
/// If there are no rows, the lengths differ or a value is not finite.
pub fn r2<F: Float>(
    truth: &ArrayBase<impl Data<Elem = F>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = F>, Ix1>,
) -> Result<f64> {
    super::require_pairs(truth.len(), predicted.len())?;
    let truth = input::finite_values("true values", truth.view())?;
    let predicted = input::finite_values("predictions", predicted.view())?;
    // Measured from the first value, a constant truth has exactly no spread.
    let offset = truth.iter().map(|value| value - truth[0]).sum::<f64>() / truth.len() as f64;
    let spread: f64 = truth.iter().map(|value| (value - truth[0] - offset).powi(2)).sum();
    let missed: f64 = truth.iter().zip(&predicted).map(|(a, b)| (a - b).powi(2)).sum();
    Ok(if spread > 0.0 { 1.0 - missed / spread } else { f64::from(missed == 0.0) })
}
