//! Gaussian mixtures, on linfa-clustering.

use std::f64::consts::TAU;

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_clustering::{GaussianMixtureModel, GmmError, GmmInitMethod};
use ndarray::{Array2, ArrayView2};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;
use serde::{Deserialize, Serialize};

use super::{Tamed, failed, first_largest, log_total, map_rows, not_converged, softmax};
use crate::estimator::{Estimator, Grouping, Tags, Training, above, choices, params, require};
use crate::kernels::distance::dot;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Result};
use crate::{Fitted, OutputKind, Targets, Warning};

/// Components times squared features, and components times rows.
const MAX_VALUES: usize = 20_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Component {
    weight: f64,
    mean: Vec<f64>,
    /// The rows of the covariance's lower Cholesky factor, each up to the diagonal.
    factor: Vec<Vec<f64>>,
}

impl Component {
    /// The logarithm of its weight times its density.
    fn log_share(&self, row: &[f64]) -> f64 {
        let mut whitened = Vec::with_capacity(row.len());
        let mut log = self.weight.ln();
        for (at, factor) in self.factor.iter().enumerate() {
            let value = (row[at] - self.mean[at] - dot(&factor[..at], &whitened)) / factor[at];
            log -= (value * value + TAU.ln()) / 2.0 + factor[at].ln();
            whitened.push(value);
        }
        log
    }

    fn check(&self, width: usize) -> Consistency {
        let ends_on_diagonal = |(at, row): (usize, &Vec<f64>)| row.len() == at + 1 && row[at] > 0.0;
        ensure([self.mean.len(), self.factor.len()] == [width; 2], "its widths differ")?;
        ensure(self.factor.iter().enumerate().all(ends_on_diagonal), "a covariance is not valid")?;
        ensure(self.weight > 0.0, "a weight is not above 0")?;
        ensure_finite(self.factor.iter().flatten().chain(&self.mean).chain([&self.weight]))
    }
}

/// Puts a row in the cluster of the Gaussian that most likely gave it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mixture {
    components: Vec<Component>,
    stopped_at: Option<usize>,
}

checked_serde!(Mixture { components, stopped_at });

impl Mixture {
    fn map_logs<T: Send>(
        &self,
        rows: ArrayView2<'_, f64>,
        answer: impl Fn(&[f64]) -> T + Sync,
    ) -> Result<Vec<T>> {
        map_rows(rows, self.components.len() * self.n_features().pow(2), |row| {
            answer(&self.components.iter().map(|it| it.log_share(row)).collect::<Vec<_>>())
        })
    }

    fn check(&self) -> Consistency {
        ensure(!self.components.is_empty(), "it has no components")?;
        self.components.iter().try_for_each(|component| component.check(self.n_features()))
    }
}

impl Fitted for Mixture {
    fn n_features(&self) -> usize {
        self.components[0].mean.len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Clusters(self.components.len())
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        self.map_logs(rows, first_largest).map(Targets::Indices)
    }

    fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Option<Result<Array2<f64>>> {
        Some(self.map_logs(rows, <[f64]>::to_vec).map(|logs| softmax(&logs)))
    }

    fn warnings(&self) -> Vec<Warning> {
        not_converged(self.stopped_at)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Covariance {
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    KMeans,
    Random,
}

choices!(Covariance { "full" => Full });
choices!(Start { "kmeans" => KMeans, "random" => Random });

params! {
    MixtureParams {
        /// The number of Gaussians.
        n_components: usize = 2, 1..;
        /// The shape of their covariances.
        covariance_type: Covariance = Covariance::Full;
        /// Where a start comes from.
        init_params: Start = Start::KMeans;
        /// The number of starts.
        n_init: usize = 1, 1..=1000;
        /// The most steps for one start.
        max_iter: usize = 100, 2..;
        /// The gain in mean log-likelihood at which a start ends.
        tol: f64 = 1e-3, above(0.0);
        /// What is added to each variance.
        reg_covar: f64 = 1e-6, 0.0..;
        /// The seed of the starts.
        random_state: u32 = 0;
    }
}

impl Estimator for MixtureParams {
    type Model = Mixture;
    const TAGS: Tags = Tags {
        cluster_count: Some("n_components"),
        slow_above: 200_000,
        max_values: MAX_VALUES,
        ..Tags::CLUSTERER
    };

    fn learn(&self, data: Training<'_>) -> Result<Mixture> {
        Ok(self.fit(data.rows)?.0)
    }

    fn grouping(mixture: &Mixture, rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        let likelihood =
            mixture.map_logs(rows, log_total)?.iter().sum::<f64>() / rows.nrows() as f64;
        Ok(Grouping::new(mixture.predictions(rows)?.indices(), ("log_likelihood", likelihood)))
    }
}

impl MixtureParams {
    /// The best of the starts, and its mean log-likelihood.
    pub fn fit(&self, rows: ArrayView2<'_, f64>) -> Result<(Mixture, f64)> {
        let ((count, width), components) = (rows.dim(), self.n_components);
        require::at_most_rows("n_components", components, count)?;
        if components * count.max(width * width) > MAX_VALUES {
            return Err(Error::limit(format!(
                "{components} components on {count} rows of {width} features are too many for \
                 linfa's Gaussian mixture; try kmeans"
            )));
        }
        let tamed = Tamed::new(rows, true)?;
        // linfa's own further runs carry on from the first instead of starting afresh.
        let runs = (0..self.n_init as u64).map(|start| {
            let mixture = self.run(&tamed, start << 32 | u64::from(self.random_state))?;
            let likelihood = mixture.map_logs(rows, log_total)?.iter().sum::<f64>() / count as f64;
            Ok((mixture, likelihood))
        });
        let best = runs.reduce(|best: Result<(Mixture, f64)>, run| match (&best, &run) {
            (Ok((_, most)), Ok((_, likelihood))) if likelihood > most => run,
            (Ok(_), _) => best,
            (Err(_), _) => run,
        });
        best.expect("there is at least one start")
    }

    fn run(&self, tamed: &Tamed, seed: u64) -> Result<Mixture> {
        let init = if self.init_params == Start::Random {
            GmmInitMethod::Random
        } else {
            GmmInitMethod::KMeans
        };
        let fit = |tol| {
            let random = Xoshiro256Plus::seed_from_u64(seed);
            GaussianMixtureModel::params_with_rng(self.n_components, random)
                .init_method(init)
                .max_n_iterations(self.max_iter as u64)
                .tolerance(tol)
                .reg_covariance(self.reg_covar / tamed.unit.powi(2))
                .fit(&DatasetBase::from(tamed.rows.view()))
        };
        // linfa throws away a fit that has not converged, so we ask for less until one does.
        let (mut outcome, mut stopped_at) = (fit(self.tol), None);
        for looser in [self.tol * 10.0, self.tol * 1000.0, f64::MAX] {
            if matches!(outcome, Err(GmmError::NotConverged(_))) {
                (outcome, stopped_at) = (fit(looser), Some(self.max_iter));
            }
        }
        let components = outcome.ok().and_then(|fitted| components(&fitted, tamed));
        let components = components.ok_or_else(|| {
            failed("a component became empty or flat; lower `n_components`, or raise `reg_covar`")
        })?;
        Ok(Mixture { components, stopped_at })
    }
}

/// The components in the rows' own units, if every covariance is positive definite.
fn components(fitted: &GaussianMixtureModel<f64>, tamed: &Tamed) -> Option<Vec<Component>> {
    let width = tamed.origin.len();
    let component = |(at, &weight): (usize, &f64)| {
        let covariance = faer::Mat::from_fn(width, width, |i, j| fitted.covariances()[[at, i, j]]);
        let lower = covariance.llt(faer::Side::Lower).ok()?;
        let row = |i: usize| (0..=i).map(|j| lower.L()[(i, j)] * tamed.unit).collect();
        let mean = (0..width).map(|j| fitted.means()[[at, j]] * tamed.unit + tamed.origin[j]);
        let factor = (0..width).map(row).collect();
        let component = Component { weight, mean: mean.collect(), factor };
        component.check(width).is_ok().then_some(component)
    };
    fitted.weights().iter().enumerate().map(component).collect()
}
