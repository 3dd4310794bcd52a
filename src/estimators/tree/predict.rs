//! Prediction: tree traversal, and the mean of the leaves' values.
//!
//! One row's way down one tree is a chain of dependent loads and unpredictable branches. So several
//! walks, of different rows or in different trees, take their steps in turn, and the chains overlap.
//! A batch that is large enough to pay for it goes down a [`FlatTree`] instead.

use std::ops::Range;

use ndarray::ArrayView2;

use super::Tree;
use super::flat::FlatTree;
use super::key::key_of;
use super::structure::{SplitNode, Subtree};
use crate::estimator::input;
use crate::kernels::parallel::{fill_blocks, worth_threads};
use crate::kernels::vectorised;
use crate::{Error, Result};

/// Up to this many rows go down all trees at once, rather than all at once down each tree.
const FEW_ROWS: usize = 4;
/// The walks that are under way at once.
const WALKS: usize = 8;
/// The features and outputs in a block. A tree is fetched from memory once per block.
const BLOCK_VALUES: usize = 1 << 20;
/// A block with so many rows to a leaf amortises that, and a longer one would only leave the cache.
const ROWS_PER_LEAF: usize = 16;
const MIN_BLOCK_ROWS: usize = 1024;
/// A tree is flattened for a block that has at least one row for so many of its leaves.
const LEAVES_PER_ROW: usize = 3;
/// Decided rows are set aside after every so many trees.
const TREES_PER_CHECK: usize = 4;
/// The rough cost of taking one row down one tree.
const WALK_COST: usize = 256;

/// A bit for each row.
pub(crate) struct RowSet(Vec<u64>);

impl RowSet {
    /// The rows whose weight is 0.
    pub(crate) fn with_zero_weight(weights: &[f64]) -> Self {
        let word = |rows: &[f64]| rows.iter().rfold(0, |bits, &w| bits << 1 | u64::from(w == 0.0));
        Self(weights.chunks(64).map(word).collect())
    }

    fn contains(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }
}

/// Which trees vote on which rows.
#[derive(Clone, Copy)]
pub(crate) enum VotingTrees<'a> {
    All,
    /// All, until the rest could not change a row's likeliest class. The means tell only that class.
    UntilDecided,
    /// Each tree on the rows of its own set.
    Only(&'a [RowSet]),
}

/// One row on its way down one tree.
#[derive(Clone, Copy)]
struct Walk<'a> {
    /// Where the leaf is to be noted.
    id: usize,
    row: &'a [u32],
    splits: &'a [SplitNode],
    at: Subtree,
}

impl<'a> Walk<'a> {
    fn new(id: usize, tree: &'a Tree, row: &'a [u32]) -> Self {
        Self { id, row, splits: &tree.structure.splits, at: tree.structure.root() }
    }

    /// Goes down a level, unless this is a leaf.
    #[inline(always)]
    fn step(&mut self) -> bool {
        let Some(split) = self.at.split(self.splits) else { return false };
        self.at = self.at.child(split, split.sends_right(self.row));
        true
    }
}

/// Takes every walk to its end, and notes that leaf in `leaves`.
#[inline]
fn descend<'a>(mut waiting: impl Iterator<Item = Walk<'a>>, leaves: &mut [u32]) {
    let Some(first) = waiting.next() else { return };
    // A place for which no walk is left repeats another, which does no harm.
    let mut walks = [first; WALKS];
    walks[1..].iter_mut().zip(&mut waiting).for_each(|(place, walk)| *place = walk);
    'refilling: loop {
        for walk in &mut walks {
            if !walk.step() {
                leaves[walk.id] = walk.at.first_leaf;
                let Some(next) = waiting.next() else { break 'refilling };
                *walk = next;
            }
        }
    }
    while walks.iter_mut().fold(false, |any, walk| any | walk.step()) {}
    walks.iter().for_each(|walk| leaves[walk.id] = walk.at.first_leaf);
}

/// The leaf of each row, from the rows' keys.
pub(super) fn leaves_of(tree: &Tree, keys: &[u32]) -> Vec<u32> {
    let rows = keys.chunks_exact(tree.n_features);
    let mut leaves = vec![0; rows.len()];
    descend(rows.enumerate().map(|(id, row)| Walk::new(id, tree, row)), &mut leaves);
    leaves
}

/// Adds all trees' outputs for one row to `sums`.
fn add_row(trees: &[Tree], row: &[u32], sums: &mut [f64]) {
    let mut leaves = vec![0; trees.len()];
    descend(trees.iter().enumerate().map(|(id, tree)| Walk::new(id, tree, row)), &mut leaves);
    for (tree, leaf) in trees.iter().zip(leaves) {
        tree.leaves.add_prediction(leaf as usize, sums);
    }
}

/// Whether the largest of the sums will stay so, whatever so many more trees say.
fn is_decided(sums: &[f64], trees_left: usize) -> bool {
    let (mut first, mut second) = (0.0, 0.0);
    for &sum in sums {
        (first, second) = (sum.max(first), sum.min(first).max(second));
    }
    // The half covers all rounding.
    first - second > trees_left as f64 + 0.5
}

/// Fails if some of these rows hold a value that is infinite as an `f32`.
pub(crate) fn require_f32_range(features: ArrayView2<'_, f64>, rows: Range<usize>) -> Result<()> {
    let width = features.ncols();
    let values = &input::flat(features)[rows.start * width..rows.end * width];
    let Some(at) = values.iter().position(|&value| (value as f32).is_infinite()) else {
        return Ok(());
    };
    let (value, row, column) = (values[at], rows.start + at / width, at % width);
    let rule = match value.is_finite() {
        true => format!("trees work in `f32`, which ends at ±{:.1e}", f32::MAX),
        false => "must be finite or NaN".into(),
    };
    let message = format!("the features hold {value:e} at row {row}, column {column}, but {rule}");
    Err(Error::data(message).in_column(column))
}

/// The keys of the values as `f32`, and whether all of those are finite.
pub(super) fn keys_of(values: &[f64]) -> (Vec<u32>, bool) {
    let (mut block, mut are_finite) = (vec![0; values.len()], true);
    vectorised!(|_simd| for (key, &value) in block.iter_mut().zip(values) {
        *key = key_of(value as f32);
        are_finite &= (value as f32).abs() <= f32::MAX;
    });
    (block, are_finite)
}

/// The mean outputs of the voters for each row in `range`, row after row; 0 where none votes.
fn block_means(
    trees: &[Tree],
    features: ArrayView2<'_, f64>,
    range: Range<usize>,
    voters: VotingTrees<'_>,
) -> Result<Vec<f64>> {
    let (len, width, outputs) = (range.len(), features.ncols(), trees[0].task.outputs());
    let (block, are_finite) =
        keys_of(&input::flat(features)[range.start * width..range.end * width]);
    if !are_finite {
        require_f32_range(features, range.clone())?;
    }
    let common_votes = if let VotingTrees::Only(_) = voters { 0 } else { trees.len() as u32 };
    let (mut sums, mut votes) = (vec![0.0; len * outputs], vec![common_votes; len]);
    if len <= FEW_ROWS && common_votes > 0 {
        for (row, sums) in block.chunks_exact(width).zip(sums.chunks_exact_mut(outputs)) {
            add_row(trees, row, sums);
        }
    } else {
        let (mut rows, mut leaves) = (Vec::from_iter(0..len as u32), vec![0; len]);
        let places = |row: u32| row as usize * outputs..(row as usize + 1) * outputs;
        for (done, tree) in trees.iter().enumerate() {
            let trees_left = trees.len() - done;
            match voters {
                VotingTrees::UntilDecided if done > trees_left && done % TREES_PER_CHECK == 0 => {
                    rows.retain(|&row| !is_decided(&sums[places(row)], trees_left));
                }
                VotingTrees::Only(sets) => {
                    let is_voted_on = |&row: &u32| sets[done].contains(range.start + row as usize);
                    rows = (0..len as u32).filter(is_voted_on).collect();
                    rows.iter().for_each(|&row| votes[row as usize] += 1);
                }
                _ => {}
            }
            let pays = are_finite && tree.n_leaves() <= LEAVES_PER_ROW * rows.len();
            if let Some(flat) = pays.then(|| FlatTree::new(&tree.structure)).flatten() {
                flat.find_leaves(&block, width, &rows, &mut leaves);
            } else {
                let walk = |row: usize| Walk::new(row, tree, &block[row * width..][..width]);
                descend(rows.iter().map(|&row| walk(row as usize)), &mut leaves);
            }
            for &row in &rows {
                tree.leaves.add_prediction(leaves[row as usize] as usize, &mut sums[places(row)]);
            }
        }
    }
    for (sums, votes) in sums.chunks_exact_mut(outputs).zip(votes).filter(|(_, votes)| *votes > 1) {
        sums.iter_mut().for_each(|sum| *sum /= f64::from(votes));
    }
    Ok(sums)
}

/// Averages the voters' outputs for each row. `finish` turns a row's means into its `per_row`
/// places of the result, so that labels need no table of all rows × all classes.
pub(super) fn average<T: Copy + Default + Send>(
    trees: &[Tree],
    features: ArrayView2<'_, f64>,
    voters: VotingTrees<'_>,
    per_row: usize,
    finish: impl Fn(&[f64], &mut [T]) + Sync,
) -> Result<Vec<T>> {
    let (rows, outputs) = (features.nrows(), trees[0].task.outputs());
    let cost = WALK_COST.saturating_mul(rows).saturating_mul(trees.len());
    // Rows do not affect each other, so the blocks may follow the number of threads.
    let tasks = if worth_threads(cost) { rayon::current_num_threads() } else { 1 };
    let enough = (ROWS_PER_LEAF * trees[0].n_leaves()).max(MIN_BLOCK_ROWS);
    let most = (BLOCK_VALUES / (features.ncols() + outputs)).clamp(1, enough);
    let block_rows = rows.div_ceil(rows.div_ceil(most).next_multiple_of(tasks));
    let mut results = vec![T::default(); rows * per_row];
    let outcomes = fill_blocks(&mut results, block_rows * per_row, cost, &|start, results| {
        let range = start / per_row..(start + results.len()) / per_row;
        let means = block_means(trees, features, range, voters)?;
        for (means, result) in means.chunks_exact(outputs).zip(results.chunks_exact_mut(per_row)) {
            finish(means, result);
        }
        Ok(())
    });
    outcomes.into_iter().collect::<Result<()>>().map(|()| results)
}

/// The sum of some regression trees for each row.
pub(crate) fn sums(trees: &[Tree], features: ArrayView2<'_, f64>) -> Result<Vec<f64>> {
    average(trees, features, VotingTrees::All, 1, |mean, sum| sum[0] = mean[0] * trees.len() as f64)
}
