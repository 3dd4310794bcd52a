//! A lock-free union-find (disjoint sets).

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The sets that result depend neither on the order of the unions nor on the threads.
///
/// Relaxed ordering is enough: sets only grow, so a stale value is still a true one, and a parent is
/// always below its child, so there are no cycles.
pub(super) struct UnionFind {
    parents: Vec<AtomicUsize>,
    /// The items `i..run_ends[i]` are known to be in one set.
    run_ends: Vec<AtomicUsize>,
}

impl UnionFind {
    pub(super) fn new(len: usize) -> Self {
        let counting_from = |first: usize| (first..first + len).map(AtomicUsize::new).collect();
        Self { parents: counting_from(0), run_ends: counting_from(1) }
    }

    /// The lowest item in the set of `item`.
    #[inline]
    pub(super) fn find(&self, mut item: usize) -> usize {
        loop {
            let parent = self.parents[item].load(Relaxed);
            let grandparent = self.parents[parent].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.parents[item].store(grandparent, Relaxed);
            item = grandparent;
        }
    }

    #[inline]
    pub(super) fn union(&self, mut a: usize, mut b: usize) {
        loop {
            (a, b) = (self.find(a), self.find(b));
            let (low, high) = (a.min(b), a.max(b));
            // The exchange fails if another thread has just given `high` a parent.
            if a == b || self.parents[high].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    /// The root of `items`, if they are all in one set. It remembers what it finds out, so that
    /// asking again takes constant time.
    #[inline]
    pub(super) fn common_root(&self, items: Range<usize>) -> Option<usize> {
        let (root, known) = (self.find(items.start), self.run_ends[items.start].load(Relaxed));
        let mut end = known;
        while end < items.end && self.find(end) == root {
            end = self.run_ends[end].load(Relaxed);
        }
        if end > known {
            self.run_ends[items.start].store(end, Relaxed);
        }
        (end >= items.end).then_some(root)
    }
}
