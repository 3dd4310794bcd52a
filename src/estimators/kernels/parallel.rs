//! Cuts work into blocks of a fixed size, so that the number of threads cannot change a result.
//!
//! `cost` is the whole job's rough count of vectorisable operations. Small jobs stay on the
//! calling thread, where they finish before another could wake.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::cancel::checkpoint;

const WORTH_THREADS: usize = 1 << 21;

pub(crate) fn worth_threads(cost: usize) -> bool {
    cost >= WORTH_THREADS
}

/// The results of `work` on each run of `block` indices in `0..len`, in order.
pub fn map_blocks<T: Send>(
    len: usize,
    block: usize,
    cost: usize,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    let blocks = (0..len).step_by(block).map(|start| start..len.min(start + block));
    map_each(blocks, worth_threads(cost), work)
}

/// As [`map_blocks`], for `work` that changes each run of `items`. It gets the index of the first.
pub fn fill_blocks<T: Send, R: Send>(
    items: &mut [T],
    block: usize,
    cost: usize,
    work: &(dyn Fn(usize, &mut [T]) -> R + Sync),
) -> Vec<R> {
    let blocks = items.chunks_mut(block).enumerate();
    map_each(blocks, worth_threads(cost), &|(index, items)| work(index * block, items))
}

/// The results of `work` on each task, in order.
pub fn map_each<T: Send, R: Send>(
    tasks: impl ExactSizeIterator<Item = T>,
    on_threads: bool,
    work: &(dyn Fn(T) -> R + Sync),
) -> Vec<R> {
    let run = |task| {
        checkpoint();
        work(task)
    };
    if !on_threads || tasks.len() < 2 {
        return tasks.map(run).collect();
    }
    let slots: Vec<_> = tasks.map(|task| Mutex::new((Some(task), None))).collect();
    run_in_parallel(slots.len(), &|index| {
        let (task, result) = &mut *slots[index].lock().expect("a task runs once");
        *result = task.take().map(run);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// It is not generic, since each copy of rayon's machinery lengthens the build.
fn run_in_parallel(tasks: usize, run: &(dyn Fn(usize) + Sync)) {
    (0..tasks).into_par_iter().for_each(run);
}
