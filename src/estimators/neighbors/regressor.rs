//! k-nearest neighbours regression.

use ndarray::ArrayView2;
use serde::Serialize;

use super::index::Index;
use super::params::{MetricName, Weights, knn_params};
use crate::Result;
use crate::estimator::glue::regressor;
use crate::estimator::{Estimator, Tags, Training};
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};

/// Predicts the mean target of a row's nearest training rows.
///
/// It costs what [`NearestNeighbors`](super::NearestNeighbors) does, and breaks ties as it does.
///
/// ```
/// use mlshop::{ndarray::array, neighbors::KnnRegressor, prelude::*};
///
/// let train = Dataset::new(array![[0.0], [1.0], [9.0]], array![10.0, 20.0, 90.0]);
/// let model = KnnRegressor::params().n_neighbors(2).fit(&train)?;
/// assert_eq!(model.try_predict(&array![[0.2]])?, array![15.0]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than `n_neighbors`, a feature
/// is not within ±1e150, or a target is not finite.
#[derive(Clone, Debug, Serialize)]
pub struct KnnRegressor {
    pub(crate) index: Index,
    targets: Vec<f64>,
    weights: Weights,
}

impl KnnRegressor {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.index.n_features()
    }

    #[doc(hidden)]
    pub fn parts(&self) -> (&Index, Weights, &[f64]) {
        (&self.index, self.weights, &self.targets)
    }

    fn values(&self, queries: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
        let means = self.index.answer(queries, 1, &|neighbors, mean| {
            let (mut sum, mut total_weight) = (0.0, 0.0);
            for (row, weight) in self.weights.of(neighbors) {
                sum += weight * self.targets[row];
                total_weight += weight;
            }
            mean[0] = sum / total_weight;
        })?;
        Ok(means.into_raw_vec_and_offset().0)
    }

    fn check(&self) -> Consistency {
        ensure(self.targets.len() == self.index.n_rows(), "its rows and targets differ in number")?;
        ensure_finite(&self.targets)
    }
}

knn_params!(KnnRegressor: KnnRegressorParams => KnnRegressorValidParams);

impl Estimator for KnnRegressorValidParams {
    type Model = KnnRegressor;
    const TAGS: Tags = Tags { predicts_slowly: true, slow_above: 500_000, ..Tags::REGRESSOR };

    fn learn(&self, data: Training<'_>) -> Result<KnnRegressor> {
        let index = Index::new(data.rows.to_owned(), self.n_neighbors, self.metric.power(self.p))?;
        Ok(KnnRegressor { index, targets: data.values.to_vec(), weights: self.weights })
    }
}

regressor!(KnnRegressor by KnnRegressorValidParams);
checked_serde!(KnnRegressor { index, targets, weights } as "knn-regressor");
