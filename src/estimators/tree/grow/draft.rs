//! A tree while it grows, with linked nodes, and minimal cost-complexity pruning.

use std::cmp::Ordering::Equal;
use std::ops::Range;

use super::objective::Objective;
use super::{Sample, SplitRecord};
use crate::tree::leaves::{Leaves, LeavesBuilder};
use crate::tree::structure::{Structure, StructureBuilder};

/// Costs of a node and of its subtree that differ by less than this share are equal.
const PRUNING_TOLERANCE: f64 = 1e-12;

/// A grown tree, and the share of its fall in impurity that each feature it uses brought.
pub(crate) struct GrownTree {
    pub(crate) structure: Structure,
    pub(crate) leaves: Leaves,
    pub(crate) importances: Vec<(usize, f64)>,
}

#[derive(Clone, Copy, Default)]
struct GrowingNode {
    /// Its samples' positions.
    start: u32,
    end: u32,
    /// Weight × impurity.
    cost: f64,
    /// 0 for a leaf. The right child is the next node.
    left: u32,
    feature: u32,
    threshold: f64,
    missing_goes_left: bool,
    is_pruned: bool,
}

/// Node 0 is the root, and children come after their parent.
pub(super) struct GrowingTree(Vec<GrowingNode>);

impl GrowingTree {
    pub(super) fn new(samples: usize) -> Self {
        Self(vec![GrowingNode { end: samples as u32, ..GrowingNode::default() }])
    }

    pub(super) fn positions(&self, node: usize) -> Range<usize> {
        self.0[node].start as usize..self.0[node].end as usize
    }

    pub(super) fn set_cost(&mut self, node: usize, cost: f64) {
        self.0[node].cost = cost;
    }

    /// Splits a leaf after its first `on_left` samples, and returns the children.
    pub(super) fn split(&mut self, node: usize, split: &SplitRecord, on_left: usize) -> [usize; 2] {
        let (left, node) = (self.0.len(), &mut self.0[node]);
        let (start, middle, end) = (node.start, node.start + on_left as u32, node.end);
        (node.left, node.feature, node.threshold) =
            (left as u32, split.feature as u32, split.threshold);
        node.missing_goes_left = split.missing_goes_left.unwrap_or(middle - start > end - middle);
        let leaf = |start, end| GrowingNode { start, end, ..GrowingNode::default() };
        self.0.extend([leaf(start, middle), leaf(middle, end)]);
        [left, left + 1]
    }

    /// Keeps the smallest subtree that minimises the leaves' cost plus `penalty` for each leaf.
    pub(super) fn prune(&mut self, penalty: f64) {
        let mut least = vec![0.0; self.0.len()];
        for (index, node) in self.0.iter_mut().enumerate().rev() {
            let (as_leaf, left) = (node.cost + penalty, node.left as usize);
            let as_split = if left == 0 { f64::INFINITY } else { least[left] + least[left + 1] };
            if as_leaf <= as_split * (1.0 + PRUNING_TOLERANCE) {
                (node.is_pruned, node.left) = (left > 0, 0);
            }
            least[index] = as_leaf.min(as_split);
        }
    }

    pub(super) fn finish<O: Objective>(
        self,
        objective: &mut O,
        samples: &mut [Sample<O::Target>],
        width: usize,
    ) -> GrownTree {
        let mut structure = StructureBuilder::new(self.0.len() / 2);
        let (mut leaves, mut gains) = (LeavesBuilder::default(), vec![0.0; width]);
        let mut stack = vec![0];
        while let Some(index) = stack.pop() {
            let (node, left) = (self.0[index], self.0[index].left as usize);
            if left == 0 {
                structure.push_leaf();
                let samples = &mut samples[self.positions(index)];
                if node.is_pruned {
                    // Its splits have undone the order by class.
                    samples
                        .sort_unstable_by(|a, b| a.target.partial_cmp(&b.target).unwrap_or(Equal));
                }
                objective.open(samples);
                objective.push_leaf(samples.len(), &mut leaves);
            } else {
                structure.push_split(node.feature, node.threshold, node.missing_goes_left);
                gains[node.feature as usize] +=
                    node.cost - self.0[left].cost - self.0[left + 1].cost;
                stack.extend([left + 1, left]);
            }
        }
        let used = || gains.iter().copied().enumerate().filter(|&(_, gain)| gain > 0.0);
        let total: f64 = used().map(|(_, gain)| gain).sum();
        let importances = used().map(|(feature, gain)| (feature, gain / total)).collect();
        GrownTree { structure: structure.finish(), leaves: leaves.finish(), importances }
    }
}
