//! Logistic regression, on linfa-logistic.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_logistic::{LogisticRegression, MultiLogisticRegression};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use serde::Serialize;

use super::descent::descend;
use super::{
    Tamed, failed, first_largest, log_total, map_rows, not_converged, several_classes, softmax,
};
use crate::estimator::{Estimator, Features, Tags, Training, above, params, require};
use crate::kernels::distance::dot;
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes, ensure_finite};
use crate::{Error, Result};
use crate::{Fitted, OutputKind, Targets, Warning};

/// linfa holds several matrices with a value per row and class.
const MAX_SCORES: usize = 50_000_000;

/// Scores each class by a weighted sum of the features; the probabilities are their softmax.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Logistic {
    classes: Vec<usize>,
    coefficients: Vec<Vec<f64>>,
    intercepts: Vec<f64>,
    stopped_at: Option<usize>,
}

checked_serde!(Logistic { classes, coefficients, intercepts, stopped_at });

impl Logistic {
    fn scores(&self, row: &[f64]) -> Vec<f64> {
        self.coefficients.iter().zip(&self.intercepts).map(|(w, b)| dot(row, w) + b).collect()
    }

    fn cost(&self) -> usize {
        self.n_features() * self.classes.len()
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        let counts = [self.coefficients.len(), self.intercepts.len()];
        ensure(counts == [self.classes.len(); 2], "it has not one score per class")?;
        ensure(
            self.coefficients.iter().all(|w| w.len() == self.n_features()),
            "its widths differ",
        )?;
        ensure_finite(self.coefficients.iter().flatten().chain(&self.intercepts))
    }
}

impl Fitted for Logistic {
    fn n_features(&self) -> usize {
        self.coefficients[0].len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Classes(&self.classes)
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        map_rows(rows, self.cost(), |row| self.classes[first_largest(&self.scores(row))])
            .map(Targets::Indices)
    }

    fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        Some(map_rows(rows, self.cost(), |row| self.scores(row)).map(|scores| softmax(&scores)))
    }

    fn warnings(&self) -> Vec<Warning> {
        not_converged(self.stopped_at)
    }
}

params! {
    LogisticParams {
        /// The inverse strength of the penalty.
        c("C"): f64 = 1.0;
        /// The strength of the penalty, in place of `C`.
        strength("alpha"): Option<f64> = None;
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
        /// The most steps.
        max_iter: usize = 100, 1..;
        /// The gradient at which it stops.
        tol: f64 = 1e-4, above(0.0);
    }
    check: |params: &LogisticParams| {
        let (c, alpha) = (params.c, params.alpha());
        require::that(c >= 1e-30, "C", c, "at least 1e-30")?;
        require::that(params.strength.is_none() || c == 1.0, "C", c, "left at 1 when `alpha` is set")?;
        require::that((0.0..=1e30).contains(&alpha), "alpha", alpha, "from 0 to 1e30")
    }
}

impl Estimator for LogisticParams {
    type Model = Logistic;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, max_values: super::MAX_VALUES, ..Tags::CLASSIFIER };

    fn learn(&self, data: Training<'_>) -> Result<Logistic> {
        self.fit(data.rows, &super::labels(data))
    }
}

impl LogisticParams {
    fn alpha(&self) -> f64 {
        self.strength.unwrap_or(1.0 / self.c)
    }

    /// Minimises the summed log loss plus `alpha` / 2 times the squared coefficients.
    fn fit(&self, rows: ArrayView2<'_, f64>, labels: &[usize]) -> Result<Logistic> {
        let classes = several_classes(labels)?;
        if labels.len() * classes.len() > MAX_SCORES {
            return Err(Error::limit(format!(
                "{} rows of {} classes are too many for logistic regression; try a tree",
                labels.len(),
                classes.len()
            )));
        }
        let tamed = Tamed::new(rows, self.fit_intercept)?;
        let places = labels.iter().map(|label| classes.partition_point(|class| class < label));
        let problem = Problem {
            rows: tamed.rows.view(),
            places: places.collect(),
            classes: classes.len(),
            alpha: self.alpha() / tamed.unit.powi(2),
            fit_intercept: self.fit_intercept,
        };
        let tol = self.tol / tamed.unit;
        let mut weights = problem.solve(self.max_iter, tol)?;
        // With three classes or more, linfa's loss is wrong once one row scores 35 above another,
        // and its solver stalls there, on the digits 10% short in accuracy. We go on from that.
        let further = if classes.len() > 2 { self.max_iter } else { 0 };
        let converged = descend(&mut weights, |at| problem.loss(at), further, tol);

        let unscaled = |column: ArrayView1<'_, f64>| {
            let own: Vec<f64> = column.slice(s![..-1]).iter().map(|w| w / tamed.unit).collect();
            let intercept = column[rows.ncols()] - dot(&own, &tamed.origin);
            (own, intercept)
        };
        let (coefficients, intercepts) = weights.columns().into_iter().map(unscaled).unzip();
        let stopped_at = (!converged).then_some(self.max_iter);
        let model = Logistic { classes, coefficients, intercepts, stopped_at };
        model.check().map_err(failed)?;
        Ok(model)
    }
}

/// Its weights are a column per class, with the intercept last. Of two classes, the first has 0s.
struct Problem<'a> {
    rows: ArrayView2<'a, f64>,
    places: Array1<usize>,
    classes: usize,
    alpha: f64,
    fit_intercept: bool,
}

impl Problem<'_> {
    /// linfa's answer.
    fn solve(&self, max_iter: usize, tol: f64) -> Result<Array2<f64>> {
        let (count, width) = self.rows.dim();
        macro_rules! fit {
            ($params:ty) => {
                <$params>::new()
                    .alpha(self.alpha)
                    .with_intercept(self.fit_intercept)
                    .max_iterations(max_iter as u64)
                    // Its loss is the sum, where ours and scikit-learn's are the mean.
                    .gradient_tolerance((tol * count as f64).clamp(f64::MIN_POSITIVE, f64::MAX))
                    .fit(&DatasetBase::new(self.rows, self.places.view()))
                    .map_err(failed)?
            };
        }
        let mut weights = Array2::zeros((width + 1, self.classes));
        if self.classes == 2 {
            let fitted = fit!(LogisticRegression<f64>);
            // Its positive class is the commoner one.
            let sign = if fitted.labels().pos.class == 1 { 1.0 } else { -1.0 };
            weights.slice_mut(s![..width, 1]).assign(&(fitted.params() * sign));
            weights[[width, 1]] = sign * fitted.intercept();
        } else {
            let fitted = fit!(MultiLogisticRegression<f64>);
            weights.slice_mut(s![..width, ..]).assign(fitted.params());
            weights.row_mut(width).assign(fitted.intercept());
        }
        Ok(weights)
    }

    /// The loss per row, and its gradient.
    fn loss(&self, weights: &Array2<f64>) -> (f64, Array2<f64>) {
        let (count, width) = self.rows.dim();
        let coefficients = weights.slice(s![..width, ..]);
        let mut misses = self.rows.dot(&coefficients) + weights.row(width);
        let mut loss = self.alpha / 2.0 * coefficients.iter().map(|w| w * w).sum::<f64>();
        for (mut scores, &truth) in misses.rows_mut().into_iter().zip(&self.places) {
            let total = log_total(&scores.to_vec());
            loss += total - scores[truth];
            scores.mapv_inplace(|score| (score - total).exp());
            scores[truth] -= 1.0;
        }
        let mut gradient = Array2::zeros(weights.dim());
        let slopes = self.rows.t().dot(&misses) + self.alpha * &coefficients;
        gradient.slice_mut(s![..width, ..]).assign(&slopes);
        gradient.row_mut(width).scaled_add(self.fit_intercept.into(), &misses.sum_axis(Axis(0)));
        if self.classes == 2 {
            gradient.column_mut(0).fill(0.0);
        }
        (loss / count as f64, gradient / count as f64)
    }
}
