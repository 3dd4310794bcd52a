//! Rows of the kernel matrix, computed on demand and kept while there is room.

use ndarray::ArrayView2;

use super::kernel::KernelFunction;
use crate::kernels::panels::{LANES, Panels};
use crate::kernels::{distance, parallel, vectorised};

/// Panels of a kernel row that one task computes.
const TASK: usize = 64;

/// The kernel matrix among some `members` of the training rows. Its rows fill whole panels.
pub(super) struct KernelCache<'a> {
    kernel: KernelFunction,
    matrix: ArrayView2<'a, f64>,
    members: &'a [usize],
    panels: Panels,
    /// Off when the threads are already taken by other pairs of classes.
    use_threads: bool,
    capacity: usize,
    slots: Vec<Slot>,
    slot_of: Vec<Option<usize>>,
    clock: u64,
}

struct Slot {
    member: usize,
    last_used: u64,
    values: Vec<[f32; LANES]>,
}

impl<'a> KernelCache<'a> {
    pub(super) fn new(
        kernel: KernelFunction,
        matrix: ArrayView2<'a, f64>,
        members: &'a [usize],
        megabytes: f64,
        use_threads: bool,
    ) -> Self {
        let panels = Panels::select(matrix, members);
        let row_bytes = panels.count() * size_of::<[f32; LANES]>();
        // A step needs two rows at once.
        let capacity = ((megabytes * 1e6) as usize / row_bytes).max(2);
        let (slots, slot_of) = (Vec::new(), vec![None; members.len()]);
        Self { kernel, matrix, members, panels, use_threads, capacity, slots, slot_of, clock: 0 }
    }

    pub(super) fn diagonal(&self) -> Vec<f64> {
        let of_row = |&row: &usize| self.kernel.diagonal(distance::row(self.matrix, row));
        self.members.iter().map(of_row).collect()
    }

    pub(super) fn row(&mut self, member: usize) -> &[f32] {
        let slot = self.load(member);
        self.slots[slot].values.as_flattened()
    }

    pub(super) fn rows(&mut self, members: [usize; 2]) -> [&[f32]; 2] {
        members.map(|member| self.load(member)).map(|slot| self.slots[slot].values.as_flattened())
    }

    fn load(&mut self, member: usize) -> usize {
        let slot = self.slot_of[member].unwrap_or_else(|| self.compute(member));
        self.clock += 1;
        self.slots[slot].last_used = self.clock;
        slot
    }

    fn compute(&mut self, member: usize) -> usize {
        let slot = self.vacate();
        (self.slot_of[member], self.slots[slot].member) = (Some(slot), member);
        let (kernel, panels) = (&self.kernel, &self.panels);
        let query = distance::row(self.matrix, self.members[member]);
        // The threads are awake from the last step, so they pay off on less work than usual.
        let cost = if self.use_threads { 8 * panels.rows() * (panels.width() + 16) } else { 0 };
        parallel::fill_blocks(&mut self.slots[slot].values, TASK, cost, &|first, row| {
            vectorised!(|simd| for (out, panel) in row.iter_mut().zip(first..) {
                kernel.evaluate(
                    simd,
                    panels,
                    panel,
                    query,
                    #[inline(always)]
                    |_, values| {
                        for (out, &value) in out.iter_mut().zip(values) {
                            *out = value as f32;
                        }
                    },
                );
            });
        });
        slot
    }

    /// A new slot, or else the one that has gone unused for longest.
    fn vacate(&mut self) -> usize {
        if self.slots.len() < self.capacity {
            let values = vec![[0.0; LANES]; self.panels.count()];
            self.slots.push(Slot { member: 0, last_used: 0, values });
            return self.slots.len() - 1;
        }
        let oldest = (0..self.slots.len()).min_by_key(|&slot| self.slots[slot].last_used);
        let slot = oldest.expect("there are at least two slots");
        self.slot_of[self.slots[slot].member] = None;
        slot
    }
}
