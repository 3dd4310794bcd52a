//! The objective of classifiers whose weights are counts: Gini impurity or entropy.
//!
//! Samples stay sorted by class, so a node is a few runs, and absent classes cost nothing.

use std::ops::Range;

use super::Sample;
use super::histogram::{Count, Grid, Histogram, accumulate, zeroed};
use super::lanes::count_up_to;
use super::objective::{NodeTotals, Objective};
use crate::tree::Criterion;
use crate::tree::leaves::LeavesBuilder;

/// An impurity that follows from a group's weight and the sum of one term per class.
/// Terms are whole numbers, so their running sum never drifts.
pub(super) trait ImpurityMeasure: Copy + Sync {
    /// How far a term's rounding can move a cost.
    const TERM_ERROR: f64;

    fn term(self, class_weight: u32) -> i64;

    /// Weight × impurity, up to rounding. 0 for an empty group.
    fn cost(self, weight: u32, terms: f64) -> f64;

    /// The impurity, to the last bit.
    fn impurity(self, weight: u32, terms: i64, class_weights: impl Iterator<Item = u32>) -> f64;
}

#[derive(Clone, Copy)]
pub(super) struct Gini;

impl ImpurityMeasure for Gini {
    const TERM_ERROR: f64 = 0.0;

    #[inline(always)]
    fn term(self, class_weight: u32) -> i64 {
        i64::from(class_weight) * i64::from(class_weight)
    }

    #[inline(always)]
    fn cost(self, weight: u32, terms: f64) -> f64 {
        f64::from(weight) - terms / f64::from(weight.max(1))
    }

    #[inline(always)]
    fn impurity(self, weight: u32, terms: i64, _: impl Iterator<Item = u32>) -> f64 {
        1.0 - terms as f64 / (f64::from(weight) * f64::from(weight))
    }
}

/// Holds w · log₂ w in fixed point, for every weight that can occur.
#[derive(Clone, Copy)]
pub(super) struct Entropy<'a>(pub(super) &'a [i64]);

impl Entropy<'_> {
    const UNIT: f64 = 1.0 / (1 << 24) as f64;

    pub(super) fn table(total_weight: usize) -> Vec<i64> {
        let term = |weight: f64| (weight * weight.max(1.0).log2() / Self::UNIT) as i64;
        (0..=total_weight).map(|weight| term(weight as f64)).collect()
    }
}

impl ImpurityMeasure for Entropy<'_> {
    const TERM_ERROR: f64 = Self::UNIT;

    #[inline(always)]
    fn term(self, class_weight: u32) -> i64 {
        self.0[class_weight as usize]
    }

    #[inline(always)]
    fn cost(self, weight: u32, terms: f64) -> f64 {
        (self.term(weight) as f64 - terms) * Self::UNIT
    }

    fn impurity(self, weight: u32, _: i64, class_weights: impl Iterator<Item = u32>) -> f64 {
        Criterion::Entropy.impurity(weight.into(), class_weights.map(f64::from))
    }
}

/// The samples of one class in the current node.
struct ClassRun {
    class: usize,
    weight: u32,
    positions: Range<usize>,
}

/// One side of a split, or a whole node.
#[derive(Clone, Copy, Default)]
struct Side {
    weight: u32,
    terms: i64,
}

/// Sums at each edge of a histogram.
#[derive(Default)]
pub(super) struct ClassSums {
    /// For one run after another, its samples before each edge.
    cells: Vec<Count>,
    terms_before: Vec<f64>,
    terms_after: Vec<f64>,
}

pub(super) struct ClassObjective<M> {
    measure: M,
    runs: Vec<ClassRun>,
    node: Side,
    left: Side,
    right: Side,
    /// Each class's weight left and right of the split; stale for classes not in the node.
    class_weights: Vec<[u32; 2]>,
}

impl<M: ImpurityMeasure> ClassObjective<M> {
    pub(super) fn new(measure: M, classes: usize) -> Self {
        let (none, class_weights) = (Side::default(), vec![[0; 2]; classes]);
        Self { measure, runs: Vec::new(), node: none, left: none, right: none, class_weights }
    }

    /// Puts the split where each run, given with its index, has `on_left` of its weight.
    #[inline(always)]
    fn place(&mut self, mut on_left: impl FnMut(usize, &ClassRun) -> u32) {
        let mut sides = [Side::default(); 2];
        for (index, run) in self.runs.iter().enumerate() {
            let left = on_left(index, run);
            let weights = [left, run.weight - left];
            self.class_weights[run.class] = weights;
            for (side, weight) in sides.iter_mut().zip(weights) {
                side.weight += weight;
                side.terms += self.measure.term(weight);
            }
        }
        [self.left, self.right] = sides;
    }
}

// Not inlined, or its callers' many slices would cause register spills in this loop.
#[inline(never)]
fn count_into(buckets: &mut [Count], grid: Grid, samples: &[Sample<u32>], keys: &[u32]) {
    for (sample, &key) in samples.iter().zip(keys) {
        buckets[grid.bucket(key)] += Count::one(sample.weight);
    }
}

impl<M: ImpurityMeasure> Objective for ClassObjective<M> {
    type Target = u32;
    type Sums = ClassSums;

    #[inline]
    fn open(&mut self, samples: &[Sample<u32>]) -> NodeTotals {
        self.runs.clear();
        self.node = Side::default();
        let mut start = 0;
        while let Some(first) = samples.get(start) {
            let mut end = samples.len();
            if samples[end - 1].target != first.target {
                end = start + samples[start..].partition_point(|next| next.target == first.target);
            }
            let weight = samples[start..end].iter().map(|sample| sample.weight).sum();
            self.runs.push(ClassRun {
                class: first.target as usize,
                weight,
                positions: start..end,
            });
            self.node.weight += weight;
            self.node.terms += self.measure.term(weight);
            start = end;
        }
        let (weight, terms) = (f64::from(self.node.weight), 2.0 * (self.runs.len() + 1) as f64);
        let class_weights = self.runs.iter().map(|run| run.weight);
        NodeTotals {
            weight,
            impurity: self.measure.impurity(self.node.weight, self.node.terms, class_weights),
            tolerance: 2.0 * terms * (M::TERM_ERROR + 32.0 * f64::EPSILON * weight),
        }
    }

    fn push_leaf(&self, rows: usize, leaves: &mut LeavesBuilder) {
        leaves
            .push_classes(rows, self.runs.iter().map(|run| (run.class as u32, run.weight.into())));
    }

    fn cells_per_bucket(&self) -> usize {
        self.runs.len()
    }

    #[inline(always)]
    fn fill_histogram(
        &self,
        samples: &[Sample<u32>],
        keys: &[u32],
        histogram: &mut Histogram<ClassSums>,
    ) {
        let Histogram { grid, sums, counts, before, after, .. } = histogram;
        let (grid, edges, measure) = (*grid, grid.buckets + 1, self.measure);
        let cells = zeroed(&mut sums.cells, edges * self.runs.len());
        let terms_before = zeroed(&mut sums.terms_before, edges);
        let terms_after = zeroed(&mut sums.terms_after, edges);
        let counts = zeroed(counts, edges);
        for (run, cells) in self.runs.iter().zip(cells.chunks_exact_mut(edges)) {
            let (buckets, positions) = (&mut cells[1..], run.positions.clone());
            count_into(buckets, grid, &samples[positions.clone()], &keys[positions]);
            accumulate(buckets);
            for edge in 0..edges {
                counts[edge] += cells[edge];
                terms_before[edge] += measure.term(cells[edge].weight()) as f64;
                terms_after[edge] += measure.term(run.weight - cells[edge].weight()) as f64;
            }
        }
        let (before, after, total) = (&mut before[..edges], &mut after[..edges], self.node.weight);
        for edge in 0..edges {
            before[edge] = measure.cost(counts[edge].weight(), terms_before[edge]);
            after[edge] = measure.cost(total - counts[edge].weight(), terms_after[edge]);
        }
    }

    /// Cost is concave in the class weights. So a sample adds at least as much to a side as it
    /// would on average if its whole bucket were of its class and joined that side. Each class is
    /// charged for the side where that is less.
    #[inline(always)]
    fn tighten_bounds(&self, histogram: &mut Histogram<ClassSums>) {
        let Histogram { grid, sums, counts, before, after, bounds } = histogram;
        let (buckets, measure, total) = (grid.buckets, self.measure, self.node.weight);
        let (starts, ends) = (&counts[..buckets], &counts[1..][..buckets]);
        let (before, terms_before) = (&before[..buckets], &sums.terms_before[..buckets]);
        let (after, terms_after) = (&after[1..][..buckets], &sums.terms_after[1..][..buckets]);
        let bounds = &mut bounds[..buckets];
        for (run, cells) in self.runs.iter().zip(sums.cells.chunks_exact(buckets + 1)) {
            let (own_starts, own_ends) = (&cells[..buckets], &cells[1..][..buckets]);
            for at in 0..buckets {
                let (start, end) = (starts[at].weight(), ends[at].weight());
                let (own_start, own_end) = (own_starts[at].weight(), own_ends[at].weight());
                let grown = |own| (measure.term(own + (end - start)) - measure.term(own)) as f64;
                let left = measure.cost(end, terms_before[at] + grown(own_start)) - before[at];
                let right = measure
                    .cost(total - start, terms_after[at] + grown(run.weight - own_end))
                    - after[at];
                let share = f64::from(own_end - own_start) / f64::from((end - start).max(1));
                bounds[at] += share * if left < right { left } else { right };
            }
        }
    }

    #[inline(always)]
    fn rewind(&mut self) {
        for run in &self.runs {
            self.class_weights[run.class] = [0, run.weight];
        }
        (self.left, self.right) = (Side::default(), self.node);
    }

    #[inline]
    fn seek(&mut self, histogram: &Histogram<ClassSums>, edge: usize) {
        let edges = histogram.grid.buckets + 1;
        self.place(|index, _| histogram.sums.cells[index * edges + edge].weight());
    }

    #[inline(always)]
    fn divide(&mut self, samples: &[Sample<u32>], keys: &[u32], limit: u32) {
        self.place(
            #[inline(always)]
            |_, run| {
                if run.weight as usize == run.positions.len() {
                    return count_up_to(limit, keys, run.positions.clone());
                }
                let pairs = samples[run.positions.clone()].iter().zip(&keys[run.positions.start..]);
                pairs.map(|(sample, &key)| u32::from(key <= limit) * sample.weight).sum()
            },
        );
    }

    #[inline(always)]
    fn advance(&mut self, samples: &[Sample<u32>], position: usize) {
        let Sample { weight, target, .. } = samples[position];
        let [left, right] = &mut self.class_weights[target as usize];
        self.left.terms += self.measure.term(*left + weight) - self.measure.term(*left);
        self.right.terms += self.measure.term(*right - weight) - self.measure.term(*right);
        (*left, *right) = (*left + weight, *right - weight);
        self.left.weight += weight;
        self.right.weight -= weight;
    }

    fn side_weights(&self) -> [f64; 2] {
        [self.left.weight.into(), self.right.weight.into()]
    }

    #[inline(always)]
    fn cost(&self) -> f64 {
        let cost = |side: Side| self.measure.cost(side.weight, side.terms as f64);
        cost(self.left) + cost(self.right)
    }

    #[inline(always)]
    fn proxy_improvement(&self) -> f64 {
        let cost = |side: Side, index: usize| {
            let class_weights = self.runs.iter().map(|run| self.class_weights[run.class][index]);
            f64::from(side.weight) * self.measure.impurity(side.weight, side.terms, class_weights)
        };
        -cost(self.right, 1) - cost(self.left, 0)
    }
}
