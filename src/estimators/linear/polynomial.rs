//! Polynomial regression.

use ndarray::{ArrayView1, ArrayView2, Axis};
use serde::Serialize;

use super::least_squares;
use super::predictor::{LinearPredictor, predict_in_chunks};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Tags, Training, params};
use crate::persist::{Consistency, checked_serde, ensure};
use crate::preprocessing::PolynomialFeatures;
use crate::{Error, Result};

/// [`PolynomialFeatures`] followed by [`LinearRegression`](super::LinearRegression), or by
/// [`Ridge`](super::Ridge) if `alpha` is above 0, as one estimator. The default degree is 2.
///
/// The intercept stands for the column of ones. Scale the columns first if they lie far from 0,
/// where their powers are hard to tell apart.
///
/// Fitting `n` rows with `t` terms takes O(n·t·min(n, t)) time and O(n·t) memory. A prediction
/// takes O(t).
///
/// ```
/// use mlshop::{linear::PolynomialRegression, ndarray::array, prelude::*};
///
/// let squares = Dataset::new(array![[0.0], [1.0], [2.0], [3.0]], array![0.0, 1.0, 4.0, 9.0]);
/// let model = PolynomialRegression::params().degree(2).fit(&squares)?;
/// assert_eq!(model.try_predict(&array![[10.0]])?.mapv(f64::round), array![100.0]);
/// assert_eq!(model.terms().feature_names_out(&["x"])?, ["x", "x^2"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if the degree is 0, the terms are past the limits of `PolynomialFeatures`, and
/// where `Ridge`'s does.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PolynomialRegression {
    terms: PolynomialFeatures,
    #[serde(rename = "plane")]
    predictor: LinearPredictor,
    rank: Option<usize>,
}

params! {
    PolynomialRegression: PolynomialRegressionParams => PolynomialRegressionValidParams {
        /// The most factors in a term.
        degree: usize = 2, 1..;
        /// Whether to leave out the terms that use a column twice.
        interaction_only: bool = false;
        /// The ridge penalty on the terms' coefficients.
        alpha: f64 = 0.0, 0.0..;
    }
}

regressor!(PolynomialRegression by PolynomialRegressionValidParams);
checked_serde!(PolynomialRegression { terms, #[serde(rename = "plane")] predictor, rank } as "polynomial-regression");

impl Estimator for PolynomialRegressionValidParams {
    type Model = PolynomialRegression;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, takes_weights: true, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<PolynomialRegression> {
        let terms = PolynomialFeatures::params().degree(self.degree).include_bias(false);
        let terms = terms.interaction_only(self.interaction_only).fit(data.rows)?;
        // The solver's columns are terms, so its error must not point at one of the caller's.
        let about_terms = |error: Error| match error.column() {
            Some(_) => Error::new(error.kind(), format!("among the terms, {error}")),
            None => error,
        };
        let expanded = terms.try_transform(data.rows)?;
        let offsets = &term_offsets(&terms, data)?;
        let data = Training { rows: expanded.view(), offsets, ..data };
        let (predictor, rank) = least_squares::fit(data, true, self.alpha).map_err(about_terms)?;
        Ok(PolynomialRegression { terms, predictor, rank: (self.alpha == 0.0).then_some(rank) })
    }
}

/// The [`Training::offsets`] of the terms: how far the columns' rounding moves each, in units of ε.
fn term_offsets(terms: &PolynomialFeatures, data: Training<'_>) -> Result<Vec<f64>> {
    // A finite difference, with a step that is well above the rounding of the terms themselves.
    const STEP: f64 = 1e3 * f64::EPSILON;
    if data.offsets.iter().all(|&offset| offset == 0.0) {
        return Ok(Vec::new());
    }
    let sizes =
        data.rows.map_axis(Axis(0), |column| (column.dot(&column) / column.len() as f64).sqrt());
    let moved = &sizes + ArrayView1::from(data.offsets).abs() * STEP;
    let both = terms.try_transform(ndarray::stack![Axis(0), sizes, moved])?;
    Ok(((&both.row(1) - &both.row(0)) / STEP).to_vec())
}

impl PolynomialRegression {
    /// The number of columns that it takes.
    pub fn n_features(&self) -> usize {
        self.terms.n_features()
    }

    /// The expansion, which can name the terms. It has no column of ones.
    pub fn terms(&self) -> &PolynomialFeatures {
        &self.terms
    }

    /// The coefficient of each of the [`terms`](Self::terms).
    pub fn coefficients(&self) -> ArrayView1<'_, f64> {
        self.predictor.coefficients()
    }

    /// The prediction for a row of zeros.
    pub fn intercept(&self) -> f64 {
        self.predictor.intercept
    }

    /// The number of independent terms in training. A fit with a penalty does not find it.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        let expand = self.terms.expander();
        predict_in_chunks(rows, self.predictor.coefficients.len(), &|run, predictions| {
            let mut terms = vec![0.0; self.predictor.coefficients.len()];
            for (row, prediction) in run.chunks_exact(rows.ncols()).zip(predictions) {
                expand(row, &mut terms);
                *prediction = self.predictor.predict_row(&terms);
            }
        })
    }

    fn check(&self) -> Consistency {
        let count = self.terms.n_output_features();
        ensure(self.predictor.coefficients.len() == count, "it has not one coefficient per term")?;
        ensure(self.rank <= Some(count), "its rank is above its number of terms")
    }
}
