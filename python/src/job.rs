//! Runs the library's code as a guest should: without the GIL, on threads of this process alone,
//! and with a panic as an exception.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{io, process};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::raise;

/// As much as a program's main thread has.
const STACK_SIZE: usize = 8 << 20;

/// The pools that no job is using, each with the process that made it. A forked child inherits the
/// list but not the threads, so it leaves its parent's pools alone, and never uses rayon's global
/// one. Jobs that run at once get a pool each, so that a short one need not wait for a long one.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// Only under the GIL, so that no fork can find the list locked.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<(u32, ThreadPool)>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One call's share of the machine, and the means to stop it.
#[pyclass(frozen, module = "mlshop._native")]
pub struct Job {
    threads: usize,
    cancelled: AtomicBool,
}

#[pymethods]
impl Job {
    #[new]
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.max(1), cancelled: AtomicBool::new(false) }
    }

    fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Job {
    /// An error, once the job is cancelled.
    pub fn proceed(&self) -> mlshop::Result<()> {
        match self.cancelled.load(Ordering::Relaxed) {
            true => Err(io::Error::from(io::ErrorKind::Interrupted).into()),
            false => Ok(()),
        }
    }

    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> mlshop::Result<T> + Send,
    ) -> PyResult<T> {
        let pool = self.take_pool(py)?;
        let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| pool.install(work))));
        idle(py).push((process::id(), pool));
        let result = outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
            PyRuntimeError::new_err(format!("mlshop has a bug, please report it: {cause}"))
        })?;
        result.map_err(raise)
    }

    fn take_pool(&self, py: Python<'_>) -> PyResult<ThreadPool> {
        let (mut idle, wanted) = (idle(py), (process::id(), self.threads));
        match idle.iter().rposition(|(maker, pool)| (*maker, pool.current_num_threads()) == wanted)
        {
            Some(at) => Ok(idle.swap_remove(at).1),
            None => (ThreadPoolBuilder::new().num_threads(self.threads).stack_size(STACK_SIZE))
                .build()
                .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}"))),
        }
    }
}
