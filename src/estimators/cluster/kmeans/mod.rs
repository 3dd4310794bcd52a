//! k-means.

mod assign;
mod lloyd;
mod params;
mod seeding;
mod sums;

use ndarray::ArrayView2;
use serde::Serialize;

use self::lloyd::Lloyd;
pub use self::params::{Init, KMeansParams, KMeansValidParams};
use super::centres::{Clusters, by_coordinates, centre_accessors};
use crate::estimator::glue::clusterer;
use crate::estimator::input::{MAX_MAGNITUDE, flat};
use crate::estimator::{Estimator, Grouping, Tags, Training, require};
use crate::kernels::panels::Panels;
use crate::kernels::parallel;
use crate::persist::{Consistency, checked_serde, ensure_finite};
use crate::random::RandomState;
use crate::{Error, Result, Warning};

/// Splits rows into `n_clusters` groups, each around its mean, by Lloyd's algorithm.
///
/// A step costs O(n·k·d) for `n` rows of `d` features and `k` clusters. Where a row is equally
/// near two centres, or two starts end equally well, rounding decides, and scikit-learn may decide
/// otherwise; that is common only on tables of small whole numbers. Sample weights count in the
/// draws, the means and the inertia.
///
/// ```
/// use mlshop::{cluster::KMeans, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [10.0], [11.0]]);
/// let model = KMeans::params().n_clusters(2).random_state(7).fit(&rows)?;
/// assert_eq!(model.inertia(), 1.0);
/// assert_eq!(model.try_predict(&array![[9.0]])?[0], model.labels()[3]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than clusters, given centres
/// have the wrong shape, or a feature is not within ±1e150.
#[derive(Clone, Debug, Serialize)]
pub struct KMeans {
    clusters: Clusters,
    inertia: f64,
    n_iter: usize,
    /// The number of different rows, if it is below that of the clusters.
    too_few_rows: Option<usize>,
}

impl KMeans {
    centre_accessors!();

    /// The summed squared distances from the training rows to their centres.
    pub fn inertia(&self) -> f64 {
        self.inertia
    }

    /// The steps that the winning start took.
    pub fn n_iter(&self) -> usize {
        self.n_iter
    }

    /// [`Warning::FewDistinctRows`], if there were fewer different rows than clusters.
    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |distinct| Warning::FewDistinctRows { distinct, clusters: self.n_clusters() };
        self.too_few_rows.map(warning).into_iter().collect()
    }

    fn check(&self) -> Consistency {
        self.clusters.check()?;
        ensure_finite([&self.inertia])
    }
}

impl Estimator for KMeansValidParams {
    type Model = KMeans;
    const TAGS: Tags =
        Tags { takes_weights: true, cluster_count: Some("n_clusters"), ..Tags::CLUSTERER };

    fn learn(&self, data: Training<'_>) -> Result<KMeans> {
        let overflow = || Error::data("the weighted sums overflow; scale the weights down");
        if data.weights.is_some_and(|weights| weights.iter().sum::<f64>() > MAX_MAGNITUDE) {
            return Err(overflow());
        }
        let model =
            data.with_random(self.random_state, |random| best_of_starts(self, data, random))?;
        if model.inertia.is_finite() { Ok(model) } else { Err(overflow()) }
    }

    fn grouping(model: &KMeans, _: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping::new(model.labels(), ("inertia", model.inertia)))
    }
}

clusterer!(KMeans by KMeansValidParams, with warnings);
checked_serde!(KMeans { clusters, inertia, n_iter, too_few_rows } as "k-means");

/// The clusters of one default run that draws from the caller's generator.
pub(super) fn labels(
    rows: ArrayView2<'_, f64>,
    n_clusters: usize,
    random: &mut RandomState,
) -> Result<Vec<usize>> {
    let params = KMeansValidParams { n_clusters, ..Default::default() };
    Ok(best_of_starts(&params, Training::new(rows.view()), random)?.labels().to_vec())
}

/// The rows that k-means++ takes as centres.
pub(super) fn plus_plus_rows(
    rows: ArrayView2<'_, f64>,
    n_clusters: usize,
    random: &mut RandomState,
) -> Vec<usize> {
    let first = seeding::choose(rows.nrows(), None, 1, random)[0];
    seeding::plus_plus(rows, &Panels::new(rows), None, first, n_clusters, random)
}

fn best_of_starts(
    params: &KMeansValidParams,
    Training { rows, weights, .. }: Training<'_>,
    random: &mut RandomState,
) -> Result<KMeans> {
    /// Starts that run side by side, each holding its own labels.
    const AT_ONCE: usize = 16;

    require::at_most_rows("n_clusters", params.n_clusters, rows.nrows())?;
    let starts = seeding::starts(params, rows, weights, random)?;
    let lloyd = Lloyd::new(rows, weights, params.max_iter, params.tol);
    let cost = starts.len() * rows.len() * params.n_clusters;
    let runs = starts.chunks(AT_ONCE).flat_map(|starts| {
        parallel::map_blocks(starts.len(), 1, cost, &|at| lloyd.run(starts[at.start].clone()))
    });
    // A lower inertia for the same groups is only rounding, and must not renumber them.
    let better = |best: KMeans, run: KMeans| {
        if run.inertia < best.inertia && !same_groups(&run, &best) { run } else { best }
    };
    let mut best = runs.reduce(better).expect("there is at least one start");

    let mut used = vec![false; params.n_clusters];
    best.labels().iter().for_each(|&label| used[label] = true);
    if used.contains(&false) {
        best.too_few_rows = Some(distinct_rows(rows)).filter(|&count| count < params.n_clusters);
    }
    Ok(best)
}

/// Whether each of the clusters of `a` lies within one of `b`.
fn same_groups(a: &KMeans, b: &KMeans) -> bool {
    let mut counterpart = vec![None; a.n_clusters()];
    a.labels().iter().zip(b.labels()).all(|(&a, &b)| *counterpart[a].get_or_insert(b) == b)
}

fn distinct_rows(rows: ArrayView2<'_, f64>) -> usize {
    let mut sorted: Vec<&[f64]> = flat(rows).chunks(rows.ncols()).collect();
    sorted.sort_unstable_by(|a, b| by_coordinates(a, b));
    sorted.dedup();
    sorted.len()
}
