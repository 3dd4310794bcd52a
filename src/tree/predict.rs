//! Sends rows down trees, and averages what the leaves say.
//!
//! One row's way down is a chain of dependent loads and unpredictable branches. So a block of rows
//! descends together, a level at a time and without branches, and the chains overlap.

use std::ops::Range;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::Tree;
use super::structure::Link;
use crate::estimator::input;

/// Fewer rows than this go down one by one.
const FEW_ROWS: usize = 4;
/// The most rows that descend together.
const BLOCK_ROWS: usize = 1024;
/// The most features and outputs in a block, so that it stays in the second-level cache.
const BLOCK_VALUES: usize = 1 << 16;
/// With fewer rows × trees than this, prediction stays on the calling thread.
const PARALLEL_WORK: usize = 1 << 14;

/// A bit for each row.
pub(crate) struct RowSet(Vec<u64>);

impl RowSet {
    /// The rows whose weight is 0.
    pub(crate) fn unweighted(weights: &[u32]) -> Self {
        let word = |rows: &[u32]| rows.iter().rfold(0, |bits, &w| bits << 1 | u64::from(w == 0));
        Self(weights.chunks(64).map(word).collect())
    }

    fn contains(&self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }
}

/// Which trees have a say on which rows.
#[derive(Clone, Copy)]
pub(crate) enum Voters<'a> {
    All,
    /// Each tree on the rows of its own set.
    Only(&'a [RowSet]),
}

/// A row of a block, and the node that it has reached.
#[derive(Clone, Copy, Default)]
struct Walker {
    row: u32,
    at: Link,
}

/// Takes the `rows` of a block down a tree, and notes each one's leaf in `reached`.
fn descend(tree: &Tree, block: &[f32], rows: &[u32], walkers: &mut [Walker], reached: &mut [Link]) {
    let (root, forks, width) = (tree.shape.root, &tree.shape.forks[..], tree.n_features);
    let step = |row: u32, at: Link| {
        let fork = &forks[at.index()];
        fork.child(block[row as usize * width + fork.feature as usize])
    };
    if rows.len() < FEW_ROWS || root.is_leaf() {
        for &row in rows {
            let mut at = root;
            while !at.is_leaf() {
                at = step(row, at);
            }
            reached[row as usize] = at;
        }
        return;
    }
    let mut walkers = &mut walkers[..rows.len()];
    for (walker, &row) in walkers.iter_mut().zip(rows) {
        *walker = Walker { row, at: root };
    }
    while !walkers.is_empty() {
        let mut kept = 0;
        for index in 0..walkers.len() {
            let Walker { row, at } = walkers[index];
            let at = step(row, at);
            reached[row as usize] = at;
            walkers[kept] = Walker { row, at };
            kept += usize::from(!at.is_leaf());
        }
        walkers = &mut walkers[..kept];
    }
}

/// The mean outputs of the voters for each row in `range`, row after row; 0 where none has a say.
fn block_means(
    trees: &[Tree],
    features: ArrayView2<'_, f64>,
    range: Range<usize>,
    voters: Voters<'_>,
) -> Vec<f64> {
    let (len, width, outputs) = (range.len(), features.ncols(), trees[0].task.outputs());
    let values = &input::flat(features)[range.start * width..range.end * width];
    let block: Vec<f32> = values.iter().map(|&value| value as f32).collect();
    let (mut walkers, mut reached) = (vec![Walker::default(); len], vec![Link::default(); len]);
    let (mut sums, mut votes) = (vec![0.0; len * outputs], vec![0u32; len]);
    let mut rows: Vec<u32> = (0..len as u32).collect();
    for (number, tree) in trees.iter().enumerate() {
        if let Voters::Only(sets) = voters {
            rows.clear();
            let is_member = |&row: &u32| sets[number].contains(range.start + row as usize);
            rows.extend((0..len as u32).filter(is_member));
        }
        descend(tree, &block, &rows, &mut walkers, &mut reached);
        for row in rows.iter().map(|&row| row as usize) {
            tree.leaves.add_prediction(reached[row].index(), &mut sums[row * outputs..][..outputs]);
            votes[row] += 1;
        }
    }
    for (sums, votes) in sums.chunks_exact_mut(outputs).zip(votes).filter(|(_, votes)| *votes > 1) {
        sums.iter_mut().for_each(|sum| *sum /= f64::from(votes));
    }
    sums
}

/// Averages the voters' outputs for each row. `finish` turns a row's means into its `per_row`
/// places of the result, so that labels need no table of all rows × all classes.
pub(super) fn average<T: Copy + Default + Send>(
    trees: &[Tree],
    features: ArrayView2<'_, f64>,
    voters: Voters<'_>,
    per_row: usize,
    finish: impl Fn(&[f64], &mut [T]) + Sync,
) -> Vec<T> {
    let (rows, outputs) = (features.nrows(), trees[0].task.outputs());
    let is_parallel = rows > FEW_ROWS && rows.saturating_mul(trees.len()) >= PARALLEL_WORK;
    let tasks = if is_parallel { rayon::current_num_threads() } else { 1 };
    let block_rows = (BLOCK_VALUES / (features.ncols() + outputs)).clamp(16, BLOCK_ROWS);
    let block_rows = block_rows.min(rows.div_ceil(tasks));
    let predict_block = |(index, results): (usize, &mut [T])| {
        let first = index * block_rows;
        let means = block_means(trees, features, first..first + results.len() / per_row, voters);
        for (means, result) in means.chunks_exact(outputs).zip(results.chunks_exact_mut(per_row)) {
            finish(means, result);
        }
    };
    let mut results = vec![T::default(); rows * per_row];
    if is_parallel {
        results.par_chunks_mut(block_rows * per_row).enumerate().for_each(predict_block);
    } else {
        results.chunks_mut(block_rows * per_row).enumerate().for_each(predict_block);
    }
    results
}
