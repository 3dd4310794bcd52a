//! Sends rows down trees, and averages what the leaves say.
//!
//! One row's way down one tree is a chain of dependent loads and unpredictable branches. So many
//! rows descend together (or one row in many trees), a level at a time and without branches, and
//! the chains overlap.

use std::ops::Range;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::Tree;
use super::structure::Link;
use crate::estimator::input;

/// Up to this many rows go down all trees at once, rather than all at once down each tree.
const FEW_ROWS: usize = 4;
/// The rows that descend together; their features stay in the first-level cache.
const WALKERS: usize = 256;
/// The features and outputs in a block. A tree is fetched from memory once per block.
const BLOCK_VALUES: usize = 1 << 19;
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

/// A row or a tree, and the node that it has reached.
#[derive(Clone, Copy)]
struct Walker {
    id: u32,
    at: Link,
}

/// Buffers for taking many walkers down at once.
struct Descent {
    walkers: Vec<Walker>,
    /// The leaf that each walker came to, by its id.
    reached: Vec<Link>,
}

impl Descent {
    fn new(ids: usize) -> Self {
        Self { walkers: Vec::new(), reached: vec![Link::default(); ids] }
    }

    /// Moves each walker on by `step` until it is at a leaf. None may start at one.
    #[inline]
    fn run(&mut self, starts: impl Iterator<Item = Walker>, step: impl Fn(usize, Link) -> Link) {
        self.walkers.clear();
        self.walkers.extend(starts);
        let (mut walkers, reached) = (&mut self.walkers[..], &mut self.reached[..]);
        while !walkers.is_empty() {
            let mut kept = 0;
            for index in 0..walkers.len() {
                let Walker { id, at } = walkers[index];
                let at = step(id as usize, at);
                reached[id as usize] = at;
                walkers[kept] = Walker { id, at };
                kept += usize::from(!at.is_leaf());
            }
            walkers = &mut walkers[..kept];
        }
    }
}

/// Adds all trees' outputs for one row to `sums`.
fn add_row(trees: &[Tree], row: &[f32], sums: &mut [f64]) {
    let mut descent = Descent::new(trees.len());
    let roots = trees.iter().zip(0..).map(|(tree, id)| Walker { id, at: tree.shape.root });
    descent.run(roots.filter(|walker| !walker.at.is_leaf()), |tree, at| {
        trees[tree].shape.step(at, |feature| row[feature])
    });
    for (tree, leaf) in trees.iter().zip(descent.reached) {
        // A tree that is a single leaf has kept the default link, whose index is 0 too.
        tree.leaves.add_prediction(leaf.index(), sums);
    }
}

/// Adds one tree's outputs for some `rows` of a block to those rows of `sums`.
fn add_tree(tree: &Tree, block: &[f32], rows: &[u32], descent: &mut Descent, sums: &mut [f64]) {
    let (shape, width, outputs) = (&tree.shape, tree.n_features, tree.task.outputs());
    if shape.root.is_leaf() {
        descent.reached.fill(shape.root);
    } else {
        for rows in rows.chunks(WALKERS) {
            let roots = rows.iter().map(|&id| Walker { id, at: shape.root });
            descent.run(roots, |row, at| shape.step(at, |feature| block[row * width + feature]));
        }
    }
    for row in rows.iter().map(|&row| row as usize) {
        let sums = &mut sums[row * outputs..][..outputs];
        tree.leaves.add_prediction(descent.reached[row].index(), sums);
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
    let (mut sums, mut votes) = (vec![0.0; len * outputs], vec![trees.len() as u32; len]);
    match voters {
        Voters::All if len <= FEW_ROWS => {
            for (row, sums) in block.chunks_exact(width).zip(sums.chunks_exact_mut(outputs)) {
                add_row(trees, row, sums);
            }
        }
        Voters::All => {
            let (rows, mut descent) = (Vec::from_iter(0..len as u32), Descent::new(len));
            trees.iter().for_each(|tree| add_tree(tree, &block, &rows, &mut descent, &mut sums));
        }
        Voters::Only(sets) => {
            let mut descent = Descent::new(len);
            votes.fill(0);
            for (tree, set) in trees.iter().zip(sets) {
                let is_member = |&row: &u32| set.contains(range.start + row as usize);
                let rows: Vec<u32> = (0..len as u32).filter(is_member).collect();
                rows.iter().for_each(|&row| votes[row as usize] += 1);
                add_tree(tree, &block, &rows, &mut descent, &mut sums);
            }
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
    let block_rows = (BLOCK_VALUES / (features.ncols() + outputs)).max(16);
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
