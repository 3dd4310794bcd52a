//! The k-means of linfa-clustering.

use linfa::DatasetBase;
use linfa::traits::Fit;
use linfa_clustering::{KMeans, KMeansInit};
use mlshop_estimators::cluster::{Init, KMeansValidParams};
use mlshop_estimators::estimator::{
    Declared, Estimator, Grouping, Parameter, Tags, Training, Value, require,
};
use mlshop_estimators::kernels::argmax;
use mlshop_estimators::kernels::distance::squared;
use mlshop_estimators::persist::{Consistency, checked_serde, ensure, ensure_finite};
use mlshop_estimators::{Fitted, OutputKind, Result, Targets};
use ndarray::{ArrayView2, Axis};
use rand_xoshiro::Xoshiro256Plus;
use rand_xoshiro::rand_core::SeedableRng;
use serde::Serialize;

use super::{failed, map_rows};

/// Puts a row in the cluster of the nearest centre.
#[derive(Clone, Debug, Serialize)]
pub struct Centres {
    centres: Vec<Vec<f64>>,
}

checked_serde!(Centres { centres });

impl Centres {
    /// Each row's cluster, and its squared distance from that centre.
    fn nearest(&self, rows: ArrayView2<'_, f64>) -> Result<Vec<(usize, f64)>> {
        map_rows(rows, self.n_features() * self.centres.len(), |row| {
            let nearness: Vec<f64> = self.centres.iter().map(|at| -squared(row, at)).collect();
            let nearest = argmax(&nearness);
            (nearest, -nearness[nearest])
        })
    }

    fn check(&self) -> Consistency {
        ensure(!self.centres.is_empty(), "it has no centres")?;
        ensure(self.centres.iter().all(|it| it.len() == self.n_features()), "its widths differ")?;
        ensure_finite(self.centres.iter().flatten())
    }
}

impl Fitted for Centres {
    fn n_features(&self) -> usize {
        self.centres[0].len()
    }

    fn output_kind(&self) -> OutputKind<'_> {
        OutputKind::Clusters(self.centres.len())
    }

    fn predictions(&self, rows: ArrayView2<'_, f64>) -> Result<Targets> {
        Ok(Targets::Indices(self.nearest(rows)?.into_iter().map(|(cluster, _)| cluster).collect()))
    }
}

/// It has the parameters of our k-means.
#[derive(Default)]
pub(crate) struct KMeansParams(KMeansValidParams);

impl Declared for KMeansParams {
    fn parameters(&self) -> Vec<Parameter> {
        self.0.parameters()
    }

    fn set(&mut self, name: &str, value: &Value) -> Option<()> {
        self.0.set(name, value)
    }

    fn validate(&self) -> Result<()> {
        self.0.validate()
    }
}

impl Estimator for KMeansParams {
    type Model = Centres;
    const TAGS: Tags = Tags { takes_weights: false, ..KMeansValidParams::TAGS };

    fn grouping(centres: &Centres, rows: ArrayView2<'_, f64>) -> Result<Grouping> {
        let (labels, squares): (Vec<usize>, Vec<f64>) = centres.nearest(rows)?.into_iter().unzip();
        Ok(Grouping::new(&labels, ("inertia", squares.iter().sum())))
    }

    fn learn(&self, Training { rows, .. }: Training<'_>) -> Result<Centres> {
        let (n_clusters, init, max_iter, tol, random_state) = self.0.settings();
        require::at_most_rows("n_clusters", n_clusters, rows.nrows())?;
        // linfa's tolerance is a plain distance, where scikit-learn's is squared and relative.
        let variance = rows.var_axis(Axis(0), 0.0).mean().unwrap_or(0.0);
        let init =
            if *init == Init::Random { KMeansInit::Random } else { KMeansInit::KMeansPlusPlus };
        let random = Xoshiro256Plus::seed_from_u64(random_state.into());
        let fitted = KMeans::params_with_rng(n_clusters, random)
            .init_method(init)
            .n_runs(self.0.n_starts())
            .max_n_iterations(max_iter as u64)
            .tolerance((tol * variance).sqrt().max(f64::MIN_POSITIVE))
            .fit(&DatasetBase::from(rows))
            .map_err(failed)?;
        let centres = fitted.centroids().rows().into_iter().map(|row| row.to_vec()).collect();
        Ok(Centres { centres })
    }
}
