//! A tree's splits, laid out for prediction.

use crate::persist::{Consistency, ensure, ensure_finite};

/// The largest `f32` that is at most `threshold`. It divides all `f32` values in the same way.
#[inline]
pub(super) fn round_down(threshold: f64) -> f32 {
    let nearest = threshold as f32;
    // One step down is one less in the bits of a positive number, and one more in a negative's.
    let step = i32::from(f64::from(nearest) > threshold) * (nearest.to_bits() as i32 >> 31 | 1);
    f32::from_bits(nearest.to_bits().wrapping_sub(step as u32))
}

/// Refers to a split or to a leaf. Each kind is numbered from 0, depth first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Link(u32);

impl Link {
    const LEAF: u32 = 1 << 31;

    #[inline]
    pub(super) fn is_leaf(self) -> bool {
        self.0 >= Self::LEAF
    }

    /// The split referred to. A leaf's link is past the end of any list of forks.
    #[inline(always)]
    pub(super) fn fork(self, forks: &[Fork]) -> Option<&Fork> {
        forks.get(self.0 as usize)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        (self.0 & !Self::LEAF) as usize
    }
}

/// All that prediction reads of a split, in a quarter of a cache line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fork {
    pub(super) feature: u32,
    limit: f32,
    pub(super) children: [Link; 2],
}

impl Fork {
    #[inline(always)]
    pub(super) fn child(&self, row: &[f32]) -> Link {
        self.children[usize::from(row[self.feature as usize] > self.limit)]
    }
}

/// A full binary tree. It is flat, so that nothing recurses, not even `drop`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shape {
    pub(super) root: Link,
    pub(super) forks: Vec<Fork>,
    /// Each fork's threshold before it was rounded.
    pub(super) thresholds: Vec<f64>,
}

impl Shape {
    pub(super) fn n_leaves(&self) -> usize {
        self.forks.len() + 1
    }

    /// Rebuilds a shape from each node's feature (none for a leaf) and each split's threshold.
    pub(super) fn from_preorder(
        features: &[Option<u32>],
        thresholds: &[f64],
        width: usize,
    ) -> Result<Self, &'static str> {
        check_preorder(features, thresholds, width)?;
        let mut shape = ShapeBuilder::default();
        for feature in features {
            match *feature {
                Some(feature) => shape.push_split(feature, thresholds[shape.shape.forks.len()]),
                None => shape.push_leaf(),
            }
        }
        Ok(shape.finish())
    }
}

fn check_preorder(features: &[Option<u32>], thresholds: &[f64], width: usize) -> Consistency {
    ensure(features.len() == 2 * thresholds.len() + 1, "a tree's nodes and thresholds disagree")?;
    ensure(thresholds.len() < Link::LEAF as usize, "a tree has too many nodes")?;
    let mut vacancies = 1usize;
    for feature in features {
        ensure(vacancies > 0, "a tree has nodes that its root does not lead to")?;
        ensure(feature.is_none_or(|f| (f as usize) < width), "a tree splits on no known feature")?;
        vacancies = if feature.is_some() { vacancies + 1 } else { vacancies - 1 };
    }
    ensure(vacancies == 0, "a tree has a split without children")?;
    ensure_finite(thresholds)
}

/// Takes nodes depth first, left child first.
#[derive(Default)]
pub(super) struct ShapeBuilder {
    shape: Shape,
    leaves: u32,
    /// The forks and sides that still lack a child; the next node fills the last.
    vacancies: Vec<(usize, usize)>,
}

impl ShapeBuilder {
    pub(super) fn push_split(&mut self, feature: u32, threshold: f64) {
        let index = self.shape.forks.len();
        self.attach(Link(index as u32));
        let (limit, children) = (round_down(threshold), Default::default());
        self.shape.forks.push(Fork { feature, limit, children });
        self.shape.thresholds.push(threshold);
        self.vacancies.extend([(index, 1), (index, 0)]);
    }

    pub(super) fn push_leaf(&mut self) {
        self.attach(Link(Link::LEAF | self.leaves));
        self.leaves += 1;
    }

    pub(super) fn finish(mut self) -> Shape {
        self.shape.forks.shrink_to_fit();
        self.shape.thresholds.shrink_to_fit();
        self.shape
    }

    fn attach(&mut self, node: Link) {
        match self.vacancies.pop() {
            Some((fork, side)) => self.shape.forks[fork].children[side] = node,
            None => self.shape.root = node,
        }
    }
}
