//! The kernel cache: rows of the kernel matrix, computed on demand, with LRU eviction.

use std::collections::VecDeque;

use super::gram::Gram;
use crate::kernels::pages::prefer_huge_pages;
use crate::kernels::panels::LANES;
use crate::kernels::parallel;

/// How many retired rows are kept in case they are wanted after all.
const RETIRED_ROWS_KEPT: usize = 64;

/// Its rows fill whole panels.
pub(super) struct KernelCache {
    gram: Gram,
    /// Off when the threads are already taken by other pairs of classes.
    use_threads: bool,
    capacity: usize,
    slots: Vec<Slot>,
    /// The slots' rows, in one block, which goes back to the system as a whole after the fit.
    values: Vec<[f32; LANES]>,
    slot_of: Vec<Option<usize>>,
    clock: u64,
    /// Slots with their time of retirement, oldest first.
    retired: VecDeque<(usize, u64)>,
    was_retired: Vec<bool>,
    /// Rows are computed forwards and backwards in turn, so each starts on panels that are cached.
    backwards: bool,
}

struct Slot {
    member: usize,
    last_used: u64,
}

impl KernelCache {
    pub(super) fn new(gram: Gram, megabytes: f64, use_threads: bool) -> Self {
        let (members, row_bytes) = (gram.diagonal.len(), gram.panels() * size_of::<[f32; LANES]>());
        // A step needs two rows at once.
        let capacity = ((megabytes * 1e6) as usize / row_bytes).min(members).max(2);
        let mut values = Vec::new();
        // Untouched pages cost nothing. If the system refuses so many, the block grows as needed.
        let _ = values.try_reserve_exact(capacity * gram.panels());
        prefer_huge_pages(&mut values);
        Self {
            gram,
            use_threads,
            capacity,
            slots: Vec::new(),
            values,
            slot_of: vec![None; members],
            clock: 0,
            retired: VecDeque::new(),
            was_retired: vec![false; members],
            backwards: false,
        }
    }

    pub(super) fn uses_threads(&self) -> bool {
        self.use_threads && parallel::worth_threads(self.gram.row_cost())
    }

    pub(super) fn diagonal(&self) -> &[f64] {
        &self.gram.diagonal
    }

    pub(super) fn row(&mut self, member: usize) -> &[f32] {
        let slot = self.load(member);
        self.row_in(slot)
    }

    pub(super) fn rows(&mut self, members: [usize; 2]) -> [&[f32]; 2] {
        members.map(|member| self.load(member)).map(|slot| self.row_in(slot))
    }

    fn row_in(&self, slot: usize) -> &[f32] {
        self.values[slot * self.gram.panels()..][..self.gram.panels()].as_flattened()
    }

    /// Hints that a row will not be needed again. Reusing its memory is much cheaper than touching
    /// new. The hint is taken once per row, so a wrong one costs little.
    pub(super) fn retire(&mut self, member: usize) {
        if let Some(slot) = self.slot_of[member]
            && !std::mem::replace(&mut self.was_retired[member], true)
        {
            self.retired.push_back((slot, self.slots[slot].last_used));
        }
    }

    fn load(&mut self, member: usize) -> usize {
        let slot = self.slot_of[member].unwrap_or_else(|| self.compute(member));
        self.clock += 1;
        self.slots[slot].last_used = self.clock;
        slot
    }

    fn compute(&mut self, member: usize) -> usize {
        let slot = self.free_slot();
        (self.slot_of[member], self.slots[slot].member) = (Some(slot), member);
        let tasks = if self.uses_threads() { rayon::current_num_threads() } else { 1 };
        self.backwards = !self.backwards;
        let (gram, backwards) = (&self.gram, self.backwards);
        let row = &mut self.values[slot * gram.panels()..][..gram.panels()];
        parallel::fill_blocks(row, row.len().div_ceil(tasks), gram.row_cost(), &|first, row| {
            gram.fill(member, first, row, backwards);
        });
        slot
    }

    /// A retired slot, a new one, or else the one that has gone unused for longest.
    fn free_slot(&mut self) -> usize {
        while self.retired.len() > RETIRED_ROWS_KEPT
            && let Some((slot, time)) = self.retired.pop_front()
        {
            if self.slots[slot].last_used == time {
                return self.evict(slot);
            }
        }
        if self.slots.len() < self.capacity {
            self.slots.push(Slot { member: 0, last_used: 0 });
            self.values.resize(self.slots.len() * self.gram.panels(), [0.0; LANES]);
            return self.slots.len() - 1;
        }
        let oldest = (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].last_used);
        self.evict(oldest.expect("there are at least two slots"))
    }

    fn evict(&mut self, slot: usize) -> usize {
        self.slot_of[self.slots[slot].member] = None;
        slot
    }
}
