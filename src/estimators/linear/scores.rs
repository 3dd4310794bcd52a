//! Several linear predictors of the same rows: the scores of a linear classifier.

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use super::predictor::LinearPredictor;
use crate::kernels::parallel::fill_blocks;
use crate::kernels::require_memory;
use crate::kernels::rows::Rows;
use crate::persist::{Consistency, ensure};
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct LinearScores(pub(crate) Vec<LinearPredictor>);

impl LinearScores {
    pub(crate) fn n_features(&self) -> usize {
        self.0[0].coefficients.len()
    }

    /// A row per score.
    pub(crate) fn coefficients(&self) -> Array2<f64> {
        let shape = (self.0.len(), self.n_features());
        Array2::from_shape_fn(shape, |(score, column)| self.0[score].coefficients[column])
    }

    pub(crate) fn intercepts(&self) -> Array1<f64> {
        self.0.iter().map(|predictor| predictor.intercept).collect()
    }

    /// A column per score.
    pub(crate) fn of(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        let terms = self.0.iter().map(|it| (&it.coefficients[..], it.intercept));
        linear_scores(rows, &Vec::from_iter(terms))
    }

    /// `count` is at least 1.
    pub(crate) fn check(&self, count: usize) -> Consistency {
        ensure(self.0.len() == count, "its scores do not match its classes")?;
        let is_as_wide = |it: &LinearPredictor| it.coefficients.len() == self.n_features();
        ensure(self.0.iter().all(is_as_wide), "its widths differ")
    }
}

/// A column for each of the `terms`, which are coefficients with an intercept.
pub(super) fn linear_scores(rows: Rows<'_>, terms: &[(&[f64], f64)]) -> Result<Array2<f64>> {
    let (n_rows, count) = (rows.dim().0, terms.len());
    require_memory("the scores", n_rows, 8 * count)?;
    let mut scores = vec![0.0; n_rows * count];
    fill_blocks(&mut scores, 256 * count, 4 * rows.values().len() * count, &|first, block| {
        for (row, scores) in (first / count..).zip(block.chunks_exact_mut(count)) {
            for (score, (coefficients, intercept)) in scores.iter_mut().zip(terms) {
                *score = rows.row(row).dot(coefficients) + intercept;
            }
        }
    });
    if let Some(at) = scores.iter().position(|score| !score.is_finite()) {
        return Err(Error::data(format!("the prediction for row {} is beyond f64", at / count)));
    }
    Ok(Array2::from_shape_vec((n_rows, count), scores).expect("rows are whole"))
}
