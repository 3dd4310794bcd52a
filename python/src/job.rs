//! Runs the library's code as a guest should: without the GIL, on threads of this process alone,
//! and with a panic as an exception.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::{io, process};

use mlshop::bridge;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::raise;

/// As much as a program's main thread has.
const STACK_SIZE: usize = 8 << 20;

/// Jobs that run at once get a pool each, so that a short one need not wait for a long one, and one
/// can be cancelled alone. The list is locked only under the GIL, so no fork can find it locked.
static POOLS: Mutex<Vec<Arc<Pool>>> = Mutex::new(Vec::new());

struct Pool {
    /// A forked child inherits the pools but not their threads, so it leaves its parent's alone,
    /// and never uses rayon's global one.
    process: u32,
    threads: ThreadPool,
    is_cancelled: Arc<AtomicBool>,
}

impl Pool {
    fn start(size: usize) -> PyResult<Self> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = is_cancelled.clone();
        let builder = ThreadPoolBuilder::new().num_threads(size).stack_size(STACK_SIZE);
        let threads = (builder.start_handler(move |_| bridge::watch(flag.clone())).build())
            .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        Ok(Self { process: process::id(), threads, is_cancelled })
    }
}

/// One call's share of the machine, and the means to stop it.
#[pyclass(frozen, module = "mlshop._native")]
#[derive(Clone)]
pub struct Job(Arc<Pool>);

#[pymethods]
impl Job {
    #[new]
    pub fn new(_py: Python<'_>, threads: usize) -> PyResult<Self> {
        let (process, size) = (process::id(), threads.clamp(1, rayon::max_num_threads()));
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        let suits =
            |pool: &Pool| (pool.process, pool.threads.current_num_threads()) == (process, size);
        if let Some(idle) = pools.iter().find(|pool| Arc::strong_count(pool) == 1 && suits(pool)) {
            idle.is_cancelled.store(false, Ordering::Relaxed);
            return Ok(Self(idle.clone()));
        }
        Ok(Self(pools.push_mut(Arc::new(Pool::start(size)?)).clone()))
    }

    fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }
}

impl Job {
    /// An error, once the job is cancelled.
    pub fn proceed(&self) -> mlshop::Result<()> {
        match self.0.is_cancelled.load(Ordering::Relaxed) {
            true => Err(io::Error::from(io::ErrorKind::Interrupted).into()),
            false => Ok(()),
        }
    }

    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> mlshop::Result<T> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(|| self.0.threads.install(work))));
        self.proceed().map_err(raise)?;
        let result = outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
            PyRuntimeError::new_err(format!("mlshop has a bug, please report it: {cause}"))
        })?;
        result.map_err(raise)
    }
}
