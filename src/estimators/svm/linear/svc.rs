//! The linear support vector classifier.

use ndarray::{Array1, Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::dual::{self, Tolerance};
use super::{Problem, Solution, Term, primal, tags, warnings};
use crate::estimator::class_scores::{best_classes, require_two_classes, scored_classes};
use crate::estimator::glue::classifier;
use crate::estimator::sparse::sparse_classifier;
use crate::estimator::{
    ClassWeight, Estimator, Tags, Training, above, choices, input, params, require,
};
use crate::kernels::parallel::{map_each, worth_threads};
use crate::kernels::require_memory;
use crate::kernels::rows::Rows;
use crate::linear::scores::LinearScores;
use crate::persist::{Consistency, checked_serde, ensure_classes};
use crate::tree::next_seed;
use crate::{Float, Label, Result, Warning};

/// Separates each class from the rest by a hyperplane with a wide margin, and picks the class of
/// the highest score. Two classes have one hyperplane.
///
/// It minimises ‖w‖² / 2 plus `C` times the summed loss. The penalty includes the intercept, and
/// depends on the columns' units, so scale them first. It takes sample weights.
///
/// A pass over `n` rows of `d` columns takes O(n·d) time for each class, where
/// [`Svc`](crate::svm::Svc) needs O(n²·d) or more in all.
///
/// ```
/// use mlshop::{ndarray::array, prelude::*, svm::LinearSvc};
///
/// let model = LinearSvc::params().fit(&Dataset::new(array![[-1.0], [1.0]], array!["no", "yes"]))?;
/// assert_eq!(model.try_predict(&array![[0.3]])?, array!["yes"]);
/// assert!((model.coefficients()[(0, 0)] - 0.8).abs() < 1e-9); // w² / 2 + 2 (1 − w)² is least
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, a feature is not
/// within ±1e150, or fewer than two classes have any weight.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct LinearSvc<L = usize> {
    classes: Vec<L>,
    scores: LinearScores,
    n_iter: usize,
    converged: bool,
}

/// What a row costs a [`LinearSvc`] if it falls short of the margin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSvcLoss {
    /// The shortfall.
    Hinge,
    /// Its square.
    SquaredHinge,
}

choices!(LinearSvcLoss { "hinge" => Hinge, "squared_hinge" => SquaredHinge });

params! {
    LinearSvc: LinearSvcParams => LinearSvcValidParams {
        /// The inverse of the penalty's strength.
        c("C"): f64 = 1.0, above(0.0);
        /// What a row costs if it falls short of the margin.
        loss: LinearSvcLoss = LinearSvcLoss::SquaredHinge;
        /// Whether to fit an intercept.
        fit_intercept: bool = true;
        /// The most iterations: Newton steps for a squared loss, and otherwise passes over the rows.
        max_iter: usize = 1000, 1..;
        /// How near the optimum to stop.
        tol: f64 = 1e-4, above(0.0);
    }
    rare {
        /// The constant feature whose weight gives the intercept. A larger one is penalised less.
        intercept_scaling: f64 = 1.0, above(0.0);
        /// The seed of the order of the rows, unless the loss is squared.
        random_state: u32 = 0;
        /// How much a row of each class counts.
        class_weight: Option<ClassWeight> as Into = None;
    }
    check: LinearSvcValidParams::check_together
}

classifier!(LinearSvc { classes, scores, n_iter, converged } by LinearSvcValidParams, with warnings);
sparse_classifier!(
    LinearSvc { classes, scores, n_iter, converged }
    by LinearSvcParams, with decision_function
);
checked_serde!(LinearSvc<L: Label> { classes, scores, n_iter, converged } as "linear-svc", since 2);

impl Estimator for LinearSvcValidParams {
    type Model = LinearSvc;
    const TAGS: Tags = tags(Tags::CLASSIFIER);

    fn learn(&self, data: Training<'_>) -> Result<LinearSvc> {
        self.learn_rows(data.rows.into(), data)
    }
}

impl LinearSvcValidParams {
    fn check_together(&self) -> Result<()> {
        let is_for_forests = self.class_weight == Some(ClassWeight::BalancedSubsample);
        require::that(!is_for_forests, "class_weight", "balanced_subsample", "balanced or a map")
    }

    fn learn_rows(&self, rows: Rows<'_>, data: Training<'_>) -> Result<LinearSvc> {
        require_two_classes(data)?;
        let (classes, (n_rows, width)) = (data.classes.len(), rows.dim());
        require_memory("the coefficients", width, 8 * (classes + 32))?;
        let class_weights = match &self.class_weight {
            Some(class_weight) => class_weight.per_class(data)?,
            None => vec![1.0; classes],
        };
        let (labels, weights) =
            (data.labels, Vec::from_iter((0..n_rows).map(|row| data.weight(row))));
        let seed = data.with_random(self.random_state, next_seed);
        let against_the_rest = |class: usize| {
            let term = |row: usize| {
                let own = labels[row] as usize;
                // As in scikit-learn, the rest have no class weight unless they are one class.
                let class_weight =
                    if own == class || classes == 2 { class_weights[own] } else { 1.0 };
                let (low, high) =
                    if own == class { (1.0, f64::INFINITY) } else { (f64::NEG_INFINITY, -1.0) };
                Term { row, cost: self.c * class_weight * weights[row], low, high }
            };
            let terms = (0..n_rows).map(term).filter(|term| term.cost > 0.0).collect();
            let constant = if self.fit_intercept { self.intercept_scaling } else { 0.0 };
            let problem = Problem { rows, constant, terms, max_iter: self.max_iter };
            let Solution { weights, n_iter, converged } = self.solve(&problem, seed)?;
            Ok((problem.predictor(weights)?, (n_iter, converged)))
        };
        let on_threads = worth_threads(64 * rows.values().len());
        let fits = map_each(scored_classes(classes), on_threads, &against_the_rest);
        let (predictors, ends): (Vec<_>, Vec<_>) = fits.into_iter().collect::<Result<_>>()?;
        Ok(LinearSvc {
            classes: data.classes.to_vec(),
            scores: LinearScores(predictors),
            n_iter: ends.iter().map(|end| end.0).max().unwrap_or(0),
            converged: ends.iter().all(|end| end.1),
        })
    }

    fn solve(&self, problem: &Problem<'_>, seed: u32) -> Result<Solution> {
        match self.loss {
            LinearSvcLoss::Hinge => dual::solve(problem, Tolerance::Largest(self.tol), seed),
            LinearSvcLoss::SquaredHinge => {
                // The first gradient comes mostly from the larger side, but the smaller must be fitted too.
                let (all, own) =
                    (problem.terms.len(), problem.terms.iter().filter(|it| it.low > 0.0).count());
                primal::solve(
                    problem,
                    self.tol * own.min(all - own).max(1) as f64 / all.max(1) as f64,
                )
            }
        }
    }
}

impl<L: Label> LinearSvc<L> {
    /// The number of columns.
    pub fn n_features(&self) -> usize {
        self.scores.n_features()
    }

    /// The labels met in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// How much each class's score rises per unit of each column: a row per class, or with two
    /// classes one row, for the second.
    pub fn coefficients(&self) -> Array2<f64> {
        self.scores.coefficients()
    }

    /// The scores of a row of zeros, one for each row of [`coefficients`](Self::coefficients).
    pub fn intercepts(&self) -> Array1<f64> {
        self.scores.intercepts()
    }

    /// The scores, with a column for each row of [`coefficients`](Self::coefficients).
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn decision_function<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        self.scores.of(input::queries(records.view(), self.n_features())?.view().into())
    }

    /// The most iterations that any class took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        warnings(self.n_iter, self.converged)
    }

    fn class_scores(&self, rows: Rows<'_>) -> Result<Array2<f64>> {
        self.scores.of(rows)
    }

    fn class_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        Ok(best_classes(self.scores.of(rows.into())?, self.classes.len()))
    }

    fn check(&self) -> Consistency {
        ensure_classes(&self.classes)?;
        self.scores.check(scored_classes(self.classes.len()).len())
    }
}
