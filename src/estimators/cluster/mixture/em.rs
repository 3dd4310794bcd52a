//! Expectation-maximisation, from the starts that scikit-learn draws.

use ndarray::ArrayView2;

use super::component::Component;
use super::expectation::Responsibilities;
use super::maximisation;
use super::params::{GaussianMixtureValidParams, MixtureInit};
use crate::cluster::kmeans;
use crate::estimator::{Training, require};
use crate::kernels::panels::Panels;
use crate::random::RandomState;
use crate::{Error, Result};

/// The most responsibilities, and the most entries of covariances: 2 GB of each.
const MAX_VALUES: usize = 250_000_000;

/// Where one start ended.
pub(super) struct Run {
    pub(super) components: Vec<Component>,
    pub(super) converged: bool,
    /// The mean log-likelihood before each M-step.
    pub(super) lower_bounds: Vec<f64>,
}

/// The run with the highest likelihood, the first on a tie. One generator serves all starts.
pub(super) fn best_run(
    params: &GaussianMixtureValidParams,
    data: Training<'_>,
    random: &mut RandomState,
) -> Result<Run> {
    let (rows, (count, width)) = (data.rows, data.rows.dim());
    require::at_most_rows("n_components", params.n_components, count)?;
    let entries = if params.covariance_type.is_diagonal() { width } else { width * width };
    if params.n_components.saturating_mul(count.max(entries)) > MAX_VALUES {
        return Err(Error::limit(format!(
            "{} components on {count} rows of {width} features would take over {MAX_VALUES} \
             responsibilities or entries of covariances; try kmeans",
            params.n_components
        )));
    }
    let panels = Panels::new(rows);
    let maximise = |shares: &Responsibilities| {
        maximisation::components(rows, shares, params.covariance_type, params.reg_covar)
    };
    let mut best: Option<Run> = None;
    for start in 0..params.n_init {
        let mut shares = initial_responsibilities(params, rows, random)?;
        let mut run =
            Run { components: maximise(&shares)?, converged: false, lower_bounds: Vec::new() };
        while !run.converged && run.lower_bounds.len() < params.max_iter {
            let done = params.max_iter.saturating_mul(start).saturating_add(run.lower_bounds.len());
            (data.progress)(done, params.max_iter.saturating_mul(params.n_init))?;
            let likelihoods = shares.update(&run.components, &panels)?;
            let bound = likelihoods.iter().sum::<f64>() / count as f64;
            run.converged =
                run.lower_bounds.last().is_some_and(|last| (bound - last).abs() < params.tol);
            run.lower_bounds.push(bound);
            run.components = maximise(&shares)?;
        }
        best =
            best.filter(|best| best.lower_bounds.last() >= run.lower_bounds.last()).or(Some(run));
    }
    Ok(best.expect("there is at least one start"))
}

fn initial_responsibilities(
    params: &GaussianMixtureValidParams,
    rows: ArrayView2<'_, f64>,
    random: &mut RandomState,
) -> Result<Responsibilities> {
    let (count, components) = (rows.nrows(), params.n_components);
    let mut shares = Responsibilities::zeros(count, components);
    let members: Vec<(usize, usize)> = match params.init_params {
        MixtureInit::KMeans => (0..).zip(kmeans::labels(rows, components, random)?).collect(),
        MixtureInit::KMeansPlusPlus => {
            kmeans::plus_plus_rows(rows, components, random).into_iter().zip(0..).collect()
        }
        MixtureInit::RandomFromData => {
            random.permutation(count).into_iter().zip(0..components).collect()
        }
        MixtureInit::Random => {
            for row in 0..count {
                let draws: Vec<f64> = (0..components).map(|_| random.unit()).collect();
                let total: f64 = draws.iter().sum();
                (0..components).for_each(|at| shares.set(row, at, draws[at] / total));
            }
            return Ok(shares);
        }
    };
    members.into_iter().for_each(|(row, component)| shares.set(row, component, 1.0));
    Ok(shares)
}
