//! Unsupervised nearest neighbour search.

use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::{Deserialize, Serialize};

use super::index::Index;
use crate::estimator::glue::fit;
use crate::estimator::{Estimator, Tags, Training, input, params, require};
use crate::kernels::require_memory;
use crate::{Float, Persist, Result};

/// Finds the training rows that lie nearest to each query.
///
/// Fitting stores the `n` rows of `d` features. With few features it builds a k-d tree, and a
/// query takes about O(log n); otherwise a query takes O(n·d).
///
/// ```
/// use mlshop::{ndarray::array, neighbors::NearestNeighbors, prelude::*};
///
/// let rows = DatasetBase::from(array![[0.0], [1.0], [9.0]]);
/// let index = NearestNeighbors::params().n_neighbors(2).fit(&rows)?;
/// let found = index.kneighbors(&array![[8.0]])?;
/// assert_eq!(found.indices(), array![[2, 1]]);
/// assert_eq!(found.distances(), array![[1.0, 7.0]]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than `n_neighbors`, or a
/// feature is not within ±1e150.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NearestNeighbors {
    #[doc(hidden)]
    pub index: Index,
}

/// The neighbours of some queries: a row per query, nearest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Neighbors {
    indices: Array2<usize>,
    distances: Array2<f64>,
}

impl Neighbors {
    /// Those of each of the rows among the same rows, by Euclidean distance.
    pub(crate) fn among(rows: ArrayView2<'_, f64>, count: usize) -> Result<Self> {
        // Callers keep a few numbers of their own for each.
        require_memory("the neighbours", rows.nrows(), 64 * count)?;
        Index::new(rows.to_owned(), count, 2.0)?.nearest(count, rows)
    }

    /// Which training rows they are.
    pub fn indices(&self) -> ArrayView2<'_, usize> {
        self.indices.view()
    }

    /// How far away they are.
    pub fn distances(&self) -> ArrayView2<'_, f64> {
        self.distances.view()
    }
}

impl NearestNeighbors {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.index.n_features()
    }

    /// The neighbours of each query. A training row is among its own, at distance 0.
    ///
    /// # Errors
    /// If there are no queries, their width is wrong, or a value is not within ±1e150.
    pub fn kneighbors<F: Float>(
        &self,
        queries: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Neighbors> {
        self.index.nearest(self.index.n_neighbors(), F::widen_matrix(queries.view()).view())
    }
}

impl Index {
    /// The `count` nearest rows to each query.
    pub fn nearest(&self, count: usize, queries: ArrayView2<'_, f64>) -> Result<Neighbors> {
        require::at_least("n_neighbors", count, 1)?;
        require::at_most_rows("n_neighbors", count, self.n_rows())?;
        let queries = input::queries(queries, self.n_features())?;
        let found = self.answer_from(count, queries.view(), count, &|neighbors, pairs| {
            for (pair, neighbor) in pairs.iter_mut().zip(neighbors) {
                *pair = (neighbor.row, neighbor.distance);
            }
        })?;
        Ok(Neighbors { indices: found.map(|pair| pair.0), distances: found.map(|pair| pair.1) })
    }
}

params! {
    NearestNeighbors: NearestNeighborsParams => NearestNeighborsValidParams {
        /// How many neighbours to find, at most the number of rows.
        n_neighbors: usize = 5, 1..;
        /// The Minkowski power: Manhattan distance at 1, Euclidean at 2, Chebyshev at infinity.
        p: f64 = 2.0, 1.0..=f64::INFINITY;
    }
}

impl Estimator for NearestNeighborsValidParams {
    type Model = NearestNeighbors;
    const TAGS: Tags = Tags::CLUSTERER;

    fn learn(&self, data: Training<'_>) -> Result<NearestNeighbors> {
        Ok(NearestNeighbors { index: Index::new(data.rows.to_owned(), self.n_neighbors, self.p)? })
    }
}

fit!(NearestNeighborsValidParams => NearestNeighbors);

impl Persist for NearestNeighbors {
    const KIND: &'static str = "nearest-neighbors";
}
