//! The parameters of k-means.

use ndarray::Array2;

use crate::Result;
use crate::estimator::glue::param_guard;
use crate::estimator::{input, require};

/// The centres of all starts are drawn before the first is run.
const MAX_STARTS: usize = 100_000;

/// Where k-means starts from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Init {
    /// Greedy k-means++: rows drawn far apart.
    #[default]
    KMeansPlusPlus,
    /// k-means++ as scikit-learn 0.21 drew it, which is what the workshop's figures come from. It
    /// differs only in how a seed picks the first centre.
    LegacyKMeansPlusPlus,
    /// Different rows, drawn at random.
    Random,
    /// These centres, a row per cluster. There is then a single start.
    Centers(Array2<f64>),
}

/// The parameters of [`KMeans`](super::KMeans).
#[derive(Clone, Debug, PartialEq)]
pub struct KMeansParams(KMeansValidParams);

/// [`KMeansParams`] that have passed their checks.
#[derive(Clone, Debug, PartialEq)]
pub struct KMeansValidParams {
    pub(super) n_clusters: usize,
    pub(super) init: Init,
    pub(super) n_init: Option<usize>,
    pub(super) max_iter: usize,
    pub(super) tol: f64,
    pub(super) random_state: u32,
}

impl Default for KMeansParams {
    fn default() -> Self {
        Self(KMeansValidParams {
            n_clusters: 8,
            init: Init::KMeansPlusPlus,
            n_init: None,
            max_iter: 300,
            tol: 1e-4,
            random_state: 0,
        })
    }
}

impl KMeansParams {
    /// From 1 to the number of rows. Default: 8.
    #[must_use]
    pub fn n_clusters(mut self, n_clusters: usize) -> Self {
        self.0.n_clusters = n_clusters;
        self
    }

    /// Default: [`Init::KMeansPlusPlus`].
    #[must_use]
    pub fn init(mut self, init: Init) -> Self {
        self.0.init = init;
        self
    }

    /// The number of starts, at most 100,000, of which the lowest inertia wins. The default,
    /// `None`, is scikit-learn's `"auto"`: 10 for [`Init::Random`], and otherwise 1.
    #[must_use]
    pub fn n_init(mut self, n_init: impl Into<Option<usize>>) -> Self {
        self.0.n_init = n_init.into();
        self
    }

    /// The most steps for one start. Default: 300.
    #[must_use]
    pub fn max_iter(mut self, max_iter: usize) -> Self {
        self.0.max_iter = max_iter;
        self
    }

    /// A start ends when the summed squared shift of the centres is at most this times the mean
    /// variance of the columns. Default: 0.0001.
    #[must_use]
    pub fn tol(mut self, tol: f64) -> Self {
        self.0.tol = tol;
        self
    }

    /// The seed for drawing the starts. Default: 0.
    #[must_use]
    pub fn random_state(mut self, seed: u32) -> Self {
        self.0.random_state = seed;
        self
    }
}

impl KMeansValidParams {
    fn validate(&self) -> Result<()> {
        require::at_least("n_clusters", self.n_clusters, 1)?;
        let starts = self.n_init.unwrap_or(1);
        let allowed = format_args!("from 1 to {MAX_STARTS}");
        require::that((1..=MAX_STARTS).contains(&starts), "n_init", starts, allowed)?;
        require::at_least("max_iter", self.max_iter, 1)?;
        require::non_negative("tol", self.tol)?;
        let Init::Centers(centres) = &self.init else { return Ok(()) };
        require::that(
            centres.nrows() == self.n_clusters,
            "init",
            format_args!("{} centres", centres.nrows()),
            format_args!("as many as `n_clusters`, {}", self.n_clusters),
        )?;
        centres.iter().try_for_each(|value| {
            require::that(value.abs() <= input::SQUARABLE, "init", value, "within ±1e150")
        })
    }
}

param_guard!(KMeansParams => KMeansValidParams);
