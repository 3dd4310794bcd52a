//! A boosted tree in terms of the input columns, for those who explain or export it.

use super::binning::{Binning, Feature, MISSING};
use super::tree::{Node, Rule, Split, Tree};

/// A node of a boosted tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoostedNode {
    /// The training rows that reached it, whatever their weights.
    pub count: usize,
    /// What a leaf adds to the raw score. For other nodes, the mean over the training rows below.
    pub value: f64,
    /// `None` for a leaf.
    pub split: Option<BoostedSplit>,
}

/// How a [`BoostedNode`] divides its rows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoostedSplit {
    /// The input column that it reads.
    pub feature: usize,
    /// Which values go left.
    pub condition: Condition,
    /// Whether NaN goes left.
    pub missing_left: bool,
    /// The indices of the left and the right child among the tree's nodes.
    pub children: [usize; 2],
}

/// The values, other than NaN, that a [`BoostedSplit`] sends left. Lists are sorted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// Those up to and including this threshold. It is infinite if only NaN goes right.
    AtMost(f64),
    /// These categories.
    In(Vec<f64>),
    /// All but these categories.
    NotIn(Vec<f64>),
}

impl BoostedSplit {
    /// Whether a row with this value in the split's column goes left.
    pub fn goes_left(&self, value: f64) -> bool {
        match &self.condition {
            _ if value.is_nan() => self.missing_left,
            Condition::AtMost(threshold) => value <= *threshold,
            Condition::In(categories) => categories.contains(&value),
            Condition::NotIn(categories) => !categories.contains(&value),
        }
    }
}

/// The tree's splits in the order of their growth, and then its leaves.
pub(super) fn nodes(tree: &Tree, features: &[Feature]) -> Vec<BoostedNode> {
    let mut nodes = vec![BoostedNode { count: 0, value: 0.0, split: None }; tree.splits.len()];
    let leaf = |(&count, &value)| BoostedNode { count: count as usize, value, split: None };
    nodes.extend(tree.counts.iter().zip(&tree.values).map(leaf));
    for (index, Split { feature, rule, .. }) in tree.splits.iter().enumerate().rev() {
        let children = [true, false].map(|left| match tree.child(index, left) {
            Node::Split(split) => split,
            Node::Leaf(leaf) => tree.splits.len() + leaf,
        });
        let [left, right] = children.map(|child| &nodes[child]);
        let count = left.count + right.count;
        let share = left.count as f64 / count as f64;
        let value = share * left.value + (1.0 - share) * right.value;
        let Feature { column, binning } = &features[*feature as usize];
        let (condition, missing_left) = (condition(rule, binning), rule.goes_left(MISSING));
        let split = Some(BoostedSplit { feature: *column, condition, missing_left, children });
        nodes[index] = BoostedNode { count, value, split };
    }
    nodes
}

fn condition(rule: &Rule, binning: &Binning) -> Condition {
    let (categories, others) = match binning {
        Binning::Thresholds(thresholds) => {
            let last_left = (1..=u8::MAX).take_while(|&bin| rule.goes_left(bin)).count() - 1;
            return Condition::AtMost(thresholds.get(last_left).copied().unwrap_or(f64::INFINITY));
        }
        Binning::Categories(categories) => (categories, MISSING),
        Binning::Pooled(categories) => (categories, categories.len() as u8 + 1),
    };
    let others_left = rule.goes_left(others);
    let exceptions =
        categories.iter().zip(1..=u8::MAX).filter(|it| rule.goes_left(it.1) != others_left);
    let exceptions = exceptions.map(|(&category, _)| category).collect();
    if others_left { Condition::NotIn(exceptions) } else { Condition::In(exceptions) }
}
