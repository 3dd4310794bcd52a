//! The k-means of linfa-clustering.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_clustering::{KMeans, KMeansInit};
use ndarray::{ArrayView2, Axis};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;
use serde::Serialize;

use super::{failed, first_largest, map_rows};
use crate::Result;
use crate::estimator::{input, require};
use crate::kernels::distance::squared;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::pipeline::estimator::{Answers, Fitted, Range};

/// Puts a row in the cluster of the nearest centre.
#[derive(Clone, Debug, Serialize)]
pub(in crate::pipeline) struct Centres {
    centres: Vec<Vec<f64>>,
}

checked_serde!(Centres { centres });

impl Centres {
    /// Each row's cluster, and its squared distance from that centre.
    pub fn nearest(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<(usize, f64)>> {
        map_rows(rows, self.width() * self.centres.len(), |row| {
            let nearness: Vec<f64> = self.centres.iter().map(|at| -squared(row, at)).collect();
            let nearest = first_largest(&nearness);
            (nearest, -nearness[nearest])
        })
    }

    fn check(&self) -> Consistency {
        ensure(!self.centres.is_empty(), "it has no centres")?;
        ensure(self.centres.iter().all(|it| it.len() == self.width()), "its widths differ")?;
        ensure_finite(self.centres.iter().flatten())
    }
}

impl Fitted for Centres {
    fn width(&self) -> usize {
        self.centres[0].len()
    }

    fn range(&self) -> Range<'_> {
        Range::Clusters(self.centres.len())
    }

    fn answers(&self, rows: ArrayView2<'_, f64>) -> Result<Answers> {
        Ok(Answers::Indices(self.nearest(rows)?.into_iter().map(|(cluster, _)| cluster).collect()))
    }
}

pub(in crate::pipeline) struct KMeansSettings {
    pub n_clusters: usize,
    pub random_init: bool,
    pub n_init: usize,
    pub max_iter: usize,
    pub tol: f64,
    pub seed: u32,
}

impl KMeansSettings {
    pub fn fit(&self, rows: ArrayView2<'_, f64>) -> Result<Centres> {
        input::require_squarable(rows)?;
        require::at_most_rows("n_clusters", self.n_clusters, rows.nrows())?;
        // linfa's tolerance is a plain distance, where scikit-learn's is squared and relative.
        let variance = rows.var_axis(Axis(0), 0.0).mean().unwrap_or(0.0);
        let init = if self.random_init { KMeansInit::Random } else { KMeansInit::KMeansPlusPlus };
        let random = Xoshiro256Plus::seed_from_u64(self.seed.into());
        let fitted = KMeans::params_with_rng(self.n_clusters, random)
            .init_method(init)
            .n_runs(self.n_init)
            .max_n_iterations(self.max_iter as u64)
            .tolerance((self.tol * variance).sqrt().max(f64::MIN_POSITIVE))
            .fit(&DatasetBase::from(rows))
            .map_err(failed)?;
        let centres = fitted.centroids().rows().into_iter().map(|row| row.to_vec()).collect();
        Ok(Centres { centres })
    }
}
