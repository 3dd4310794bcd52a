"""The table functions, and the command inside the wheel."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from cases import houses
from numpy.testing import assert_allclose, assert_array_equal

import mlshop

pytestmark = pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")


def command(*arguments, check=True):
    call = [sys.executable, "-m", "mlshop", *map(str, arguments)]
    return subprocess.run(
        call, capture_output=True, text=True, check=check, timeout=120
    )


@pytest.fixture
def file(tmp_path):
    houses().to_csv(tmp_path / "houses.csv", index=False)
    return tmp_path / "houses.csv"


class Stream:
    """Has nothing but Arrow's interface."""

    def __arrow_c_stream__(self, requested_schema=None):
        return pa.table(houses()).__arrow_c_stream__(requested_schema)


@pytest.mark.parametrize(
    "convert", [lambda it: it, pl.from_pandas, pa.table, lambda _: Stream()]
)
def test_a_frame_gives_what_the_command_gives_for_its_file(file, convert):
    expected = json.loads(
        command("train", file, "--target", "price", "--seed", 4, "--json").stdout
    )
    result = mlshop.train(convert(houses()), target="price", seed=4)
    assert (result["test"], result["rows"]) == (expected["test"], expected["rows"])


def test_the_model_file_is_the_commands(file, tmp_path):
    model = mlshop.train(file, target="sold", model="tree", set={"max_depth": 3}).model
    model.save(tmp_path / "ours.model")
    command(
        "train",
        file,
        "--target=sold",
        "--model=tree",
        "--set=max_depth=3",
        "--save",
        tmp_path / "its",
    )
    assert (tmp_path / "ours.model").read_bytes() == (tmp_path / "its").read_bytes()
    expected = json.loads(
        command("predict", tmp_path / "its", file, "--proba", "--json").stdout
    )
    for twin in [
        model,
        mlshop.load(tmp_path / "its"),
        pickle.loads(pickle.dumps(model)),
    ]:
        assert twin.predict(houses()).tolist() == expected["predictions"]
        assert_allclose(
            twin.predict_proba(houses().iloc[:, ::-1]), expected["probabilities"]
        )


@pytest.mark.parametrize("classes", [[3, 10], [False, True], ["no", "yes"], [0.5, 1.5]])
def test_predictions_have_the_targets_type(classes):
    frame = {"x": np.arange(40) // 20, "y": np.repeat(classes, 20)}
    model = mlshop.train(frame, target="y", task="classification", model="tree").model
    assert_array_equal(model.predict(frame), frame["y"], strict=True)
    assert_array_equal(model.classes, classes, strict=True)


@pytest.mark.parametrize("task", ["classification", "regression"])
def test_dates_are_predicted_as_dates(task):
    days = np.repeat(np.array(["2024-01-01", "2024-03-01"], "datetime64[s]"), 20)
    frame = {"x": np.arange(40) // 20, "y": days}
    model = mlshop.train(frame, target="y", task=task, model="tree").model
    assert_array_equal(model.predict(frame), days, strict=True)


def test_gaps_of_every_type_are_gaps():
    frame = pd.DataFrame(
        {
            "count": pd.array([1, None, 3, 7], "Int64"),
            "flag": pd.array([True, None, False, True], "boolean"),
            "when": pd.to_datetime(
                ["2024-01-01", None, "2024-03-01", "2024-05-01"], utc=True
            ),
            "zip": pd.Categorical(["01067", None, "20095", "01067"]),
            "word": ["a", np.nan, "b", "a"],
            7: [1.5, 2, np.nan, 3],
        }
    )
    found = [
        (it["name"], it["type"], it["missing"])
        for it in mlshop.describe(frame)["columns"]
    ]
    types = ["number", "boolean", "date", "text", "text", "number"]
    assert found == [
        (str(name), kind, 1) for name, kind in zip(frame, types, strict=True)
    ]


def test_the_other_commands(file):
    expected = json.loads(
        command(
            "compare", file, "--target=sold", "--model=tree", "--model=knn", "--json"
        ).stdout
    )
    assert (
        mlshop.compare(houses(), target="sold", model=["tree", "knn"])["results"]
        == expected["results"]
    )
    tuned = mlshop.tune(
        houses(), target="price", model="tree", grid={"max_depth": np.array([1, 4])}
    )
    assert tuned["best"]["max_depth"] == 4
    errors = tuned.model.predict(houses()) - houses()["price"]
    assert mlshop.evaluate(tuned.model, houses())["mae"] == pytest.approx(
        errors.abs().mean()
    )
    blobs = {"x": np.r_[np.zeros(9), np.ones(9)] + np.linspace(0, 0.1, 18)}
    labels = mlshop.cluster(blobs, set={"n_clusters": 2}).model.predict(blobs)
    assert (labels == labels[0]).tolist() == [True] * 9 + [False] * 9


def test_a_notebook_shows_users_text_as_text():
    result = mlshop.describe({'"><script>': [1, 2, 3]})
    assert '"><script>' in repr(result)
    assert "&lt;script&gt;" in result.html
    assert "<script>" not in result.html + result._repr_html_()


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: mlshop.train(houses(), target="prize"), mlshop.MlshopError, "price"),
        (lambda: mlshop.train(houses(), "price", sede=1), mlshop.MlshopError, "sede"),
        (lambda: mlshop.train([1, 2], target="x"), TypeError, "not list"),
        (lambda: mlshop.describe({"a": [1, 2], "b": [1]}), mlshop.MlshopError, '"b"'),
        (lambda: mlshop.describe("absent.csv"), FileNotFoundError, "absent.csv"),
        (lambda: mlshop.load(__file__), mlshop.MlshopError, "not an mlshop model"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_version_is_the_commands():
    assert command("--version").stdout.split()[-1] == mlshop.__version__


def test_the_command_has_its_exit_status_and_needs_no_scikit_learn(python):
    assert command("train", check=False).returncode == 2
    assert command("describe", "absent.csv", check=False).returncode == 1
    python("import sys, mlshop.__main__; assert 'sklearn' not in sys.modules")


@pytest.mark.skipif(sys.platform == "win32", reason="it needs fork")
def test_a_forked_child_reads_and_trains_after_its_parent(python, tmp_path):
    houses(30_000).to_csv(tmp_path / "houses.csv", index=False)
    python("""
        import multiprocessing
        import mlshop

        def train(_):
            return mlshop.train("houses.csv", target="price", model="linear")["test"]

        expected = train(None)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map(train, [0]) == [expected]
    """)


def test_a_query_gives_what_pandas_gives():
    frame = houses()
    result = mlshop.query(
        frame,
        where=[{"column": "area", "op": ">", "value": 100}],
        group_by="town",
        aggregate=[{"function": "mean", "column": "price"}],
    )
    found = {row["town"]: row["mean_price"] for row in result["records"]}
    expected = frame[frame["area"] > 100].groupby("town")["price"].mean()
    assert found == pytest.approx(expected.to_dict())


@pytest.mark.parametrize("name", ["explain", "inspect", "export"])
def test_a_model_in_memory_gives_what_its_file_gives(file, tmp_path, name):
    model = mlshop.train(file, target="price", model="tree", drop="listed").model
    model.save(saved := tmp_path / "model")
    onnx = tmp_path / "model.onnx"
    flags, result = {
        "explain": (
            [file, "--rows"],
            lambda: mlshop.explain(model, houses(), rows=True),
        ),
        "inspect": ([], lambda: mlshop.inspect(model)),
        "export": (["--onnx", onnx], lambda: mlshop.export(model, onnx=onnx)),
    }[name]
    assert dict(result()) == json.loads(command(name, saved, *flags, "--json").stdout)


def test_a_forecast_takes_its_future_as_a_frame():
    days = pd.date_range("2024-01-01", periods=202)
    offers = np.random.RandomState(0).rand(202) < 0.3
    offers[-2:] = True, False
    table = pd.DataFrame({"day": days, "offer": offers, "sold": 20.0 + 30 * offers})
    future = table[200:].drop(columns="sold")
    result = mlshop.forecast(table[:200], "day", "sold", future=future, horizon=2)
    rows = pd.DataFrame(result["forecasts"])
    assert rows["day"].tolist() == ["2024-07-19", "2024-07-20"]
    assert_allclose(rows["forecast"], [50, 20], atol=5)


def test_decisions_from_python():
    costs = {"miss": 4, "false_alarm": 1}
    result = mlshop.train(houses(), "sold", model="logistic", cost=costs)
    predicted = mlshop.predict(result.model, houses(), reasons=2)
    assert predicted["threshold"] == result["threshold"]
    assert len(predicted["reasons"][0]) == 2
    assert mlshop.drift(result.model, houses().assign(price=1.0))["drifted"] == [
        "price"
    ]
    assert len(mlshop.outliers(houses())["scores"]) == len(houses())


def test_a_column_that_is_left_out_is_warned_of():
    table = houses().assign(name=lambda it: [f"n{row}" for row in range(len(it))])
    with pytest.warns(mlshop.MlshopWarning, match='"name"'):
        mlshop.train(table, "sold", model="tree")


def test_the_functions_need_no_scikit_learn(python):
    python("""
        import sys
        sys.modules["sklearn"] = None
        import mlshop
        assert mlshop.train("@car", "class", model="tree")["test"]["accuracy"] > 0.9
    """)


@pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")
def test_a_long_parquet_file_is_streamed_like_the_same_table_in_csv(tmp_path):
    random = np.random.RandomState(0)
    frame = pd.DataFrame(random.randint(0, 999, (250_000, 3)) / 8, columns=list("abc"))
    frame["day"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(frame.index % 99, "D")
    frame["shop"] = random.choice(["north", "south"], len(frame))
    frame["y"] = frame["a"] + 50 * (frame["shop"] == "north")
    frame.to_csv(tmp_path / "csv", index=False)
    frame.to_parquet(tmp_path / "parquet", row_group_size=30_000)
    options = {"target": "y", "model": "boosting", "max_memory": 0.02}
    first, second = (
        mlshop.train(tmp_path / name, **options) for name in ("csv", "parquet")
    )
    assert first["rows"]["test"] < 3000 and sum(first["rows"].values()) == len(frame)
    assert first["test"] == second["test"] and first["test"]["r2"] > 0.999
