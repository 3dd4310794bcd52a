"""A real cluster of two worker processes, on loopback."""

import os
import signal
import sys

import dask.dataframe as dd
import joblib
import numpy as np
import pytest
from cases import data, houses, pair
from distributed import Client, LocalCluster, get_task_stream
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV

import mlshop
from mlshop.ensemble import RandomForestClassifier

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs SIGKILL")


@pytest.fixture(scope="module")
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as pool,
        Client(pool) as client,
    ):
        yield client


@pytest.fixture
def client(cluster):
    cluster.wait_for_workers(2, timeout=60)
    return cluster


def on_cluster(work, **options):
    """What `work` gives there, and how many tasks it took."""
    with get_task_stream() as stream, joblib.parallel_config(backend="dask", **options):
        result = work()
    return result, len(stream.data)


@pytest.mark.parametrize("name", ["RandomForestClassifier", "ExtraTreesRegressor"])
def test_a_forest_is_that_of_one_machine(client, name):
    here, there = (
        pair(name, n_estimators=9, random_state=np.random.RandomState(2))[0]
        for _ in "ab"
    )
    X, y = data(here)
    here.fit(X, y)
    _, tasks = on_cluster(lambda: there.fit(X, y))
    assert tasks >= 2
    assert there.engine_ == "mlshop"
    assert_array_equal(there.predict(X + 0.1), here.predict(X + 0.1))
    assert_allclose(there.feature_importances_, here.feature_importances_, rtol=1e-12)
    for ours, theirs in zip(there, here, strict=True):
        assert_array_equal(ours.tree_.threshold, theirs.tree_.threshold)
    assert there.random_state.rand() == here.random_state.rand()


def test_a_search_survives_the_death_of_a_worker(client, tmp_path):
    fuse, driver = tmp_path / "fuse", os.getpid()

    def score(model, X, y):
        assert model.engine_ == "mlshop"
        if os.getpid() != driver and model.max_depth == 3:
            try:
                fuse.unlink()
            except FileNotFoundError:
                pass
            else:
                os.kill(os.getpid(), signal.SIGKILL)
        return model.score(X, y)

    def search():
        forest = RandomForestClassifier(10, random_state=0)
        grid = {"max_depth": [1, 2, 3, 4, None]}
        return GridSearchCV(forest, grid, scoring=score, cv=3).fit(X, y)

    X, y = data(RandomForestClassifier())
    here = search()
    fuse.touch()
    there, _ = on_cluster(search, client=mlshop.DurableClient(client), scatter=[y])
    assert not fuse.exists()
    assert_array_equal(
        there.cv_results_["mean_test_score"], here.cv_results_["mean_test_score"]
    )
    X = data(here, seed=1)[0]
    assert_array_equal(there.predict_proba(X), here.predict_proba(X))


def arm(client, function, fuse):
    """The first worker to call this function of `_native` removes `fuse`, and is killed."""

    def replace():
        from mlshop import _native

        original = getattr(_native, function)

        def run_or_die(*arguments):
            try:
                fuse.unlink()
            except FileNotFoundError:
                return original(*arguments)
            os.kill(os.getpid(), signal.SIGKILL)

        setattr(_native, function, run_or_die)

    fuse.touch()
    client.run(replace)


def test_a_forest_survives_the_death_of_a_worker(client, tmp_path):
    here, there = (RandomForestClassifier(10, random_state=0) for _ in "ab")
    X, y = data(here)
    arm(client, "fit", fuse := tmp_path / "fuse")
    on_cluster(lambda: there.fit(X, y))
    assert not fuse.exists()
    assert_array_equal(
        there.predict_proba(X + 0.1), here.fit(X, y).predict_proba(X + 0.1)
    )


@pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")
def test_tuning_survives_the_death_of_a_worker(client, tmp_path):
    def tune():
        grid = {"max_depth": [1, 3, None], "n_estimators": [3, 9]}
        return mlshop.tune(houses(), target="price", grid=grid)

    arm(client, "score_share", fuse := tmp_path / "fuse")
    there, _ = on_cluster(tune)
    assert not fuse.exists()
    here = tune()
    assert dict(there) == dict(here)
    assert_array_equal(there.model.predict(houses()), here.model.predict(houses()))


@pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")
def test_a_comparison_takes_its_scores_from_the_workers(client, monkeypatch):
    def compare():
        return mlshop.compare(
            houses(), target="sold", model=["tree", "knn", "logistic"]
        )

    here = compare()
    assert dict(on_cluster(compare)[0]) == dict(here)

    # If the driver ran any fit itself, that score would not be halved.
    def halved(*request):
        scores = remotely(*request).items()
        return {at: ([it / 2 for it in all], flag) for at, (all, flag) in scores}

    remotely = mlshop._tables._score_remotely
    monkeypatch.setattr(mlshop._tables, "_score_remotely", halved)
    there, _ = on_cluster(compare)
    assert [it["mean"] * 2 for it in there["results"]] == [
        it["mean"] for it in here["results"]
    ]


@pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")
@pytest.mark.parametrize("target", ["price", "sold"])
def test_auto_survives_the_death_of_a_worker(client, tmp_path, target):
    def train(name):
        mlshop.train(houses(), target=target, model="auto", save=tmp_path / name)
        return (tmp_path / name).read_bytes()

    arm(client, "run_share", fuse := tmp_path / "fuse")
    there, _ = on_cluster(lambda: train("there"))
    assert not fuse.exists()
    assert there == train("here")


def test_a_forecast_survives_the_death_of_a_worker(client, tmp_path):
    store, week = np.divmod(np.arange(1500), 50)
    noise = np.random.RandomState(0).rand(1500)
    sales = {"store": store, "week": week, "units": store + week / 9 + noise}

    def forecast():
        return dict(mlshop.forecast(sales, time="week", target="units", by="store"))

    arm(client, "run_share", fuse := tmp_path / "fuse")
    there, _ = on_cluster(forecast)
    assert not fuse.exists()
    assert there == forecast()


def test_a_workers_error_reaches_the_caller(client):
    with pytest.raises(mlshop.MlshopError, match="price"):
        on_cluster(lambda: mlshop.compare(houses(), target="prize"))


@pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")
def test_a_saved_model_predicts_partition_by_partition(client, tmp_path):
    frame = houses().assign(row=range(200))
    mlshop.train(frame, target="sold", model="tree", save=tmp_path / "model")
    model, parts = mlshop.load(tmp_path / "model"), dd.from_pandas(frame, npartitions=4)
    # The first partition is left empty.
    found = parts[parts["row"] >= 60].map_partitions(model.predict).compute()
    assert_array_equal(found, model.predict(frame[60:]))
