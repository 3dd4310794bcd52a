"""How many threads a call into Rust gets, and how Ctrl-C stops it."""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from joblib import Parallel, cpu_count, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from mlshop import _native
from mlshop._native import Job

# Work on fewer values than this is over before another thread could wake.
BRIEF = 4000
# From here on, one step of the work may be too long for Ctrl-C to wait for.
LONG = 250_000


def threads(n_jobs: int | None = None) -> int:
    """`n_jobs`, where -1 and `None` mean the cores that OpenMP and joblib leave to this call."""
    if n_jobs == 0:
        raise ValueError("n_jobs == 0 has no meaning")
    backend, configured = get_active_backend()
    n_jobs = n_jobs or configured or -1
    if n_jobs > 0:
        return n_jobs
    # joblib gives a worker process its share in this variable, but tells a worker thread nothing.
    if backend.nesting_level and "OMP_NUM_THREADS" not in os.environ:
        return 1
    return max(1, _cores() + 1 + n_jobs)


def _cores() -> int:
    """Once scikit-learn is loaded, its OpenMP knows of the limits that threadpoolctl has set."""
    openmp = sys.modules.get("sklearn.utils._openmp_helpers")
    if count := getattr(openmp, "_openmp_effective_n_threads", None):
        return int(count(only_physical_cores=False))
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return int(limit) if limit.isdigit() else int(cpu_count())


def remote_workers(n_jobs: int | None) -> int:
    """How many tasks a Dask cluster runs at once under joblib, or 0 if work is to stay here."""
    if (
        "distributed" not in sys.modules
        or type(get_active_backend()[0]).__module__ != "joblib._dask"
    ):
        return 0
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return int(effective_n_jobs(n_jobs)) if n_jobs != 1 else 0
    # This is already one task of many.
    return 0


def sender(n_jobs: int | None) -> Callable[[str, bytes], list[bytes]] | None:
    """If there is a Dask cluster, a function by which Rust shares out tasks among its workers."""
    # Rust calls from another thread, where joblib's configuration would not hold.
    workers, backend = remote_workers(n_jobs), get_active_backend()[0]

    def send(name: str, tasks: bytes) -> list[bytes]:
        # joblib would send a large argument to one worker only, and lose it if that one died.
        task = delayed(partial(_run_share, name, tasks))
        shares = (task(worker, workers) for worker in range(workers))
        return list(Parallel(workers, backend=backend)(shares))

    return send if workers else None


def _run_share(name: str, tasks: bytes, worker: int, workers: int) -> bytes:
    return run(lambda job: _native.run_share(job, name, tasks, worker, workers))


def run[T](work: Callable[[Job], T], n_jobs: int | None = None, size: int = LONG) -> T:
    """Does `work`, which calls into Rust, and leaves Python free to handle signals meanwhile.

    After an exception from a signal, Rust stops in the background at its next step.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if size < BRIEF and n_jobs != 0:
        return work(Job.here() if is_main else Job(1))
    job = Job(threads(n_jobs))
    if not is_main or size < LONG:
        return work(job.interruptible() if is_main else job)
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work(job))
        except BaseException as error:  # noqa: BLE001 (`result` raises it again)
            outcome.set_exception(error)

    worker = threading.Thread(target=attempt, name="mlshop", daemon=True)
    try:
        worker.start()
        # On Windows, Ctrl-C does not end a wait that has no limit.
        while worker.is_alive():
            worker.join(0.1)
    finally:
        job.cancel()
    return outcome.result()
