//! The saved form of a tree. It has no links between nodes, so no damage can make a cycle.

use std::borrow::Cow;

use serde::{Deserialize, Serialize, Serializer};

use super::Tree;
use super::leaves::{Leaves, Task};
use super::structure::{SplitNode, Structure, Subtree};
use crate::persist::ensure;

#[derive(Serialize, Deserialize)]
struct SavedTree<'a> {
    /// Each node's feature, or none for a leaf; depth first, left child first.
    features: Vec<Option<u32>>,
    /// Each split's threshold, in the same order.
    thresholds: Vec<f64>,
    leaves: Cow<'a, Leaves>,
    /// Each split's side for missing values. Absent if that is always the side with more rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    missing_goes_left: Option<Vec<bool>>,
}

/// Saves a tree. One tree at a time is in its saved form, which is several times as large.
pub(super) struct TreeSerializer<'a>(pub(super) &'a Tree);

impl Serialize for TreeSerializer<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let Tree { structure, leaves, .. } = self.0;
        let (features, thresholds) = structure.to_preorder();
        let sides: Vec<bool> = structure.splits.iter().map(SplitNode::missing_goes_left).collect();
        let missing_goes_left = (sides != left_is_larger(structure, leaves)).then_some(sides);
        let leaves = Cow::Borrowed(leaves);
        SavedTree { features, thresholds, leaves, missing_goes_left }.serialize(to)
    }
}

/// A tree that is consistent in itself, but has yet to be checked against its model.
#[derive(Deserialize)]
#[serde(try_from = "SavedTree<'_>")]
pub(super) struct LoadedTree(Structure, Leaves);

impl TryFrom<SavedTree<'_>> for LoadedTree {
    type Error = &'static str;

    fn try_from(saved: SavedTree<'_>) -> Result<Self, Self::Error> {
        let mut structure = Structure::from_preorder(&saved.features, &saved.thresholds)?;
        let leaves = saved.leaves.into_owned();
        leaves.check(structure.n_leaves())?;
        let sides = saved.missing_goes_left.unwrap_or_else(|| left_is_larger(&structure, &leaves));
        let agree = sides.len() == structure.splits.len();
        ensure(agree, "a tree's splits and its sides for missing values disagree")?;
        structure.send_missing(&sides);
        Ok(Self(structure, leaves))
    }
}

impl LoadedTree {
    pub(super) fn into_tree(self, task: Task, n_features: usize) -> Result<Tree, &'static str> {
        let Self(structure, leaves) = self;
        let are_known = structure.splits.iter().all(|split| split.feature() < n_features);
        ensure(are_known, "a tree splits on no known feature")?;
        leaves.check_task(task)?;
        Ok(Tree { n_features, task, structure, leaves })
    }
}

/// For each split, whether more training rows went left than right.
fn left_is_larger(structure: &Structure, leaves: &Leaves) -> Vec<bool> {
    let mut before = vec![0.0];
    leaves.rows().iter().for_each(|rows| before.push(before[before.len() - 1] + rows));
    let rows = |Subtree { first_leaf, n_splits, .. }| {
        before[(first_leaf + n_splits + 1) as usize] - before[first_leaf as usize]
    };
    let sides = structure.preorder().filter_map(|node| {
        let [left, right] = node.children(node.split(&structure.splits)?);
        Some(rows(left) > rows(right))
    });
    sides.collect()
}
