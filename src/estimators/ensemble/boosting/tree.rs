//! A fitted tree, and how binned rows find their leaves.

use serde::{Deserialize, Serialize};

use super::binning::{Binned, Feature, LANES, MISSING};
use super::saved::SavedTree;
use crate::kernels::vectorised;
use crate::persist::{Consistency, ensure};

/// The rows that go through a tree together. A multiple of [`LANES`].
pub(super) const TILE: usize = 1024;
/// Up to this many rows walk down a tree one by one.
const FEW_ROWS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct BinSet([u64; 4]);

impl BinSet {
    #[inline(always)]
    pub(super) fn insert(&mut self, bin: u8) {
        self.0[usize::from(bin / 64)] |= 1 << (bin % 64);
    }

    #[inline(always)]
    pub(super) fn contains(&self, bin: u8) -> bool {
        self.0[usize::from(bin / 64)] >> (bin % 64) & 1 == 1
    }

    /// Visits the bins in rising order.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(u8)) {
        for word in 0..4 {
            let mut bits = self.0[word];
            while bits != 0 {
                visit(64 * word as u8 + bits.trailing_zeros() as u8);
                bits &= bits - 1;
            }
        }
    }
}

/// Which bins of a feature go left.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Rule {
    /// The bins of values up to and including `bin`.
    Threshold { bin: u8, missing_left: bool },
    /// These bins, of which [`MISSING`] may be one.
    Categories(Box<BinSet>),
}

impl Rule {
    #[inline(always)]
    pub(super) fn goes_left(&self, value: u8) -> bool {
        match *self {
            Self::Threshold { bin, missing_left } => {
                // Subtracting 1 wraps the missing bin round to the far right.
                let shift = u8::from(!missing_left);
                value.wrapping_sub(shift) <= bin - shift
            }
            Self::Categories(ref set) => set.contains(value),
        }
    }

    pub(super) fn send_missing_left(&mut self) {
        match self {
            Self::Threshold { missing_left, .. } => *missing_left = true,
            Self::Categories(set) => set.insert(MISSING),
        }
    }
}

/// Split number `i` of a tree divides one of the leaves `0..=i`. The left part keeps that leaf's
/// number, and the right part becomes leaf `i + 1`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Split {
    pub(super) leaf: u32,
    /// An index into the booster's features.
    pub(super) feature: u32,
    pub(super) rule: Rule,
}

/// A place in a tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Node {
    Split(usize),
    Leaf(usize),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "SavedTree", try_from = "SavedTree")]
pub(super) struct Tree {
    /// In the order of their growth, so a parent comes before its children.
    pub(super) splits: Vec<Split>,
    /// What each leaf adds to the raw prediction, shrinkage included.
    pub(super) values: Vec<f64>,
    /// The training rows in each leaf.
    pub(super) counts: Vec<u32>,
    /// For each split, the next split on its left and on its right, or 0 for a leaf.
    next: Vec<[u32; 2]>,
}

impl Tree {
    pub(super) fn new(splits: Vec<Split>, values: Vec<f64>, counts: Vec<u32>) -> Self {
        let mut next = vec![[0; 2]; splits.len()];
        // The split and the side of each leaf's current parent.
        let mut parents = vec![(0, 0); splits.len() + 1];
        for (index, split) in splits.iter().enumerate() {
            let (parent, side) = parents[split.leaf as usize];
            next[parent][side] = index as u32;
            (parents[split.leaf as usize], parents[index + 1]) = ((index, 0), (index, 1));
        }
        Self { splits, values, counts, next }
    }

    pub(super) fn check(&self, features: &[Feature]) -> Consistency {
        let suits = |split: &Split| {
            features.get(split.feature as usize).is_some_and(|feature| match &split.rule {
                Rule::Threshold { bin, .. } => {
                    !feature.is_categorical() && usize::from(*bin) < feature.n_bins()
                }
                Rule::Categories(_) => feature.is_categorical(),
            })
        };
        ensure(self.splits.iter().all(suits), "a split does not suit its feature")
    }

    /// The left or right child of a split.
    #[inline(always)]
    pub(super) fn child(&self, split: usize, left: bool) -> Node {
        match self.next[split][usize::from(!left)] {
            0 if left => Node::Leaf(self.splits[split].leaf as usize),
            0 => Node::Leaf(split + 1),
            next => Node::Split(next as usize),
        }
    }

    /// Adds the tree's value for the rows from `start` on, a multiple of [`LANES`], to `raw`.
    pub(super) fn add_to(&self, binned: &Binned, start: usize, raw: &mut [f64]) {
        if raw.len() <= FEW_ROWS || self.values.len() > 256 {
            for (row, raw) in (start..).zip(raw) {
                *raw += self.values[self.walk(binned, row)];
            }
            return;
        }
        let mut values = [0.0; 256];
        values[..self.values.len()].copy_from_slice(&self.values);
        for (tile, raw) in raw.chunks_mut(TILE).enumerate() {
            let mut leaves = [[0; LANES]; TILE / LANES];
            let leaves = &mut leaves[..raw.len().div_ceil(LANES)];
            self.apply_splits(binned, start + tile * TILE, leaves);
            let leaves = &leaves.as_flattened()[..raw.len()];
            for row in 0..raw.len() {
                raw[row] += values[usize::from(leaves[row])];
            }
        }
    }

    fn walk(&self, binned: &Binned, row: usize) -> usize {
        let mut node = if self.splits.is_empty() { Node::Leaf(0) } else { Node::Split(0) };
        loop {
            match node {
                Node::Leaf(leaf) => return leaf,
                Node::Split(index) => {
                    let Split { feature, rule, .. } = &self.splits[index];
                    node = self.child(index, rule.goes_left(binned.column(*feature as usize)[row]));
                }
            }
        }
    }

    /// Finds the rows' leaves by applying every split to all of them. That is more work than a
    /// walk, but a vector instruction does it for 32 rows or more, and there are no branches.
    fn apply_splits(&self, binned: &Binned, start: usize, leaves: &mut [[u8; LANES]]) {
        vectorised!(for (index, split) in self.splits.iter().enumerate() {
            let column =
                binned.padded_column(split.feature as usize)[start..].as_chunks::<LANES>().0;
            let (old, new) = (split.leaf as u8, index as u8 + 1);
            match split.rule {
                Rule::Threshold { bin, missing_left } => {
                    let rule = Rule::Threshold { bin, missing_left };
                    for chunk in 0..leaves.len() {
                        let (leaves, bins) = (&mut leaves[chunk], column[chunk]);
                        for at in 0..LANES {
                            let moves = (leaves[at] == old) & !rule.goes_left(bins[at]);
                            leaves[at] = leaves[at].max(new * u8::from(moves));
                        }
                    }
                }
                Rule::Categories(ref set) => {
                    for chunk in 0..leaves.len() {
                        let (leaves, bins) = (&mut leaves[chunk], column[chunk]);
                        let mut targets = [new; LANES];
                        set.for_each(
                            #[inline(always)]
                            |member| {
                                for at in 0..LANES {
                                    targets[at] *= u8::from(bins[at] != member);
                                }
                            },
                        );
                        for at in 0..LANES {
                            leaves[at] = leaves[at].max(targets[at] * u8::from(leaves[at] == old));
                        }
                    }
                }
            }
        });
    }
}
