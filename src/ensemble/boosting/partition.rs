//! Keeps the rows of each node together, in rising order.

use std::ops::Range;

use rayon::prelude::*;

use super::histogram::{NodeRows, PREFETCH_ROWS};
use super::pcg::Pcg64;
use super::sums::Gradient;
use super::tree::Rule;
use crate::kernels::prefetch;

/// The rows that one task moves.
const BLOCK: usize = 1 << 13;

pub(super) struct Partition {
    /// The rows that the tree is grown on. Each node owns a range of them.
    rows: Vec<u32>,
    /// For each block of the node being split, its left rows and its right rows.
    sides: Vec<[[u32; BLOCK]; 2]>,
    /// The gradients of the node whose histogram is being built.
    gathered: Vec<Gradient>,
}

impl Partition {
    pub(super) fn new(n_rows: usize) -> Self {
        let sides = vec![[[0; BLOCK]; 2]; n_rows.div_ceil(BLOCK)];
        Self { rows: Vec::new(), sides, gathered: vec![[0.0; 2]; n_rows] }
    }

    /// Starts a tree, whose root has each row with the chance `subsample`.
    pub(super) fn reset(&mut self, subsample: f64, random: &mut Pcg64) -> Range<usize> {
        self.rows.clear();
        self.rows.extend(0..self.gathered.len() as u32);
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
            for at in 0..rows.len().min(gathered.len()) {
                if let Some(&coming) = rows.get(at + PREFETCH_ROWS) {
                    prefetch(all, coming as usize);
                }
                gathered[at] = all[rows[at] as usize];
            }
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
        let goes_left = rule.table();
        let rows = &mut self.rows[node];
        if rows.len() <= BLOCK {
            let sides = &mut self.sides[0];
            let [left, right] = split_block(rows, sides, column, &goes_left);
            rows[..left.len()].copy_from_slice(left);
            return rows[left.len()..].copy_from_slice(right);
        }
        let blocks = rows.par_chunks(BLOCK).zip(&mut self.sides);
        let blocks: Vec<_> =
            blocks.map(|(rows, sides)| split_block(rows, sides, column, &goes_left)).collect();
        let (left, right) = rows.split_at_mut(blocks.iter().map(|[left, _]| left.len()).sum());
        let concatenate = |side: usize, mut rows: &mut [u32]| {
            for part in blocks.iter().map(|sides| sides[side]) {
                let place;
                (place, rows) = rows.split_at_mut(part.len());
                place.copy_from_slice(part);
            }
        };
        rayon::join(|| concatenate(0, left), || concatenate(1, right));
    }
}

/// The left and the right rows among up to [`BLOCK`].
fn split_block<'a>(
    rows: &[u32],
    [left, right]: &'a mut [[u32; BLOCK]; 2],
    column: &[u8],
    goes_left: &[bool; 256],
) -> [&'a [u32]; 2] {
    let (mut n_left, mut n_rows) = (0, 0);
    let mut place = |row: u32, is_left: bool| {
        // Writing to both sides avoids a branch that could not be predicted, and the remainders
        // save the bounds checks.
        (left[n_left % BLOCK], right[(n_rows - n_left) % BLOCK]) = (row, row);
        (n_left, n_rows) = (n_left + usize::from(is_left), n_rows + 1);
    };
    let is_left = |row: u32| goes_left[usize::from(column[row as usize])];
    // Several loads before any store, for the reason that the histograms read ahead.
    let (fours, rest) = rows.as_chunks();
    for (at, &[a, b, c, d]) in fours.iter().enumerate() {
        for &coming in fours.get(at + PREFETCH_ROWS / 4).into_iter().flatten() {
            prefetch(column, coming as usize);
        }
        let sides = [is_left(a), is_left(b), is_left(c), is_left(d)];
        place(a, sides[0]);
        place(b, sides[1]);
        place(c, sides[2]);
        place(d, sides[3]);
    }
    for &row in rest {
        place(row, is_left(row));
    }
    [&left[..n_left], &right[..rows.len() - n_left]]
}
