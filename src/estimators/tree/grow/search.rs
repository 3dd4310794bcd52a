//! The state of one node's split search: the best split so far, and the cost cutoff.

use super::columns::DistinctValues;
use super::histogram::{Histogram, lowest};
use super::objective::Objective;
use super::sort::Entry;
use super::{OpenNode, SplitRecord};

/// A feature, and its place in the node's order of drawing.
#[derive(Clone, Copy, Default)]
pub(super) struct Drawn {
    pub(super) feature: usize,
    /// The feature's own column, or its NaN-left column.
    pub(super) column: usize,
    /// Whether some of the node's samples lack the feature.
    pub(super) has_missing: bool,
    pub(super) turn: usize,
}

/// A split between two ranks that are neighbours within the node.
#[derive(Clone, Copy)]
struct Candidate {
    drawn: Drawn,
    ranks: [u32; 2],
    cost: f64,
    improvement: f64,
}

/// The state of one node's search.
pub(super) struct Search<'a> {
    pub(super) levels: &'a [DistinctValues],
    /// A split that costs more than this cannot win.
    pub(super) cutoff: f64,
    best: Option<Candidate>,
}

impl<'a> Search<'a> {
    pub(super) fn new(levels: &'a [DistinctValues]) -> Self {
        Self { levels, cutoff: f64::INFINITY, best: None }
    }

    pub(super) fn has_split(&self) -> bool {
        self.best.is_some()
    }

    /// Whether such a split would be the best so far. A tie goes to the feature drawn first.
    #[inline(always)]
    pub(super) fn beats_best(&self, drawn: Drawn, improvement: f64) -> bool {
        self.best.as_ref().is_none_or(|best| {
            (improvement > best.improvement)
                | ((improvement == best.improvement) & (drawn.turn < best.drawn.turn))
        })
    }

    /// Returns the best split, and starts afresh.
    pub(super) fn finish(&mut self) -> Option<SplitRecord> {
        self.cutoff = f64::INFINITY;
        let Candidate { drawn, ranks: [low, high], cost, .. } = self.best.take()?;
        let Drawn { feature, column, has_missing, .. } = drawn;
        let threshold = self.levels[column].midpoint(low, high);
        let missing_goes_left = has_missing.then_some(column != feature);
        Some(SplitRecord { feature, threshold, missing_goes_left, column, limit: low, cost })
    }

    /// Considers the objective's current split. A feature's splits must come in rising order.
    #[inline(always)]
    fn consider<O: Objective>(&mut self, node: &OpenNode<'_, O>, drawn: Drawn, ranks: [u32; 2]) {
        if !self.levels[drawn.column].separable(ranks[0], ranks[1]) || !node.meets_min_weight() {
            return;
        }
        let (cost, improvement) = (node.objective.cost(), node.objective.proxy_improvement());
        self.cutoff = self.cutoff.min(cost + node.totals.tolerance);
        if self.beats_best(drawn, improvement) {
            self.best = Some(Candidate { drawn, ranks, cost, improvement });
        }
    }

    /// Tries every split between `sorted` entries. The objective's split lies just before them,
    /// with `rows_before` samples on its left.
    #[inline]
    pub(super) fn sweep<O: Objective>(
        &mut self,
        node: &mut OpenNode<'_, O>,
        drawn: Drawn,
        sorted: &[Entry],
        rows_before: usize,
    ) {
        for (pair, rows) in sorted.windows(2).zip(rows_before + 1..) {
            node.objective.advance(node.samples, pair[0].position());
            let ranks = [pair[0].key(), pair[1].key()];
            let may_win = (node.objective.cost() <= self.cutoff) & (ranks[0] != ranks[1]);
            if may_win && node.allowed.contains(&rows) {
                self.consider(node, drawn, ranks);
            }
        }
    }

    /// Tries the edges of a histogram that has one rank to a bucket.
    pub(super) fn sweep_edges<O: Objective>(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: &BinnedFeature<O::Sums>,
    ) {
        let (histogram, grid) = (&feature.histogram, feature.histogram.grid);
        let mut occupied = 0;
        for edge in 1..grid.buckets {
            let rows = histogram.rows_before(edge);
            if rows == histogram.rows_before(edge + 1) {
                continue;
            }
            if histogram.cost(edge) <= self.cutoff && node.allowed.contains(&rows) {
                node.objective.seek(histogram, edge);
                self.consider(node, feature.drawn, [grid.start(occupied), grid.start(edge)]);
            }
            occupied = edge;
        }
    }

    /// Lowers the cutoff to the histogram's best edge, and returns a lower bound on the feature's costs.
    #[inline(always)]
    pub(super) fn lower_cutoff<O: Objective>(
        &mut self,
        node: &OpenNode<'_, O>,
        feature: &BinnedFeature<O::Sums>,
    ) -> f64 {
        let (histogram, grid) = (&feature.histogram, feature.histogram.grid);
        let cost = histogram.lowest_cost(&node.allowed);
        // A histogram cannot tell whether an edge leaves enough weight on each side.
        if cost + node.totals.tolerance < self.cutoff && node.min_weight == 0.0 {
            // An edge between nearly equal values is no split, and must not set the cutoff.
            let levels = &self.levels[feature.drawn.column];
            let is_split = |edge| {
                node.allowed.contains(&histogram.rows_before(edge))
                    && levels.separable(grid.start(edge) - 1, grid.start(edge))
            };
            if (1..grid.buckets).any(|edge| histogram.cost(edge) == cost && is_split(edge)) {
                self.cutoff = cost + node.totals.tolerance;
            }
        }
        if grid.is_exact() { cost } else { lowest(histogram.bounds.iter().copied()) }
    }
}

/// A feature's histogram, kept until all others have lowered the cutoff.
#[derive(Default)]
pub(super) struct BinnedFeature<Sums> {
    pub(super) drawn: Drawn,
    pub(super) histogram: Histogram<Sums>,
    /// No split of this feature costs less.
    pub(super) bound: f64,
}
