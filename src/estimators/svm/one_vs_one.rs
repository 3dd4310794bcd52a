//! One-vs-one classification: an SVM for each pair of classes, with shared support vectors.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use super::cache::KernelCache;
use super::decision::{DecisionFunction, Decisions, pairs};
use super::gram::Gram;
use super::kernel::KernelFunction;
use super::params::SvcValidParams;
use super::smo::{self, Solution, Stopping, Variable};
use crate::estimator::Training;
use crate::estimator::input::flat;
use crate::kernels::parallel;
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::{Error, Result};

/// There is a machine for each pair, so half a million at this many classes.
const MAX_CLASSES: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct OneVsOne {
    kernel: KernelFunction,
    /// Grouped by class.
    pub(super) support_vectors: Array2<f64>,
    /// The training row of each support vector.
    pub(super) support: Vec<usize>,
    /// The size of each class's group.
    pub(super) n_support: Vec<usize>,
    /// A column per support vector: its coefficient against each other class, in order.
    #[serde(rename = "weights")]
    pub(super) coefficients: Array2<f64>,
    /// These hold a value for each of the [`pairs`].
    #[serde(rename = "offsets")]
    pub(super) intercepts: Vec<f64>,
    pub(super) steps: Vec<usize>,
    /// The step limit, if a pair reached it.
    pub(super) stopped_at: Option<usize>,
}

/// The row of `coefficients` in which a vector of class `own` has its coefficient against `other`.
fn coefficient_row(own: usize, other: usize) -> usize {
    other - usize::from(other > own)
}

impl OneVsOne {
    pub(super) fn fit(params: &SvcValidParams, data: Training<'_>) -> Result<Self> {
        let (rows, classes) = (data.rows, data.classes.len());
        if classes < 2 {
            return Err(Error::data(
                "an SVC needs at least two classes, but the targets hold only one class",
            ));
        }
        if classes > MAX_CLASSES {
            return Err(Error::limit(format!(
                "there are {classes} classes, but an SVC takes at most {MAX_CLASSES}"
            )));
        }
        let kernel =
            KernelFunction::new(params.kernel, params.gamma, params.degree, params.coef0, rows)?;
        let penalties = penalties(params, data)?;
        let mut groups = vec![Vec::new(); classes];
        for (row, &label) in data.labels.iter().enumerate().filter(|&(row, _)| penalties[row] > 0.0)
        {
            groups[label as usize].push(row);
        }
        if groups.iter().filter(|group| !group.is_empty()).count() < 2 {
            return Err(Error::data("an SVC needs at least two classes whose weight is above 0"));
        }
        let solutions = solve_pairs(params, kernel, data, &groups, &penalties)?;

        let mut coefficients = Array2::zeros((classes - 1, rows.nrows()));
        for ((first, second), solution) in pairs(classes).zip(&solutions) {
            let mut solved = solution.coefficients.iter();
            for (own, other) in [(first, second), (second, first)] {
                for (&row, &coefficient) in groups[own].iter().zip(&mut solved) {
                    coefficients[(coefficient_row(own, other), row)] = coefficient;
                }
            }
        }
        for group in &mut groups {
            group.retain(|&row| coefficients.column(row).iter().any(|&value| value != 0.0));
        }
        let support = groups.concat();
        let machines = Self {
            kernel,
            support_vectors: rows.select(Axis(0), &support),
            n_support: groups.iter().map(Vec::len).collect(),
            coefficients: Array2::from_shape_fn((classes - 1, support.len()), |(at, vector)| {
                coefficients[(at, support[vector])]
            }),
            support,
            intercepts: solutions.iter().map(|solution| solution.intercept).collect(),
            steps: solutions.iter().map(|solution| solution.steps).collect(),
            stopped_at: solutions.iter().find(|one| !one.converged).map(|one| one.steps),
        };
        machines.check(classes).map_err(|_| smo::overflow())?;
        Ok(machines)
    }

    pub(super) fn decisions(&self) -> Decisions<'_> {
        let mut starts = vec![0];
        self.n_support.iter().for_each(|count| starts.push(starts[starts.len() - 1] + count));
        let run = |own: usize, other: usize| {
            let first = coefficient_row(own, other) * self.support.len() + starts[own];
            (starts[own], &flat(self.coefficients.view())[first..][..self.n_support[own]])
        };
        let function = |((first, second), &intercept)| DecisionFunction {
            intercept,
            runs: [run(first, second), run(second, first)],
        };
        let functions = pairs(self.n_support.len()).zip(&self.intercepts).map(function).collect();
        Decisions { kernel: self.kernel, support_vectors: self.support_vectors.view(), functions }
    }

    pub(super) fn check(&self, classes: usize) -> Consistency {
        let (vectors, width) = self.support_vectors.dim();
        let grouped = self.n_support.iter().try_fold(0usize, |sum, &count| sum.checked_add(count));
        ensure((2..=MAX_CLASSES).contains(&classes), "its number of classes is out of range")?;
        ensure(width > 0, "it has no features")?;
        ensure(
            self.n_support.len() == classes
                && grouped == Some(vectors)
                && self.support.len() == vectors,
            "its support vectors are miscounted",
        )?;
        let shape = (classes - 1, vectors);
        ensure(self.coefficients.dim() == shape, "its weights have the wrong shape")?;
        let machines = classes * (classes - 1) / 2;
        ensure(
            self.intercepts.len() == machines && self.steps.len() == machines,
            "a machine is missing",
        )?;
        self.kernel.check()?;
        ensure_finite(self.support_vectors.iter().chain(&self.coefficients).chain(&self.intercepts))
    }
}

/// Each row's own `C`: that times the weight of its class, times its sample weight.
fn penalties(params: &SvcValidParams, data: Training<'_>) -> Result<Vec<f64>> {
    let by_class = match &params.class_weight {
        // Unlike its other estimators, scikit-learn's SVC balances the counts of rows.
        Some(class_weight) => class_weight.per_class(Training { weights: None, ..data })?,
        None => vec![1.0; data.classes.len()],
    };
    let penalty = |(row, &label): (usize, &u32)| {
        params.c * by_class[label as usize] * data.weights.map_or(1.0, |weights| weights[row])
    };
    Ok(data.labels.iter().enumerate().map(penalty).collect())
}

/// With several pairs each thread solves its own; a single pair shares out its kernel rows.
fn solve_pairs(
    params: &SvcValidParams,
    kernel: KernelFunction,
    Training { rows, progress, .. }: Training<'_>,
    groups: &[Vec<usize>],
    penalties: &[f64],
) -> Result<Vec<Solution>> {
    let pairs: Vec<_> = pairs(groups.len()).collect();
    let cost = rows.nrows().saturating_mul(rows.len());
    let threads = if parallel::worth_threads(cost) { rayon::current_num_threads() } else { 1 };
    let megabytes = params.cache_size / pairs.len().min(threads) as f64;
    let started = AtomicUsize::new(0);
    let poll = &|| progress(started.load(Relaxed) - 1, pairs.len());
    let solutions = parallel::map_blocks(pairs.len(), 1, cost, &|pair| {
        started.fetch_add(1, Relaxed);
        poll()?;
        let (first, second) = (&groups[pairs[pair.start].0], &groups[pairs[pair.start].1]);
        if first.is_empty() || second.is_empty() {
            // A class of weight 0 loses every vote.
            let intercept = if first.is_empty() { -1.0 } else { 1.0 };
            return Ok(Solution { coefficients: Vec::new(), intercept, steps: 0, converged: true });
        }
        let members = [&first[..], second].concat();
        let variable = |(at, &row): (usize, &usize)| {
            let sign = if at < first.len() { 1.0 } else { -1.0 };
            Variable { target: sign, bound: sign * penalties[row] }
        };
        smo::solve(
            KernelCache::new(Gram::new(kernel, rows.view(), &members), megabytes, pairs.len() == 1),
            &[members.iter().enumerate().map(variable).collect()],
            Stopping { tol: params.tol, max_iter: params.max_iter, poll },
        )
    });
    solutions.into_iter().collect()
}
