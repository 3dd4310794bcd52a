//! k-nearest neighbours classification.

use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::{Deserialize, Serialize};

use super::heap::Neighbor;
use super::index::Index;
use super::params::{MetricName, Weights, knn_params};
use crate::estimator::glue::classifier;
use crate::estimator::{Estimator, Tags, Training, input};
use crate::kernels::argmax;
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes};
use crate::{Float, Label, Result};

/// Labels a row by a vote of its nearest training rows. A tie goes to the smallest label.
///
/// It costs what [`NearestNeighbors`](super::NearestNeighbors) does. Among rows at the same
/// distance the earlier is the nearer; scikit-learn leaves that to its search method, so on
/// tables full of ties some predictions differ.
///
/// ```
/// use mlshop::{ndarray::array, neighbors::KnnClassifier, prelude::*};
///
/// let train = Dataset::new(array![[0.0], [1.0], [9.0]], array!["low", "low", "high"]);
/// let model = KnnClassifier::params().n_neighbors(1).fit(&train)?;
/// assert_eq!(model.try_predict(&array![[8.0]])?, array!["high"]);
/// # Ok::<(), mlshop::Error>(())
/// ```
///
/// # Errors
/// `fit` fails if a parameter is out of range, there are fewer rows than `n_neighbors`, or a
/// feature is not within ±1e150.
#[derive(Clone, Debug, Serialize)]
pub struct KnnClassifier<L = usize> {
    classes: Vec<L>,
    pub(crate) voters: Voters,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Voters {
    pub(crate) index: Index,
    /// Each row's position in the classes.
    labels: Vec<u32>,
    weights: Weights,
}

impl<L: Label> KnnClassifier<L> {
    /// The number of columns that it was fitted on.
    pub fn n_features(&self) -> usize {
        self.voters.index.n_features()
    }

    /// The labels seen in training, sorted.
    pub fn classes(&self) -> &[L] {
        &self.classes
    }

    /// Each class's share of the vote: a row per query, a column per class in sorted order.
    ///
    /// # Errors
    /// As [`try_predict`](crate::TryPredict::try_predict).
    pub fn predict_proba<F: Float>(
        &self,
        records: &ArrayBase<impl Data<Elem = F>, Ix2>,
    ) -> Result<Array2<f64>> {
        let queries = input::queries(records.view(), self.n_features())?;
        self.voters.shares(queries.view(), self.classes.len())
    }

    #[doc(hidden)]
    pub fn parts(&self) -> (&Index, Weights, &[u32]) {
        (&self.voters.index, self.voters.weights, &self.voters.labels)
    }

    fn class_indices(&self, queries: ArrayView2<'_, f64>) -> Result<Vec<usize>> {
        self.voters.winners(queries, self.classes.len())
    }

    fn check(&self) -> Consistency {
        let Voters { index, labels, .. } = &self.voters;
        ensure_classes(&self.classes)?;
        ensure(labels.len() == index.n_rows(), "its rows and labels differ in number")?;
        ensure(
            labels.iter().all(|&label| (label as usize) < self.classes.len()),
            "a label is unknown",
        )
    }
}

impl Voters {
    fn add_votes(&self, neighbors: &[Neighbor], votes: &mut [f64]) {
        for (row, weight) in self.weights.of(neighbors) {
            votes[self.labels[row] as usize] += weight;
        }
    }

    fn shares(&self, queries: ArrayView2<'_, f64>, classes: usize) -> Result<Array2<f64>> {
        self.index.answer(queries, classes, &|neighbors, votes| {
            self.add_votes(neighbors, votes);
            let total: f64 = votes.iter().sum();
            votes.iter_mut().for_each(|share| *share /= total);
        })
    }

    fn winners(&self, queries: ArrayView2<'_, f64>, classes: usize) -> Result<Vec<usize>> {
        let winners = self.index.answer(queries, 1, &|neighbors, winner| {
            let mut votes = vec![0.0; classes];
            self.add_votes(neighbors, &mut votes);
            winner[0] = argmax(&votes);
        })?;
        Ok(winners.into_raw_vec_and_offset().0)
    }
}

knn_params!(KnnClassifier: KnnClassifierParams => KnnClassifierValidParams);

impl Estimator for KnnClassifierValidParams {
    type Model = KnnClassifier;
    const TAGS: Tags = Tags { predicts_slowly: true, slow_above: 500_000, ..Tags::CLASSIFIER };

    fn learn(&self, data: Training<'_>) -> Result<KnnClassifier> {
        let index = Index::new(data.rows.to_owned(), self.n_neighbors, self.metric.power(self.p))?;
        let voters = Voters { index, labels: data.labels.to_vec(), weights: self.weights };
        Ok(KnnClassifier { classes: data.classes.to_vec(), voters })
    }
}

classifier!(KnnClassifier { classes, voters } by KnnClassifierValidParams, with predict_proba);
checked_serde!(KnnClassifier<L: Label> { classes, voters } as "knn-classifier");
