"""Threads, forks and signals."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import data, pair
from joblib import Parallel, delayed
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_limits

from mlshop._jobs import threads
from mlshop.ensemble import RandomForestClassifier

posix = pytest.mark.skipif(
    sys.platform == "win32", reason="it needs fork or POSIX signals"
)


@posix
def test_a_forked_child_fits_after_its_parent(python):
    python("""
        import multiprocessing
        import numpy as np
        from mlshop.ensemble import RandomForestRegressor

        X = np.random.RandomState(0).rand(3000, 8)

        def fit(rows):
            forest = RandomForestRegressor(8, random_state=0, n_jobs=2)
            return forest.fit(X[:rows], X[:rows, 0]).predict(X[:rows]).tolist()

        # The smaller fit runs on the main thread.
        sizes = [20, 3000] * 2
        expected = list(map(fit, sizes))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(fit, sizes) == expected
    """)


@posix
def test_ctrl_c_stops_a_fit_that_would_not_end(python):
    python("""
        import os, signal, threading
        import numpy as np
        from mlshop import cluster, ensemble, neural_network

        signal.signal(signal.SIGINT, signal.default_int_handler)
        X = np.random.RandomState(0).rand(20_000, 20)
        endless = neural_network.MLPRegressor(max_iter=10**9, n_iter_no_change=10**9)
        # Fits of a hundred rows run on the main thread.
        for model, rows in [
            (ensemble.RandomForestRegressor(100_000, max_depth=6), X),
            (cluster.KMeans(2000, n_init=10_000), X),
            (cluster.KMeans(90, n_init=100_000), X[:100]),
            (endless, X),
            (endless, X[:100]),
        ]:
            # The timer can only fire if the fit has let go of the GIL.
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                model.fit(rows, rows[:, 0])
            except KeyboardInterrupt:
                for thread in set(threading.enumerate()) - {threading.current_thread()}:
                    thread.join()
            else:
                raise SystemExit("the fit ended")
            assert not hasattr(model, "engine_")
            assert cluster.KMeans(2).fit(rows).engine_ == "mlshop"
    """)


@pytest.mark.parametrize(
    "name", ["RandomForestClassifier", "KNeighborsClassifier", "SVC"]
)
def test_eight_threads_predict_at_once(name):
    model, original = pair(name)
    X, y = data(model, rows=600)
    model.fit(X, y)
    parts = [data(model, rows=1 + 70 * seed, seed=seed)[0] for seed in range(40)]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(model.predict, parts))
    assert_array_equal(
        np.concatenate(found), original.fit(X, y).predict(np.concatenate(parts))
    )


def test_threads_that_share_the_global_generator_get_different_forests():
    X, y = data(RandomForestClassifier(), rows=2000)

    def fit(_):
        return tuple(RandomForestClassifier(5).fit(X, y).feature_importances_)

    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(fit, range(24)))) == 24


def test_limits_on_threads_are_respected(python, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert threads(3) == 3
    with threadpool_limits(1):
        assert threads() == 1
    for backend in ["threading", "loky"]:
        shares = Parallel(2, backend=backend)(delayed(threads)() for _ in range(2))
        assert max(shares) <= max(1, os.cpu_count() // 2)
    script = "from mlshop._jobs import threads; print(threads())"
    assert python(script, env=os.environ | {"OMP_NUM_THREADS": "5"}).stdout == "5\n"


def test_an_array_in_c_order_is_borrowed():
    model, _ = pair("LinearRegression")
    X, y = data(model)
    X.flags.writeable = False
    assert np.shares_memory(model._training(X, y, None).rows, X)
    assert model.fit(X, y).engine_ == "mlshop"
