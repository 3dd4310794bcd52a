//! Finds the best of all thresholds, while sorting as few samples as it can.
//!
//! A small node is sorted and swept, feature by feature. A large one first gets a histogram per
//! feature; the best edge among them sets a bar, and only buckets that might pass it are swept.

use std::ops::RangeInclusive;

use super::columns::Levels;
use super::draw::{Feature, Xorshift};
use super::histogram::{Grid, Histogram, lowest};
use super::lanes::{LANES, extremes};
use super::objective::Objective;
use super::sort::{Entry, Sorter};
use super::{Cut, Site, Splitter};
use crate::kernels::vectorised;

/// Nodes up to this size are sorted outright.
const SORTED_ROWS: usize = 32;
/// Histogram cells per sample. More of them rule out more samples, but take longer to add up.
const CELLS_PER_ROW: f64 = 0.5;
/// With fewer buckets than this, a histogram rules out too little.
const MIN_BUCKETS: usize = 8;
/// With more buckets than this, a histogram falls out of the cache.
const MAX_BUCKETS: usize = 2048;

/// A feature, and its place in the node's order of drawing.
#[derive(Clone, Copy, Default)]
struct Drawn {
    feature: usize,
    turn: usize,
}

/// A cut between two ranks that are neighbours within the node.
#[derive(Clone, Copy)]
struct Candidate {
    drawn: Drawn,
    ranks: [u32; 2],
    cost: f64,
    merit: f64,
}

/// The state of one node's search.
struct Contest<'a> {
    levels: &'a [Levels],
    /// A cut that costs more than this cannot win.
    bar: f64,
    best: Option<Candidate>,
}

impl Contest<'_> {
    /// Enters the objective's current cut. A feature's cuts must come in rising order.
    #[inline(always)]
    fn enter<O: Objective>(&mut self, site: &Site<'_, O>, drawn: Drawn, ranks: [u32; 2]) {
        if !self.levels[drawn.feature].apart(ranks[0], ranks[1]) {
            return;
        }
        let (cost, merit) = (site.objective.cost(), site.objective.merit());
        self.bar = self.bar.min(cost + site.totals.slack);
        let beats = |best: Candidate| {
            merit > best.merit || (merit == best.merit && drawn.turn < best.drawn.turn)
        };
        if self.best.is_none_or(beats) {
            self.best = Some(Candidate { drawn, ranks, cost, merit });
        }
    }

    /// Tries every cut between `sorted` entries. The objective's cut lies just before them, with
    /// `rows_before` samples on its left.
    #[inline]
    fn sweep<O: Objective>(
        &mut self,
        site: &mut Site<'_, O>,
        drawn: Drawn,
        sorted: &[Entry],
        rows_before: usize,
    ) {
        for (pair, rows) in sorted.windows(2).zip(rows_before + 1..) {
            site.objective.advance(site.samples, pair[0].position());
            let ranks = [pair[0].key(), pair[1].key()];
            let contends = (site.objective.cost() <= self.bar) & (ranks[0] != ranks[1]);
            if contends && site.allowed.contains(&rows) {
                self.enter(site, drawn, ranks);
            }
        }
    }

    /// Tries the edges of a histogram that has one rank to a bucket.
    fn sweep_edges<O: Objective>(&mut self, site: &mut Site<'_, O>, survey: &Survey<O::Sums>) {
        let (histogram, grid) = (&survey.histogram, survey.histogram.grid);
        let mut occupied = 0;
        for edge in 1..grid.buckets {
            let rows = histogram.rows_before(edge);
            if rows == histogram.rows_before(edge + 1) {
                continue;
            }
            if histogram.cost(edge) <= self.bar && site.allowed.contains(&rows) {
                site.objective.seek(histogram, edge);
                self.enter(site, survey.drawn, [grid.start(occupied), grid.start(edge)]);
            }
            occupied = edge;
        }
    }

    /// Lowers the bar to the histogram's best edge, and returns a floor for the feature's cuts.
    #[inline(always)]
    fn appraise<O: Objective>(&mut self, site: &Site<'_, O>, survey: &Survey<O::Sums>) -> f64 {
        let (histogram, grid) = (&survey.histogram, survey.histogram.grid);
        let cost = histogram.lowest_cost(&site.allowed);
        if cost + site.totals.slack < self.bar {
            // An edge between nearly equal values is no cut, and must not set the bar.
            let levels = &self.levels[survey.drawn.feature];
            let is_cut = |edge| {
                site.allowed.contains(&histogram.rows_before(edge))
                    && levels.apart(grid.start(edge) - 1, grid.start(edge))
            };
            if (1..grid.buckets).any(|edge| histogram.cost(edge) == cost && is_cut(edge)) {
                self.bar = cost + site.totals.slack;
            }
        }
        if grid.is_exact() { cost } else { lowest(histogram.floors.iter().copied()) }
    }
}

/// A feature that waits, as a histogram, until all others have had their say on the bar.
#[derive(Default)]
struct Survey<Sums> {
    drawn: Drawn,
    histogram: Histogram<Sums>,
    /// No cut of this feature costs less.
    floor: f64,
}

pub(super) struct BestSplitter<'a, O: Objective> {
    contest: Contest<'a>,
    turn: usize,
    /// The first `waiting` belong to the current node; the rest are kept for their buffers.
    surveys: Vec<Survey<O::Sums>>,
    waiting: usize,
    ranks: Vec<u32>,
    entries: Vec<Entry>,
    is_open: Vec<bool>,
    sorter: Sorter,
}

impl<'a, O: Objective> BestSplitter<'a, O> {
    pub(super) fn new(levels: &'a [Levels], rows: usize) -> Self {
        Self {
            contest: Contest { levels, bar: f64::INFINITY, best: None },
            turn: 0,
            surveys: Vec::new(),
            waiting: 0,
            ranks: vec![0; rows + LANES],
            entries: vec![Entry::default(); rows + 1],
            is_open: Vec::new(),
            sorter: Sorter::default(),
        }
    }

    fn survey(&mut self, site: &Site<'_, O>, drawn: Drawn, grid: Grid) {
        if self.waiting == self.surveys.len() {
            self.surveys.push(Survey::default());
        }
        let survey = &mut self.surveys[self.waiting];
        survey.drawn = drawn;
        vectorised!(|_simd| {
            let ranks = &self.ranks[..site.samples.len()];
            survey.histogram.set_grid(grid);
            site.objective.tally(site.samples, ranks, &mut survey.histogram);
            survey.histogram.lay_floors();
            survey.floor = self.contest.appraise(site, survey);
        });
        self.waiting += usize::from(survey.floor <= self.contest.bar);
    }

    /// Sorts and sweeps the buckets of a survey that might hold a cut within the bar.
    fn sweep_buckets(&mut self, site: &mut Site<'_, O>, index: usize) {
        let Survey { drawn, ref mut histogram, .. } = self.surveys[index];
        let (grid, bar) = (histogram.grid, self.contest.bar);
        vectorised!(|_simd| {
            site.objective.raise_floors(histogram);
            self.is_open.clear();
            self.is_open.extend(histogram.floors.iter().map(|&floor| floor <= bar));
        });
        if !self.is_open.contains(&true) {
            return;
        }

        let (column, is_open) = (site.columns.column(drawn.feature), &self.is_open[..]);
        let (entries, mut kept) = (&mut self.entries[..], 0);
        for (position, sample) in site.samples.iter().enumerate() {
            let rank = column[sample.row as usize];
            entries[kept] = Entry::new(rank, position);
            kept += usize::from(is_open[grid.bucket(rank)]);
        }
        self.sorter.sort(&mut entries[..kept], grid.start(0), grid.start(grid.buckets) - 1);

        let (mut edge, mut sorted) = (0, &entries[..kept]);
        for stretch in is_open.chunk_by(|a, b| a == b) {
            if stretch[0] {
                let rows_before = histogram.rows_before(edge);
                let inside;
                (inside, sorted) =
                    sorted.split_at(histogram.rows_before(edge + stretch.len()) - rows_before);
                site.objective.seek(histogram, edge);
                self.contest.sweep(site, drawn, inside, rows_before);
            }
            edge += stretch.len();
        }
    }
}

/// The grid for a feature whose ranks span `ranks`, if a histogram is worth its while.
fn grid_for(rows: usize, cells_per_bucket: usize, ranks: RangeInclusive<u32>) -> Option<Grid> {
    if rows <= SORTED_ROWS {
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
    fn examine(&mut self, site: &mut Site<'_, O>, feature: usize, _: &mut Xorshift) -> Feature {
        let rows = site.samples.len();
        site.columns.gather(feature, site.samples, &mut self.ranks);
        let (low, high) = vectorised!(|_simd| extremes(&mut self.ranks, rows));
        if !self.contest.levels[feature].apart(low, high) {
            return Feature::Constant;
        }
        if rows == 2 && self.contest.best.is_some() {
            // There is one way to part two rows, and the first feature to find it keeps it.
            return Feature::Varied;
        }
        self.turn += 1;
        let drawn = Drawn { feature, turn: self.turn };
        if let Some(grid) = grid_for(rows, site.objective.cells_per_bucket(), low..=high) {
            self.survey(site, drawn, grid);
        } else {
            let entries = &mut self.entries[..rows];
            for (position, (entry, &rank)) in entries.iter_mut().zip(&self.ranks).enumerate() {
                *entry = Entry::new(rank, position);
            }
            self.sorter.sort(entries, low, high);
            site.objective.rewind();
            self.contest.sweep(site, drawn, entries, 0);
        }
        Feature::Varied
    }

    fn choose(&mut self, site: &mut Site<'_, O>) -> Option<Cut> {
        for index in 0..self.waiting {
            let survey = &self.surveys[index];
            if survey.floor > self.contest.bar {
                continue;
            }
            if survey.histogram.grid.is_exact() {
                self.contest.sweep_edges(site, survey);
            } else {
                self.sweep_buckets(site, index);
            }
        }
        (self.turn, self.waiting, self.contest.bar) = (0, 0, f64::INFINITY);
        let Candidate { drawn, ranks: [low, high], cost, .. } = self.contest.best.take()?;
        let threshold = self.contest.levels[drawn.feature].midpoint(low, high);
        Some(Cut { feature: drawn.feature, threshold, limit: low, cost })
    }
}
