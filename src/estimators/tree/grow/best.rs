//! Finds the best of all thresholds, while sorting as few samples as it can.
//!
//! A large node first gets a histogram per feature; the best edge among them sets a cutoff, and
//! only buckets that might pass it are sorted and swept. A small node is swept whole, for every
//! feature or, if the objective can tell cheaply, just for those that might win.

use std::ops::RangeInclusive;

use super::columns::DistinctValues;
use super::draw::{FeatureStatus, Xorshift};
use super::histogram::Grid;
use super::lanes::{LANES, SMALL_NODE, extremes};
use super::objective::Objective;
use super::search::{BinnedFeature, Drawn, Search};
use super::sort::{Entry, Sorter};
use super::{OpenNode, SplitRecord, Splitter};
use crate::kernels::vectorised;

/// Histogram cells per sample. More of them rule out more samples, but take longer to add up.
const CELLS_PER_ROW: f64 = 0.5;
/// With fewer buckets than this, a histogram rules out too little.
const MIN_BUCKETS: usize = 8;
/// With more buckets than this, a histogram falls out of the cache.
const MAX_BUCKETS: usize = 2048;

pub(super) struct BestSplitter<'a, O: Objective> {
    search: Search<'a>,
    nan_left_columns: &'a [Option<usize>],
    turn: usize,
    /// The features of a small node, each with a proxy improvement that it cannot exceed.
    screened: Vec<(Drawn, f64)>,
    /// The first `waiting` belong to the current node; the rest are kept for their buffers.
    binned: Vec<BinnedFeature<O::Sums>>,
    waiting: usize,
    ranks: Vec<u32>,
    entries: Vec<Entry>,
    is_promising: Vec<bool>,
    sorter: Sorter,
}

impl<'a, O: Objective> BestSplitter<'a, O> {
    pub(super) fn new(
        levels: &'a [DistinctValues],
        nan_left_columns: &'a [Option<usize>],
        rows: usize,
    ) -> Self {
        Self {
            search: Search::new(levels),
            nan_left_columns,
            screened: Vec::new(),
            turn: 0,
            binned: Vec::new(),
            waiting: 0,
            ranks: vec![0; rows + LANES],
            entries: vec![Entry::default(); rows + 1],
            is_promising: Vec::new(),
            sorter: Sorter::default(),
        }
    }

    /// Gathers the samples' ranks in a column, and returns the lowest and the highest.
    #[inline]
    fn gather(&mut self, node: &OpenNode<'_, O>, column: usize) -> (u32, u32) {
        node.columns.gather(column, node.samples, &mut self.ranks);
        match self.ranks[..node.samples.len()] {
            [a, b] => (a.min(b), a.max(b)),
            _ => vectorised!(|_simd| extremes(&mut self.ranks, node.samples.len())),
        }
    }

    /// Searches the column that was just gathered, or notes it for later.
    #[inline]
    fn visit(&mut self, node: &mut OpenNode<'_, O>, drawn: Drawn, (low, high): (u32, u32)) {
        let rows = node.samples.len();
        if O::SCREENS_SMALL_NODES && (3..=SMALL_NODE).contains(&rows) {
            let highest = vectorised!(|simd| node.objective.highest_improvement(simd, &self.ranks));
            self.screened.push((drawn, highest));
        } else if let Some(grid) = grid_for(rows, node.objective.cells_per_bucket(), low..=high) {
            self.bin(node, drawn, grid);
        } else {
            self.sweep_all(node, drawn, (low, high));
        }
    }

    #[inline]
    fn sweep_all(&mut self, node: &mut OpenNode<'_, O>, drawn: Drawn, (low, high): (u32, u32)) {
        let entries = &mut self.entries[..node.samples.len()];
        for (position, (entry, &rank)) in entries.iter_mut().zip(&self.ranks).enumerate() {
            *entry = Entry::new(rank, position);
        }
        self.sorter.sort(entries, low, high);
        node.objective.rewind();
        self.search.sweep(node, drawn, entries, 0);
    }

    /// Sweeps the screened features, the most promising first. That one is usually enough.
    fn sweep_screened(&mut self, node: &mut OpenNode<'_, O>) {
        let highest = self.screened.iter().fold(0.0, |most, &(_, next)| next.max(most));
        for leading in [true, false] {
            for index in 0..self.screened.len() {
                let (drawn, improvement) = self.screened[index];
                if self.search.beats_best(drawn, improvement) && (improvement == highest) == leading
                {
                    let range = self.gather(node, drawn.column);
                    self.sweep_all(node, drawn, range);
                }
            }
        }
        self.screened.clear();
    }

    fn bin(&mut self, node: &OpenNode<'_, O>, drawn: Drawn, grid: Grid) {
        if self.waiting == self.binned.len() {
            self.binned.push(BinnedFeature::default());
        }
        let feature = &mut self.binned[self.waiting];
        feature.drawn = drawn;
        vectorised!(|_simd| {
            let ranks = &self.ranks[..node.samples.len()];
            feature.histogram.set_grid(grid);
            node.objective.fill_histogram(node.samples, ranks, &mut feature.histogram);
            feature.histogram.set_bounds();
            feature.bound = self.search.lower_cutoff(node, feature);
        });
        self.waiting += usize::from(feature.bound <= self.search.cutoff);
    }

    /// Sorts and sweeps the buckets of a binned feature that might hold a split within the cutoff.
    fn sweep_buckets(&mut self, node: &mut OpenNode<'_, O>, index: usize) {
        let BinnedFeature { drawn, ref mut histogram, .. } = self.binned[index];
        let (grid, cutoff) = (histogram.grid, self.search.cutoff);
        vectorised!(|_simd| {
            node.objective.tighten_bounds(histogram);
            self.is_promising.clear();
            self.is_promising.extend(histogram.bounds.iter().map(|&bound| bound <= cutoff));
        });
        if !self.is_promising.contains(&true) {
            return;
        }

        let (column, is_promising) = (node.columns.column(drawn.column), &self.is_promising[..]);
        let (entries, mut kept) = (&mut self.entries[..], 0);
        for (position, sample) in node.samples.iter().enumerate() {
            let rank = column[sample.row as usize];
            entries[kept] = Entry::new(rank, position);
            kept += usize::from(is_promising[grid.bucket(rank)]);
        }
        self.sorter.sort(&mut entries[..kept], grid.start(0), grid.start(grid.buckets) - 1);

        let (mut edge, mut sorted) = (0, &entries[..kept]);
        for stretch in is_promising.chunk_by(|a, b| a == b) {
            if stretch[0] {
                let rows_before = histogram.rows_before(edge);
                let inside;
                (inside, sorted) =
                    sorted.split_at(histogram.rows_before(edge + stretch.len()) - rows_before);
                node.objective.seek(histogram, edge);
                self.search.sweep(node, drawn, inside, rows_before);
            }
            edge += stretch.len();
        }
    }
}

/// The grid for a feature whose ranks span `ranks`, if a histogram is worthwhile.
fn grid_for(rows: usize, cells_per_bucket: usize, ranks: RangeInclusive<u32>) -> Option<Grid> {
    if rows <= SMALL_NODE {
        return None;
    }
    let (low, high) = ranks.into_inner();
    let span = (high - low) as usize + 1;
    if span <= MAX_BUCKETS && span * cells_per_bucket <= 2 * rows {
        return Some(Grid::new(low, high, span));
    }
    let buckets = (CELLS_PER_ROW * rows as f64) as usize / cells_per_bucket.max(2);
    (buckets >= MIN_BUCKETS).then(|| Grid::new(low, high, buckets.min(MAX_BUCKETS)))
}

impl<O: Objective> Splitter<O> for BestSplitter<'_, O> {
    #[inline]
    fn try_feature(
        &mut self,
        node: &mut OpenNode<'_, O>,
        feature: usize,
        _: &mut Xorshift,
    ) -> FeatureStatus {
        let (levels, (low, high)) = (&self.search.levels[feature], self.gather(node, feature));
        if !levels.separable(low, high) {
            return FeatureStatus::Constant;
        }
        if node.samples.len() == 2 && self.search.has_split() {
            // Two rows have only one split, and a tie goes to the first feature.
            return FeatureStatus::Varied;
        }
        let nan_left_column = self.nan_left_columns[feature].filter(|_| levels.is_missing(high));
        self.turn += 2;
        let drawn = Drawn {
            feature,
            column: feature,
            has_missing: nan_left_column.is_some(),
            turn: self.turn,
        };
        self.visit(node, drawn, (low, high));
        if let Some(column) = nan_left_column {
            let range = self.gather(node, column);
            self.visit(node, Drawn { column, turn: drawn.turn + 1, ..drawn }, range);
        }
        FeatureStatus::Varied
    }

    fn choose(&mut self, node: &mut OpenNode<'_, O>) -> Option<SplitRecord> {
        if O::SCREENS_SMALL_NODES {
            self.sweep_screened(node);
        }
        for index in 0..self.waiting {
            let feature = &self.binned[index];
            if feature.bound > self.search.cutoff {
                continue;
            }
            if feature.histogram.grid.is_exact() {
                self.search.sweep_edges(node, feature);
            } else {
                self.sweep_buckets(node, index);
            }
        }
        (self.turn, self.waiting) = (0, 0);
        self.search.finish()
    }
}
