//! A tree's splits, in a flat list: depth first, left child first.

use std::hint::select_unpredictable;

use super::key::value_of;
use crate::persist::{ensure, ensure_finite};

/// The largest `f32` that is at most `threshold`. It divides all `f32` values in the same way.
#[inline]
pub(crate) fn round_down(threshold: f64) -> f32 {
    let nearest = threshold as f32;
    // One step down is one less in the bits of a positive number, and one more in a negative's.
    let step = i32::from(f64::from(nearest) > threshold) * (nearest.to_bits() as i32 >> 31 | 1);
    f32::from_bits(nearest.to_bits().wrapping_sub(step as u32))
}

/// All that a tree keeps of a split, in 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SplitNode {
    /// Infinity if the split only separates missing values from the rest.
    pub(super) threshold: f64,
    /// Twice the feature, plus 1 if missing values go right.
    test: u32,
    /// The number of splits in the left subtree.
    left_splits: u32,
}

impl SplitNode {
    #[inline(always)]
    pub(super) fn feature(&self) -> usize {
        (self.test >> 1) as usize
    }

    #[inline(always)]
    pub(super) fn missing_goes_left(&self) -> bool {
        self.test & 1 == 0
    }

    #[inline(always)]
    pub(super) fn sends_right(&self, keys: &[u32]) -> bool {
        let value = f64::from(value_of(keys[self.feature()]));
        (value > self.threshold) | (value.is_nan() & !self.missing_goes_left())
    }
}

/// A node and all below it. Its splits are consecutive, and so are its leaves.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    first_split: u32,
    pub(super) n_splits: u32,
    pub(super) first_leaf: u32,
}

impl Subtree {
    /// The split at its root, unless it is a leaf.
    #[inline(always)]
    pub(super) fn split(self, splits: &[SplitNode]) -> Option<&SplitNode> {
        (self.n_splits > 0).then(|| &splits[self.first_split as usize])
    }

    #[inline(always)]
    pub(super) fn child(self, split: &SplitNode, is_right: bool) -> Self {
        let (on_left, on_right) = (split.left_splits, self.n_splits - 1 - split.left_splits);
        Self {
            first_split: self.first_split + 1 + u32::from(is_right) * on_left,
            n_splits: select_unpredictable(is_right, on_right, on_left),
            first_leaf: self.first_leaf + u32::from(is_right) * (on_left + 1),
        }
    }

    pub(super) fn children(self, split: &SplitNode) -> [Self; 2] {
        [self.child(split, false), self.child(split, true)]
    }
}

/// A full binary tree. It is flat, so that nothing recurses, not even `drop`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Structure {
    pub(super) splits: Vec<SplitNode>,
}

impl Structure {
    pub(super) fn root(&self) -> Subtree {
        Subtree { first_split: 0, n_splits: self.splits.len() as u32, first_leaf: 0 }
    }

    pub(super) fn n_leaves(&self) -> usize {
        self.splits.len() + 1
    }

    /// Every node, depth first.
    pub(super) fn preorder(&self) -> impl Iterator<Item = Subtree> {
        let mut stack = vec![self.root()];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            if let Some(split) = node.split(&self.splits) {
                stack.extend([node.child(split, true), node.child(split, false)]);
            }
            Some(node)
        })
    }

    /// Sets each split's side for missing values.
    pub(super) fn send_missing(&mut self, goes_left: &[bool]) {
        for (split, &goes_left) in self.splits.iter_mut().zip(goes_left) {
            split.test = split.test & !1 | u32::from(!goes_left);
        }
    }

    /// Rebuilds a tree from each node's feature (none for a leaf) and each split's threshold.
    pub(super) fn from_preorder(
        features: &[Option<u32>],
        thresholds: &[f64],
    ) -> Result<Self, &'static str> {
        let agree = features.len() == 2 * thresholds.len() + 1;
        ensure(agree, "a tree's nodes and thresholds disagree")?;
        ensure(thresholds.len() < i32::MAX as usize, "a tree has too many nodes")?;
        ensure_finite(thresholds)?;
        let mut open_slots = 1usize;
        for feature in features {
            ensure(open_slots > 0, "a tree has nodes that its root does not lead to")?;
            open_slots = if feature.is_some() { open_slots + 1 } else { open_slots - 1 };
        }
        ensure(open_slots == 0, "a tree has a split without children")?;

        let mut tree = StructureBuilder::new(thresholds.len());
        for feature in features {
            match *feature {
                Some(feature) => {
                    let saved = thresholds[tree.splits.len()];
                    let threshold = if saved == f64::MAX { f64::INFINITY } else { saved };
                    tree.push_split(feature.min(i32::MAX as u32), threshold, false);
                }
                None => tree.push_leaf(),
            }
        }
        Ok(tree.finish())
    }

    /// The arguments of [`Self::from_preorder`]. JSON has no infinity, so that is `f64::MAX`.
    pub(super) fn to_preorder(&self) -> (Vec<Option<u32>>, Vec<f64>) {
        let feature = |node: Subtree| Some(node.split(&self.splits)?.feature() as u32);
        let thresholds = self.splits.iter().map(|split| split.threshold.min(f64::MAX));
        (self.preorder().map(feature).collect(), thresholds.collect())
    }
}

/// Takes nodes depth first, left child first.
pub(super) struct StructureBuilder {
    splits: Vec<SplitNode>,
    /// The splits whose left subtree is not yet complete.
    unfinished: Vec<usize>,
}

impl StructureBuilder {
    pub(super) fn new(n_splits: usize) -> Self {
        Self { splits: Vec::with_capacity(n_splits), unfinished: Vec::new() }
    }

    pub(super) fn push_split(&mut self, feature: u32, threshold: f64, missing_goes_left: bool) {
        self.unfinished.push(self.splits.len());
        let test = feature << 1 | u32::from(!missing_goes_left);
        self.splits.push(SplitNode { threshold, test, left_splits: 0 });
    }

    pub(super) fn push_leaf(&mut self) {
        if let Some(split) = self.unfinished.pop() {
            self.splits[split].left_splits = (self.splits.len() - split - 1) as u32;
        }
    }

    pub(super) fn finish(mut self) -> Structure {
        self.splits.shrink_to_fit();
        Structure { splits: self.splits }
    }
}
