//! Grows one tree: depth first, or best first if its leaves are limited.

use std::collections::BinaryHeap;

use super::columns::Columns;
use super::draft::{GrowingTree, GrownTree};
use super::draw::FeatureSampler;
use super::objective::{NodeTotals, Objective};
use super::{OpenNode, Sample, SplitRecord, Splitter};
use crate::kernels::ByGain;
use crate::kernels::cancel::checkpoint;
use crate::tree::params::Limits;

/// The search of a node with fewer rows is too short to be worth cancelling.
const LONG_SEARCH: usize = 1024;

/// A node that has yet to be grown.
#[derive(Clone, Copy, Default)]
struct PendingNode {
    index: usize,
    depth: usize,
    known_constants: usize,
    /// How many subsets lie between the table and the columns that its samples refer to.
    subsets: usize,
}

pub(super) struct Builder<'a, O: Objective, S> {
    limits: Limits,
    tables: Tables<'a>,
    objective: O,
    splitter: S,
    features: FeatureSampler,
    samples: Vec<Sample<O::Target>>,
    spare: Vec<Sample<O::Target>>,
    draft: GrowingTree,
}

impl<'a, O: Objective, S: Splitter<O>> Builder<'a, O, S> {
    pub(super) fn new(
        limits: Limits,
        table: &'a Columns,
        objective: O,
        splitter: S,
        samples: Vec<Sample<O::Target>>,
        seed: u32,
    ) -> Self {
        Self {
            limits,
            tables: Tables { whole: table, subsets: Vec::new() },
            objective,
            splitter,
            features: FeatureSampler::new(table.n_features(), limits.max_features, seed),
            spare: samples.clone(),
            draft: GrowingTree::new(samples.len()),
            samples,
        }
    }

    pub(super) fn grow(mut self) -> GrownTree {
        match self.limits.max_leaf_nodes {
            None => self.grow_depth_first(),
            Some(leaves) => self.grow_best_first(leaves),
        }
        if self.limits.ccp_alpha > 0.0 {
            self.draft.prune(self.limits.ccp_alpha * self.limits.root_weight);
        }
        self.draft.finish(&mut self.objective, &mut self.samples, self.tables.whole.n_features())
    }

    fn grow_depth_first(&mut self) {
        let mut stack = vec![PendingNode::default()];
        while let Some(mut node) = stack.pop() {
            if let Some(split) = self.find_split(&mut node) {
                let [left, right] = self.split(node, &split);
                stack.extend([right, left]);
            }
        }
    }

    /// Leaves without a split join the heap too: its layout decides between equal gains.
    fn grow_best_first(&mut self, max_leaves: usize) {
        let (mut frontier, mut leaves) = (BinaryHeap::new(), 1);
        frontier.push(self.evaluate(PendingNode::default()));
        while leaves < max_leaves
            && let Some(ByGain(_, (node, split))) = frontier.pop()
        {
            let Some(split) = split else { continue };
            for child in self.split(node, &split) {
                frontier.push(self.evaluate(child));
            }
            leaves += 1;
        }
    }

    fn evaluate(&mut self, node: PendingNode) -> ByGain<(PendingNode, Option<SplitRecord>)> {
        // What the search learns of constant features is not passed on, as in scikit-learn.
        let split = self.find_split(&mut { node });
        ByGain(split.map_or(0.0, |split| self.gain(node, &split)), (node, split))
    }

    /// The split that the node should take, if any.
    fn find_split(&mut self, node: &mut PendingNode) -> Option<SplitRecord> {
        let (limits, samples) = (&self.limits, &mut self.samples[self.draft.positions(node.index)]);
        let (rows, totals) = (samples.len(), self.objective.open(samples));
        self.draft.set_cost(node.index, totals.cost());
        let may_split = totals.impurity > f64::EPSILON
            && rows >= limits.min_samples_split
            && rows / 2 >= limits.min_samples_leaf
            && totals.weight >= 2.0 * limits.min_weight_leaf
            && limits.max_depth != Some(node.depth);
        if !may_split {
            return None;
        }
        // A subset lasts only until the search leaves its subtree, so it needs depth-first order.
        if self.tables.get(node.subsets).is_too_sparse_for(rows, limits.max_features)
            && limits.max_leaf_nodes.is_none()
        {
            self.tables.subset(node.subsets, samples);
            node.subsets += 1;
        }
        let mut open = OpenNode {
            objective: &mut self.objective,
            columns: self.tables.get(node.subsets),
            samples,
            totals,
            allowed: limits.min_samples_leaf..=rows - limits.min_samples_leaf,
            min_weight: limits.min_weight_leaf,
        };
        node.known_constants = self.features.draw(node.known_constants, |feature, random| {
            if rows >= LONG_SEARCH {
                checkpoint();
            }
            self.splitter.try_feature(&mut open, feature, random)
        });
        let split = self.splitter.choose(&mut open)?;

        let least = limits.min_impurity_decrease;
        let clearly_gains =
            split.cost + totals.tolerance + least * limits.root_weight < totals.cost();
        (clearly_gains || self.gain(*node, &split) + f64::EPSILON >= least).then_some(split)
    }

    /// The weighted fall in impurity, rounded as scikit-learn rounds it. It can be below 0.
    fn gain(&mut self, node: PendingNode, split: &SplitRecord) -> f64 {
        let samples = &self.samples[self.draft.positions(node.index)];
        let (column, sides) =
            (self.tables.get(node.subsets).column(split.column), &mut samples.to_vec());
        let on_left = partition(sides, column, split.limit, &mut self.spare);
        let (left, right) = sides.split_at(on_left);
        let [left, right, node] = [left, right, samples].map(|side| self.objective.open(side));
        let share = |side: NodeTotals| side.weight / node.weight * side.impurity;
        node.weight / self.limits.root_weight * (node.impurity - share(right) - share(left))
    }

    fn split(&mut self, node: PendingNode, split: &SplitRecord) -> [PendingNode; 2] {
        let samples = &mut self.samples[self.draft.positions(node.index)];
        let column = self.tables.get(node.subsets).column(split.column);
        let on_left = partition(samples, column, split.limit, &mut self.spare);
        let [left, right] = self.draft.split(node.index, split, on_left);
        let child = |index| PendingNode { index, depth: node.depth + 1, ..node };
        [child(left), child(right)]
    }
}

/// The whole table, a subset of it, a subset of that, and so on down to the current node.
struct Tables<'a> {
    whole: &'a Columns,
    subsets: Vec<Columns>,
}

impl Tables<'_> {
    fn get(&self, level: usize) -> &Columns {
        self.subsets[..level].last().unwrap_or(self.whole)
    }

    /// Makes the samples' rows of the table at `level` the table at the next.
    fn subset<T>(&mut self, level: usize, samples: &mut [Sample<T>]) {
        if level == self.subsets.len() {
            self.subsets.push(Columns::default());
        }
        let (sources, rest) = self.subsets.split_at_mut(level);
        rest[0].subset(sources.last().unwrap_or(self.whole), samples);
    }
}

/// Moves the samples whose key is at most `limit` to the front, and returns their number.
/// Both sides keep their order: by class, and within a class by row.
fn partition<T: Copy>(
    samples: &mut [Sample<T>],
    column: &[u32],
    limit: u32,
    spare: &mut [Sample<T>],
) -> usize {
    let mut left = 0;
    for position in 0..samples.len() {
        // Writing to both sides spares a branch that could not be predicted.
        let sample = samples[position];
        samples[left] = sample;
        spare[position - left] = sample;
        left += usize::from(column[sample.row as usize] <= limit);
    }
    let right = &mut samples[left..];
    right.copy_from_slice(&spare[..right.len()]);
    left
}
