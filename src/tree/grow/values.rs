//! The objective of regressors: squared error.

use super::Sample;
use super::histogram::{Count, Histogram, accumulate, zeroed};
use super::lanes::{LANES, sum_up_to};
use super::objective::{Objective, Totals};
use crate::tree::leaves::Leaves;

/// Sums over some samples.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    /// Σ weight · target.
    sum: f64,
    /// Σ weight · target².
    squares: f64,
    count: Count,
}

impl Moments {
    #[inline(always)]
    fn one(weight: u32, target: f64) -> Self {
        let sum = f64::from(weight) * target;
        Self { sum, squares: sum * target, count: Count::one(weight) }
    }
}

impl std::ops::AddAssign for Moments {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.sum += other.sum;
        self.squares += other.squares;
        self.count += other.count;
    }
}

/// The part of a group's squares that its mean accounts for. 0 for an empty group.
#[inline(always)]
fn explained(sum: f64, weight: u32) -> f64 {
    sum * sum / f64::from(weight.max(1))
}

#[derive(Clone, Default)]
pub(super) struct ValueObjective {
    /// What was taken off all targets; leaves get it back.
    origin: f64,
    mean: f64,
    variance: f64,
    /// The [`Moments`] of each sample of the current node, field by field. They are those of its
    /// target rounded so that sums are exact, and are followed by [`LANES`] zeros.
    sums: Vec<f64>,
    squares: Vec<f64>,
    counts: Vec<Count>,
    node: Moments,
    left_sum: f64,
    left_weight: u32,
}

impl ValueObjective {
    /// Targets that lie close together far from 0 lose their differences in sums of squares, so
    /// they are measured from the lowest. Others stay, which keeps scikit-learn's rounding.
    pub(super) fn new(targets: &[f64]) -> Self {
        const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
        let low = targets.iter().copied().fold(f64::INFINITY, f64::min);
        let high = targets.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let sums_are_exact = targets.len() as f64 * low * low < EXACT_BELOW
            && targets.iter().all(|target| target.fract() == 0.0);
        let is_far = high - low < 1e-3 * low.abs();
        Self { origin: if is_far && !sums_are_exact { low } else { 0.0 }, ..Self::default() }
    }

    pub(super) fn origin(&self) -> f64 {
        self.origin
    }
}

impl Objective for ValueObjective {
    type Target = f64;
    type Sums = Vec<Moments>;

    #[inline]
    fn open(&mut self, samples: &[Sample<f64>]) -> Totals {
        let first = samples[0].target;
        let (mut plain, mut largest, mut varies) = (Moments::default(), 0.0, false);
        for sample in samples {
            plain += Moments::one(sample.weight, sample.target);
            largest = if sample.target.abs() > largest { sample.target.abs() } else { largest };
            varies |= sample.target != first;
        }
        let weight = f64::from(plain.count.weight());
        if !varies {
            (self.mean, self.variance, self.node) = (first, 0.0, plain);
            return Totals { weight, impurity: 0.0, slack: 0.0 };
        }
        self.mean = plain.sum / weight;
        self.variance = (plain.squares / weight - self.mean * self.mean).max(0.0);

        // Adding this and taking it off again drops just the bits that a sum would lose. Sums are
        // then exact in any order, so cuts that make the same two groups tie exactly.
        let rounder = 4.0 * weight * largest;
        let mut node = Moments::default();
        let padded = samples.len() + LANES;
        let sums = zeroed(&mut self.sums, padded).iter_mut();
        let places =
            sums.zip(zeroed(&mut self.squares, padded)).zip(zeroed(&mut self.counts, padded));
        for (sample, ((sum, squares), count)) in samples.iter().zip(places) {
            let one = Moments::one(sample.weight, (sample.target + rounder) - rounder);
            (*sum, *squares, *count) = (one.sum, one.squares, one.count);
            node += one;
        }
        self.node = node;
        let slack = 16.0 * f64::EPSILON * (weight + 4.0) * node.squares;
        Totals { weight, impurity: self.variance, slack }
    }

    fn no_leaves(&self) -> Leaves {
        Leaves::of_values()
    }

    fn push_leaf(&self, rows: usize, leaves: &mut Leaves) {
        leaves.push_value(rows, self.node.count.weight(), self.origin + self.mean, self.variance);
    }

    fn cells_per_bucket(&self) -> usize {
        1
    }

    #[inline(always)]
    fn tally(&self, _: &[Sample<f64>], keys: &[u32], histogram: &mut Histogram<Vec<Moments>>) {
        let Histogram { grid, sums, counts, before, after, .. } = histogram;
        let cells = zeroed(sums, grid.buckets + 1);
        let (grid, node, buckets) = (*grid, self.node, &mut cells[1..]);
        let samples = self.sums.iter().zip(&self.squares).zip(&self.counts);
        for (((&sum, &squares), &count), &key) in samples.zip(keys) {
            buckets[grid.bucket(key)] += Moments { sum, squares, count };
        }
        accumulate(buckets);
        let edges = counts.iter_mut().zip(before.iter_mut().zip(after));
        for (left, (count, (before, after))) in cells.iter().zip(edges) {
            let right_weight = node.count.weight() - left.count.weight();
            *count = left.count;
            *before = left.squares - explained(left.sum, left.count.weight());
            *after = node.squares - left.squares - explained(node.sum - left.sum, right_weight);
        }
    }

    #[inline(always)]
    fn rewind(&mut self) {
        (self.left_sum, self.left_weight) = (0.0, 0);
    }

    #[inline]
    fn seek(&mut self, histogram: &Histogram<Vec<Moments>>, edge: usize) {
        let left = histogram.sums[edge];
        (self.left_sum, self.left_weight) = (left.sum, left.count.weight());
    }

    #[inline(always)]
    fn divide(&mut self, _: &[Sample<f64>], keys: &[u32], limit: u32) -> usize {
        let (sum, count) = sum_up_to(limit, keys, &self.sums, &self.counts);
        (self.left_sum, self.left_weight) = (sum, count.weight());
        count.rows() as usize
    }

    #[inline(always)]
    fn advance(&mut self, _: &[Sample<f64>], position: usize) {
        self.left_sum += self.sums[position];
        self.left_weight += self.counts[position].weight();
    }

    #[inline(always)]
    fn cost(&self) -> f64 {
        self.node.squares - self.merit()
    }

    #[inline(always)]
    fn merit(&self) -> f64 {
        let right_weight = self.node.count.weight() - self.left_weight;
        explained(self.left_sum, self.left_weight)
            + explained(self.node.sum - self.left_sum, right_weight)
    }
}
