//! Runs the library's code as a guest should: without the GIL, never on rayon's global pool, which
//! hangs in a forked child, and with a panic as an exception.

use std::cell::{Cell, OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use mlshop_estimators::kernels::cancel::Cancellation;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::raise;

/// How often work on the caller's thread lets Python handle signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Jobs that run at once get a pool each, so that a short one need not wait for a long one, and one
/// can be cancelled alone. The list is locked only under the GIL, so no fork can find it locked.
static POOLS: Mutex<Vec<Arc<Pool>>> = Mutex::new(Vec::new());

thread_local! {
    /// A pool of just this thread, so that the library's parallel loops stay on it.
    static OWN_POOL: OnceCell<ThreadPool> = const { OnceCell::new() };
    /// While a job runs on this thread, when signals are next handled.
    static SIGNALS_DUE: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a signal's handler has raised during that job.
    static INTERRUPTION: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

fn is_interrupted() -> bool {
    if SIGNALS_DUE.get().is_some_and(|due| Instant::now() >= due) {
        INTERRUPTION.set(Python::attach(|py| py.check_signals()).err().or(INTERRUPTION.take()));
        SIGNALS_DUE.set(Some(Instant::now() + SIGNAL_INTERVAL));
    }
    INTERRUPTION.with_borrow(Option::is_some)
}

struct Pool {
    /// A forked child inherits the pools but not their threads, so it leaves its parent's alone.
    process: u32,
    threads: ThreadPool,
    is_cancelled: Arc<AtomicBool>,
    cancellation: Cancellation,
}

impl Pool {
    fn new(size: usize) -> PyResult<Self> {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = is_cancelled.clone();
        let cancellation = Cancellation::when(move || flag.load(Relaxed));
        Ok(Self {
            process: process::id(),
            threads: cancellation
                .pool(size)
                .map_err(|it| PyRuntimeError::new_err(it.to_string()))?,
            is_cancelled,
            cancellation,
        })
    }
}

/// One call's share of the machine, and the means to stop it.
#[pyclass(frozen, module = "mlshop._native")]
#[derive(Clone)]
pub struct Job {
    /// `None` for the calling thread.
    pool: Option<Arc<Pool>>,
    pub cancellation: Cancellation,
    /// Whether the calling thread handles signals meanwhile.
    handles_signals: bool,
}

#[pymethods]
impl Job {
    #[new]
    pub fn new(_py: Python<'_>, threads: usize) -> PyResult<Self> {
        let wanted = threads.clamp(1, rayon::max_num_threads());
        let is_free =
            |pool: &Arc<Pool>| Arc::strong_count(pool) == 1 && pool.process == process::id();
        let size = |pool: &Arc<Pool>| pool.threads.current_num_threads();
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        let pool = match pools.iter().position(|pool| is_free(pool) && size(pool) == wanted) {
            Some(free) => &pools[free],
            None => {
                // A sweep over sizes must not leave a pool of each behind.
                pools.retain(|pool| !is_free(pool) || size(pool) == 1 || wanted == 1);
                pools.push_mut(Arc::new(Pool::new(wanted)?))
            }
        };
        pool.is_cancelled.store(false, Relaxed);
        Ok(Self {
            pool: Some(pool.clone()),
            cancellation: pool.cancellation.clone(),
            handles_signals: false,
        })
    }

    /// A job on the calling thread, for work that is over before another could wake. rayon never
    /// frees what it keeps for such a thread, so this is for the main one.
    #[staticmethod]
    fn here() -> PyResult<Self> {
        if OWN_POOL.with(|pool| pool.get().is_none()) {
            let own = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
            let own = own.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))?;
            OWN_POOL.with(|pool| _ = pool.set(own));
            Cancellation::when(is_interrupted).watch_on_this_thread();
        }
        Ok(Self {
            pool: None,
            cancellation: Cancellation::when(is_interrupted),
            handles_signals: true,
        })
    }

    /// This job, for the main thread to wait for. A signal stops it at its next step.
    fn interruptible(&self) -> Self {
        Self { handles_signals: true, ..self.clone() }
    }

    fn cancel(&self) {
        self.pool.iter().for_each(|pool| pool.is_cancelled.store(true, Relaxed));
    }
}

impl Job {
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> mlshop::Result<T> + Send,
    ) -> PyResult<T> {
        let work = || catch_unwind(AssertUnwindSafe(work));
        let outcome = py.detach(|| {
            SIGNALS_DUE.set(self.handles_signals.then(|| Instant::now() + SIGNAL_INTERVAL));
            let outcome = match &self.pool {
                Some(pool) => pool.threads.in_place_scope(|scope| {
                    let (sender, receiver) = mpsc::channel();
                    scope.spawn(move |_| _ = sender.send(work()));
                    loop {
                        match receiver.recv_timeout(SIGNAL_INTERVAL) {
                            Ok(outcome) => break outcome,
                            Err(_) if is_interrupted() => self.cancel(),
                            Err(_) => {}
                        }
                    }
                }),
                None => work(),
            };
            SIGNALS_DUE.set(None);
            outcome
        });
        INTERRUPTION.take().map_or(Ok(()), Err)?;
        self.cancellation.check().map_err(raise)?;
        let result = outcome.map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
            PyRuntimeError::new_err(format!("mlshop has a bug, please report it: {cause}"))
        })?;
        result.map_err(raise)
    }
}
