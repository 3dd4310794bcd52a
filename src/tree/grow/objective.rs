//! What the split search needs to know about the targets, be they classes or numbers.

use super::Sample;
use super::histogram::Histogram;
use crate::tree::leaves::Leaves;

/// The totals of a node.
#[derive(Clone, Copy)]
pub(super) struct Totals {
    pub(super) weight: f64,
    pub(super) impurity: f64,
    /// Costs that differ by more than this are in the same order as their exact merits.
    pub(super) slack: f64,
}

impl Totals {
    pub(super) fn cost(self) -> f64 {
        self.weight * self.impurity
    }
}

/// Judges cuts through one node at a time. It holds a current cut, which the search moves about.
///
/// A cut has two measures. Its *cost*, the sum of weight × impurity over both sides, is quick to
/// keep up to date and rules out nearly all cuts. Its *merit* is rounded exactly as scikit-learn
/// rounds it, and decides among the rest. Neither depends on the order in which rows were added.
pub(super) trait Objective: Clone + Sync {
    type Target: Copy + Default + Sync;
    /// What it keeps in a histogram.
    type Sums: Default;

    /// Makes `samples` the current node; the other methods take the same samples.
    fn open(&mut self, samples: &[Sample<Self::Target>]) -> Totals;

    fn no_leaves(&self) -> Leaves;

    /// Records the current node, of `rows` samples, as the next leaf.
    fn push_leaf(&self, rows: usize, leaves: &mut Leaves);

    /// The cells that each bucket of a histogram takes.
    fn cells_per_bucket(&self) -> usize;

    /// Fills a histogram, whose grid is set, from the samples' keys.
    fn tally(
        &self,
        samples: &[Sample<Self::Target>],
        keys: &[u32],
        histogram: &mut Histogram<Self::Sums>,
    );

    /// Raises the histogram's floors, if it can; worth it only for a feature that may yet win.
    #[inline(always)]
    fn raise_floors(&self, _: &mut Histogram<Self::Sums>) {}

    /// Puts the cut before all samples.
    fn rewind(&mut self);

    /// Puts the cut at an edge of the histogram.
    fn seek(&mut self, histogram: &Histogram<Self::Sums>, edge: usize);

    /// Puts the cut just above `limit`, and returns the number of samples on its left.
    /// `keys` has a vector's length to spare.
    fn divide(&mut self, samples: &[Sample<Self::Target>], keys: &[u32], limit: u32) -> usize;

    /// Moves one sample from the right of the cut to the left.
    fn advance(&mut self, samples: &[Sample<Self::Target>], position: usize);

    /// Lower is better. Both sides must hold samples.
    fn cost(&self) -> f64;

    /// Higher is better. Both sides must hold samples.
    fn merit(&self) -> f64;
}
