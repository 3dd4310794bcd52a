//! The parameters of the three neighbour estimators.

use serde::{Deserialize, Serialize};

use super::index::{self, Index};
use super::shortlist::Neighbor;
use crate::Result;
use crate::estimator::glue::param_guard;
use crate::estimator::input::Matrix;

/// How much each neighbour counts in a prediction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Weights {
    /// All the same.
    #[default]
    Uniform,
    /// By the inverse of the distance. If some neighbours coincide with the query, only they count.
    Distance,
}

impl Weights {
    /// Each neighbour's row and weight. `neighbors` are nearest first.
    pub(super) fn of(self, neighbors: &[Neighbor]) -> impl Iterator<Item = (usize, f64)> {
        let coincides = |neighbor: &Neighbor| neighbor.distance < 1e-300;
        let weight = move |neighbor: &Neighbor| match self {
            Self::Uniform => 1.0,
            Self::Distance if coincides(&neighbors[0]) => f64::from(coincides(neighbor)),
            Self::Distance => 1.0 / neighbor.distance,
        };
        neighbors.iter().map(move |neighbor| (neighbor.row, weight(neighbor)))
    }
}

macro_rules! neighbor_params {
    ($model:ident, $params:ident, $valid:ident $(, $weights:ident)?) => {
        #[doc = concat!("The parameters of [`", stringify!($model), "`](super::", stringify!($model), ").")]
        #[derive(Clone, Debug, PartialEq)]
        pub struct $params($valid);

        #[doc = concat!("[`", stringify!($params), "`] that have passed their checks.")]
        #[derive(Clone, Debug, PartialEq)]
        pub struct $valid {
            n_neighbors: usize,
            p: f64,
            $(pub(super) $weights: Weights,)?
        }

        impl Default for $params {
            fn default() -> Self {
                Self($valid { n_neighbors: 5, p: 2.0, $($weights: Weights::Uniform,)? })
            }
        }

        impl $params {
            /// How many neighbours to find, from 1 to the number of rows. Default: 5.
            #[must_use]
            pub fn n_neighbors(mut self, n_neighbors: usize) -> Self {
                self.0.n_neighbors = n_neighbors;
                self
            }

            /// The Minkowski power, at least 1: Manhattan at 1, Euclidean at 2. Default: 2.
            #[must_use]
            pub fn p(mut self, p: f64) -> Self {
                self.0.p = p;
                self
            }

            $(
                /// How much each neighbour counts. Default: [`Weights::Uniform`].
                #[must_use]
                pub fn $weights(mut self, $weights: Weights) -> Self {
                    self.0.$weights = $weights;
                    self
                }
            )?
        }

        impl $valid {
            fn validate(&self) -> Result<()> {
                index::validate(self.n_neighbors, self.p)
            }

            pub(super) fn index(&self, rows: Matrix<'_>) -> Result<Index> {
                Index::new(rows.into_owned(), self.n_neighbors, self.p)
            }
        }

        param_guard!($params => $valid);
    };
}

neighbor_params!(NearestNeighbors, NearestNeighborsParams, NearestNeighborsValidParams);
neighbor_params!(KnnClassifier, KnnClassifierParams, KnnClassifierValidParams, weights);
neighbor_params!(KnnRegressor, KnnRegressorParams, KnnRegressorValidParams, weights);
