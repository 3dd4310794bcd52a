//! Linear support vector machines, which need no kernel matrix and so scale to many rows.
//!
//! Both tasks are one [`Problem`]. Each row has an interval in which its score w·x + b costs
//! nothing: from 1 up or from −1 down for a class, and around the target for a number. A cost that
//! grows with the distance from it is minimised in the [`dual`], and with its square in the
//! [`primal`].

mod dual;
mod primal;
mod svc;
mod svr;

pub use self::svc::{LinearSvc, LinearSvcLoss, LinearSvcParams, LinearSvcValidParams};
pub use self::svr::{LinearSvr, LinearSvrLoss, LinearSvrParams, LinearSvrValidParams};
use crate::estimator::{Features, Tags};
use crate::kernels::rows::Rows;
use crate::linear::predictor::LinearPredictor;
use crate::{Error, Result, Warning};

const fn tags(task: Tags) -> Tags {
    Tags { features: Features::Bounded, takes_weights: true, is_opt_in: true, ..task }
}

/// A row's part in the objective.
#[derive(Clone, Copy)]
struct Term {
    row: usize,
    /// `C` times the row's weight. It is above 0.
    cost: f64,
    low: f64,
    high: f64,
}

/// To minimise ‖w‖² / 2 plus the terms' costs. The last weight is that of a constant feature, so
/// the intercept is penalised, as in scikit-learn.
struct Problem<'a> {
    rows: Rows<'a>,
    /// The constant feature, which is 0 without an intercept.
    constant: f64,
    terms: Vec<Term>,
    max_iter: usize,
}

struct Solution {
    weights: Vec<f64>,
    n_iter: usize,
    converged: bool,
}

impl Problem<'_> {
    fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.rows.dim().1 + 1]
    }

    #[inline]
    fn score(&self, term: &Term, weights: &[f64]) -> f64 {
        let (last, others) = weights.split_last().expect("the constant has a weight");
        self.rows.row(term.row).dot(others) + self.constant * last
    }

    /// Adds `factor` times the term's row to `sums`.
    #[inline]
    fn add_row(&self, term: &Term, factor: f64, sums: &mut [f64]) {
        let (last, others) = sums.split_last_mut().expect("the constant has a sum");
        self.rows.row(term.row).add_to(others, factor);
        *last += factor * self.constant;
    }

    fn predictor(&self, mut coefficients: Vec<f64>) -> Result<LinearPredictor> {
        let intercept = self.constant * coefficients.pop().expect("the constant has a weight");
        match intercept.is_finite() && coefficients.iter().all(|it| it.is_finite()) {
            true => Ok(LinearPredictor { coefficients, intercept }),
            false => Err(overflow()),
        }
    }
}

fn overflow() -> Error {
    Error::data("the solver's sums overflow; scale the data, or lower `C`")
}

fn warnings(iterations: usize, converged: bool) -> Vec<Warning> {
    if converged { Vec::new() } else { vec![Warning::NotConverged { iterations }] }
}
