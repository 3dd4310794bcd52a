//! Classification by a vote of the nearest rows.

use linfa::DatasetBase;
use linfa::dataset::AsSingleTargets;
use linfa::traits::Fit;
use ndarray::{Array2, ArrayBase, ArrayView2, Data, Ix2};
use serde::{Deserialize, Serialize};

use super::index::Index;
use super::shortlist::Neighbor;
use super::{KnnClassifierParams, KnnClassifierValidParams, Weights};
use crate::estimator::glue::classifier;
use crate::estimator::input;
use crate::persist::{Consistency, checked_serde, ensure, ensure_classes};
use crate::{Error, Float, Label, Result};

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
    voters: Voters,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Voters {
    index: Index,
    /// Each row's position in the classes.
    labels: Vec<u32>,
    weights: Weights,
}

impl KnnClassifier {
    /// The default parameters: 5 neighbours by Euclidean distance, with one vote each.
    pub fn params() -> KnnClassifierParams {
        KnnClassifierParams::default()
    }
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
    fn tally(&self, neighbors: &[Neighbor], votes: &mut [f64]) {
        for (row, weight) in self.weights.of(neighbors) {
            votes[self.labels[row] as usize] += weight;
        }
    }

    fn shares(&self, queries: ArrayView2<'_, f64>, classes: usize) -> Result<Array2<f64>> {
        self.index.answer(queries, classes, &|neighbors, votes| {
            self.tally(neighbors, votes);
            let total: f64 = votes.iter().sum();
            votes.iter_mut().for_each(|share| *share /= total);
        })
    }

    fn winners(&self, queries: ArrayView2<'_, f64>, classes: usize) -> Result<Vec<usize>> {
        let winners = self.index.answer(queries, 1, &|neighbors, winner| {
            let mut votes = vec![0.0; classes];
            self.tally(neighbors, &mut votes);
            winner[0] =
                (0..classes).fold(0, |best, at| if votes[at] > votes[best] { at } else { best });
        })?;
        Ok(winners.into_raw_vec_and_offset().0)
    }
}

impl<F: Float, D: Data<Elem = F>, L: Label, T: AsSingleTargets<Elem = L>>
    Fit<ArrayBase<D, Ix2>, T, Error> for KnnClassifierValidParams
{
    type Object = KnnClassifier<L>;

    fn fit(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, T>) -> Result<KnnClassifier<L>> {
        let (rows, classes) = input::labelled(dataset)?;
        let voters =
            Voters { index: self.index(rows)?, labels: classes.indices, weights: self.weights };
        Ok(KnnClassifier { classes: classes.sorted, voters })
    }
}

classifier!(KnnClassifier);
checked_serde!(KnnClassifier<L: Label> { classes, voters } as "knn-classifier");
