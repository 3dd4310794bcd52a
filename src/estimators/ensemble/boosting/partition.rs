//! The rows of each node, as bit masks, which a split divides [`LANES`] rows at a time.

use super::binning::LANES;
use super::histogram::NodeRows;
use super::pcg::Pcg64;
use super::sums::Gradient;
use super::tree::Rule;
use crate::kernels::parallel::{map_each, worth_threads};
use crate::kernels::scan::{LaneSet, bytes_where};
use crate::kernels::{prefetch, vectorised};

/// The rows of the table that one task covers.
const BLOCK: usize = 512 * LANES;
/// The rough cost of dividing or gathering one mask.
const MASK_COST: usize = 2048;
/// A node's rows are scattered, so what they index is fetched from memory this many masks early.
const PREFETCH_MASKS: usize = 16;

/// Some of the [`LANES`] rows from `first` on.
#[derive(Clone, Copy)]
struct Mask {
    first: usize,
    members: LaneSet,
}

/// A node's rows within one [`BLOCK`]. No mask is empty, so a small node is cheap in a long table.
struct Block {
    masks: Vec<Mask>,
    n_rows: usize,
}

/// The rows of a node, in rising order.
pub(super) struct Rows(Vec<Block>);

impl Rows {
    /// Each of `n_rows` rows with the chance `subsample`.
    pub(super) fn sample(n_rows: usize, subsample: f64, random: &mut Pcg64) -> Self {
        let limit = (subsample * f64::from(u32::MAX)) as u32;
        let mut mask = |first: usize| {
            let mut members = LaneSet::below(LANES.min(n_rows - first));
            if subsample < 1.0 {
                (0..members.len()).for_each(|lane| members.set(lane, random.next_u32() <= limit));
            }
            (!members.is_empty()).then_some(Mask { first, members })
        };
        let block = |start: usize| {
            let firsts = (start..n_rows.min(start + BLOCK)).step_by(LANES);
            let masks: Vec<Mask> = firsts.filter_map(&mut mask).collect();
            Block { n_rows: masks.iter().map(|mask| mask.members.len()).sum(), masks }
        };
        Self((0..n_rows).step_by(BLOCK).map(block).collect())
    }

    pub(super) fn len(&self) -> usize {
        self.0.iter().map(|block| block.n_rows).sum()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        let masks = self.0.iter().flat_map(|block| &block.masks);
        masks.flat_map(|mask| mask.members.map(|lane| mask.first + lane))
    }

    /// Takes out the rows that `rule` sends right, by their bins in a padded column.
    pub(super) fn split_off(&mut self, column: &[u8], rule: &Rule) -> Self {
        let (column, on_threads) = (column.as_chunks().0, self.worth_threads());
        self.0.retain(|block| block.n_rows > 0);
        Self(map_each(self.0.iter_mut(), on_threads, &|block| {
            vectorised!(block.split_off(column, rule))
        }))
    }

    fn worth_threads(&self) -> bool {
        worth_threads(self.0.iter().map(|block| MASK_COST * block.masks.len()).sum())
    }
}

impl Block {
    #[inline(always)]
    fn split_off(&mut self, column: &[[u8; LANES]], rule: &Rule) -> Self {
        let (left, mut right) = (&mut self.masks[..], Vec::new());
        right.extend_from_slice(left);
        let (mut n_left, mut n_right, mut n_rows) = (0, 0, 0);
        for at in 0..left.len() {
            if let Some(coming) = left.get(at + PREFETCH_MASKS) {
                prefetch(column, coming.first / LANES);
            }
            let Mask { first, members } = left[at];
            let on_left = left_among(members, &column[first / LANES], rule);
            let on_right = members.difference(on_left);
            // The next mask overwrites an empty one, which spares an unpredictable branch.
            left[n_left] = Mask { first, members: on_left };
            right[n_right] = Mask { first, members: on_right };
            n_left += usize::from(!on_left.is_empty());
            n_right += usize::from(!on_right.is_empty());
            n_rows += on_right.len();
        }
        self.masks.truncate(n_left);
        self.n_rows -= n_rows;
        right.truncate(n_right);
        Self { masks: right, n_rows }
    }

    #[inline(always)]
    fn gather(&self, all: &[Gradient], indices: &mut [u32], gradients: &mut [Gradient]) {
        let (gradients, mut at) = (&mut gradients[..indices.len()], 0);
        for (index, mask) in self.masks.iter().enumerate() {
            if let Some(coming) = self.masks.get(index + PREFETCH_MASKS) {
                prefetch(all, coming.first + coming.members.first());
            }
            for lane in mask.members {
                let row = mask.first + lane;
                (indices[at], gradients[at]) = (row as u32, all[row]);
                at += 1;
            }
        }
    }
}

#[inline(always)]
fn left_among(members: LaneSet, bins: &[u8; LANES], rule: &Rule) -> LaneSet {
    match *rule {
        Rule::Threshold { bin, missing_left } => {
            let rule = Rule::Threshold { bin, missing_left };
            bytes_where(bins, |bin| rule.goes_left(bin)).intersection(members)
        }
        Rule::Categories(ref set) => {
            let mut left = LaneSet::default();
            for lane in members {
                left.set(lane, set.contains(bins[lane]));
            }
            left
        }
    }
}

/// Room for a node's row numbers and gradients, which each pass then reads in sequence.
pub(super) struct GatherBuffer {
    indices: Vec<u32>,
    gradients: Vec<Gradient>,
}

impl GatherBuffer {
    pub(super) fn new(n_rows: usize) -> Self {
        Self { indices: vec![0; n_rows], gradients: vec![[0.0; 2]; n_rows] }
    }

    pub(super) fn gather<'a>(&'a mut self, rows: &Rows, all: &'a [Gradient]) -> NodeRows<'a> {
        let n_rows = rows.len();
        if n_rows == all.len() {
            return NodeRows { indices: None, gradients: all };
        }
        let (mut indices, mut gradients) = (&mut self.indices[..], &mut self.gradients[..]);
        let tasks = rows.0.iter().map(|block| {
            let own = ..block.n_rows;
            let places = indices.split_off_mut(own).zip(gradients.split_off_mut(own));
            (block, places.expect("there is room for all rows"))
        });
        map_each(tasks, rows.worth_threads(), &|(block, (indices, gradients))| {
            vectorised!(block.gather(all, indices, gradients));
        });
        NodeRows { indices: Some(&self.indices[..n_rows]), gradients: &self.gradients[..n_rows] }
    }
}
