//! Stops a thread pool's work from outside.
//!
//! Loops that have no way to fail call [`checkpoint`], which unwinds once their thread's test says
//! so. On threads that have none, such as those of rayon's global pool, it does nothing.

use std::cell::OnceCell;

thread_local! {
    static IS_CANCELLED: OnceCell<Box<dyn Fn() -> bool>> = const { OnceCell::new() };
}

/// From now on, work on this thread unwinds when `is_cancelled` says so, with no panic message.
#[cfg(any(test, feature = "cli"))]
pub fn watch(is_cancelled: impl Fn() -> bool + 'static) {
    IS_CANCELLED.with(|test| _ = test.set(Box::new(is_cancelled)));
}

pub(crate) fn checkpoint() {
    if IS_CANCELLED.with(|test| test.get().is_some_and(|is_cancelled| is_cancelled())) {
        std::panic::resume_unwind(Box::new("cancelled"));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::kernels::parallel::map_blocks;

    #[test]
    fn no_block_starts_once_the_work_is_cancelled() {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let work = || {
            watch(|| STARTED.load(Relaxed) == 4);
            map_blocks(9, 1, 0, &|_| STARTED.fetch_add(1, Relaxed))
        };
        assert!(std::thread::spawn(work).join().is_err());
        assert_eq!(STARTED.load(Relaxed), 4);
    }
}
