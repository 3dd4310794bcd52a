//! Logistic regression.

use ndarray::{Array1, Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::glm::loss::{Binomial, Multinomial};
use super::glm::{Solution, Solver};
use super::lbfgs::Problem;
use super::predictor::LinearPredictor;
use super::sample::Sample;
use super::scores::linear_scores;
use crate::estimator::class_scores::{require_two_classes, scored_classes};
use crate::estimator::glue::classifier;
use crate::estimator::sparse::sparse_classifier;
use crate::estimator::{
    ClassWeight, Estimator, Features, Tags, Training, above, input, params, require,
};
use crate::kernels::rows::Rows;
use crate::kernels::{argmax, distance, parallel, require_memory};
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes, ensure_finite};
use crate::{Error, Float, Label, Result, Warning};

/// The solver holds a value per row and class. More would suggest a target that is not classes.
const MAX_SCORES: usize = 500_000_000;

/// Scores each class by a weighted sum of the features, and takes the scores' softmax as the
/// probabilities. With two classes there is one score: the log odds of the second.
///
/// It minimises the summed log loss plus (`l1_ratio` · ‖w‖₁ + (1 − `l1_ratio`) · ‖w‖² / 2) / `C`.
/// The intercepts are not penalised. The penalty depends on the columns' units, so scale them
/// first; the solver itself does not need that. It takes sample weights.
///
/// A pass over `n` rows of `d` columns and `k` classes takes O(n·d·k) time, and a fit usually takes
/// 5 to 50 passes and O(n·k) memory. An L1 penalty takes more passes, and a copy of the columns
/// that it uses. A prediction takes O(d·k).
///
/// ```
/// use mlshop::{linear::LogisticRegression, ndarray::array, prelude::*};
///
/// let hours = array![[0.0], [0.0], [0.0], [0.0], [1.0], [1.0], [1.0], [1.0]];
/// let passed = array![false, false, false, true, false, true, true, true];
/// let model = LogisticRegression::params().c(f64::INFINITY).fit(&Dataset::new(hours, passed))?;
/// assert_eq!(model.try_predict(&array![[1.0]])?, array![true]);
/// assert!((model.predict_proba(&array![[1.0]])?[(0, 1)] - 0.75).abs() < 1e-3);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, a feature is not
/// within ±1e150, fewer than two classes have any weight, or rows × classes is above 500 million.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LogisticRegression<L = usize> {
    classes: Vec<L>,
    /// A row per class. Of two classes, the first has zeros.
    coefficients: Vec<Vec<f64>>,
    intercepts: Vec<f64>,
    n_iter: usize,
    stopped_at: Option<usize>,
}

params! {
    LogisticRegression: LogisticRegressionParams => LogisticRegressionValidParams {
        /// The inverse of the penalty's strength. Infinity is no penalty.
        c("C"): f64 = 1.0, above(0.0).at_most(f64::INFINITY);
        /// The penalty's strength, in place of `C`.
        alpha: Option<f64> as Into = None, 0.0..;
        /// Whether to fit intercepts.
        fit_intercept: bool = true;
        /// The most iterations. Each estimates the curvature, and takes a few steps with it.
        max_iter: usize = 100, 1..;
        /// The largest slope of the mean loss at which to stop.
        tol: f64 = 1e-4, 0.0..;
    }
    rare {
        /// The share of the penalty that is L1, which sets coefficients to 0; the rest is L2.
        l1_ratio: f64 = 0.0, 0.0..=1.0;
        /// How much a row of each class counts.
        class_weight: Option<ClassWeight> as Into = None;
    }
    check: LogisticRegressionValidParams::check_together
}

classifier!(
    LogisticRegression { classes, coefficients, intercepts, n_iter, stopped_at }
    by LogisticRegressionValidParams, with predict_proba, warnings
);
checked_serde!(
    LogisticRegression<L: Label> { classes, coefficients, intercepts, #[serde(default)] n_iter, stopped_at } as "logistic"
);
sparse_classifier!(
    LogisticRegression { classes, coefficients, intercepts, n_iter, stopped_at }
    by LogisticRegressionParams, with predict_proba
);

impl LogisticRegressionValidParams {
    fn check_together(&self) -> Result<()> {
        require::that(
            self.alpha.is_none() || self.c == 1.0,
            "C",
            self.c,
            "left at 1 when `alpha` is set",
        )?;
        let is_for_forests = self.class_weight == Some(ClassWeight::BalancedSubsample);
        require::that(!is_for_forests, "class_weight", "balanced_subsample", "balanced or a map")
    }

    /// For sparse rows, which the usual solver would fill in by centring them.
    fn learn_rows(&self, rows: Rows<'_>, data: Training<'_>) -> Result<LogisticRegression> {
        require::that(self.l1_ratio == 0.0, "l1_ratio", self.l1_ratio, "0 for sparse rows")?;
        let (outputs, width) = (scored_classes(data.classes.len()).len(), rows.dim().1);
        require_memory("the solver's history", width, 8 * 36 * outputs)?;
        let per_class = self.class_weight.as_ref().map(|it| it.per_class(data)).transpose()?;
        let mut weights = data.row_weights(&per_class.unwrap_or(vec![1.0; data.classes.len()]));
        require_two_classes(Training { weights: Some(&weights), ..data.reborrow() })?;
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let (penalty, has_intercept) =
            (self.alpha.unwrap_or(1.0 / self.c) / total, self.fit_intercept);
        let problem = Problem {
            rows,
            labels: data.labels,
            weights: &weights,
            outputs,
            has_intercept,
            penalty,
        };
        let stride = width + usize::from(has_intercept);
        let mut point = vec![0.0; outputs * stride];
        let Some((n_iter, converged)) = problem.solve(&mut point, self.tol, self.max_iter) else {
            return Err(Error::data("no step lowers the loss; scale the features, or raise `tol`"));
        };
        let predictor = |terms: &[f64]| LinearPredictor {
            coefficients: terms[..width].to_vec(),
            intercept: *terms.get(width).unwrap_or(&0.0),
        };
        let (predictors, stopped_at) =
            (point.chunks(stride).map(predictor).collect(), (!converged).then_some(n_iter));
        Ok(LogisticRegression::new(data.classes, Solution { predictors, n_iter, stopped_at }))
    }
}

impl Estimator for LogisticRegressionValidParams {
    type Model = LogisticRegression;
    const TAGS: Tags =
        Tags { features: Features::Unscanned, takes_weights: true, ..Tags::CLASSIFIER };

    fn learn(&self, data: Training<'_>) -> Result<LogisticRegression> {
        let (rows, classes) = (data.labels.len(), data.classes.len());
        if rows.saturating_mul(classes) > MAX_SCORES {
            let message =
                format!("{rows} rows of {classes} classes are too many for logistic regression");
            return Err(Error::limit(message));
        }
        let weights = match &self.class_weight {
            Some(class_weight) => Some(data.row_weights(&class_weight.per_class(data)?)),
            None => None,
        };
        let sample = Sample::new(data.rows, data.labels, weights.as_deref().or(data.weights))?;
        let mut totals = vec![0.0; classes];
        for (row, &label) in sample.targets.iter().enumerate() {
            totals[label as usize] += sample.weight(row);
        }
        if totals.iter().filter(|&&total| total > 0.0).count() < 2 {
            let rows = if classes < 2 { "training rows" } else { "rows that have any weight" };
            return Err(Error::data(format!(
                "the {rows} are all of one class, but two are needed"
            )));
        }
        let total_weight = sample.mean_weight * sample.targets.len() as f64;
        let Self { l1_ratio, fit_intercept, max_iter, tol, .. } = *self;
        let alpha = (self.alpha.unwrap_or(1.0 / self.c) / total_weight).min(1e300);
        let solver =
            Solver { alpha, l1_ratio, fit_intercept, max_iter, tol, progress: data.progress };

        // The fit starts from the classes' shares. One without weight starts near probability 0.
        let logs: Vec<f64> = totals.iter().map(|total| total.max(1e-15).ln()).collect();
        let solution = match logs[..] {
            [first, second] => solver.fit(&sample, &Binomial(&sample.targets), &[second - first]),
            _ => solver.fit(&sample, &Multinomial(&sample.targets), &logs),
        }?;
        Ok(LogisticRegression::new(data.classes, solution))
    }
}

impl LogisticRegression {
    fn new(classes: &[usize], Solution { predictors, n_iter, stopped_at }: Solution) -> Self {
        let (mut coefficients, mut intercepts): (Vec<_>, Vec<_>) =
            predictors.into_iter().map(|it| (it.coefficients, it.intercept)).unzip();
        if classes.len() == 2 {
            coefficients.insert(0, vec![0.0; coefficients[0].len()]);
            intercepts.insert(0, 0.0);
        } else {
            // Only the intercepts' differences matter. As in scikit-learn, they sum to 0.
            let mean = intercepts.iter().sum::<f64>() / classes.len() as f64;
            intercepts.iter_mut().for_each(|intercept| *intercept -= mean);
        }
        Self { classes: classes.to_vec(), coefficients, intercepts, n_iter, stopped_at }
    }
}

impl<L: Label> LogisticRegression<L> {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.coefficients[0].len()
    }

    /// The labels met in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// How much each class's score rises per unit of each column: a row per class, or with two
    /// classes one row, for the log odds of the second.
    pub fn coefficients(&self) -> Array2<f64> {
        let rows = &self.coefficients[self.first_scored()..];
        Array2::from_shape_fn((rows.len(), self.n_features()), |(row, column)| rows[row][column])
    }

    /// The scores of a row of zeros, one for each row of [`coefficients`](Self::coefficients).
    pub fn intercepts(&self) -> Array1<f64> {
        self.intercepts[self.first_scored()..].to_vec().into()
    }

    /// The scores, with a column for each row of [`coefficients`](Self::coefficients).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn decision_function<F: Float, D: Data<Elem = F>>(
        &self,
        records: &ArrayBase<D, Ix2>,
    ) -> Result<Array2<f64>> {
        let scores = self.scores(input::queries(records.view(), self.n_features())?.view())?;
        Ok(scores.slice(ndarray::s![.., self.first_scored()..]).to_owned())
    }

    /// The probabilities, with a column for each of the [`classes`](Self::classes).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn predict_proba<F: Float, D: Data<Elem = F>>(
        &self,
        records: &ArrayBase<D, Ix2>,
    ) -> Result<Array2<f64>> {
        let mut scores = self.scores(input::queries(records.view(), self.n_features())?.view())?;
        for mut row in scores.rows_mut() {
            let largest = row.fold(f64::NEG_INFINITY, |largest, &score| largest.max(score));
            let log_total =
                largest + row.iter().map(|score| (score - largest).exp()).sum::<f64>().ln();
            row.mapv_inplace(|score| (score - log_total).exp());
        }
        Ok(scores)
    }

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        self.stopped_at.iter().map(|&iterations| Warning::NotConverged { iterations }).collect()
    }

    fn first_scored(&self) -> usize {
        usize::from(self.classes.len() == 2)
    }

    /// A score per row and class.
    fn scores(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        input::require_bounded(rows)?;
        let (coefficients, intercepts, classes) =
            (&self.coefficients, &self.intercepts, self.classes.len());
        let mut scores = vec![0.0; rows.nrows() * classes];
        parallel::fill_blocks(
            &mut scores,
            256 * classes,
            4 * rows.len() * classes,
            &|first, block| {
                for (row, scores) in (first / classes..).zip(block.chunks_exact_mut(classes)) {
                    for ((score, coefficients), intercept) in
                        scores.iter_mut().zip(coefficients).zip(intercepts)
                    {
                        *score = distance::dot(distance::row(rows, row), coefficients) + intercept;
                    }
                }
            },
        );
        if let Some(at) = scores.iter().position(|score| !score.is_finite()) {
            return Err(super::predictor::overflow(rows, at / classes));
        }
        Ok(Array2::from_shape_vec((rows.nrows(), classes), scores).expect("rows are whole"))
    }

    fn class_scores(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        let terms =
            self.coefficients.iter().map(Vec::as_slice).zip(self.intercepts.iter().copied());
        linear_scores(rows, &Vec::from_iter(terms))
    }

    /// A tie goes to the first class.
    fn class_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        let scores = self.scores(rows)?;
        Ok(input::flat(scores.view()).chunks_exact(self.classes.len()).map(argmax).collect())
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        let counts = [self.coefficients.len(), self.intercepts.len()];
        ensure(counts == [self.classes.len(); 2], "it has not one score per class")?;
        let width = self.n_features();
        ensure(self.coefficients.iter().all(|row| row.len() == width), "its widths differ")?;
        ensure_finite(self.coefficients.iter().flatten().chain(&self.intercepts))
    }
}
