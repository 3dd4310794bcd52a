//! Logistic regression, on linfa-logistic.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_logistic::{LogisticRegression, MultiLogisticRegression};
use ndarray::{Array2, ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

use super::{Tamed, failed, first_largest, map_rows, not_converged, several_classes, softmax};
use crate::estimator::require;
use crate::kernels::distance::dot;
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes, ensure_finite};
use crate::pipeline::estimator::{Answers, Fitted, Range};
use crate::{Error, Result, Warning};

/// linfa holds several matrices with a value per row and class.
const MAX_SCORES: usize = 50_000_000;

/// Scores each class by a weighted sum of the features; the probabilities are their softmax.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub(in crate::pipeline) struct Logistic {
    classes: Vec<usize>,
    coefficients: Vec<Vec<f64>>,
    intercepts: Vec<f64>,
    stopped_at: Option<usize>,
}

checked_serde!(Logistic);

impl Logistic {
    fn scores(&self, row: &[f64]) -> Vec<f64> {
        self.coefficients.iter().zip(&self.intercepts).map(|(w, b)| dot(row, w) + b).collect()
    }

    fn softmax(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        Ok(softmax(&map_rows(rows, self.cost(), |row| self.scores(row))?))
    }

    fn cost(&self) -> usize {
        self.width() * self.classes.len()
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        let counts = [self.coefficients.len(), self.intercepts.len()];
        ensure(counts == [self.classes.len(); 2], "it has not one score per class")?;
        ensure(self.coefficients.iter().all(|w| w.len() == self.width()), "its widths differ")?;
        ensure_finite(self.coefficients.iter().flatten().chain(&self.intercepts))
    }
}

impl Fitted for Logistic {
    fn width(&self) -> usize {
        self.coefficients[0].len()
    }

    fn range(&self) -> Range<'_> {
        Range::Classes(&self.classes)
    }

    fn answers(&self, rows: ArrayView2<'_, f64>) -> Result<Answers> {
        map_rows(rows, self.cost(), |row| self.classes[first_largest(&self.scores(row))])
            .map(Answers::Indices)
    }

    fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        Some(self.softmax(rows))
    }

    fn doubts(&self) -> Vec<Warning> {
        not_converged(self.stopped_at)
    }
}

/// Minimises `c` times the summed log loss plus half the squared coefficients.
pub(in crate::pipeline) struct LogisticSettings {
    pub c: f64,
    pub fit_intercept: bool,
    pub max_iter: usize,
    pub tol: f64,
}

impl LogisticSettings {
    pub fn validate(&self) -> Result<()> {
        require::that(self.c >= 1e-30, "C", self.c, "at least 1e-30")?;
        require::at_least("max_iter", self.max_iter, 1)?;
        require::positive("tol", self.tol)
    }

    pub fn fit(&self, rows: ArrayView2<'_, f64>, labels: &[usize]) -> Result<Logistic> {
        let classes = several_classes(labels)?;
        if labels.len() * classes.len() > MAX_SCORES {
            return Err(Error::limit(format!(
                "{} rows of {} classes are too many for logistic regression; try a tree",
                labels.len(),
                classes.len()
            )));
        }
        let tamed = Tamed::new(rows, self.fit_intercept)?;
        let alpha = 1.0 / self.c / tamed.unit.powi(2);
        let mut model = self.solve(tamed.rows.view(), labels, classes, alpha)?;
        // linfa does not say why it stopped. Like scikit-learn, we let a near miss pass.
        if self.steepest(&model, tamed.rows.view(), labels, alpha)? > 10.0 * self.tol {
            model.stopped_at = Some(self.max_iter);
        }
        for (weights, intercept) in model.coefficients.iter_mut().zip(&mut model.intercepts) {
            weights.iter_mut().for_each(|weight| *weight /= tamed.unit);
            *intercept -= dot(weights, &tamed.origin);
        }
        model.check().map_err(failed)?;
        Ok(model)
    }

    fn solve(
        &self,
        rows: ArrayView2<'_, f64>,
        labels: &[usize],
        classes: Vec<usize>,
        alpha: f64,
    ) -> Result<Logistic> {
        let dataset = DatasetBase::new(rows, ArrayView1::from(labels));
        macro_rules! fit {
            ($params:ty) => {
                <$params>::new()
                    .alpha(alpha)
                    .with_intercept(self.fit_intercept)
                    .max_iterations(self.max_iter as u64)
                    .gradient_tolerance(self.tol)
                    .fit(&dataset)
                    .map_err(failed)?
            };
        }
        let (coefficients, intercepts) = if let [_, second] = classes[..] {
            // The first class scores 0. linfa's positive class is the commoner one.
            let fitted = fit!(LogisticRegression<f64>);
            let sign = if fitted.labels().pos.class == second { 1.0 } else { -1.0 };
            let weights = (fitted.params() * sign).to_vec();
            (vec![vec![0.0; rows.ncols()], weights], vec![0.0, sign * fitted.intercept()])
        } else {
            let fitted = fit!(MultiLogisticRegression<f64>);
            let weights = fitted.params().columns().into_iter().map(|column| column.to_vec());
            (weights.collect(), fitted.intercept().to_vec())
        };
        Ok(Logistic { classes, coefficients, intercepts, stopped_at: None })
    }

    /// The largest slope of the mean loss by any coefficient.
    fn steepest(
        &self,
        model: &Logistic,
        rows: ArrayView2<'_, f64>,
        labels: &[usize],
        alpha: f64,
    ) -> Result<f64> {
        let mut misses = model.softmax(rows)?;
        for (mut miss, label) in misses.rows_mut().into_iter().zip(labels) {
            miss[model.classes.partition_point(|class| class < label)] -= 1.0;
        }
        let slopes = misses.t().dot(&rows);
        let is_free = |class: usize| class > 0 || model.classes.len() > 2;
        let free = slopes.indexed_iter().filter(|((class, _), _)| is_free(*class));
        let slopes = free.map(|((class, at), slope)| slope + alpha * model.coefficients[class][at]);
        Ok(slopes.map(f64::abs).fold(0.0, f64::max) / labels.len() as f64)
    }
}
