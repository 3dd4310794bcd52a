//! Generalised linear models of the Tweedie family, and plain least squares, on linfa-linear.
//!
//! linfa's own fit is safe for the normal distribution alone: its Poisson deviance lacks a factor,
//! and its line search never ends once it meets a NaN. So we take Fisher's scoring steps, each of
//! which is a normal problem, and give linfa those.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_linear::TweedieRegressor;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Zip, s};
use serde::{Deserialize, Serialize};

use super::{failed, map_rows, not_converged};
use crate::estimator::{
    Estimator, Features, Tags, Training, above, choices, input, params, require,
};
use crate::kernels::distance::dot;
use crate::persist::{Consistency, checked_serde, ensure_finite};
use crate::{Error, Result};
use crate::{Fitted, OutputKind, Targets, Warning};

const MAX_HALVINGS: i32 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Link {
    Identity,
    Log,
}

impl Link {
    fn inverse(self, sum: f64) -> f64 {
        if self == Self::Log { sum.exp() } else { sum }
    }
}

/// Predicts the inverse link of a weighted sum of the features.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Glm {
    coefficients: Vec<f64>,
    intercept: f64,
    link: Link,
    stopped_at: Option<usize>,
}

checked_serde!(Glm { coefficients, intercept, link, stopped_at });

impl Glm {
    /// linfa's ordinary least squares, as it is.
    pub fn least_squares(rows: ArrayView2<'_, f64>, y: &[f64], intercept: bool) -> Result<Self> {
        input::require_squarable(rows)?;
        let params = linfa_linear::LinearRegression::new().with_intercept(intercept);
        let fitted = params.fit(&DatasetBase::new(rows, ArrayView1::from(y))).map_err(|cause| {
            failed(format_args!("{cause}; it needs columns that do not depend on each other"))
        })?;
        let (coefficients, intercept) = (fitted.params().to_vec(), fitted.intercept());
        let model = Self { coefficients, intercept, link: Link::Identity, stopped_at: None };
        model.check().map_err(failed)?;
        Ok(model)
    }

    fn mean(&self, row: &[f64]) -> f64 {
        self.link.inverse(dot(row, &self.coefficients) + self.intercept)
    }

    fn moved(&self, (change, rise): &(Array1<f64>, f64), share: f64) -> Self {
        let coefficients = self.coefficients.iter().zip(change).map(|(w, d)| w + share * d);
        let intercept = self.intercept + share * rise;
        Self { coefficients: coefficients.collect(), intercept, ..*self }
    }

    fn check(&self) -> Consistency {
        ensure_finite(self.coefficients.iter().chain([&self.intercept]))
    }
}

impl Fitted for Glm {
    fn n_features(&self) -> usize {
        self.coefficients.len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Values
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        map_rows(rows, self.n_features(), |row| self.mean(row)).map(Targets::Values)
    }

    fn linear_terms(&self) -> Option<(ArrayView1<'_, f64>, f64)> {
        (self.link == Link::Identity).then(|| (self.coefficients[..].into(), self.intercept))
    }

    fn warnings(&self) -> Vec<Warning> {
        not_converged(self.stopped_at)
    }
}

params! {
    LeastSquaresParams {
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
    }
}

impl Estimator for LeastSquaresParams {
    type Model = Glm;
    const TAGS: Tags = Tags { needs_scaling: false, ..GlmParams::TAGS };

    fn learn(&self, data: Training<'_>) -> Result<Glm> {
        Glm::least_squares(data.rows, data.values, self.fit_intercept)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LinkChoice {
    Auto,
    Identity,
    Log,
}

choices!(LinkChoice { "auto" => Auto, "identity" => Identity, "log" => Log });

params! {
    GlmParams {
        /// The distribution: 0 is normal, 1 Poisson and 2 gamma.
        power: f64 = 0.0;
        /// The strength of the penalty.
        alpha: f64 = 1.0, 0.0..;
        /// The link function.
        link: LinkChoice = LinkChoice::Auto;
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
        /// The most steps.
        max_iter: usize = 100, 1..;
        /// The gradient at which it stops.
        tol: f64 = 1e-4, above(0.0);
    }
    check: |&GlmParams { power, .. }| {
        require::that(power <= 0.0 || power >= 1.0, "power", power, "at most 0 or at least 1")
    }
}

impl Estimator for GlmParams {
    type Model = Glm;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, max_values: super::MAX_VALUES, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<Glm> {
        self.fit(data.rows, data.values)
    }
}

impl GlmParams {
    fn link(&self) -> Link {
        match self.link {
            LinkChoice::Log => Link::Log,
            LinkChoice::Auto if self.power > 0.0 => Link::Log,
            _ => Link::Identity,
        }
    }

    /// Minimises half the mean deviance plus `alpha` / 2 times the squared coefficients.
    fn fit(&self, rows: ArrayView2<'_, f64>, y: &[f64]) -> Result<Glm> {
        let (mut model, mut loss) = self.start(rows, y)?;
        for _ in 0..self.max_iter {
            let (weights, pulls) = self.working_terms(&model, rows, y)?;
            let gradient = ArrayView1::from(&model.coefficients).mapv(|w| self.alpha * w)
                - rows.t().dot(&pulls);
            let rise = if self.fit_intercept { pulls.sum() } else { 0.0 };
            if gradient.iter().chain([&rise]).all(|slope| slope.abs() <= self.tol) {
                return Ok(model);
            }
            let step = self.scoring_step(&model, rows, &weights, &pulls)?;
            let better = (0..MAX_HALVINGS).find_map(|halvings| {
                let moved = model.moved(&step, 0.5_f64.powi(halvings));
                let lower = self.loss(&moved, rows, y).filter(|&lower| lower < loss)?;
                Some((moved, lower))
            });
            // Where no step lowers the loss, only rounding keeps the gradient above `tol`.
            let Some(better) = better else { return Ok(model) };
            (model, loss) = better;
        }
        Ok(Glm { stopped_at: Some(self.max_iter), ..model })
    }

    /// The model that predicts the mean, and its loss.
    fn start(&self, rows: ArrayView2<'_, f64>, y: &[f64]) -> Result<(Glm, f64)> {
        input::require_squarable(rows)?;
        let (power, least) = (self.power, y.iter().copied().fold(f64::INFINITY, f64::min));
        if (power >= 1.0 && least < 0.0) || (power >= 2.0 && least == 0.0) {
            let bound = if power >= 2.0 { "above 0" } else { "at least 0" };
            return Err(Error::data(format!(
                "with `power` {power} the target must be {bound}, but it holds {least}"
            )));
        }
        let mean = y.iter().sum::<f64>() / y.len() as f64;
        let intercept = match (self.fit_intercept, self.link()) {
            (false, _) => 0.0,
            (true, Link::Identity) => mean,
            (true, Link::Log) => mean.ln(),
        };
        let coefficients = vec![0.0; rows.ncols()];
        let model = Glm { coefficients, intercept, link: self.link(), stopped_at: None };
        let loss = self.loss(&model, rows, y).ok_or_else(|| {
            Error::data(format!(
                "the fit cannot start from a target whose mean is {mean}; try another `power` or `link`"
            ))
        })?;
        Ok((model, loss))
    }

    /// The objective up to a constant, or `None` outside the distribution's range.
    fn loss(&self, model: &Glm, rows: ArrayView2<'_, f64>, y: &[f64]) -> Option<f64> {
        let of_row = |(row, &y): (&[f64], &f64)| match (self.power, model.mean(row)) {
            (0.0, mean) => (y - mean).powi(2) / 2.0,
            (_, mean) if mean <= 0.0 => f64::NAN,
            (1.0, mean) => mean - y * mean.ln(),
            (2.0, mean) => mean.ln() + y / mean,
            (p, mean) => mean.powf(1.0 - p) * (mean / (2.0 - p) - y / (1.0 - p)),
        };
        model.check().ok()?;
        let total: f64 = input::flat(rows).chunks(rows.ncols()).zip(y).map(of_row).sum();
        let penalty = self.alpha / 2.0 * dot(&model.coefficients, &model.coefficients);
        Some(total / y.len() as f64 + penalty).filter(|loss| loss.is_finite())
    }

    /// By each row's weighted sum: the loss's expected curvature, and its downward slope.
    fn working_terms(
        &self,
        model: &Glm,
        rows: ArrayView2<'_, f64>,
        y: &[f64],
    ) -> Result<(Array1<f64>, Array1<f64>)> {
        let means = map_rows(rows, rows.ncols(), |row| model.mean(row))?;
        let (weights, pulls): (Vec<f64>, Vec<f64>) = (means.iter().zip(y))
            .map(|(&mean, y)| {
                let slope = if self.link() == Link::Log { mean } else { 1.0 };
                let factor = slope / mean.powf(self.power) / rows.nrows() as f64;
                ((factor * slope).max(f64::MIN_POSITIVE), factor * (y - mean))
            })
            .unzip();
        Ok((weights.into(), pulls.into()))
    }

    /// The change in the coefficients and in the intercept that minimises the local quadratic.
    fn scoring_step(
        &self,
        model: &Glm,
        rows: ArrayView2<'_, f64>,
        weights: &Array1<f64>,
        pulls: &Array1<f64>,
    ) -> Result<(Array1<f64>, f64)> {
        let (count, width) = rows.dim();
        let per_weight = f64::from(self.fit_intercept) / weights.sum();
        let (centre, rise) = (rows.t().dot(weights) * per_weight, pulls.sum() * per_weight);
        let roots = weights.mapv(f64::sqrt);

        // The penalty goes in as a row per column, so that each column can be given its own unit.
        let mut design = Array2::zeros((count + width, width));
        Zip::from(design.slice_mut(s![..count, ..]))
            .and(rows)
            .and_broadcast(&centre)
            .and_broadcast(roots.view().insert_axis(Axis(1)))
            .for_each(|cell, x, centre, root| *cell = (x - centre) * root);
        design.slice_mut(s![count.., ..]).diag_mut().fill(self.alpha.sqrt());
        let misses = pulls.iter().zip(&roots).map(|(pull, root)| pull / root - rise * root);
        let targets = misses.chain(model.coefficients.iter().map(|w| -self.alpha.sqrt() * w));

        let change = normal_fit(design, targets.collect())?;
        let rise = rise - centre.dot(&change);
        Ok((change, rise))
    }
}

/// Least squares by linfa's L-BFGS, on columns and targets of length 1, where nothing overflows.
fn normal_fit(mut design: Array2<f64>, targets: Array1<f64>) -> Result<Array1<f64>> {
    let length = |squares: f64| if squares > 0.0 { squares.sqrt() } else { 1.0 };
    let units = design.fold_axis(Axis(0), 0.0, |sum, x| sum + x * x).mapv(length);
    let unit = length(targets.dot(&targets));
    design /= &units;
    let targets = targets / unit;
    ensure_finite(design.iter().chain(&targets).chain(&units).chain([&unit]))
        .map_err(|_| Error::data("the fit overflows; scale the features or the target"))?;
    let params = TweedieRegressor::params().power(0.0).alpha(0.0).fit_intercept(false).tol(1e-8);
    let fitted = params.fit(&DatasetBase::new(design, targets)).map_err(failed)?;
    Ok(fitted.coef * unit / units)
}
