//! The k nearest neighbours found so far, in a sorted list or a max-heap.

use super::metric::Metric;

/// A row and its distance from a query; while the search lasts, its [`Metric::reduced`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Neighbor {
    pub(super) distance: f64,
    pub(super) row: usize,
}

impl Neighbor {
    const NONE: Self = Self { distance: f64::INFINITY, row: usize::MAX };

    /// Distances are not negative, so their bits order as they do: one comparison settles ties too.
    #[inline(always)]
    fn key(self) -> u128 {
        u128::from(self.distance.to_bits()) << 64 | self.row as u128
    }

    #[inline(always)]
    pub(super) fn is_nearer_than(self, other: Self) -> bool {
        self.key() < other.key()
    }
}

/// Up to this many neighbours are kept in order; shifting more costs more than a heap.
const SORTED: usize = 128;

/// The farthest neighbour is first: the list is in falling order, or for a large k a max-heap.
pub(super) struct NeighborHeap(Vec<Neighbor>);

impl NeighborHeap {
    pub(super) fn new(k: usize) -> Self {
        Self(vec![Neighbor::NONE; k])
    }

    pub(super) fn clear(&mut self) {
        self.0.fill(Neighbor::NONE);
    }

    #[inline(always)]
    pub(super) fn farthest(&self) -> Neighbor {
        self.0[0]
    }

    /// Puts `candidate` in place of the farthest neighbour, if it is nearer.
    #[inline(always)]
    pub(super) fn push(&mut self, candidate: Neighbor) {
        if !candidate.is_nearer_than(self.farthest()) {
            return;
        }
        let (list, mut hole) = (&mut self.0[..], 0);
        loop {
            let next = if list.len() <= SORTED { hole + 1 } else { farther_child(list, hole) };
            if next >= list.len() || !candidate.is_nearer_than(list[next]) {
                break;
            }
            list[hole] = list[next];
            hole = next;
        }
        list[hole] = candidate;
    }

    /// The neighbours with their true distances, nearest first. This ends the search.
    pub(super) fn finish(&mut self, metric: Metric) -> &[Neighbor] {
        if self.0.len() <= SORTED {
            self.0.reverse();
        } else {
            self.0.sort_unstable_by_key(|neighbor| neighbor.key());
        }
        for neighbor in &mut self.0 {
            neighbor.distance = metric.distance(neighbor.distance);
        }
        &self.0
    }
}

#[inline(always)]
fn farther_child(heap: &[Neighbor], parent: usize) -> usize {
    let left = 2 * parent + 1;
    left + usize::from(left + 1 < heap.len() && heap[left].is_nearer_than(heap[left + 1]))
}
