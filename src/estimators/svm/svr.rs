//! Support vector regression (SVR).

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use serde::Serialize;

use super::cache::KernelCache;
use super::decision::{DecisionFunction, Decisions};
use super::gram::Gram;
use super::kernel::KernelFunction;
use super::params::SvrValidParams;
use super::smo::{self, Stopping, Variable};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Features, Tags, Training};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Result, Warning};

/// Fits the flattest function, in the space that a [`Kernel`](super::Kernel) sets, that keeps most
/// targets within `epsilon` (Smola and Schölkopf, 2004).
///
/// Scale the features first. `C` and `epsilon` are in the units of the target, so a target in the
/// thousands needs a `C` to match. It costs what an [`Svc`](super::Svc) of two classes does, and
/// likewise takes the steps of scikit-learn with `shrinking=False`. A sample weight multiplies `C`
/// for its row.
///
/// ```
/// use mlshop::svm::{Kernel, Svr};
/// use mlshop::{ndarray::array, prelude::*};
///
/// let train = Dataset::new(array![[0.0], [1.0], [2.0]], array![0.0, 2.0, 4.0]);
/// let model = Svr::params().kernel(Kernel::Linear).c(10.0).epsilon(0.5).fit(&train)?;
/// assert_eq!(model.support(), [0, 2]);
/// assert_eq!(model.try_predict(&array![[3.0]])?, array![5.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, a target is not finite, a feature is not within
/// ±1e150, or the kernel's values overflow `f32`.
#[derive(Clone, Debug, Serialize)]
pub struct Svr {
    kernel: KernelFunction,
    support_vectors: Array2<f64>,
    support: Vec<usize>,
    dual_coefficients: Vec<f64>,
    intercept: f64,
    n_iter: usize,
    converged: bool,
}

impl Svr {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.support_vectors.ncols()
    }

    /// The training rows whose error is `epsilon` or more.
    pub fn support_vectors(&self) -> ArrayView2<'_, f64> {
        self.support_vectors.view()
    }

    /// The index of each support vector among the training rows.
    pub fn support(&self) -> &[usize] {
        &self.support
    }

    /// What the kernel of each support vector is multiplied by in a prediction.
    pub fn dual_coefficients(&self) -> ArrayView1<'_, f64> {
        self.dual_coefficients[..].into()
    }

    /// The constant in a prediction.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// The solver's steps.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// [`Warning::NotConverged`], if the solver stopped at `max_iter`.
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(
            (!self.converged).then_some(Warning::NotConverged { iterations: self.n_iter }),
        )
    }

    #[doc(hidden)]
    pub fn decisions(&self) -> Decisions<'_> {
        let functions = vec![DecisionFunction::new(self.intercept, 0, &self.dual_coefficients)];
        Decisions { kernel: self.kernel, support_vectors: self.support_vectors(), functions }
    }

    fn values(&self, queries: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        self.decisions().values(queries)
    }

    fn check(&self) -> Consistency {
        let (vectors, width) = self.support_vectors.dim();
        ensure(width > 0, "it has no features")?;
        let counts = [self.support.len(), self.dual_coefficients.len()];
        ensure(counts == [vectors; 2], "its support vectors are miscounted")?;
        self.kernel.check()?;
        ensure_finite(self.support_vectors.iter().chain(&self.dual_coefficients))?;
        ensure_finite([&self.intercept])
    }
}

impl Estimator for SvrValidParams {
    type Model = Svr;

    const TAGS: Tags = Tags {
        features: Features::Bounded,
        takes_weights: true,
        predicts_slowly: true,
        slow_above: 50_000,
        max_rows: 500_000,
        ..Tags::REGRESSOR
    };

    fn learn(&self, data: Training<'_>) -> Result<Svr> {
        let rows = data.rows;
        let kernel = KernelFunction::new(self.kernel, self.gamma, self.degree, self.coef0, rows)?;
        let weight = |row: usize| data.weights.map_or(1.0, |weights| weights[row]);
        let members: Vec<usize> = (0..rows.nrows()).filter(|&row| weight(row) > 0.0).collect();
        // A row has one variable that lifts the function towards its target, and one that lowers it.
        let variables = [1.0, -1.0].map(|sign| {
            let variable = |&row: &usize| Variable {
                target: data.values[row] - sign * self.epsilon,
                bound: sign * self.c * weight(row),
            };
            members.iter().map(variable).collect()
        });
        let cache =
            KernelCache::new(Gram::new(kernel, rows.view(), &members), self.cache_size, true);
        let poll = &|| (data.progress)(0, 1);
        let solution = smo::solve(
            cache,
            &variables,
            Stopping { tol: self.tol, max_iter: self.max_iter, poll },
        )?;
        let solved = members.iter().copied().zip(solution.coefficients);
        let (support, dual_coefficients): (Vec<_>, _) = solved.filter(|it| it.1 != 0.0).unzip();
        let model = Svr {
            kernel,
            support_vectors: rows.select(Axis(0), &support),
            support,
            dual_coefficients,
            intercept: solution.intercept,
            n_iter: solution.steps,
            converged: solution.converged,
        };
        model.check().map_err(|_| smo::overflow())?;
        Ok(model)
    }
}

regressor!(Svr by SvrValidParams, with warnings);
checked_serde!(
    Svr { kernel, support_vectors, support, dual_coefficients, intercept, n_iter, converged } as "svr"
);
