//! Regression by the mean of the nearest rows.

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use linfa::traits::Fit;
use ndarray::{ArrayBase, ArrayView2, Data, Ix2};
use serde::Serialize;

use super::index::Index;
use super::{KnnRegressorParams, KnnRegressorValidParams, Weights};
use crate::estimator::glue::regressor;
use crate::estimator::input;
use crate::persist::{Consistency, checked_serde, ensure, ensure_finite};
use crate::{Error, Float, Result};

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
    index: Index,
    targets: Vec<f64>,
    weights: Weights,
}

impl KnnRegressor {
    /// The default parameters: the plain mean of 5 neighbours by Euclidean distance.
    pub fn params() -> KnnRegressorParams {
        KnnRegressorParams::default()
    }

    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.index.n_features()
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

impl<F: Float, D: Data<Elem = F>, T: AsSingleTargets<Elem = F>> Fit<ArrayBase<D, Ix2>, T, Error>
    for KnnRegressorValidParams
{
    type Object = KnnRegressor;

    fn fit(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, T>) -> Result<KnnRegressor> {
        let (rows, targets) = input::valued(dataset)?;
        Ok(KnnRegressor { index: self.index(rows)?, targets, weights: self.weights })
    }
}

regressor!(KnnRegressor);
checked_serde!(KnnRegressor { index, targets, weights } as "knn-regressor");
