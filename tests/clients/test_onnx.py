"""onnxruntime gives the answers of `mlshop predict` from what `mlshop export` writes."""

import json
import re
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from support import TARGETS, days, flats, mlshop, tensor

FOR_BOTH = [
    "knn",
    "knn --set weights=distance --set p=1 --scale minmax",
    "knn --set p=3 --features rich",
    "knn --set p=inf",
    "svm",
    "svm --set kernel=linear",
    "svm --set kernel=poly --set coef0=1",
    "svm --set kernel=sigmoid --scale minmax",
    "linear-svm",
    "tree",
    "tree --set max_depth=3 --features rich",
    "forest --set n_estimators=20",
    "extra-trees --set n_estimators=20 --set min_samples_leaf=3 --scale standard",
    "mlp --set max_iter=30",
    "mlp --set max_iter=30 --set hidden_layer_sizes=(8,4) --set activation=tanh",
    "mlp --set max_iter=30 --set activation=logistic --features rich",
    "boosting --set min_samples_leaf=3",
    "boosting --set max_iter=20 --features plain",
    "gradient-boosting --set n_estimators=20",
    "auto",
]
FOR_VALUES = [
    "linear",
    "linear --set alpha=1 --features rich",
    "linear --set alpha=1 --set degree=3",
    "linear --set alpha=1 --set degree=2 --set interaction_only=true",
    "linear --engine linfa",
    "linear --log-target",
    "lasso",
    "elastic-net",
    "glm",
    "glm --set power=2 --set alpha=0.01",
    "boosting --set loss=gamma",
    "boosting --set loss=poisson --set max_iter=20",
    "boosting --set loss=quantile --set quantile=0.9 --set max_iter=20",
    "boosting --log-target",
    "forest --set n_estimators=20 --features rich --log-target",
    "auto --log-target",
]
FOR_CLASSES = [
    "logistic",
    "logistic --set l1_ratio=1 --features rich",
    "svm --engine linfa",
    "tree --engine linfa",
    "gaussian-nb",
    "multinomial-nb --scale minmax",
    "bernoulli-nb --scale standard",
]
CASES = [
    *(("price", model) for model in FOR_BOTH + FOR_VALUES),
    *((it, model) for it in ("sold", "grade") for model in FOR_BOTH + FOR_CLASSES),
    ("moved", "linear"),
    ("sold", "forest --set n_estimators=20 --cost miss=9,false_alarm=1"),
    ("sold", "auto --cost miss=1,false_alarm=9"),
]


def train(folder: Path, table: pd.DataFrame, target: str, flags: str) -> Path:
    table.to_csv(folder / "train.csv", index=False)
    model = folder / "saved.model"
    call = ["--target", target, "--save", model, "--model", *flags.split()]
    mlshop("train", folder / "train.csv", "--test-size", 0, *call)
    return model


def assert_same_answers(model: Path, rows: pd.DataFrame) -> None:
    exported, new = model.with_suffix(".onnx"), model.with_suffix(".csv")
    mlshop("export", model, "--onnx", exported)
    onnx.checker.check_model(exported, full_check=True)
    session = onnxruntime.InferenceSession(exported)
    inputs = {it.name: tensor(rows[it.name]) for it in session.get_inputs()}
    found, *probabilities = session.run(None, inputs)
    assert found.shape == (len(rows),)
    assert session.run(None, {name: it[:0] for name, it in inputs.items()})[
        0
    ].shape == (0,)
    # onnxruntime 1.19 and 1.20 refuse some graphs whose nodes share a name.
    names = [node.name for node in onnx.load(exported).graph.node]
    assert all(names) and len(set(names)) == len(names)

    rows.to_csv(new, index=False)
    with_proba = mlshop("predict", model, new, "--json", "--proba", check=False)
    assert (with_proba.returncode == 0) == bool(probabilities)
    printed = with_proba if probabilities else mlshop("predict", model, new, "--json")
    answers = json.loads(printed.stdout)
    expected = answers["predictions"]
    if found.dtype == object:
        assert list(found) == expected
    elif isinstance(expected[0], str):
        assert list(found) == list(days(pd.to_datetime(pd.Series(expected))))
    else:
        # Perceptrons, alone or as members, predict in float32.
        np.testing.assert_allclose(found, expected, rtol=1e-5)
    if probabilities:
        classes = json.loads(session.get_modelmeta().custom_metadata_map["classes"])
        assert classes == answers["classes"]
        np.testing.assert_allclose(
            probabilities[0], answers["probabilities"], rtol=1e-4, atol=1e-7
        )


@pytest.mark.parametrize(("target", "flags"), CASES)
def test_every_model(tmp_path: Path, target: str, flags: str) -> None:
    others = [name for name in TARGETS if name != target]
    known = flats(400, seed=1, towns=40 if "degree" not in flags else 4)
    model = train(tmp_path, known.drop(columns=others), target, flags)
    # Five of these towns are new, and the known rows are at distance 0.
    rows = pd.concat([flats(500, seed=2, towns=45), known[:50]])
    assert_same_answers(model, rows.drop(columns=TARGETS))


def test_no_model_is_left_out() -> None:
    words = " ".join(mlshop("train", "--help").stdout.split())
    offered = re.search(r"For classes: (.+?)\. For numbers: (.+?) \[", words).groups()
    for names, own in zip(offered, [FOR_CLASSES, FOR_VALUES], strict=True):
        assert set(names.split(", ")) == {it.split()[0] for it in FOR_BOTH + own}


@pytest.mark.parametrize("scale", ["none", "standard", "minmax"])
@pytest.mark.parametrize(
    "flags", ["tree", "tree --engine linfa", "boosting --set min_samples_leaf=1"]
)
def test_values_on_and_beside_thresholds(
    tmp_path: Path, flags: str, scale: str
) -> None:
    steps = np.arange(-20, 20) * 0.7
    table = pd.DataFrame({"x": steps, "y": ["odd", "even"] * 20})
    model = train(tmp_path, table, "y", f"{flags} --scale {scale}")
    single = steps.astype(np.float32).astype(np.float64)
    middles = np.concatenate([(it[1:] + it[:-1]) / 2 for it in (steps, single)])
    # Where rounding to float32 changes sides, and the doubles on either side of that.
    nearest = middles.astype(np.float32)
    halves = np.arange(-3, 4)[:, None] / 2 * np.spacing(nearest).astype(np.float64)
    edges = np.concatenate([middles, (nearest + halves).ravel()])
    values = [edges, np.nextafter(edges, -np.inf), np.nextafter(edges, np.inf)]
    assert_same_answers(model, pd.DataFrame({"x": np.concatenate(values)}))


def test_equally_near_neighbours(tmp_path: Path) -> None:
    cells = np.random.RandomState(3).randint(3, size=(600, 13))
    table = pd.DataFrame(cells).add_prefix("c")
    table["c0"] = table["c0"].map({0: "a", 1: "b", 2: "c"})
    assert_same_answers(train(tmp_path, table[:300], "c0", "knn"), table[300:])


def test_a_class_that_training_never_met(tmp_path: Path) -> None:
    table = pd.DataFrame({"x": np.arange(30.0), "y": ["b"] * 15 + ["c"] * 14 + ["a"]})
    table["day"] = pd.date_range("2024-01-01", periods=30)
    model = train(tmp_path, table, "y", "logistic")
    held_out = ["--time", "day", "--model", "logistic", "--save", model]
    done = mlshop("train", tmp_path / "train.csv", "--target", "y", *held_out)
    assert "can never be predicted" in done.stderr
    assert_same_answers(model, table)


def refusal(model: Path) -> str:
    done = mlshop("export", model, "--onnx", model.with_suffix(".onnx"), check=False)
    assert done.returncode != 0
    assert not model.with_suffix(".onnx").exists()
    return done.stderr


def test_what_cannot_be_expressed_is_refused_by_name(tmp_path: Path) -> None:
    table = flats(200, seed=4, towns=5)[["area", "town", "sold"]]
    words = train(tmp_path, table, "sold", "boosting --type town=words")
    assert 'column "town" is free text' in refusal(words)

    clash = table.rename(columns={"area": "prediction"})
    assert 'column "prediction"' in refusal(train(tmp_path, clash, "sold", "tree"))

    clusters = tmp_path / "clusters.model"
    mlshop("cluster", "@boston", "--save", clusters)
    assert "kmeans is for clustering" in refusal(clusters)
