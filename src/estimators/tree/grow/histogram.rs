//! One feature of one node, summed into buckets of neighbouring ranks.
//!
//! Adding rows to a group never lowers its weight × impurity. So a split within a bucket costs at
//! least what the rows before the bucket and the rows after it cost by themselves. If that is
//! more than the cost of a split already seen, the bucket's rows need never be sorted.

use std::ops::RangeInclusive;

/// Maps ranks to buckets that are a power of two wide.
#[derive(Clone, Copy, Default)]
pub(super) struct Grid {
    low: u32,
    shift: u32,
    pub(super) buckets: usize,
}

impl Grid {
    /// The finest grid over `low..=high` with at most `most` buckets, which is at least 2.
    pub(super) fn new(low: u32, high: u32, most: usize) -> Self {
        let shift = u32::BITS - ((high - low) / most as u32).leading_zeros();
        Self { low, shift, buckets: ((high - low) >> shift) as usize + 1 }
    }

    #[inline(always)]
    pub(super) fn bucket(self, rank: u32) -> usize {
        ((rank - self.low) >> self.shift) as usize
    }

    /// The lowest rank of a bucket.
    pub(super) fn start(self, bucket: usize) -> u32 {
        self.low + ((bucket as u32) << self.shift)
    }

    /// Whether each bucket holds a single rank, so that every split lies on an edge.
    pub(super) fn is_exact(self) -> bool {
        self.shift == 0
    }
}

/// Sums at each edge of a grid. Bucket `b` lies between the edges `b` and `b + 1`.
#[derive(Default)]
pub(super) struct Histogram<Sums> {
    pub(super) grid: Grid,
    /// The objective's own sums over the samples before each edge.
    pub(super) sums: Sums,
    /// The samples before each edge.
    pub(super) counts: Vec<Count>,
    /// The cost of the samples before each edge.
    pub(super) before: Vec<f64>,
    /// The cost of the samples after each edge.
    pub(super) after: Vec<f64>,
    /// For each bucket, a lower bound on the cost of a split within it or on its edges.
    pub(super) bounds: Vec<f64>,
}

impl<Sums> Histogram<Sums> {
    /// Sets the grid. What the edges hold is left over from earlier use.
    #[inline(always)]
    pub(super) fn set_grid(&mut self, grid: Grid) {
        self.grid = grid;
        self.counts.resize(grid.buckets + 1, Count::default());
        self.before.resize(grid.buckets + 1, 0.0);
        self.after.resize(grid.buckets + 1, 0.0);
    }

    #[inline(always)]
    pub(super) fn rows_before(&self, edge: usize) -> usize {
        self.counts[edge].rows() as usize
    }

    /// The cost of the split at an edge.
    #[inline(always)]
    pub(super) fn cost(&self, edge: usize) -> f64 {
        self.before[edge] + self.after[edge]
    }

    /// The lowest cost among the edges that leave an allowed number of rows on the left.
    #[inline(always)]
    pub(super) fn lowest_cost(&self, allowed: &RangeInclusive<usize>) -> f64 {
        let (fewest, most) = (*allowed.start() as u32, *allowed.end() as u32);
        let edges = self.before.iter().zip(&self.after).zip(&self.counts);
        lowest(edges.map(|((before, after), count)| {
            let is_allowed = (fewest <= count.rows()) & (count.rows() <= most);
            if is_allowed { before + after } else { f64::INFINITY }
        }))
    }

    /// Sets each bound to the cost of the samples outside its bucket.
    #[inline(always)]
    pub(super) fn set_bounds(&mut self) {
        self.bounds.clear();
        self.bounds.extend(self.before.iter().zip(&self.after[1..]).map(|(a, b)| a + b));
    }
}

/// The least of some costs. Compared by their bits, which vectorises where `f64::min` does not;
/// costs that rounding has made negative are all as good as 0.
#[inline(always)]
pub(super) fn lowest(costs: impl Iterator<Item = f64>) -> f64 {
    let infinity = f64::INFINITY.to_bits() as i64;
    f64::from_bits(costs.fold(infinity, |least, cost| least.min(cost.to_bits() as i64)) as u64)
}

/// A number of samples and their weight, packed so that one addition updates both.
#[derive(Clone, Copy, Default)]
pub(super) struct Count(u64);

impl Count {
    #[inline(always)]
    pub(super) fn one(weight: u32) -> Self {
        Self(1 << 32 | u64::from(weight))
    }

    /// For objectives that keep their own weights.
    #[inline(always)]
    pub(super) fn of_rows(rows: u32) -> Self {
        Self(u64::from(rows) << 32)
    }

    #[inline(always)]
    pub(super) fn rows(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn weight(self) -> u32 {
        self.0 as u32
    }
}

impl std::ops::AddAssign for Count {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

#[inline(always)]
pub(super) fn zeroed<T: Copy + Default>(values: &mut Vec<T>, len: usize) -> &mut [T] {
    values.clear();
    values.resize(len, T::default());
    values
}

/// Turns each cell into the sum of itself and those before it.
#[inline(always)]
pub(super) fn accumulate<Cell: Copy + Default + std::ops::AddAssign>(cells: &mut [Cell]) {
    let mut sum = Cell::default();
    for cell in cells {
        sum += *cell;
        *cell = sum;
    }
}
