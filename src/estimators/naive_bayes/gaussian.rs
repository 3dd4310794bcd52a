//! Naive Bayes for measurements.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView2, Axis};
use serde::Serialize;

use super::{TAGS, bayes_methods, check_prior, class_sums, log_prior};
use crate::estimator::glue::classifier;
use crate::estimator::{Estimator, Features, Tags, Training, params};
use crate::kernels::parallel::fill_blocks;
use crate::kernels::rows::Rows;
use crate::kernels::{distance, require_memory};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Label, Result};

/// Gives each feature a normal distribution in each class, and picks the likeliest class.
///
/// ```
/// use mlshop::{naive_bayes::GaussianNb, ndarray::array, prelude::*};
///
/// let pets = Dataset::new(array![[3.0], [5.0], [20.0], [30.0]], array!["cat", "cat", "dog", "dog"]);
/// let model = GaussianNb::params().fit(&pets)?;
/// assert_eq!(model.means(), array![[4.0], [25.0]]);
/// assert_eq!(model.try_predict(&array![[12.0]])?, array!["dog"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, a feature is not
/// within ±1e150, or `var_smoothing` leaves a variance at 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct GaussianNb<L = usize> {
    classes: Vec<L>,
    class_log_prior: Array1<f64>,
    means: Array2<f64>,
    variances: Array2<f64>,
}

params! {
    GaussianNb: GaussianNbParams => GaussianNbValidParams {
        /// The share of the largest variance of any feature that is added to every variance.
        var_smoothing: f64 = 1e-9, 0.0..;
    }
    rare {
        /// The probability of each class, in sorted order, if not its share of the rows.
        priors: Option<Vec<f64>> as Into = None, 0.0..=1.0;
    }
}

classifier!(
    GaussianNb { classes, class_log_prior, means, variances }
    by GaussianNbValidParams, with predict_proba
);
checked_serde!(
    GaussianNb<L: Label> { classes, class_log_prior, means, variances } as "gaussian-nb", since 2
);

impl Estimator for GaussianNbValidParams {
    type Model = GaussianNb;
    const TAGS: Tags = Tags { features: Features::Bounded, ..TAGS };

    fn learn(&self, data: Training<'_>) -> Result<GaussianNb> {
        let (rows, totals) = (data.rows.into(), data.class_totals());
        let means_of = |sums: Vec<Vec<f64>>| {
            Array2::from_shape_fn((totals.len(), data.rows.ncols()), |(class, column)| {
                sums[class][column] / totals[class].max(f64::MIN_POSITIVE)
            })
        };
        let means =
            means_of(class_sums(rows, data, |sums, row, _, weight| row.add_to(sums, weight))?);
        let squares = class_sums(rows, data, |sums, row, class, weight| {
            for ((sum, mean), (_, value)) in
                sums.iter_mut().zip(means.row(class)).zip(row.entries())
            {
                *sum += weight * (value - mean).powi(2);
            }
        })?;
        let largest = data.rows.var_axis(Axis(0), 0.0).fold(0.0, |most, it| it.max(most));
        // Rows that are all equal have no variance to take a share of.
        let variances =
            means_of(squares) + self.var_smoothing * if largest > 0.0 { largest } else { 1.0 };
        if let Some(variance) = variances.iter().find(|variance| !variance.is_normal()) {
            let remedy =
                if *variance < 1.0 { "raise `var_smoothing`" } else { "scale the features" };
            return Err(Error::data(format!(
                "a feature has the variance {variance:e} in a class; {remedy}"
            )));
        }
        let class_log_prior = log_prior(data, ("priors", self.priors.as_deref()), true)?;
        Ok(GaussianNb { classes: data.classes.to_vec(), class_log_prior, means, variances })
    }
}

impl<L: Label> GaussianNb<L> {
    bayes_methods!();

    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.means.ncols()
    }

    /// Each feature's mean, with a row per class. It is scikit-learn's `theta_`.
    pub fn means(&self) -> ArrayView2<'_, f64> {
        self.means.view()
    }

    /// Each feature's smoothed variance, with a row per class.
    pub fn variances(&self) -> ArrayView2<'_, f64> {
        self.variances.view()
    }

    /// The joint log-likelihood of each class at its own means.
    #[doc(hidden)]
    pub fn peaks(&self) -> Array1<f64> {
        let logs = self.variances.mapv(|variance| TAU.ln() + variance.ln());
        &self.class_log_prior - logs.sum_axis(Axis(1)) / 2.0
    }

    /// The rows are dense.
    fn class_scores(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        let (n_rows, classes) = (rows.dim().0, self.classes.len());
        require_memory("the scores", n_rows, 8 * classes)?;
        let (means, peaks, precisions) = (self.means(), self.peaks(), 1.0 / &self.variances);
        let mut scores = vec![0.0; n_rows * classes];
        fill_blocks(
            &mut scores,
            256 * classes,
            8 * rows.values().len() * classes,
            &|first, block| {
                for (at, score) in (first..).zip(block) {
                    let (row, class) = (rows.row(at / classes), at % classes);
                    let normals = distance::row(means, class)
                        .iter()
                        .zip(distance::row(precisions.view(), class));
                    let squares = row
                        .entries()
                        .zip(normals)
                        .map(|((_, x), (mean, precision))| (x - mean).powi(2) * precision);
                    *score = peaks[class] - squares.sum::<f64>() / 2.0;
                }
            },
        );
        if let Some(row) =
            scores.chunks(classes).position(|it| it.iter().all(|it| it.is_infinite()))
        {
            return Err(Error::data(format!(
                "row {row} is so far from every class that its likelihoods overflow"
            )));
        }
        Ok(Array2::from_shape_vec((n_rows, classes), scores).expect("rows are whole"))
    }

    fn check(&self) -> Consistency {
        check_prior(&self.classes, &self.class_log_prior)?;
        let fits =
            self.means.nrows() == self.classes.len() && self.variances.dim() == self.means.dim();
        ensure(fits && self.n_features() > 0, "its means and variances do not match its classes")?;
        let are_positive = self.variances.iter().all(|it| it.is_normal() && *it > 0.0);
        ensure(are_positive, "a variance is out of range")?;
        ensure_finite(&self.means)
    }
}
