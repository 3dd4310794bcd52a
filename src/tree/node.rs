//! Read-only access to a fitted tree.

use std::fmt;

use super::Export;
use super::leaves::{Leaves, Summary, Task};
use super::structure::{Link, Shape};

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
    pub(super) shape: Shape,
    pub(super) leaves: Leaves,
}

impl Tree {
    /// The node that every row starts from.
    pub fn root(&self) -> Node<'_> {
        let (link, n_leaves) = (self.shape.root, self.n_leaves());
        Node { tree: self, link, index: 0, depth: 0, first_leaf: 0, n_leaves }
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
        self.shape.n_leaves()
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
    link: Link,
    index: usize,
    depth: usize,
    first_leaf: usize,
    n_leaves: usize,
}

/// The question that a [`Node`] asks: is the row's `feature`, as an `f32`, at most `threshold`?
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Split<'a> {
    /// The index of the column that is tested.
    pub feature: usize,
    /// The largest value that goes left.
    pub threshold: f64,
    /// Where a row goes if the answer is yes.
    pub left: Node<'a>,
    /// Where a row goes if the answer is no.
    pub right: Node<'a>,
}

impl<'a> Node<'a> {
    /// The node's number, as in scikit-learn: the root is 0, and the rest follow depth first.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The number of splits above the node.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The node's test and children, or `None` for a leaf.
    pub fn split(&self) -> Option<Split<'a>> {
        if self.link.is_leaf() {
            return None;
        }
        let (shape, at) = (&self.tree.shape, self.link.index());
        let [left, right] = shape.forks[at].children;
        // The left subtree holds the forks between this one and the right child, and a leaf more.
        let on_left = if right.is_leaf() { self.n_leaves - 1 } else { right.index() - at };
        let child = |link, leaves_before: usize, n_leaves| Node {
            tree: self.tree,
            link,
            index: self.index + (2 * leaves_before).max(1),
            depth: self.depth + 1,
            first_leaf: self.first_leaf + leaves_before,
            n_leaves,
        };
        Some(Split {
            feature: shape.forks[at].feature as usize,
            threshold: shape.thresholds[at],
            left: child(left, 0, on_left),
            right: child(right, on_left, self.n_leaves - on_left),
        })
    }

    /// The number of distinct training rows that reach the node.
    pub fn n_samples(&self) -> usize {
        self.summary().rows
    }

    /// As [`n_samples`](Self::n_samples), but a row counts as often as the bootstrap drew it.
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

    pub(super) fn summary(&self) -> Summary {
        let leaf = |offset| self.tree.leaves.summary(self.first_leaf + offset);
        (1..self.n_leaves).map(leaf).fold(leaf(0), Summary::merge)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut node = f.debug_struct("Node");
        node.field("index", &self.index).field("depth", &self.depth).finish_non_exhaustive()
    }
}
