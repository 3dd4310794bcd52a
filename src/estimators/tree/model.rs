//! What all six estimators hold: some trees, whose predictions are averaged.

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::grow::{self, GrownTree, Ranks, Seeds};
use super::leaves::Task;
use super::params::Settings;
use super::predict;
use super::saved::{LoadedTree, TreeSerializer};
use super::{Sampling, Tree, VotingTrees};
use crate::estimator::Training;
use crate::kernels::argmax;
use crate::persist::{Consistency, ensure, ensure_classes, ensure_finite};
use crate::{Error, Result};

/// Beyond these, the square of a weighted sum of targets could overflow.
const MAX_TARGET: f64 = 1e140;
const MAX_TARGET_SUM: f64 = 1e150;

/// At least one tree; a decision tree is the case of exactly one.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "SavedModel<LoadedTree>")]
pub(crate) struct Model {
    pub(super) trees: Vec<Tree>,
    pub(super) importances: Vec<f64>,
}

impl Model {
    /// Grows one tree per seed.
    pub(crate) fn fit(
        settings: &Settings,
        data: Training<'_>,
        sampling: &Sampling<'_>,
        seeds: &[Seeds],
    ) -> Result<Self> {
        let own_ranks = Ranks::default();
        let table = data.ranks.unwrap_or(&own_ranks).table(data.rows, settings.thresholds)?;
        let n_features = data.rows.ncols();
        require_target_range(data.values, MAX_TARGET.min(MAX_TARGET_SUM / sampling.total()))?;
        let task = match data.classes.len() {
            0 => Task::Regression,
            classes => Task::Classification { classes, criterion: settings.criterion },
        };

        let (mut trees, mut sums) = (Vec::with_capacity(seeds.len()), vec![0.0; n_features]);
        for GrownTree { structure, leaves, importances } in
            grow::trees(table, settings, data, sampling, seeds)?
        {
            trees.push(Tree { n_features, task, structure, leaves });
            importances.into_iter().for_each(|(feature, share)| sums[feature] += share);
        }
        Ok(Self::new(trees, &sums))
    }

    /// The importances are the features' shares of the `gains`.
    pub(crate) fn new(trees: Vec<Tree>, gains: &[f64]) -> Self {
        let total = gains.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Self { trees, importances: gains.iter().map(|gain| gain / total).collect() }
    }

    /// Takes in trees that were grown on the same data.
    pub(crate) fn append(&mut self, other: &Self) {
        // A tree without splits has no share in the importances.
        let [ours, theirs] = [&self.trees, &other.trees]
            .map(|trees| trees.iter().filter(|tree| tree.n_leaves() > 1).count() as f64);
        for (share, other) in self.importances.iter_mut().zip(&other.importances) {
            *share = (*share * ours + other * theirs) / (ours + theirs).max(1.0);
        }
        self.trees.extend_from_slice(&other.trees);
    }

    pub(crate) fn trees(&self) -> &[Tree] {
        &self.trees
    }

    pub(crate) fn importances(&self) -> &[f64] {
        &self.importances
    }

    /// For each row, the class of largest mean share among its voters.
    pub(crate) fn class_indices(
        &self,
        rows: ArrayView2<'_, f64>,
        voters: VotingTrees<'_>,
    ) -> Result<Vec<usize>> {
        predict::average(&self.trees, rows, voters, 1, |shares, class| {
            class[0] = argmax(shares);
        })
    }

    /// Row after row, the mean outputs of its voters.
    pub(crate) fn means(
        &self,
        rows: ArrayView2<'_, f64>,
        voters: VotingTrees<'_>,
    ) -> Result<Vec<f64>> {
        let outputs = self.trees[0].task.outputs();
        predict::average(&self.trees, rows, voters, outputs, |means, result| {
            result.copy_from_slice(means);
        })
    }

    pub(crate) fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let shape = (rows.nrows(), self.trees[0].task.outputs());
        let shares = self.means(rows, VotingTrees::All)?;
        Ok(Array2::from_shape_vec(shape, shares).expect("there is a share per row and class"))
    }

    pub(crate) fn check_classifier<L: Ord>(&self, labels: &[L]) -> Consistency {
        ensure_classes(labels)?;
        let task = self.trees[0].task;
        let fits = matches!(task, Task::Classification { classes, .. } if classes == labels.len());
        ensure(fits, "its trees do not predict its classes")
    }

    pub(crate) fn check_regressor(&self) -> Consistency {
        ensure(self.trees[0].task == Task::Regression, "its trees do not predict numbers")
    }
}

pub(crate) fn require_target_range(values: &[f64], most: f64) -> Result<()> {
    match values.iter().position(|value| value.abs() > most) {
        None => Ok(()),
        Some(row) => Err(Error::data(format!(
            "the targets hold {:e} at row {row}, but trees take at most ±{most:e}",
            values[row]
        ))),
    }
}

#[derive(Serialize, Deserialize)]
struct SavedModel<T> {
    task: Task,
    /// One per feature.
    importances: Vec<f64>,
    trees: Vec<T>,
}

impl Serialize for Model {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (task, trees) = (self.trees[0].task, self.trees.iter().map(TreeSerializer).collect());
        SavedModel { task, importances: self.importances.clone(), trees }.serialize(to)
    }
}

impl TryFrom<SavedModel<LoadedTree>> for Model {
    type Error = &'static str;

    fn try_from(saved: SavedModel<LoadedTree>) -> Result<Self, Self::Error> {
        let SavedModel { task, importances, trees } = saved;
        ensure(!trees.is_empty(), "it has no trees")?;
        ensure(!importances.is_empty(), "it has no features")?;
        ensure_finite(&importances)?;
        let trees = trees.into_iter().map(|tree| tree.into_tree(task, importances.len()));
        Ok(Self { trees: trees.collect::<Result<_, Self::Error>>()?, importances })
    }
}
