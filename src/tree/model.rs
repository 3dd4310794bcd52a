//! What all six estimators hold: some trees, whose predictions are averaged.

use std::borrow::Cow;

use ndarray::{Array2, ArrayView2};
use serde::{Deserialize, Serialize};

use super::grow::{self, Grown, Targets};
use super::leaves::{Leaves, Task};
use super::params::Settings;
use super::structure::Shape;
use super::{Tree, Voters, predict};
use crate::estimator::input;
use crate::kernels::parallel::map_blocks;
use crate::persist::{Consistency, ensure, ensure_classes, ensure_finite};
use crate::{Error, Result};

/// Rows, columns and nodes are numbered in 31 bits.
const MAX_LENGTH: usize = i32::MAX as usize;
/// Beyond this, the square of a sum of targets could overflow.
const MAX_TARGET: f64 = 1e140;
/// Values checked by one task.
const SCAN_BLOCK: usize = 1 << 18;

/// At least one tree; a decision tree is the case of exactly one.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "SavedModel<'_>")]
pub(crate) struct Model {
    trees: Vec<Tree>,
    importances: Vec<f64>,
}

impl Model {
    /// Grows one tree per seed.
    pub(crate) fn fit(
        settings: &Settings,
        features: ArrayView2<'_, f64>,
        targets: Targets<'_>,
        seeds: &[u32],
    ) -> Result<Self> {
        let (rows, n_features) = features.dim();
        if rows.max(n_features) > MAX_LENGTH {
            return Err(Error::limit(format!(
                "the features are {rows} × {n_features}, but trees take at most {MAX_LENGTH} rows \
                 or columns"
            )));
        }
        require_f32_range(features)?;
        let task = match targets {
            Targets::Classes { classes, .. } => {
                Task::Classification { classes, criterion: settings.criterion }
            }
            Targets::Values(values) => require_target_range(values).map(|()| Task::Regression)?,
        };

        let (mut trees, mut sums) = (Vec::with_capacity(seeds.len()), vec![0.0; n_features]);
        for Grown { shape, leaves, importances } in grow::trees(settings, features, targets, seeds)
        {
            trees.push(Tree { n_features, task, shape, leaves });
            importances.into_iter().for_each(|(feature, share)| sums[feature] += share);
        }
        let total = sums.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Ok(Self { trees, importances: sums.iter().map(|sum| sum / total).collect() })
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
        voters: Voters<'_>,
    ) -> Result<Vec<usize>> {
        require_f32_range(rows)?;
        Ok(predict::average(&self.trees, rows, voters, 1, |shares, class| {
            let larger = |best, next| if shares[next] > shares[best] { next } else { best };
            class[0] = (1..shares.len()).fold(0, larger);
        }))
    }

    /// Row after row, the mean outputs of its voters.
    pub(crate) fn means(&self, rows: ArrayView2<'_, f64>, voters: Voters<'_>) -> Result<Vec<f64>> {
        require_f32_range(rows)?;
        let outputs = self.trees[0].task.outputs();
        Ok(predict::average(&self.trees, rows, voters, outputs, |means, result| {
            result.copy_from_slice(means);
        }))
    }

    pub(crate) fn probabilities(&self, rows: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let shape = (rows.nrows(), self.trees[0].task.outputs());
        let shares = self.means(rows, Voters::All)?;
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

fn require_f32_range(matrix: ArrayView2<'_, f64>) -> Result<()> {
    let values = input::flat(matrix);
    let fits = |value: &f64| (*value as f32).is_finite();
    let misfits = map_blocks(values.len(), SCAN_BLOCK, values.len(), &|mut block| {
        // Counting is vectorised, where searching is not.
        let any = values[block.clone()].iter().filter(|value| !fits(value)).count() > 0;
        any.then(|| block.find(|&at| !fits(&values[at])))?
    });
    let Some(at) = misfits.into_iter().flatten().next() else { return Ok(()) };
    let (row, column) = (at / matrix.ncols(), at % matrix.ncols());
    let message = format!(
        "the features hold {:e} at row {row}, column {column}, but trees work in `f32`, which ends \
         at ±{:.1e}",
        values[at],
        f32::MAX
    );
    Err(Error::data(message).in_column(column))
}

fn require_target_range(values: &[f64]) -> Result<()> {
    match values.iter().position(|value| value.abs() > MAX_TARGET) {
        None => Ok(()),
        Some(row) => Err(Error::data(format!(
            "the targets hold {:e} at row {row}, but trees take at most ±{MAX_TARGET:e}",
            values[row]
        ))),
    }
}

/// The saved form. It has no links between nodes, so no damage can make a cycle.
#[derive(Serialize, Deserialize)]
struct SavedModel<'a> {
    task: Task,
    /// One per feature.
    importances: Cow<'a, [f64]>,
    trees: Vec<SavedTree<'a>>,
}

#[derive(Serialize, Deserialize)]
struct SavedTree<'a> {
    /// Each node's feature, or none for a leaf; depth first, left child first.
    features: Vec<Option<u32>>,
    /// Each split's threshold, in the same order.
    thresholds: Cow<'a, [f64]>,
    leaves: Cow<'a, Leaves>,
}

impl<'a> From<&'a Tree> for SavedTree<'a> {
    fn from(tree: &'a Tree) -> Self {
        Self {
            features: tree.nodes().map(|node| Some(node.split()?.feature as u32)).collect(),
            thresholds: Cow::Borrowed(&tree.shape.thresholds),
            leaves: Cow::Borrowed(&tree.leaves),
        }
    }
}

impl Serialize for Model {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let (task, trees) = (self.trees[0].task, self.trees.iter().map(SavedTree::from).collect());
        SavedModel { task, importances: Cow::Borrowed(&self.importances), trees }.serialize(to)
    }
}

impl TryFrom<SavedModel<'_>> for Model {
    type Error = &'static str;

    fn try_from(saved: SavedModel<'_>) -> Result<Self, Self::Error> {
        let SavedModel { task, importances, trees } = saved;
        let n_features = importances.len();
        ensure(!trees.is_empty(), "it has no trees")?;
        ensure(n_features > 0, "it has no features")?;
        ensure_finite(importances.iter())?;
        let restore = |tree: SavedTree<'_>| {
            let shape = Shape::from_preorder(&tree.features, &tree.thresholds, n_features)?;
            tree.leaves.check(task, shape.n_leaves())?;
            Ok(Tree { n_features, task, shape, leaves: tree.leaves.into_owned() })
        };
        let trees = trees.into_iter().map(restore).collect::<Result<_, Self::Error>>()?;
        Ok(Self { trees, importances: importances.into_owned() })
    }
}
