//! The training features by column, as integers that sort like their `f32` values.
//!
//! A feature with missing values is two columns: its own, where they are +∞ and so go right, and a
//! *NaN-left* one after all features, where they are −∞ and so go left.

use ndarray::ArrayView2;

use super::Sample;
use super::sort::{Entry, Sorter};
use crate::estimator::input;
use crate::kernels::parallel::fill_blocks;
use crate::tree::key::{key_of, value_of};

/// Values closer than this, in `f32` arithmetic, are never told apart.
const RESOLUTION: f32 = 1e-7;
/// Columns transposed together: one cache line of `f64`.
const GROUP: usize = 8;
/// The fewest keys that one task ranks, so that short columns share their buffers.
const RANKED_TOGETHER: usize = 1 << 15;
/// A table of this many keys stays in the second-level cache.
const CACHED_KEYS: usize = 1 << 17;
/// A subset is at least this many times shorter than its source.
const SPARSE: usize = 8;
/// A subset pays if each of its keys can be expected to be read this often.
const REREADS: usize = 2;

/// Whether a threshold may fall between two values.
pub(super) fn separable(low: f32, high: f32) -> bool {
    high > low + RESOLUTION
}

/// One key per value, column after column. Keys are [`key_of`] the values until they are ranked.
#[derive(Default)]
pub(super) struct Columns {
    keys: Vec<u32>,
    rows: usize,
    /// For each feature, its NaN-left column if it has one. A subset leaves this empty.
    pub(super) nan_left_columns: Vec<Option<usize>>,
}

impl Columns {
    pub(super) fn new(features: ArrayView2<'_, f64>) -> Self {
        let (values, (rows, width)) = (input::flat(features), features.dim());
        let mut keys = vec![0; values.len()];
        fill_blocks(&mut keys, GROUP * rows, 16 * values.len(), &|start, keys| {
            let columns = start / rows..(start + keys.len()) / rows;
            for (row, values) in values.chunks_exact(width).enumerate() {
                for (column, &value) in values[columns.clone()].iter().enumerate() {
                    keys[column * rows + row] = key_of((value as f32).min(f32::INFINITY));
                }
            }
        });
        let [low, high] = [f32::NEG_INFINITY, f32::INFINITY].map(key_of);
        let add_nan_left_column = |feature: usize| {
            let (own, end) = (feature * rows..(feature + 1) * rows, keys.len());
            keys[own.clone()].contains(&high).then(|| {
                keys.extend_from_within(own);
                keys[end..].iter_mut().filter(|key| **key == high).for_each(|key| *key = low);
                end / rows
            })
        };
        let nan_left_columns = (0..width).map(add_nan_left_column).collect();
        Self { keys, rows, nan_left_columns }
    }

    /// Replaces each key by its rank among the column's distinct values, and returns those.
    pub(super) fn rank(&mut self) -> Vec<DistinctValues> {
        let (rows, cost) = (self.rows, 32 * self.keys.len());
        let levels = fill_blocks(
            &mut self.keys,
            RANKED_TOGETHER.next_multiple_of(rows),
            cost,
            &|_, keys| {
                let (mut sorter, mut entries) = Default::default();
                Vec::from_iter(
                    keys.chunks_mut(rows)
                        .map(|keys| DistinctValues::new(keys, &mut sorter, &mut entries)),
                )
            },
        );
        levels.into_iter().flatten().collect()
    }

    /// Becomes a copy of just the samples' rows of `source`, and renumbers the samples to match.
    pub(super) fn subset<T>(&mut self, source: &Self, samples: &mut [Sample<T>]) {
        self.rows = samples.len();
        self.keys.resize(self.rows * source.width(), 0);
        for (feature, keys) in self.keys.chunks_exact_mut(self.rows).enumerate() {
            source.gather(feature, samples, keys);
        }
        samples.iter_mut().zip(0..).for_each(|(sample, row)| sample.row = row);
    }

    /// Whether a node of so many rows, trying so many features, grows faster on a subset. Its rows
    /// would otherwise lie so far apart that each key it reads is a cache miss.
    pub(super) fn is_too_sparse_for(&self, rows: usize, max_features: usize) -> bool {
        self.keys.len() > CACHED_KEYS && rows * SPARSE <= self.rows && {
            let levels_below = rows.ilog2() as usize;
            max_features * levels_below >= REREADS * self.width()
        }
    }

    pub(super) fn n_features(&self) -> usize {
        self.nan_left_columns.len()
    }

    fn width(&self) -> usize {
        self.keys.len() / self.rows
    }

    #[inline]
    pub(super) fn column(&self, feature: usize) -> &[u32] {
        &self.keys[feature * self.rows..][..self.rows]
    }

    /// Copies the samples' keys for one feature to the front of `keys`.
    #[inline]
    pub(super) fn gather<T>(&self, feature: usize, samples: &[Sample<T>], keys: &mut [u32]) {
        let column = self.column(feature);
        let key = |sample: &Sample<T>| column[sample.row as usize];
        // This is the hottest loop of all, and its bounds checks keep it from being unrolled.
        let (sample_groups, other_samples) = samples.as_chunks::<4>();
        let (key_groups, other_keys) = keys[..samples.len()].as_chunks_mut::<4>();
        for (keys, [a, b, c, d]) in key_groups.iter_mut().zip(sample_groups) {
            *keys = [key(a), key(b), key(c), key(d)];
        }
        other_keys.iter_mut().zip(other_samples).for_each(|(place, sample)| *place = key(sample));
    }
}

/// A column's distinct values, by rank.
pub(super) struct DistinctValues {
    values: Vec<f32>,
    /// Ranks further from each other than this are certainly [`separable`].
    max_close_run: u32,
}

impl DistinctValues {
    fn new(keys: &mut [u32], sorter: &mut Sorter, entries: &mut Vec<Entry>) -> Self {
        entries.clear();
        entries.extend(keys.iter().enumerate().map(|(row, &key)| Entry::new(key, row)));
        sorter.sort(entries, 0, u32::MAX);

        let mut values = Vec::new();
        let (mut max_close_run, mut close_run) = (0, 0);
        for equal in entries.chunk_by(|a, b| a.key() == b.key()) {
            let value = value_of(equal[0].key());
            let is_close = values.last().is_some_and(|&previous| !separable(previous, value));
            close_run = if is_close { close_run + 1 } else { 0 };
            max_close_run = max_close_run.max(close_run);
            equal.iter().for_each(|entry| keys[entry.position()] = values.len() as u32);
            values.push(value);
        }
        values.shrink_to_fit();
        Self { values, max_close_run }
    }

    /// Whether a threshold may fall between two ranks. It seldom has to look at their values.
    #[inline]
    pub(super) fn separable(&self, low: u32, high: u32) -> bool {
        high - low > self.max_close_run
            || (high > low && separable(self.values[low as usize], self.values[high as usize]))
    }

    pub(super) fn is_missing(&self, rank: u32) -> bool {
        self.values[rank as usize].is_infinite()
    }

    pub(super) fn midpoint(&self, low: u32, high: u32) -> f64 {
        f64::from(self.values[low as usize]) / 2.0 + f64::from(self.values[high as usize]) / 2.0
    }
}
