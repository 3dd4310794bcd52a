//! Binning: turns each value into a byte, the index of its quantile bin or its category.

use serde::{Deserialize, Serialize};

use super::quantiles::bin_thresholds;
use super::samples::Samples;
use super::settings::Settings;
use crate::kernels::cumulative_sum;
use crate::kernels::pages::prefer_huge_pages;
use crate::kernels::parallel::{map_blocks, map_each, worth_threads};
use crate::persist::{Consistency, ensure, ensure_finite};
use crate::random::RandomState;
use crate::{Error, Result};

/// The bin of NaN in every feature. The bins of values follow it.
pub(super) const MISSING: u8 = 0;
/// Columns of bins are padded to a multiple of this, so that vector loops have no remainder.
pub(super) const LANES: usize = 64;
/// A category is only split on where it has about this many rows.
pub(super) const MIN_CATEGORY_ROWS: usize = 10;
/// With more rows than this, thresholds come from a sample of this size.
const SAMPLE_ROWS: usize = 200_000;
/// The most features that a column with many categories is spread over.
const MAX_FEATURES_PER_COLUMN: usize = 16;
/// The rough cost of binning one value.
pub(super) const BINNING_COST: usize = 32;

/// What the trees split on: an input column, and how its values map to bins.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Feature {
    pub(super) column: usize,
    pub(super) binning: Binning,
}

/// The numbers of each variant are sorted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Binning {
    /// Bin `i + 1` holds the values above threshold `i - 1`, up to and including threshold `i`.
    Thresholds(Vec<f64>),
    /// Bin `i + 1` holds category `i`. Any other value counts as missing.
    Categories(Vec<f64>),
    /// As `Categories`, but all other values share one last bin.
    Pooled(Vec<f64>),
}

impl Feature {
    /// The number of bins, that of missing values included.
    pub(super) fn n_bins(&self) -> usize {
        match &self.binning {
            Binning::Thresholds(numbers) | Binning::Pooled(numbers) => numbers.len() + 2,
            Binning::Categories(numbers) => numbers.len() + 1,
        }
    }

    pub(super) fn is_categorical(&self) -> bool {
        !matches!(self.binning, Binning::Thresholds(_))
    }

    pub(super) fn check(&self, width: usize) -> Consistency {
        let numbers = self.numbers();
        ensure(self.column < width, "a feature reads a column that does not exist")?;
        ensure(self.n_bins() <= 256, "a feature has too many bins")?;
        ensure_finite(numbers)?;
        ensure(numbers.is_sorted_by(|a, b| a < b), "a feature's bins are out of order")
    }

    #[inline(always)]
    fn bins(&self, values: [f64; 8]) -> [u8; 8] {
        let (ranks, mut bins) = (ranks(self.numbers(), values), [MISSING; 8]);
        for at in 0..8 {
            let (value, rank) = (values[at], ranks[at]);
            bins[at] = match &self.binning {
                Binning::Thresholds(_) => (rank as u8 + 1) * u8::from(!value.is_nan()),
                _ if self.numbers().get(rank) == Some(&value) => rank as u8 + 1,
                Binning::Pooled(categories) if !value.is_nan() => categories.len() as u8 + 1,
                _ => MISSING,
            };
        }
        bins
    }

    /// The thresholds or the categories.
    #[inline(always)]
    fn numbers(&self) -> &[f64] {
        match &self.binning {
            Binning::Thresholds(numbers)
            | Binning::Categories(numbers)
            | Binning::Pooled(numbers) => numbers,
        }
    }
}

/// How many of `sorted` lie below each value. The binary searches run in step, so that their loads
/// overlap.
#[inline(always)]
fn ranks(sorted: &[f64], values: [f64; 8]) -> [usize; 8] {
    let (mut ranks, mut candidates) = ([0; 8], sorted.len() + 1);
    while candidates > 1 {
        let half = candidates / 2;
        let probes = &sorted[half - 1..];
        for at in 0..8 {
            let rank = ranks[at];
            ranks[at] =
                std::hint::select_unpredictable(probes[rank] < values[at], rank + half, rank);
        }
        candidates -= half;
    }
    ranks
}

/// Learns the bins: categories from `all` rows, and thresholds from those in `train`.
///
/// Categorical features come first, as in scikit-learn, where that order settles ties.
pub(super) fn learn_features(
    all: &Samples<'_>,
    train: &Samples<'_>,
    settings: &Settings,
    seed: u32,
) -> Result<Vec<Feature>> {
    let (categorical, numeric): (Vec<_>, Vec<_>) =
        (0..all.width()).partition(|&column| settings.is_categorical(column));
    let mut features = Vec::new();
    let cost = BINNING_COST * all.len() * categorical.len();
    let binnings = map_blocks(categorical.len(), 1, cost, &|at| {
        category_bins(all, categorical[at.start], settings)
    });
    for (column, binnings) in categorical.into_iter().zip(binnings) {
        features.extend(binnings?.into_iter().map(|binning| Feature { column, binning }));
    }

    let (rows, weights) = threshold_sample(train, seed);
    // Neighbouring columns share cache lines, so a task reads several in one pass.
    let blocks =
        map_blocks(numeric.len(), 4, BINNING_COST * rows.len() * numeric.len(), &|block| {
            let columns = &numeric[block];
            let mut values = vec![0.0; columns.len() * rows.len()];
            for at in 0..rows.len() {
                let row = train.row(rows[at]);
                for member in 0..columns.len() {
                    values[member * rows.len() + at] = row[columns[member]];
                }
            }
            let feature = |(&column, values)| {
                let binning =
                    Binning::Thresholds(bin_thresholds(values, weights, settings.max_bins));
                Feature { column, binning }
            };
            columns.iter().zip(values.chunks(rows.len())).map(feature).collect::<Vec<_>>()
        });
    features.extend(blocks.into_iter().flatten());
    Ok(features)
}

/// The rows that thresholds are learned from, and their weights unless the draw has used them.
fn threshold_sample<'a>(train: &'a Samples<'_>, seed: u32) -> (Vec<usize>, Option<&'a [f64]>) {
    if train.len() <= SAMPLE_ROWS {
        return ((0..train.len()).collect(), train.weights());
    }
    let mut random = RandomState::new(seed);
    let mut rows: Vec<usize> = match train.weights() {
        Some(weights) => {
            let cumulative = cumulative_sum(weights.iter().copied());
            let (total, bounds) = cumulative.split_last().expect("there are rows");
            let ranks = (0..SAMPLE_ROWS).map(|_| random.unit() * total);
            ranks.map(|rank| bounds.partition_point(|&sum| sum <= rank)).collect()
        }
        None => (0..SAMPLE_ROWS).map(|_| random.below(train.len())).collect(),
    };
    rows.sort_unstable();
    (rows, None)
}

/// One binning for a categorical column, or several if its categories outnumber the bins.
fn category_bins(all: &Samples<'_>, column: usize, settings: &Settings) -> Result<Vec<Binning>> {
    let values = (0..all.len()).map(|row| all.row(row)[column] + 0.0);
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    values.sort_unstable_by(f64::total_cmp);
    let mut runs: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    if runs.len() <= settings.max_bins {
        return Ok(vec![Binning::Categories(runs.iter().map(|run| run[0]).collect())]);
    }
    if !settings.many_categories {
        return Err(Error::data(format!(
            "column {column} has {} categories, but `max_bins` is {}; set `many_categories` to \
             allow more",
            runs.len(),
            settings.max_bins
        ))
        .in_column(column));
    }
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs.truncate(runs.partition_point(|run| run.len() >= MIN_CATEGORY_ROWS).max(1));
    let pooled = |runs: &[&[f64]]| {
        let mut categories: Vec<f64> = runs.iter().map(|run| run[0]).collect();
        categories.sort_unstable_by(f64::total_cmp);
        Binning::Pooled(categories)
    };
    Ok(runs.chunks(settings.max_bins - 1).take(MAX_FEATURES_PER_COLUMN).map(pooled).collect())
}

/// Rows as bins, feature after feature.
pub(super) struct Binned {
    bins: Vec<u8>,
    rows: usize,
    stride: usize,
}

impl Binned {
    /// Bins `rows` rows, which `row` gives by index.
    pub(super) fn new<'a>(
        features: &[Feature],
        rows: usize,
        row: impl Fn(usize) -> &'a [f64] + Sync,
    ) -> Self {
        const BLOCK: usize = 32 * LANES;
        let Self { mut bins, stride, .. } = Self::with_room(features, rows);
        let mut blocks: Vec<Vec<&mut [u8]>> = Vec::new();
        blocks.resize_with(stride.div_ceil(BLOCK), Vec::new);
        for column in bins.chunks_mut(stride) {
            blocks.iter_mut().zip(column.chunks_mut(BLOCK)).for_each(|(all, part)| all.push(part));
        }
        let on_threads = worth_threads(BINNING_COST * rows * features.len());
        map_each(blocks.into_iter().enumerate(), on_threads, &|(block, mut columns)| {
            for start in (0..BLOCK.min(rows - block * BLOCK)).step_by(8) {
                let mut eight: [&[f64]; 8] = [&[]; 8];
                for at in 0..8 {
                    eight[at] = row((block * BLOCK + start + at).min(rows - 1));
                }
                for (index, feature) in features.iter().enumerate() {
                    let mut values = [0.0; 8];
                    for at in 0..8 {
                        values[at] = eight[at][feature.column];
                    }
                    columns[index][start..start + 8].copy_from_slice(&feature.bins(values));
                }
            }
        });
        Self { bins, rows, stride }
    }

    /// No rows yet, but room for so many.
    pub(super) fn with_room(features: &[Feature], rows: usize) -> Self {
        let stride = rows.next_multiple_of(LANES);
        let mut bins = vec![MISSING; stride * features.len()];
        prefer_huge_pages(&mut bins);
        Self { bins, rows: 0, stride }
    }

    pub(super) fn append(&mut self, other: &Self) {
        for (feature, column) in self.bins.chunks_mut(self.stride).enumerate() {
            column[self.rows..][..other.rows].copy_from_slice(other.column(feature));
        }
        self.rows += other.rows;
    }

    pub(super) fn len(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(super) fn column(&self, feature: usize) -> &[u8] {
        &self.padded_column(feature)[..self.rows]
    }

    /// The column, and arbitrary bins after it up to a multiple of [`LANES`].
    #[inline(always)]
    pub(super) fn padded_column(&self, feature: usize) -> &[u8] {
        &self.bins[feature * self.stride..][..self.stride]
    }
}
