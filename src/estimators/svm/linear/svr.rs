//! The linear support vector regressor.

use serde::{Deserialize, Serialize};

use super::dual::{self, Tolerance};
use super::{Problem, Solution, Term, primal, tags, warnings};
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Training, above, choices, params};
use crate::linear::predictor::{LinearPredictor, linear_accessors};
use crate::tree::next_seed;
use crate::{Persist, Result, Warning};

/// Fits a linear function, and ignores errors of up to `epsilon`.
///
/// It minimises ‖w‖² / 2 plus `C` times the summed loss. The penalty includes the intercept, so
/// scale the columns, and raise `C` for targets far from 0. It takes sample weights.
///
/// A pass over `n` rows of `d` columns takes O(n·d) time, and a prediction O(d).
///
/// ```
/// use mlshop::{ndarray::array, prelude::*, svm::LinearSvr};
///
/// let train = Dataset::new(array![[-1.0], [1.0]], array![-3.0, 3.0]);
/// let model = LinearSvr::params().c(10.0).epsilon(0.5).fit(&train)?;
/// assert_eq!(model.coefficients(), array![2.5]); // the flattest line within 0.5 of both
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are no rows or columns, a feature is not
/// within ±1e150, or a target is not finite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinearSvr {
    predictor: LinearPredictor,
    n_iter: usize,
    converged: bool,
}

/// What an error costs a [`LinearSvr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinearSvrLoss {
    /// Its part beyond `epsilon`.
    EpsilonInsensitive,
    /// The square of that.
    SquaredEpsilonInsensitive,
}

choices!(LinearSvrLoss {
    "epsilon_insensitive" => EpsilonInsensitive,
    "squared_epsilon_insensitive" => SquaredEpsilonInsensitive,
});

params! {
    LinearSvr: LinearSvrParams => LinearSvrValidParams {
        /// The inverse of the penalty's strength.
        c("C"): f64 = 1.0, above(0.0);
        /// The largest error that costs nothing.
        epsilon: f64 = 0.0, 0.0..;
        /// What a larger error costs.
        loss: LinearSvrLoss = LinearSvrLoss::EpsilonInsensitive;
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
    }
}

regressor!(LinearSvr by LinearSvrValidParams, with coefficients, warnings);

impl Persist for LinearSvr {
    const KIND: &'static str = "linear-svr";

    fn format_version(&self) -> u32 {
        2
    }
}

impl Estimator for LinearSvrValidParams {
    type Model = LinearSvr;
    const TAGS: Tags = tags(Tags::REGRESSOR);

    fn learn(&self, data: Training<'_>) -> Result<LinearSvr> {
        let term = |(row, target): (usize, &f64)| {
            let (low, high) = (target - self.epsilon, target + self.epsilon);
            Term { row, cost: self.c * data.weight(row), low, high }
        };
        let terms =
            data.values.iter().enumerate().map(term).filter(|term| term.cost > 0.0).collect();
        let constant = if self.fit_intercept { self.intercept_scaling } else { 0.0 };
        let problem = Problem { rows: data.rows.into(), constant, terms, max_iter: self.max_iter };
        let Solution { weights, n_iter, converged } = match self.loss {
            LinearSvrLoss::EpsilonInsensitive => {
                let seed = data.with_random(self.random_state, next_seed);
                dual::solve(&problem, Tolerance::ShareOfFirst(self.tol), seed)
            }
            LinearSvrLoss::SquaredEpsilonInsensitive => primal::solve(&problem, self.tol),
        }?;
        Ok(LinearSvr { predictor: problem.predictor(weights)?, n_iter, converged })
    }
}

impl LinearSvr {
    linear_accessors!(predictor);

    /// The iterations that the fit took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// Says so if `max_iter` ended the fit.
    pub fn warnings(&self) -> Vec<Warning> {
        warnings(self.n_iter, self.converged)
    }
}
