//! Gaussian mixtures.

mod component;
mod em;
mod expectation;
mod maximisation;
mod params;

use ndarray::{Array1, Array2, Array3, ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use self::component::Component;
use self::expectation::Responsibilities;
pub use self::params::{
    CovarianceType, GaussianMixtureParams, GaussianMixtureValidParams, MixtureInit,
};
use crate::estimator::glue::clusterer;
use crate::estimator::{Estimator, Grouping, Tags, Training, input};
use crate::kernels::panels::Panels;
use crate::persist::{Consistency, checked_serde, ensure};
use crate::{Float, Result, Warning};

/// Models the rows as draws from several Gaussians, fitted by expectation-maximisation (Dempster,
/// Laird and Rubin, 1977). A row's cluster is the component that most probably gave it.
///
/// A step costs O(n·k·d²) for `n` rows of `d` features and `k` components, or O(n·k·d) with diagonal
/// covariances. To choose `k` or the [`CovarianceType`], take the fit with the lowest
/// [`bic`](Self::bic).
///
/// ```
/// use mlshop::{cluster::GaussianMixture, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [2.0], [20.0], [21.0], [22.0]]);
/// let one = GaussianMixture::params().fit(&rows)?;
/// let two = GaussianMixture::params().n_components(2).fit(&rows)?;
/// assert!(two.bic(rows.records())? < one.bic(rows.records())?);
/// let labels = two.try_predict(&array![[3.0], [19.0]])?;
/// assert_ne!(labels[0], labels[1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than components, a feature is
/// not within ±1e150, a covariance is singular despite `reg_covar`, or n·k or k·d² is over 250
/// million. The methods that take rows fail as [`try_predict`](crate::TryPredict::try_predict) does.
#[derive(Clone, Debug, Serialize)]
pub struct GaussianMixture {
    components: Vec<Component>,
    /// `max_iter`, if the winning start reached it.
    stopped_at: Option<usize>,
    covariance_type: CovarianceType,
    /// The winning start's mean log-likelihood at each step.
    lower_bounds: Vec<f64>,
}

impl GaussianMixture {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.components[0].mean.len()
    }

    /// The number of components.
    pub fn n_clusters(&self) -> usize {
        self.components.len()
    }

    /// Each component's share of the rows.
    pub fn weights(&self) -> Array1<f64> {
        self.components.iter().map(|component| component.weight).collect()
    }

    /// A row per component.
    pub fn means(&self) -> Array2<f64> {
        let shape = (self.n_clusters(), self.n_features());
        Array2::from_shape_fn(shape, |(at, column)| self.components[at].mean[column])
    }

    /// A whole matrix per component, whatever the [`CovarianceType`].
    pub fn covariances(&self) -> Array3<f64> {
        let shape = (self.n_clusters(), self.n_features(), self.n_features());
        Array3::from_shape_fn(shape, |(at, i, j)| self.components[at].covariance(i, j))
    }

    /// The steps that the winning start took.
    pub fn n_iter(&self) -> usize {
        self.lower_bounds.len()
    }

    #[doc(hidden)]
    pub fn lower_bounds(&self) -> &[f64] {
        &self.lower_bounds
    }

    #[doc(hidden)]
    pub fn cholesky_factors(&self) -> Vec<Vec<f64>> {
        self.components.iter().map(|component| component.factor.concat()).collect()
    }

    /// [`Warning::NotConverged`], if the winning start stopped at `max_iter`.
    pub fn warnings(&self) -> Vec<Warning> {
        Vec::from_iter(self.stopped_at.map(|iterations| Warning::NotConverged { iterations }))
    }

    /// The probability of each component, for each row.
    pub fn predict_proba<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        let rows = input::queries(records.view(), self.n_features())?;
        let (shares, _) = self.posterior(rows.view())?;
        let shape = (records.nrows(), self.n_clusters());
        Ok(Array2::from_shape_fn(shape, |(row, component)| shares.get(row, component)))
    }

    /// The logarithm of the mixture's density at each row. Their mean is scikit-learn's `score`.
    pub fn score_samples<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array1<f64>> {
        Ok(self.posterior(input::queries(records.view(), self.n_features())?.view())?.1.into())
    }

    /// The Bayesian information criterion on these rows. Lower is better.
    pub fn bic<F: Float>(&self, records: &ArrayBase<impl Data<Elem = F>, Ix2>) -> Result<f64> {
        let penalty = self.n_parameters() * (records.nrows() as f64).ln();
        Ok(penalty - 2.0 * self.score_samples(records)?.sum())
    }

    /// Akaike's information criterion on these rows. Lower is better.
    pub fn aic<F: Float>(&self, records: &ArrayBase<impl Data<Elem = F>, Ix2>) -> Result<f64> {
        Ok(2.0 * self.n_parameters() - 2.0 * self.score_samples(records)?.sum())
    }

    /// The free values among the covariances, the means and the weights.
    fn n_parameters(&self) -> f64 {
        let (count, width) = (self.n_clusters(), self.n_features());
        let covariances = match self.covariance_type {
            CovarianceType::Full => count * width * (width + 1) / 2,
            CovarianceType::Tied => width * (width + 1) / 2,
            CovarianceType::Diag => count * width,
            CovarianceType::Spherical => count,
        };
        (covariances + count * width + count - 1) as f64
    }

    /// The rows' responsibilities and log-likelihoods.
    fn posterior(&self, rows: ArrayView2<'_, f64>) -> Result<(Responsibilities, Vec<f64>)> {
        let mut shares = Responsibilities::zeros(rows.nrows(), self.n_clusters());
        let likelihoods = shares.update(&self.components, &Panels::new(rows))?;
        Ok((shares, likelihoods))
    }

    fn cluster_indices(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        let (shares, _) = self.posterior(rows)?;
        Ok((0..rows.nrows()).map(|row| shares.label(row)).collect())
    }

    fn check(&self) -> Consistency {
        ensure(!self.components.is_empty() && self.n_features() > 0, "it is empty")?;
        let (width, is_diagonal) = (self.n_features(), self.covariance_type.is_diagonal());
        self.components.iter().try_for_each(|component| component.check(width, is_diagonal))
    }
}

impl Estimator for GaussianMixtureValidParams {
    type Model = GaussianMixture;

    const TAGS: Tags = Tags { cluster_count: Some("n_components"), ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<GaussianMixture> {
        let em::Run { components, converged, lower_bounds } =
            data.with_random(self.random_state, |random| em::best_run(self, data, random))?;
        let stopped_at = (!converged).then_some(lower_bounds.len());
        Ok(GaussianMixture {
            components,
            stopped_at,
            covariance_type: self.covariance_type,
            lower_bounds,
        })
    }

    fn grouping(model: &GaussianMixture, rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        let (shares, likelihoods) = model.posterior(rows)?;
        let mean = likelihoods.iter().sum::<f64>() / rows.nrows() as f64;
        let labels = (0..rows.nrows()).map(|row| Some(shares.label(row))).collect();
        Ok(Grouping { labels, figure: Some(("log_likelihood", mean)) })
    }
}

clusterer!(GaussianMixture by GaussianMixtureValidParams, with predict_proba, warnings);
checked_serde!(GaussianMixture {
    components,
    stopped_at,
    #[serde(default)]
    covariance_type,
    #[serde(default)]
    lower_bounds,
} as "gaussian-mixture");
