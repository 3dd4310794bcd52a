//! Scores for predicted classes.

use ndarray::{ArrayBase, Data, Ix1};

use crate::Result;

/// The share of predictions that equal the truth.
///
/// # Errors
/// If there are no rows or the lengths differ.
pub fn accuracy<L: PartialEq>(
    truth: &ArrayBase<impl Data<Elem = L>, Ix1>,
    predicted: &ArrayBase<impl Data<Elem = L>, Ix1>,
) -> Result<f64> {
    super::require_pairs(truth.len(), predicted.len())?;
    let hits = truth.iter().zip(predicted).filter(|(truth, predicted)| truth == predicted).count();
    Ok(hits as f64 / truth.len() as f64)
}
