//! The objective of classifiers whose sample weights are not counts.

use std::ops::Range;

use super::Sample;
use super::histogram::{Count, Histogram, accumulate, zeroed};
use super::objective::{NodeTotals, Objective, round_weight};
use crate::tree::Criterion;
use crate::tree::leaves::LeavesBuilder;

/// The samples of one class in the current node.
struct ClassRun {
    class: u32,
    weight: f64,
    positions: Range<usize>,
}

pub(super) struct WeightedClassObjective {
    criterion: Criterion,
    /// What a sample's `weight` is an index into.
    row_weights: Vec<f64>,
    runs: Vec<ClassRun>,
    /// For each sample of the current node, its run and its weight, rounded so that sums are exact.
    samples: Vec<(usize, f64)>,
    /// For each run, the sum of those weights: in all, and left of the split.
    totals: Vec<f64>,
    left: Vec<f64>,
}

impl WeightedClassObjective {
    pub(super) fn new(criterion: Criterion, row_weights: Vec<f64>) -> Self {
        Self { criterion, row_weights, runs: vec![], samples: vec![], totals: vec![], left: vec![] }
    }

    /// Weight × impurity of each side of a split that leaves these class weights on its left.
    fn costs(&self, left: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
        let right = self.totals.iter().zip(left.clone()).map(|(total, left)| total - left);
        (self.side_cost(left), self.side_cost(right))
    }

    fn side_cost(&self, class_weights: impl Iterator<Item = f64> + Clone) -> f64 {
        let weight = class_weights.clone().sum();
        if weight > 0.0 { weight * self.criterion.impurity(weight, class_weights) } else { 0.0 }
    }
}

impl Objective for WeightedClassObjective {
    type Target = u32;
    /// For one run after another, its weight before each edge.
    type Sums = Vec<f64>;

    fn open(&mut self, samples: &[Sample<u32>]) -> NodeTotals {
        let weight_of = |sample: &Sample<u32>| self.row_weights[sample.weight as usize];
        let weight: f64 = samples.iter().map(weight_of).sum();
        self.runs.clear();
        self.samples.clear();
        self.totals.clear();
        for (index, run) in samples.chunk_by(|a, b| a.target == b.target).enumerate() {
            let positions = self.samples.len()..self.samples.len() + run.len();
            let rounded = |sample| (index, round_weight(weight_of(sample), weight));
            self.samples.extend(run.iter().map(rounded));
            self.totals.push(self.samples[positions.clone()].iter().map(|sample| sample.1).sum());
            let (class, weight) = (run[0].target, run.iter().map(weight_of).sum());
            self.runs.push(ClassRun { class, weight, positions });
        }
        NodeTotals {
            weight,
            impurity: self.criterion.impurity(weight, self.runs.iter().map(|run| run.weight)),
            tolerance: 128.0 * f64::EPSILON * weight * (self.runs.len() + samples.len()) as f64,
        }
    }

    fn push_leaf(&self, rows: usize, leaves: &mut LeavesBuilder) {
        leaves.push_classes(rows, self.runs.iter().map(|run| (run.class, run.weight)));
    }

    fn cells_per_bucket(&self) -> usize {
        self.runs.len()
    }

    fn fill_histogram(&self, _: &[Sample<u32>], keys: &[u32], histogram: &mut Histogram<Vec<f64>>) {
        let Histogram { grid, sums, counts, before, after, .. } = histogram;
        let edges = grid.buckets + 1;
        let (cells, counts) = (zeroed(sums, edges * self.runs.len()), zeroed(counts, edges));
        for (run, cells) in self.runs.iter().zip(cells.chunks_exact_mut(edges)) {
            for position in run.positions.clone() {
                let edge = grid.bucket(keys[position]) + 1;
                cells[edge] += self.samples[position].1;
                counts[edge] += Count::of_rows(1);
            }
            accumulate(cells);
        }
        accumulate(counts);
        for edge in 0..edges {
            (before[edge], after[edge]) = self.costs(cells[edge..].iter().step_by(edges).copied());
        }
    }

    fn rewind(&mut self) {
        zeroed(&mut self.left, self.runs.len());
    }

    fn seek(&mut self, histogram: &Histogram<Vec<f64>>, edge: usize) {
        self.left.clear();
        self.left.extend(histogram.sums[edge..].iter().step_by(histogram.grid.buckets + 1));
    }

    fn divide(&mut self, _: &[Sample<u32>], keys: &[u32], limit: u32) {
        self.left.clear();
        self.left.extend(self.runs.iter().map(|run| {
            let pairs =
                self.samples[run.positions.clone()].iter().zip(&keys[run.positions.start..]);
            pairs.map(|(&(_, weight), &key)| f64::from(key <= limit) * weight).sum::<f64>()
        }));
    }

    #[inline]
    fn advance(&mut self, _: &[Sample<u32>], position: usize) {
        let (run, weight) = self.samples[position];
        self.left[run] += weight;
    }

    fn side_weights(&self) -> [f64; 2] {
        let left = self.left.iter().sum();
        [left, self.totals.iter().sum::<f64>() - left]
    }

    fn cost(&self) -> f64 {
        let (left, right) = self.costs(self.left.iter().copied());
        left + right
    }

    fn proxy_improvement(&self) -> f64 {
        -self.cost()
    }
}
