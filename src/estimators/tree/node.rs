//! Read-only access to a fitted tree.

use std::fmt;

use super::Export;
use super::leaves::{Leaves, NodeStats, Task};
use super::structure::{Structure, Subtree};

/// One fitted tree, be it a decision tree's or one of a forest's. It is scikit-learn's `tree_`.
///
/// ```
/// use mlshop::ndarray::array;
/// use mlshop::prelude::*;
/// use mlshop::tree::DecisionTreeClassifier;
///
/// let train = Dataset::new(array![[1.0], [2.0], [4.0]], array!["low", "low", "high"]);
/// let model = DecisionTreeClassifier::params().fit(&train)?;
///
/// let split = model.tree().root().split().expect("the classes differ");
/// assert_eq!((split.feature, split.threshold), (0, 3.0));
/// assert_eq!(split.left.n_samples(), 2);
/// assert_eq!(split.left.class().map(|index| model.classes()[index]), Some("low"));
/// # Ok::<(), mlshop::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Tree {
    pub(super) n_features: usize,
    pub(super) task: Task,
    pub(super) structure: Structure,
    pub(super) leaves: Leaves,
}

impl Tree {
    /// The node that every row starts from.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, subtree: self.structure.root(), index: 0, depth: 0 }
    }

    /// All nodes, depth first and left child first, which is the order of [`Node::index`].
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.nodes_down_to(usize::MAX)
    }

    /// The number of splits and leaves together.
    pub fn n_nodes(&self) -> usize {
        2 * self.n_leaves() - 1
    }

    /// The number of leaves.
    pub fn n_leaves(&self) -> usize {
        self.structure.n_leaves()
    }

    /// The most splits between the root and a leaf.
    pub fn depth(&self) -> usize {
        self.nodes().map(|node| node.depth).max().unwrap_or(0)
    }

    /// Starts writing the tree as text or as DOT, with classes shown by their indices.
    pub fn export(&self) -> Export<'_> {
        Export::new(self)
    }

    pub(super) fn nodes_down_to(&self, max_depth: usize) -> impl Iterator<Item = Node<'_>> {
        let mut stack = vec![self.root()];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            if let Some(split) = node.split().filter(|_| node.depth < max_depth) {
                stack.extend([split.right, split.left]);
            }
            Some(node)
        })
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tree = f.debug_struct("Tree");
        tree.field("n_nodes", &self.n_nodes()).field("depth", &self.depth()).finish_non_exhaustive()
    }
}

/// A split or a leaf of a [`Tree`].
///
/// A tree keeps figures for its leaves only. Those that describe a node's training rows are summed
/// on each call, in time proportional to the leaves below the node.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    subtree: Subtree,
    index: usize,
    depth: usize,
}

/// The test of a [`Node`]: is the row's `feature`, as an `f32`, at most `threshold`?
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Split<'a> {
    /// The index of the column that is tested.
    pub feature: usize,
    /// The largest value that goes left. It is infinity if only missing values go right.
    pub threshold: f64,
    /// Where NaN goes. If no training row in the node had it, to the child with more rows.
    pub missing_goes_left: bool,
    /// Where a row goes if the answer is yes.
    pub left: Node<'a>,
    /// Where a row goes if the answer is no.
    pub right: Node<'a>,
}

impl<'a> Node<'a> {
    /// The node's number: the root is 0, and the rest follow depth first. That is scikit-learn's
    /// order too, unless `max_leaf_nodes` is set.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The number of splits above the node.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The node's test and children, or `None` for a leaf.
    pub fn split(&self) -> Option<Split<'a>> {
        let split = self.subtree.split(&self.tree.structure.splits)?;
        let [left, right] = self.subtree.children(split);
        let child =
            |subtree, index| Node { tree: self.tree, subtree, index, depth: self.depth + 1 };
        Some(Split {
            feature: split.feature(),
            threshold: split.threshold,
            missing_goes_left: split.missing_goes_left(),
            left: child(left, self.index + 1),
            right: child(right, self.index + 2 * left.n_splits as usize + 2),
        })
    }

    /// The number of distinct training rows that reach the node.
    pub fn n_samples(&self) -> usize {
        self.summary().rows
    }

    /// The summed weight of those rows. With a bootstrap, how often they were drawn.
    pub fn weighted_n_samples(&self) -> f64 {
        self.summary().weight
    }

    /// The Gini impurity or the entropy of those rows; in a regressor, their targets' variance.
    pub fn impurity(&self) -> f64 {
        self.summary().impurity(self.tree.task)
    }

    /// Each class's share of those rows, in the order of the model's classes; in a regressor, one
    /// number, their mean target.
    pub fn value(&self) -> Vec<f64> {
        let summary = self.summary();
        let share = |class| summary.classes.get(&class).map_or(0.0, |w| w / summary.weight);
        match self.tree.task {
            Task::Classification { classes, .. } => (0..classes).map(share).collect(),
            Task::Regression => vec![summary.mean],
        }
    }

    /// The class with the largest share, as an index into the model's classes; `None` in a
    /// regressor. A tie goes to the first.
    pub fn class(&self) -> Option<usize> {
        self.summary().class()
    }

    pub(super) fn summary(&self) -> NodeStats {
        let Subtree { first_leaf, n_splits, .. } = self.subtree;
        let leaf = |offset: u32| self.tree.leaves.summary((first_leaf + offset) as usize);
        (1..=n_splits).map(leaf).fold(leaf(0), NodeStats::merge)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut node = f.debug_struct("Node");
        node.field("index", &self.index).field("depth", &self.depth).finish_non_exhaustive()
    }
}
