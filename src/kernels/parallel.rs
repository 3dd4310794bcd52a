//! Cuts work into blocks of a fixed size, so that the number of threads cannot change a result.
//!
//! `cost` is the whole job's rough count of vectorisable operations. Small jobs stay on the
//! calling thread, where they finish before another could wake.

use std::ops::Range;

use rayon::prelude::*;

use super::cancel::checkpoint;

const WORTH_THREADS: usize = 1 << 21;

pub(crate) fn worth_threads(cost: usize) -> bool {
    cost >= WORTH_THREADS
}

/// The results of `work` on each run of `block` indices in `0..len`, in order.
pub(crate) fn map_blocks<T: Send>(
    len: usize,
    block: usize,
    cost: usize,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    let run = |index: usize| {
        checkpoint();
        work(index * block..len.min((index + 1) * block))
    };
    let blocks = 0..len.div_ceil(block);
    if blocks.len() > 1 && worth_threads(cost) {
        blocks.into_par_iter().map(run).collect()
    } else {
        blocks.map(run).collect()
    }
}

/// As [`map_blocks`], for `work` that changes each run of `items`. It gets the index of the first.
pub(crate) fn fill_blocks<T: Send, R: Send>(
    items: &mut [T],
    block: usize,
    cost: usize,
    work: &(dyn Fn(usize, &mut [T]) -> R + Sync),
) -> Vec<R> {
    let run = |(index, items)| {
        checkpoint();
        work(index * block, items)
    };
    if items.len() > block && worth_threads(cost) {
        items.par_chunks_mut(block).enumerate().map(run).collect()
    } else {
        items.chunks_mut(block).enumerate().map(run).collect()
    }
}
