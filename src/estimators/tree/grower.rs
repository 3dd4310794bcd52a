//! Growing regression trees one at a time on the same rows, as boosting does.

use ndarray::ArrayView2;

use super::grow::{Ranks, Seeds};
use super::leaves::Leaves;
use super::params::Settings;
use super::predict::{keys_of, leaves_of};
use super::{Model, Sampling, Tree};
use crate::Result;
use crate::estimator::{Training, input};

/// Ranks the features once for all trees.
pub(crate) struct Grower<'a> {
    settings: &'a Settings,
    rows: ArrayView2<'a, f64>,
    ranks: Ranks,
    keys: Vec<u32>,
}

/// A tree whose leaves have yet to get their values.
pub(crate) struct Stage {
    tree: Tree,
    /// The leaf of each row, even if its weight is 0. Leaves count from left to right.
    pub(crate) leaves: Vec<u32>,
    /// How far each feature's splits lower the variance of the targets.
    pub(crate) gains: Vec<f64>,
}

impl<'a> Grower<'a> {
    pub(crate) fn new(settings: &'a Settings, rows: ArrayView2<'a, f64>) -> Result<Self> {
        let ranks = Ranks::default();
        ranks.table(rows, settings.thresholds)?;
        Ok(Self { settings, rows, ranks, keys: keys_of(input::flat(rows)).0 })
    }

    pub(crate) fn grow(&self, targets: &[f64], weights: &[f64], seed: u32) -> Result<Stage> {
        let data = Training {
            values: targets,
            weights: Some(weights),
            ranks: Some(&self.ranks),
            ..Training::new(self.rows.reborrow())
        };
        let (sampling, seeds) =
            (Sampling::new(self.settings, data)?, Seeds { rows: 0, splits: seed });
        let Model { mut trees, importances } =
            Model::fit(self.settings, data, &sampling, &[seeds])?;
        let tree = trees.swap_remove(0);
        let leaves = tree.nodes().filter(|node| node.split().is_none());
        let left: f64 = leaves.map(|leaf| leaf.weighted_n_samples() * leaf.impurity()).sum();
        let gain = (tree.root().impurity() - left / tree.root().weighted_n_samples()).max(0.0);
        let gains = importances.iter().map(|share| share * gain).collect();
        Ok(Stage { leaves: leaves_of(&tree, &self.keys), gains, tree })
    }
}

impl Stage {
    pub(crate) fn n_leaves(&self) -> usize {
        self.tree.n_leaves()
    }

    /// The tree, with one of `values` in each leaf.
    pub(crate) fn finish(mut self, values: Vec<f64>) -> Tree {
        if let Leaves::Values { means, .. } = &mut self.tree.leaves {
            *means = values;
        }
        self.tree
    }
}
