//! The isolation forest (Liu, Ting and Zhou, 2008): random cuts soon set an odd row apart.

use mlshop_estimators::random::RandomState;
use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};

const TREES: usize = 100;
const DEPTH: usize = 8;
/// The rows of a tree, which are also its leaves.
const SIZE: usize = 1 << DEPTH;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct IsolationForest(Vec<Tree>);

/// A complete tree, in which the children of node `n` are `2n` and `2n + 1`, so that walking it
/// takes no branches. Below a node that is not split, all rows go left.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Tree {
    /// By node, from 1.
    cuts: Vec<(u32, f32)>,
    /// By leaf, the cuts that its rows took and would still take to be alone.
    path_lengths: Vec<f32>,
}

impl IsolationForest {
    pub fn fit(rows: ArrayView2<'_, f64>, random: &mut RandomState) -> Self {
        let grow = |_| {
            let mut tree = Tree { cuts: vec![(0, f32::MAX); SIZE], path_lengths: vec![0.0; SIZE] };
            let mut members = random.permutation(rows.nrows());
            members.truncate(SIZE);
            tree.grow(1, rows, members, random);
            tree
        };
        Self((0..TREES).map(grow).collect())
    }

    /// Higher is odder. It is the reciprocal of the mean path length.
    pub fn score(&self, row: ArrayView1<'_, f64>) -> f64 {
        let row: Vec<f32> = row.iter().map(|&value| value as f32).collect();
        let mut nodes = [1; TREES];
        for _ in 0..DEPTH {
            for (node, tree) in nodes.iter_mut().zip(&self.0) {
                let (feature, cut) = tree.cuts[*node];
                *node = 2 * *node + usize::from(row[feature as usize] > cut);
            }
        }
        let lengths = nodes.iter().zip(&self.0).map(|(node, tree)| tree.path_lengths[node - SIZE]);
        TREES as f64 / f64::from(lengths.sum::<f32>().max(1.0))
    }

    pub fn is_sound(&self, n_features: usize) -> bool {
        let is_sound = |Tree { cuts, path_lengths }: &Tree| {
            [cuts.len(), path_lengths.len()] == [SIZE; 2]
                && cuts.iter().all(|cut| (cut.0 as usize) < n_features)
        };
        self.0.len() == TREES && self.0.iter().all(is_sound)
    }
}

impl Tree {
    fn grow(
        &mut self,
        node: usize,
        rows: ArrayView2<'_, f64>,
        members: Vec<usize>,
        random: &mut RandomState,
    ) {
        let (depth, value) =
            (node.ilog2() as usize, |row: usize, feature: usize| rows[(row, feature)] as f32);
        let range = |feature: usize| {
            let values = members.iter().map(|&row| value(row, feature));
            let (low, high) = (values.clone().reduce(f32::min)?, values.reduce(f32::max)?);
            (low < high).then_some((feature, low, high))
        };
        let may_split = depth < DEPTH && members.len() > 1;
        let found = may_split.then(|| random.permutation(rows.ncols()).into_iter().find_map(range));
        let Some((feature, low, high)) = found.flatten() else {
            self.path_lengths[(node << (DEPTH - depth)) - SIZE] =
                depth as f32 + mean_path_length(members.len());
            return;
        };
        let cut = low + random.unit() as f32 * (high - low);
        self.cuts[node] = (feature as u32, cut);
        let (right, left) = members.iter().partition(|&&row| value(row, feature) > cut);
        self.grow(2 * node, rows, left, random);
        self.grow(2 * node + 1, rows, right, random);
    }
}

/// That of a failed search in a binary search tree of so many rows.
fn mean_path_length(count: usize) -> f32 {
    (2..=count).map(|term| 2.0 / term as f32).sum()
}
