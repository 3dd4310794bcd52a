//! The interface between the split search and an impurity criterion.

use pulp::Simd;

use super::Sample;
use super::histogram::Histogram;
use crate::tree::leaves::LeavesBuilder;

/// The totals of a node.
#[derive(Clone, Copy)]
pub(super) struct NodeTotals {
    pub(super) weight: f64,
    pub(super) impurity: f64,
    /// Costs that differ by more than this are in the same order as their exact improvements.
    pub(super) tolerance: f64,
}

impl NodeTotals {
    pub(super) fn cost(self) -> f64 {
        self.weight * self.impurity
    }
}

/// Drops just the bits of a weight that a sum up to `total` would lose, but leaves it above 0.
/// Sums are then exact in any order, so splits that make the same two groups tie exactly.
#[inline(always)]
pub(super) fn round_weight(weight: f64, total: f64) -> f64 {
    let rounder = 2.0 * total;
    (weight + rounder).max(rounder.next_up()) - rounder
}

/// Scores the splits of one node at a time. It holds a current split, which the search moves.
///
/// A split has two measures. Its *cost*, the sum of weight × impurity over both sides, is quick to
/// keep up to date and rules out nearly all splits. Its *proxy improvement* is rounded exactly as
/// scikit-learn rounds it, and decides among the rest. Neither depends on the order in which rows
/// were added.
pub(super) trait Objective {
    type Target: Copy + PartialOrd + Sync;
    /// What it keeps in a histogram.
    type Sums: Default;

    /// Whether it has a [`Self::highest_improvement`] that is worth asking for.
    const SCREENS_SMALL_NODES: bool = false;

    /// Makes `samples` the current node; the other methods take the same samples.
    fn open(&mut self, samples: &[Sample<Self::Target>]) -> NodeTotals;

    /// Records the current node, of `rows` samples, as the next leaf.
    fn push_leaf(&self, rows: usize, leaves: &mut LeavesBuilder);

    /// The cells that each bucket of a histogram takes.
    fn cells_per_bucket(&self) -> usize;

    /// Fills a histogram, whose grid is set, from the samples' keys.
    fn fill_histogram(
        &self,
        samples: &[Sample<Self::Target>],
        keys: &[u32],
        histogram: &mut Histogram<Self::Sums>,
    );

    /// Raises the histogram's bounds, if it can; worth it only for a feature that may yet win.
    #[inline(always)]
    fn tighten_bounds(&self, _: &mut Histogram<Self::Sums>) {}

    /// A proxy improvement that no split by these keys exceeds, in a node of at most
    /// [`SMALL_NODE`](super::lanes::SMALL_NODE) samples. A vector of the node's own keys follows theirs.
    #[inline(always)]
    fn highest_improvement<S: Simd>(&self, _: S, _keys: &[u32]) -> f64 {
        f64::INFINITY
    }

    /// Puts the split before all samples.
    fn rewind(&mut self);

    /// Puts the split at an edge of the histogram.
    fn seek(&mut self, histogram: &Histogram<Self::Sums>, edge: usize);

    /// Puts the split just above `limit`. `keys` has a vector's length to spare.
    fn divide(&mut self, samples: &[Sample<Self::Target>], keys: &[u32], limit: u32);

    /// Moves one sample from the right of the split to the left.
    fn advance(&mut self, samples: &[Sample<Self::Target>], position: usize);

    /// The weight left and right of the split.
    fn side_weights(&self) -> [f64; 2];

    /// Lower is better. Both sides must hold samples.
    fn cost(&self) -> f64;

    /// Higher is better. Both sides must hold samples.
    fn proxy_improvement(&self) -> f64;
}
