//! Agglomerative clustering.

mod chain;
pub(super) mod dendrogram;
mod params;
mod single;
mod ward;

use ndarray::{Array1, ArrayView1, ArrayView2};
use serde::Serialize;

pub use self::dendrogram::Merge;
pub use self::params::{AgglomerativeParams, AgglomerativeValidParams, Linkage};
use crate::Result;
use crate::estimator::glue::fit;
use crate::estimator::{Estimator, Grouping, Tags, Training, require};
use crate::persist::{Consistency, checked_serde, ensure};

/// Up to this many rows Ward's method breaks ties as SciPy does, which takes all the distances.
const WARD_BY_DISTANCES: usize = 5000;
/// Above this many, it first tries whether it can do without them.
const WORTH_CENTROIDS: usize = 500;

/// Joins the two nearest clusters again and again, from single rows up to one, and then cuts the
/// resulting tree. It cannot label new rows.
///
/// The time is O(n²·d) for `n` rows of `d` features. Single linkage, and Ward's above 5,000 rows,
/// need memory only in proportion to the rows. The others keep all n² / 2 distances, and take at
/// most 30,000 rows (3.6 GB). Above 5,000 rows Ward's method works from centroids: the merges
/// are the same unless distances tie, as they do in tables of whole numbers.
///
/// ```
/// use mlshop::{cluster::Agglomerative, ndarray::array, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [10.0], [12.0]]);
/// let model = Agglomerative::params().n_clusters(2).fit(&rows)?;
/// assert_eq!(model.labels(), array![1, 1, 0, 0]);
/// assert_eq!(model.merges()[0].children(), [0, 1]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than clusters or too many for
/// the linkage, or a feature is not within ±1e150.
#[derive(Clone, Debug, Serialize)]
pub struct Agglomerative {
    merges: Vec<Merge>,
    n_clusters: usize,
    labels: Array1<usize>,
}

impl Agglomerative {
    /// The cluster of each row.
    pub fn labels(&self) -> ArrayView1<'_, usize> {
        self.labels.view()
    }

    /// The number of clusters at the cut.
    pub fn n_clusters(&self) -> usize {
        self.n_clusters
    }

    /// The whole tree, lowest merge first, like SciPy's linkage matrix. Nodes below `n` are the
    /// rows, and merge `i` makes node `n + i`.
    pub fn merges(&self) -> &[Merge] {
        &self.merges
    }

    /// The labels at another cut of the same tree, which is far quicker than a new fit.
    ///
    /// # Errors
    /// If `n_clusters` is 0 or above the number of rows.
    pub fn cut(&self, n_clusters: usize) -> Result<Array1<usize>> {
        require::at_least("n_clusters", n_clusters, 1)?;
        require::at_most_rows("n_clusters", n_clusters, self.labels.len())?;
        Ok(dendrogram::cut(&self.merges, n_clusters))
    }

    fn check(&self) -> Consistency {
        dendrogram::check(&self.merges)?;
        ensure(self.labels.len() == self.merges.len() + 1, "its rows and merges do not agree")?;
        ensure(
            self.cut(self.n_clusters).is_ok_and(|cut| cut == self.labels),
            "its labels do not fit its tree",
        )
    }
}

impl Estimator for AgglomerativeValidParams {
    type Model = Agglomerative;
    const TAGS: Tags = Tags {
        cluster_count: Some("n_clusters"),
        takes_new_rows: false,
        slow_above: 100_000,
        max_rows: 500_000,
        ..Tags::CLUSTERER
    };

    fn tags(&self) -> Tags {
        let cluster_count = Self::TAGS.cluster_count.filter(|_| self.distance_threshold.is_none());
        Tags { cluster_count, ..Self::TAGS }
    }

    fn learn(&self, Training { rows, .. }: Training<'_>) -> Result<Agglomerative> {
        let count = self.n_clusters.unwrap_or(2);
        if self.distance_threshold.is_none() {
            require::at_most_rows("n_clusters", count, rows.nrows())?;
        }
        let joins = match self.linkage {
            Linkage::Single => single::joins(rows),
            Linkage::Ward if rows.nrows() > WARD_BY_DISTANCES => ward::joins(rows),
            Linkage::Ward
                if rows.nrows() > WORTH_CENTROIDS
                    && let Some(joins) = ward::joins_without_ties(rows) =>
            {
                joins
            }
            Linkage::Ward => chain::joins(rows, chain::ward)?,
            Linkage::Complete => chain::joins(rows, chain::complete)?,
            Linkage::Average => chain::joins(rows, chain::average)?,
        };
        let merges = dendrogram::merges(joins, self.linkage);
        let n_clusters = self.distance_threshold.map_or(count, |height| {
            1 + merges.iter().filter(|merge| merge.height() >= height).count()
        });
        Ok(Agglomerative { labels: dendrogram::cut(&merges, n_clusters), merges, n_clusters })
    }

    fn grouping(model: &Agglomerative, _: ArrayView2<'_, f64>) -> Result<Grouping> {
        Ok(Grouping::new(&model.labels, None))
    }
}

fit!(AgglomerativeValidParams => Agglomerative);
checked_serde!(Agglomerative { merges, n_clusters, labels } as "agglomerative");
