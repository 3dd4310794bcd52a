//! Keeps the rows of each node together, in rising order.

use std::ops::Range;

use rayon::prelude::*;

use super::histogram::{Gradient, NodeRows};
use super::pcg::Pcg64;
use super::tree::Rule;

/// The rows that one task moves.
const BLOCK: usize = 1 << 13;

pub(super) struct Partition {
    /// The rows that the tree is grown on. Each node owns a range of them.
    rows: Vec<u32>,
    scratch: Vec<u32>,
    /// The gradients of the node whose histogram is being built.
    gathered: Vec<Gradient>,
}

impl Partition {
    pub(super) fn new(n_rows: usize) -> Self {
        Self { rows: Vec::new(), scratch: vec![0; n_rows], gathered: vec![[0.0; 2]; n_rows] }
    }

    /// Starts a tree, whose root has each row with the chance `subsample`.
    pub(super) fn reset(&mut self, subsample: f64, random: &mut Pcg64) -> Range<usize> {
        self.rows.clear();
        self.rows.extend(0..self.scratch.len() as u32);
        if subsample < 1.0 {
            let (limit, mut kept) = ((subsample * f64::from(u32::MAX)) as u32, 0);
            for row in 0..self.rows.len() {
                self.rows[kept] = row as u32;
                kept += usize::from(random.next_u32() <= limit);
            }
            self.rows.truncate(kept);
        }
        0..self.rows.len()
    }

    pub(super) fn rows(&self, node: Range<usize>) -> &[u32] {
        &self.rows[node]
    }

    /// A node's rows with their gradients side by side, which each pass then reads in sequence.
    pub(super) fn gather<'a>(
        &'a mut self,
        node: Range<usize>,
        all: &'a [Gradient],
    ) -> NodeRows<'a> {
        if node.len() == all.len() {
            return NodeRows { indices: None, gradients: all };
        }
        let (gathered, rows) = (&mut self.gathered[..node.len()], &self.rows[node]);
        let gather = |(gathered, rows): (&mut [Gradient], &[u32])| {
            gathered.iter_mut().zip(rows).for_each(|(place, &row)| *place = all[row as usize]);
        };
        if rows.len() > BLOCK {
            gathered.par_chunks_mut(BLOCK).zip(rows.par_chunks(BLOCK)).for_each(gather);
        } else {
            gather((gathered, rows));
        }
        NodeRows { indices: Some(rows), gradients: gathered }
    }

    /// Moves the rows that `rule` sends left to the front of the node's range.
    pub(super) fn split(&mut self, node: Range<usize>, column: &[u8], rule: &Rule) {
        let goes_left: [bool; 256] = std::array::from_fn(|bin| rule.goes_left(bin as u8));
        let (scratch, rows) = (&mut self.scratch[..node.len()], &mut self.rows[node]);
        if rows.len() <= BLOCK {
            let left = split_block(rows, scratch, column, &goes_left);
            return rows[left..].copy_from_slice(&scratch[..scratch.len() - left]);
        }
        let blocks = rows.par_chunks_mut(BLOCK).zip(scratch.par_chunks_mut(BLOCK));
        let lefts: Vec<usize> =
            blocks.map(|(rows, right)| split_block(rows, right, column, &goes_left)).collect();
        let mut end = 0;
        for (block, &left) in lefts.iter().enumerate() {
            rows.copy_within(block * BLOCK..block * BLOCK + left, end);
            end += left;
        }
        for (block, left) in scratch.chunks(BLOCK).zip(lefts) {
            let right = &block[..block.len() - left];
            rows[end..][..right.len()].copy_from_slice(right);
            end += right.len();
        }
    }
}

/// Packs the left rows at the front of `rows` and the others in `right`, and counts the left ones.
fn split_block(
    rows: &mut [u32],
    right: &mut [u32],
    column: &[u8],
    goes_left: &[bool; 256],
) -> usize {
    let mut left = 0;
    for at in 0..rows.len() {
        // Writing to both sides avoids a branch that could not be predicted.
        let row = rows[at];
        (rows[left], right[at - left]) = (row, row);
        left += usize::from(goes_left[usize::from(column[row as usize])]);
    }
    left
}
