//! Cancelling work from outside.
//!
//! Code that can fail asks a [`Cancellation`]. Loops that cannot call [`checkpoint`], which unwinds
//! if their thread watches one. On other threads, such as rayon's global ones, it does nothing.

use std::cell::OnceCell;
use std::io;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, ErrorKind, Result};

/// As much as a program's main thread has.
const STACK_SIZE: usize = 8 << 20;

thread_local! {
    static WATCHED: OnceCell<Cancellation> = const { OnceCell::new() };
}

/// Tells whether the work is still wanted. By default it always is.
#[derive(Clone, Default)]
pub struct Cancellation(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Cancellation {
    pub fn when(is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(is_cancelled)))
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.as_ref().is_some_and(|is_cancelled| is_cancelled())
    }

    /// Fails once the work is cancelled.
    pub fn check(&self) -> Result<()> {
        match self.is_cancelled() {
            true => Err(Error::new(ErrorKind::Io(io::ErrorKind::Interrupted), "cancelled")),
            false => Ok(()),
        }
    }

    /// Threads that all watch it.
    pub fn pool(&self, threads: usize) -> Result<ThreadPool> {
        let watched = self.clone();
        let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE);
        let pool = builder.start_handler(move |_| watched.clone().watch_on_this_thread()).build();
        pool.map_err(|cause| Error::from(io::Error::other(cause)).context("cannot start threads"))
    }

    /// From now on, cancelled work on this thread unwinds, with no panic message.
    pub fn watch_on_this_thread(self) {
        WATCHED.with(|watched| _ = watched.set(self));
    }
}

pub fn checkpoint() {
    if WATCHED.with(|watched| watched.get().is_some_and(Cancellation::is_cancelled)) {
        std::panic::resume_unwind(Box::new("cancelled"));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::kernels::parallel::map_blocks;

    #[test]
    fn no_block_starts_once_the_work_is_cancelled() {
        static STARTED: AtomicUsize = AtomicUsize::new(0);
        let work = || {
            Cancellation::when(|| STARTED.load(Relaxed) == 4).watch_on_this_thread();
            map_blocks(9, 1, 0, &|_| STARTED.fetch_add(1, Relaxed))
        };
        assert!(std::thread::spawn(work).join().is_err());
        assert_eq!(STARTED.load(Relaxed), 4);
    }
}
