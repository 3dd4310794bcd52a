//! The parameters of the neighbour classifier and regressor.

use serde::{Deserialize, Serialize};

use super::heap::Neighbor;
use crate::estimator::choices;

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

choices!(Weights { "uniform" => Uniform, "distance" => Distance });

impl Weights {
    /// Rows nearer than this coincide.
    #[doc(hidden)]
    pub const COINCIDING: f64 = 1e-300;

    /// Each neighbour's row and weight. `neighbors` are nearest first.
    pub(super) fn of(self, neighbors: &[Neighbor]) -> impl Iterator<Item = (usize, f64)> {
        let coincides = |neighbor: &Neighbor| neighbor.distance < Self::COINCIDING;
        let weight = move |neighbor: &Neighbor| match self {
            Self::Uniform => 1.0,
            Self::Distance if coincides(&neighbors[0]) => f64::from(coincides(neighbor)),
            Self::Distance => 1.0 / neighbor.distance,
        };
        neighbors.iter().map(move |neighbor| (neighbor.row, weight(neighbor)))
    }
}

/// scikit-learn's names for the Minkowski distances.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MetricName {
    Minkowski,
    Euclidean,
    Manhattan,
}

choices!(MetricName { "minkowski" => Minkowski, "euclidean" => Euclidean, "manhattan" => Manhattan });

impl MetricName {
    pub(super) fn power(self, p: f64) -> f64 {
        match self {
            Self::Minkowski => p,
            Self::Euclidean => 2.0,
            Self::Manhattan => 1.0,
        }
    }
}

/// Declares the parameters, which are the same for both.
macro_rules! knn_params {
    ($($names:tt)+) => {
        $crate::estimator::params! {
            $($names)+ {
                /// How many neighbours to consult, at most the number of rows.
                n_neighbors: usize = 5, 1..;
                /// How much each neighbour counts.
                weights: Weights = Weights::Uniform;
                /// The Minkowski power: Manhattan distance at 1, Euclidean at 2, Chebyshev at infinity.
                p: f64 = 2.0, 1.0..=f64::INFINITY;
                /// A distance by name, in place of `p`.
                metric: MetricName as ByName = MetricName::Minkowski;
            }
        }
    };
}

pub(super) use knn_params;
