//! Stops a thread pool's work from outside.
//!
//! Loops that have no way to fail call [`checkpoint`], which unwinds once the flag that their thread
//! watches is set. On threads that watch none, such as those of rayon's global pool, it does nothing.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static IS_CANCELLED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// From now on, work on this thread unwinds soon after `flag` is set, with no panic message.
#[cfg(any(test, feature = "cli"))]
pub fn watch(flag: Arc<AtomicBool>) {
    IS_CANCELLED.with(|watched| _ = watched.set(flag));
}

pub(crate) fn checkpoint() {
    if IS_CANCELLED.with(|flag| flag.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new("cancelled"));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;
    use crate::kernels::parallel::map_blocks;

    #[test]
    fn no_block_starts_once_the_flag_is_set() {
        let (flag, started) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
        let work = || {
            watch(flag.clone());
            map_blocks(9, 1, 0, &|block| {
                started.fetch_add(1, Ordering::Relaxed);
                flag.store(block.start == 3, Ordering::Relaxed);
            })
        };
        assert!(std::thread::scope(|scope| scope.spawn(work).join()).is_err());
        assert_eq!(started.into_inner(), 4);
    }
}
