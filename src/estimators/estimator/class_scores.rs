//! From a classifier's scores to classes and probabilities.
//!
//! Scores have a column per class. Two classes may have one, which is the second's lead.

use ndarray::{Array2, Axis, concatenate};

use super::Training;
use crate::kernels::argmax;
use crate::{Error, Result};

fn per_class(scores: Array2<f64>, classes: usize) -> Array2<f64> {
    match classes - scores.ncols() {
        0 => scores,
        _ => concatenate![Axis(1), Array2::zeros(scores.dim()), scores]
            .as_standard_layout()
            .into_owned(),
    }
}

/// Each row's class of the highest score, and on a tie the first.
pub(crate) fn best_classes(scores: Array2<f64>, classes: usize) -> Vec<usize> {
    super::input::flat(per_class(scores, classes).view())
        .chunks_exact(classes)
        .map(argmax)
        .collect()
}

pub(crate) fn softmax(scores: Array2<f64>, classes: usize) -> Array2<f64> {
    let mut scores = per_class(scores, classes);
    for mut row in scores.rows_mut() {
        let largest = row.fold(f64::MIN, |largest, &score| score.max(largest));
        row.mapv_inplace(|score| (score - largest).exp());
        row /= row.sum();
    }
    scores
}

/// The classes that get a score: all, or of two the second.
pub(crate) fn scored_classes(classes: usize) -> std::ops::Range<usize> {
    usize::from(classes == 2)..classes
}

/// For models that learn by setting classes against each other.
pub(crate) fn require_two_classes(data: Training<'_>) -> Result<()> {
    if data.class_totals().iter().filter(|&&total| total > 0.0).count() >= 2 {
        return Ok(());
    }
    let rows = if data.classes.len() < 2 { "training rows" } else { "rows that have any weight" };
    Err(Error::data(format!("the {rows} are all of one class, but two are needed")))
}
