//! Generalised linear models of the Tweedie family.

use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::glm::loss::Tweedie;
use super::glm::{Solution, Solver};
use super::predictor::{LinearPredictor, predict_in_chunks};
use super::sample::Sample;
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Range, Tags, Training, choices, params, require};
use crate::kernels::distance::dot;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Result, Warning};

/// How the weighted sum of the features is tied to the predicted mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Link {
    /// The sum is the mean.
    Identity,
    /// The sum is the logarithm of the mean, so each feature multiplies the prediction.
    Log,
}

choices!(Link { "identity" => Identity, "log" => Log });

/// A generalised linear model for targets whose variance grows as their mean to some `power`.
///
/// | `power` | Distribution | Targets |
/// |---|---|---|
/// | 0 | normal | any |
/// | 1 | Poisson | counts and rates, from 0 |
/// | between 1 and 2 | compound Poisson-gamma | amounts that are often exactly 0 |
/// | 2, 3 | gamma, inverse Gaussian | amounts above 0 |
///
/// It minimises half the mean deviance plus `alpha` · (`l1_ratio` · ‖w‖₁ + (1 − `l1_ratio`) · ‖w‖²
/// / 2). It takes sample weights, and has the solver and the costs of a
/// [`LogisticRegression`](super::LogisticRegression) of two classes.
///
/// ```
/// use mlshop::{linear::TweedieRegressor, ndarray::array, prelude::*};
///
/// let doubling = Dataset::new(array![[0.0], [1.0], [2.0]], array![3.0, 6.0, 12.0]);
/// let model = TweedieRegressor::params().power(1.0).alpha(0.0).fit(&doubling)?;
/// assert_eq!(model.try_predict(&array![[3.0]])?.mapv(f64::round), array![24.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, a feature is not
/// within ±1e150, or a target is outside the distribution's range.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TweedieRegressor {
    coefficients: Vec<f64>,
    intercept: f64,
    link: Link,
    n_iter: usize,
    stopped_at: Option<usize>,
}

params! {
    TweedieRegressor: TweedieRegressorParams => TweedieRegressorValidParams {
        /// The distribution: 0 is normal, 1 Poisson and 2 gamma. There is none between 0 and 1.
        power: f64 = 0.0;
        /// The strength of the penalty.
        alpha: f64 = 1.0, 0.0..;
        /// Unless it is set, the identity for a `power` up to 0 and the logarithm above that.
        link: Option<Link> as Into = None, Range::or_unset(Range::FINITE, &["auto"]);
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
        /// The most iterations. Each estimates the curvature, and takes a few steps with it.
        max_iter: usize = 100, 1..;
        /// The largest slope of the mean loss at which to stop.
        tol: f64 = 1e-4, 0.0..;
    }
    rare {
        /// The share of the penalty that is L1, which sets coefficients to 0; the rest is L2.
        l1_ratio: f64 = 0.0, 0.0..=1.0;
    }
    check: TweedieRegressorValidParams::check_power
}

regressor!(TweedieRegressor by TweedieRegressorValidParams, with linear_terms, warnings);
checked_serde!(TweedieRegressor { coefficients, intercept, link, #[serde(default)] n_iter, stopped_at } as "glm");

impl TweedieRegressorValidParams {
    fn check_power(&self) -> Result<()> {
        let exists = self.power <= 0.0 || self.power >= 1.0;
        require::that(exists, "power", self.power, "at most 0 or at least 1")
    }

    fn check_targets(&self, targets: &[f64]) -> Result<()> {
        let (power, least) = (self.power, targets.iter().copied().fold(f64::INFINITY, f64::min));
        if (power >= 1.0 && least < 0.0) || (power >= 2.0 && least == 0.0) {
            let bound = if power >= 2.0 { "above 0" } else { "at least 0" };
            return Err(Error::data(format!(
                "with `power` {power} the target must be {bound}, but it holds {least}"
            )));
        }
        Ok(())
    }

    /// The intercept that predicts the targets' `mean`.
    fn start(&self, link: Link, mean: f64) -> Result<f64> {
        let fault = match (link, self.fit_intercept) {
            (Link::Identity, _) if self.power == 0.0 => return Ok(mean),
            (Link::Log, false) => return Ok(0.0),
            (Link::Log, true) if mean > 0.0 => return Ok(mean.ln()),
            (Link::Identity, true) if mean > 0.0 => return Ok(mean),
            (Link::Identity, false) => "without an intercept".to_owned(),
            _ => format!("from a target whose mean is {mean}"),
        };
        Err(Error::data(format!("the fit cannot start {fault}; try another `power` or `link`")))
    }
}

impl Estimator for TweedieRegressorValidParams {
    type Model = TweedieRegressor;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, takes_weights: true, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<TweedieRegressor> {
        let Self { power, alpha, l1_ratio, fit_intercept, max_iter, tol, .. } = *self;
        let link = self.link.unwrap_or(if power <= 0.0 { Link::Identity } else { Link::Log });
        let sample = Sample::new(data.rows, data.values, data.weights)?;
        self.check_targets(&sample.targets)?;
        let start = self.start(link, sample.target_column()?.mean())?;
        let loss = Tweedie { targets: &sample.targets, power, log_link: link == Link::Log };
        let solver =
            Solver { alpha, l1_ratio, fit_intercept, max_iter, tol, progress: data.progress };
        let Solution { mut predictors, n_iter, stopped_at } =
            solver.fit(&sample, &loss, &[start])?;
        let LinearPredictor { coefficients, intercept } = predictors.remove(0);
        Ok(TweedieRegressor { coefficients, intercept, link, n_iter, stopped_at })
    }
}

impl TweedieRegressor {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.coefficients.len()
    }

    /// How much the weighted sum rises per unit of each column.
    pub fn coefficients(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.coefficients)
    }

    /// The weighted sum for a row of zeros.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// How a prediction follows from the weighted sum.
    pub fn link(&self) -> Link {
        self.link
    }

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        self.stopped_at.iter().map(|&iterations| Warning::NotConverged { iterations }).collect()
    }

    /// A plain weighted sum that was fitted elsewhere.
    #[doc(hidden)]
    pub fn with_identity_link(
        coefficients: Vec<f64>,
        intercept: f64,
    ) -> std::result::Result<Self, impl std::fmt::Display> {
        let model =
            Self { coefficients, intercept, link: Link::Identity, n_iter: 0, stopped_at: None };
        model.check().map(|()| model)
    }

    fn linear_terms(&self) -> Option<(ArrayView1<'_, f64>, f64)> {
        (self.link == Link::Identity).then(|| (self.coefficients(), self.intercept))
    }

    fn values(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        predict_in_chunks(rows, self.n_features(), &|run, means| {
            for (row, mean) in run.chunks_exact(rows.ncols()).zip(means) {
                let sum = dot(row, &self.coefficients) + self.intercept;
                *mean = if self.link == Link::Log { sum.exp() } else { sum };
            }
        })
    }

    fn check(&self) -> Consistency {
        ensure(!self.coefficients.is_empty(), "it has no coefficients")?;
        ensure_finite(self.coefficients.iter().chain([&self.intercept]))
    }
}
