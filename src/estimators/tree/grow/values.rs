//! The objective of regressors: squared error.

use pulp::Simd;

use super::Sample;
use super::histogram::{Count, Histogram, accumulate, zeroed};
use super::lanes::{LANES, SMALL_NODE, sum_up_to};
use super::objective::{NodeTotals, Objective, round_weight};
use crate::tree::leaves::LeavesBuilder;

/// Sums over some samples, which one vector addition updates.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub(super) struct Moments {
    /// Σ weight · target.
    sum: f64,
    /// Σ weight · target².
    squares: f64,
    weight: f64,
    rows: f64,
}

impl Moments {
    #[inline(always)]
    fn one(weight: f64, target: f64) -> Self {
        let sum = weight * target;
        Self { sum, squares: sum * target, weight, rows: 1.0 }
    }
}

impl std::ops::AddAssign for Moments {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            weight: self.weight + other.weight,
            rows: self.rows + other.rows,
        };
    }
}

/// The part of a group's squares that its mean accounts for. 0 for an empty group.
#[inline(always)]
fn explained(sum: f64, weight: f64) -> f64 {
    sum * sum / if weight > f64::MIN_POSITIVE { weight } else { f64::MIN_POSITIVE }
}

/// What to take off all targets. Targets that lie close together far from 0 lose their differences
/// in sums of squares, so they are measured from the lowest. Others stay, which keeps
/// scikit-learn's rounding.
pub(super) fn origin(targets: &[f64]) -> f64 {
    const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    let low = targets.iter().copied().fold(f64::INFINITY, f64::min);
    let high = targets.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let sums_are_exact = targets.len() as f64 * low * low < EXACT_BELOW
        && targets.iter().all(|target| target.fract() == 0.0);
    let is_far = high - low < 1e-3 * low.abs();
    if is_far && !sums_are_exact { low } else { 0.0 }
}

#[derive(Default)]
pub(super) struct ValueObjective {
    /// What was taken off all targets; leaves get it back.
    origin: f64,
    /// What a sample's `weight` is an index into, unless it is a count.
    row_weights: Option<Vec<f64>>,
    weight: f64,
    mean: f64,
    variance: f64,
    tolerance: f64,
    /// Those of each sample of the current node, rounded so that sums are exact, and their total.
    moments: Vec<Moments>,
    node: Moments,
    /// Two fields of `moments`, each followed by [`LANES`] zeros.
    sums: Vec<f64>,
    weights: Vec<f64>,
    left_sum: f64,
    left_weight: f64,
}

impl ValueObjective {
    pub(super) fn new(origin: f64, row_weights: Option<Vec<f64>>) -> Self {
        Self { origin, row_weights, ..Self::default() }
    }
}

impl Objective for ValueObjective {
    type Target = f64;
    type Sums = Vec<Moments>;

    const SCREENS_SMALL_NODES: bool = true;

    #[inline]
    fn open(&mut self, samples: &[Sample<f64>]) -> NodeTotals {
        let (first, row_weights) = (samples[0].target, self.row_weights.as_deref());
        let weight_of = |sample: &Sample<f64>| {
            row_weights.map_or(sample.weight.into(), |weights| weights[sample.weight as usize])
        };
        let (mut plain, mut largest, mut varies) = (Moments::default(), 0.0, false);
        for sample in samples {
            plain += Moments::one(weight_of(sample), sample.target);
            largest = if sample.target.abs() > largest { sample.target.abs() } else { largest };
            varies |= sample.target != first;
        }
        let weight = plain.weight;
        self.weight = weight;
        if !varies {
            (self.mean, self.variance) = (first, 0.0);
            return NodeTotals { weight, impurity: 0.0, tolerance: 0.0 };
        }
        self.mean = plain.sum / weight;
        self.variance = (plain.squares / weight - self.mean * self.mean).max(0.0);

        // Adding this and taking it off again drops just the bits that a sum would lose. Sums are
        // then exact in any order, so splits that make the same two groups tie exactly.
        let rounder = 4.0 * weight * largest;
        let round = |value: f64| (value + rounder) - rounder;
        self.moments.clear();
        self.moments.extend(samples.iter().map(|sample| match row_weights {
            None => Moments::one(sample.weight.into(), round(sample.target)),
            Some(_) => {
                let weight = round_weight(weight_of(sample), weight);
                let sum = round(weight * sample.target);
                Moments { sum, squares: sum * sum / weight, weight, rows: 1.0 }
            }
        }));
        let (mut node, padded) = (Moments::default(), samples.len() + LANES);
        let places =
            zeroed(&mut self.sums, padded).iter_mut().zip(zeroed(&mut self.weights, padded));
        for (&one, (sum, weight)) in self.moments.iter().zip(places) {
            (*sum, *weight) = (one.sum, one.weight);
            node += one;
        }
        self.node = node;
        let terms = if row_weights.is_some() { node.rows } else { weight };
        self.tolerance = 16.0 * f64::EPSILON * (terms + 4.0) * node.squares;
        NodeTotals { weight, impurity: self.variance, tolerance: self.tolerance }
    }

    fn push_leaf(&self, rows: usize, leaves: &mut LeavesBuilder) {
        leaves.push_value(rows, self.weight, self.origin + self.mean, self.variance);
    }

    fn cells_per_bucket(&self) -> usize {
        1
    }

    #[inline(always)]
    fn fill_histogram(
        &self,
        _: &[Sample<f64>],
        keys: &[u32],
        histogram: &mut Histogram<Vec<Moments>>,
    ) {
        let Histogram { grid, sums, counts, before, after, .. } = histogram;
        let cells = zeroed(sums, grid.buckets + 1);
        let (grid, node, buckets) = (*grid, self.node, &mut cells[1..]);
        for (&one, &key) in self.moments.iter().zip(keys) {
            buckets[grid.bucket(key)] += one;
        }
        accumulate(buckets);
        for (left, (before, after)) in cells.iter().zip(before.iter_mut().zip(after)) {
            let right = explained(node.sum - left.sum, node.weight - left.weight);
            *before = left.squares - explained(left.sum, left.weight);
            *after = node.squares - left.squares - right;
        }
        for (left, count) in cells.iter().zip(counts) {
            *count = Count::of_rows(left.rows as u32);
        }
    }

    /// Measured from the node's mean, a split whose left side sums to s explains s² · w / (w_left ·
    /// w_right). Within a bucket, s is at most half the bucket's absolute sum from its middle value,
    /// and by the Cauchy-Schwarz inequality that sum is at most √(weight · squares).
    #[inline(always)]
    fn tighten_bounds(&self, histogram: &mut Histogram<Vec<Moments>>) {
        let Moments { sum, squares, weight, .. } = self.node;
        let (mean, unsplit) = (sum / weight, squares - explained(sum, weight));
        let edges = histogram.sums.iter().zip(&histogram.sums[1..]);
        for (bound, (start, end)) in histogram.bounds.iter_mut().zip(edges) {
            let (own_weight, own_sum) = (end.weight - start.weight, end.sum - start.sum);
            let own_squares =
                end.squares - start.squares - mean * (2.0 * own_sum - mean * own_weight);
            let spread = (own_weight * (own_squares + self.tolerance)).sqrt();
            let middle = start.sum + end.sum - mean * (start.weight + end.weight);
            let most = (middle.abs() + spread) / 2.0;
            let (a, b) =
                (start.weight * (weight - start.weight), end.weight * (weight - end.weight));
            // At the ends of the node this is −∞ or NaN, and changes nothing.
            let tighter = unsplit - most * most * (weight / if a < b { a } else { b });
            *bound = if tighter > *bound { tighter } else { *bound };
        }
    }

    /// Tries every key as the limit, a vector of them at a time. That is quadratic, but needs no
    /// sort and no branch.
    #[inline(always)]
    fn highest_improvement<S: Simd>(&self, simd: S, keys: &[u32]) -> f64 {
        let (rows, mut limits) = (self.moments.len(), [0.0; SMALL_NODE]);
        for (limits, keys) in limits
            .as_chunks_mut::<8>()
            .0
            .iter_mut()
            .zip(keys.as_chunks::<8>().0)
            .take(rows.div_ceil(8))
        {
            for lane in 0..8 {
                limits[lane] = f64::from(keys[lane] as i32);
            }
        }
        let (zero, tiny) = (simd.splat_f64s(0.0), simd.splat_f64s(f64::MIN_POSITIVE));
        let mut highest = zero;
        for &limit in &S::as_simd_f64s(&limits).0[..rows.div_ceil(S::F64_LANES)] {
            let (mut sum, mut weight) = (zero, zero);
            for (&key, one) in limits.iter().zip(&self.moments) {
                let is_left = simd.less_than_or_equal_f64s(simd.splat_f64s(key), limit);
                sum = simd.add_f64s(sum, simd.select_f64s(is_left, simd.splat_f64s(one.sum), zero));
                let one = simd.splat_f64s(one.weight);
                weight = simd.add_f64s(weight, simd.select_f64s(is_left, one, zero));
            }
            let left = simd.div_f64s(simd.mul_f64s(sum, sum), weight);
            let sum = simd.sub_f64s(simd.splat_f64s(self.node.sum), sum);
            let weight = simd.sub_f64s(simd.splat_f64s(self.node.weight), weight);
            let right = simd.div_f64s(simd.mul_f64s(sum, sum), simd.max_f64s(weight, tiny));
            highest = simd.max_f64s(highest, simd.add_f64s(left, right));
        }
        simd.reduce_max_f64s(highest)
    }

    #[inline(always)]
    fn rewind(&mut self) {
        (self.left_sum, self.left_weight) = (0.0, 0.0);
    }

    #[inline]
    fn seek(&mut self, histogram: &Histogram<Vec<Moments>>, edge: usize) {
        let left = histogram.sums[edge];
        (self.left_sum, self.left_weight) = (left.sum, left.weight);
    }

    #[inline(always)]
    fn divide(&mut self, _: &[Sample<f64>], keys: &[u32], limit: u32) {
        (self.left_sum, self.left_weight) = sum_up_to(limit, keys, &self.sums, &self.weights);
    }

    #[inline(always)]
    fn advance(&mut self, _: &[Sample<f64>], position: usize) {
        self.left_sum += self.sums[position];
        self.left_weight += self.weights[position];
    }

    fn side_weights(&self) -> [f64; 2] {
        [self.left_weight, self.node.weight - self.left_weight]
    }

    #[inline(always)]
    fn cost(&self) -> f64 {
        self.node.squares - self.proxy_improvement()
    }

    #[inline(always)]
    fn proxy_improvement(&self) -> f64 {
        let right_weight = self.node.weight - self.left_weight;
        explained(self.left_sum, self.left_weight)
            + explained(self.node.sum - self.left_sum, right_weight)
    }
}
