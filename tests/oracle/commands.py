"""What `mlshop train`, `tune`, `compare` and `cluster` must print, by scikit-learn.

`fixture()` covers the embedded data sets. Run as a script, it checks a binary on
scikit-learn's own sets, which it writes to a temporary folder:

    python tests/oracle/commands.py target/release/mlshop [SEED ...]
"""

import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn import (
    cluster,
    datasets,
    ensemble,
    linear_model,
    metrics,
    mixture,
    model_selection,
    neighbors,
    pipeline,
    preprocessing,
    svm,
    tree,
)

Case = dict[str, Any]
EMBEDDED = Path(__file__).resolve().parents[2] / "datasets"
SCALERS = {
    "none": preprocessing.FunctionTransformer,
    "standard": preprocessing.StandardScaler,
    "minmax": preprocessing.MinMaxScaler,
}
EXACT = 1e-9
# Both sides stop their solvers a little short of the same optimum.
NEAR = 2e-3
CONVERGED = {"tol": 1e-8, "max_iter": 2000}


@dataclass
class Data:
    file: str
    frame: pd.DataFrame
    target: str

    def split(self) -> tuple[Any, Any]:
        features = self.frame.drop(columns=self.target).to_numpy(dtype=float)
        return features, self.frame[self.target].to_numpy()


def flags(model: str, scale: str, params: Case, seed: int) -> str:
    settings = "".join(f" --set {name}={value}" for name, value in params.items())
    return f"--model {model} --scale {scale} --seed {seed}{settings}"


def build(kind: Any, params: Case, seed: int) -> Any:
    model = kind(**params)
    if "random_state" in model.get_params():
        model.set_params(random_state=seed)
    return model


def polynomial(degree: int) -> Any:
    terms = preprocessing.PolynomialFeatures(degree)
    return pipeline.make_pipeline(terms, linear_model.Ridge(alpha=1e-9, solver="svd"))


def classifiers(data: Data, seed: int) -> Iterator[Case]:
    x, y = data.split()
    stratify = seed % 2 == 1
    x_train, x_test, y_train, y_test = model_selection.train_test_split(
        x, y, test_size=0.25, random_state=seed, stratify=y if stratify else None
    )
    models: list[tuple[str, Any, str, Case]] = [
        ("tree", tree.DecisionTreeClassifier, "none", {}),
        ("tree", tree.DecisionTreeClassifier, "minmax", {"criterion": "entropy"}),
        ("forest", ensemble.RandomForestClassifier, "none", {"n_estimators": 20}),
        ("extra-trees", ensemble.ExtraTreesClassifier, "none", {"n_estimators": 20}),
        ("knn", neighbors.KNeighborsClassifier, "standard", {"weights": "distance"}),
        ("svm", svm.SVC, "standard", {"C": 2}),
        ("logistic", linear_model.LogisticRegression, "standard", CONVERGED),
        (
            "logistic",
            linear_model.LogisticRegression,
            "minmax",
            {"alpha": 0.1, **CONVERGED},
        ),
    ]
    for name, kind, scale, params in models:
        model = build(kind, params, seed)
        fitted = pipeline.make_pipeline(SCALERS[scale](), model).fit(x_train, y_train)
        predicted = fitted.predict(x_test)
        expect = {
            "/test/confusion": metrics.confusion_matrix(
                y_test, predicted, labels=np.unique(y)
            ),
            "/train/accuracy": fitted.score(x_train, y_train),
        }
        if hasattr(model, "feature_importances_"):
            expect["/importances"] = model.feature_importances_
        call = f"train {data.file} --target {data.target} --test-size 0.25"
        call += f" {flags(name, scale, params, seed)}" + " --stratify" * stratify
        yield {"call": call, "tolerance": EXACT, "expect": expect}


def regressors(data: Data, seed: int) -> Iterator[Case]:
    x, y = data.split()
    x_train, x_test, y_train, y_test = model_selection.train_test_split(
        x, y, test_size=0.2, random_state=seed
    )
    glm = linear_model.TweedieRegressor
    models: list[tuple[str, Any, str, Case, float]] = [
        ("linear", linear_model.LinearRegression, "none", {}, EXACT),
        ("linear", linear_model.Ridge, "minmax", {"alpha": 0.5}, EXACT),
        ("linear", polynomial, "standard", {"degree": 2}, 1e-6),
        ("knn", neighbors.KNeighborsRegressor, "minmax", {"p": 1}, EXACT),
        ("tree", tree.DecisionTreeRegressor, "none", {"max_depth": 2}, EXACT),
        ("glm", glm, "standard", {}, NEAR),
        ("glm", glm, "standard", {"power": 1, "alpha": 0.1}, NEAR),
        ("glm", glm, "standard", {"power": 1.5, "alpha": 0, **CONVERGED}, NEAR),
        ("glm", glm, "minmax", {"power": 2, "alpha": 0.01, **CONVERGED}, NEAR),
        ("glm", glm, "standard", {"link": "log", "fit_intercept": True}, NEAR),
        ("svm", svm.SVR, "standard", {"C": 10, "epsilon": 0.5}, NEAR),
        ("svm", svm.SVR, "standard", {"kernel": "linear"}, NEAR),
        ("svm", svm.SVR, "minmax", {"kernel": "poly", "coef0": 1, "degree": 2}, NEAR),
    ]
    for name, kind, scale, params, tolerance in models:
        model = pipeline.make_pipeline(SCALERS[scale](), build(kind, params, seed))
        predicted = model.fit(x_train, y_train).predict(x_test)
        expect = {
            "/test/r2": metrics.r2_score(y_test, predicted),
            "/test/rmse": metrics.root_mean_squared_error(y_test, predicted),
            "/test/mae": metrics.mean_absolute_error(y_test, predicted),
            "/baseline/mae": np.abs(y_test - y_train.mean()).mean(),
        }
        call = f"train {data.file} --target {data.target}"
        call += f" {flags(name, scale, params, seed)}"
        yield {"call": call, "tolerance": tolerance, "expect": expect}


def rankings(data: Data, seed: int, classify: bool) -> Iterator[Case]:
    x, y = data.split()
    splitter = model_selection.StratifiedKFold if classify else model_selection.KFold
    folds = splitter(4, shuffle=True, random_state=seed)
    knn = neighbors.KNeighborsClassifier if classify else neighbors.KNeighborsRegressor
    scaled = pipeline.Pipeline([("scale", SCALERS["standard"]()), ("knn", knn())])
    grid = {"knn__n_neighbors": [1, 5, 15], "knn__weights": ["uniform", "distance"]}
    search = model_selection.GridSearchCV(scaled, grid, cv=folds).fit(x, y)
    best, found = search.best_index_, search.cv_results_
    call = f"{data.file} --target {data.target} --folds 4 --seed {seed}"
    axes = "--grid weights=uniform,distance --grid n_neighbors=1,5,15"
    expect = {
        "/results/0/params/n_neighbors": search.best_params_["knn__n_neighbors"],
        "/results/0/scores": [found[f"split{k}_test_score"][best] for k in range(4)],
        "/results/0/std": found["std_test_score"][best],
        "/results/5/mean": found["mean_test_score"].min(),
    }
    yield {
        "call": f"tune {call} --model knn {axes}",
        "tolerance": EXACT,
        "expect": expect,
    }

    other = "tree" if classify else "linear"
    kind = tree.DecisionTreeClassifier if classify else linear_model.LinearRegression
    scores = [
        model_selection.cross_val_score(model, x, y, cv=folds)
        for model in (scaled, build(kind, {}, seed))
    ]
    scores.sort(key=lambda folds: -folds.mean())
    expect = {f"/results/{rank}/scores": folds for rank, folds in enumerate(scores)}
    call = f"compare {call} --model knn,{other}"
    yield {"call": call, "tolerance": EXACT, "expect": expect}


def clusterings(data: Data, seed: int) -> Iterator[Case]:
    x, y = data.split()
    merging = cluster.AgglomerativeClustering
    models: list[tuple[str, Any, str, Case]] = [
        ("kmeans", cluster.KMeans, "standard", {"n_clusters": 3}),
        ("kmeans", cluster.KMeans, "minmax", {"n_clusters": 5, "n_init": 4}),
        ("agglomerative", merging, "standard", {"n_clusters": 4}),
        ("agglomerative", merging, "none", {"n_clusters": 3, "linkage": "average"}),
        ("dbscan", cluster.DBSCAN, "standard", {"eps": 0.41 * x.shape[1] ** 0.5}),
        ("dbscan", cluster.DBSCAN, "standard", {"eps": 1.7, "min_samples": 1}),
    ]
    if len(x) < 600:
        models.append(("mean-shift", cluster.MeanShift, "standard", {}))
    for name, kind, scale, params in models:
        scaled = SCALERS[scale]().fit_transform(x)
        model = build(kind, params, seed).fit(scaled)
        labels, known = model.labels_, np.unique(y, return_inverse=True)[1]
        expect = {
            "/labels": labels,
            "/scores/adjusted_rand": metrics.adjusted_rand_score(known, labels),
        }
        if name != "dbscan" and labels.max() > 0:
            expect["/scores/silhouette"] = metrics.silhouette_score(scaled, labels)
            index = metrics.davies_bouldin_score(scaled, labels)
            expect["/scores/davies_bouldin"] = index
        if name == "kmeans":
            expect["/inertia"] = model.inertia_
        call = f"cluster {data.file} --labels {data.target}"
        call += f" {flags(name, scale, params, seed)}"
        yield {"call": call, "tolerance": 1e-6, "expect": expect}


def mixtures(data: Data, components: int) -> Iterator[Case]:
    """The starts differ, so this holds only where all lead to one optimum."""
    x, _ = data.split()
    params = {"n_components": components, "reg_covar": 0.01, "n_init": 3, **CONVERGED}
    likelihood = build(mixture.GaussianMixture, params, 0).fit(x).score(x)
    call = f"cluster {data.file} --drop {data.target} {flags('gmm', 'none', params, 0)}"
    yield {"call": call, "tolerance": 1e-5, "expect": {"/log_likelihood": likelihood}}


def embedded(name: str, target: str) -> Data:
    frame = pd.read_csv(EMBEDDED / f"{name}.csv", float_precision="round_trip")
    return Data(f"@{name}", frame, target)


def fixture() -> list[Case]:
    credit, wine = embedded("german-credit", "default"), embedded("red-wine", "quality")
    boston = embedded("boston", "MEDV")
    return [
        *classifiers(credit, 1),
        *classifiers(wine, 2),
        *regressors(boston, 3),
        *rankings(credit, 4, classify=True),
        *rankings(boston, 5, classify=False),
        *clusterings(boston, 6),
        *mixtures(boston, 1),
    ]


def bundled(folder: Path, seeds: list[int]) -> Iterator[Case]:
    for name in ("iris", "wine", "breast_cancer", "digits", "diabetes"):
        frame = getattr(datasets, f"load_{name}")(as_frame=True).frame
        frame.to_csv(folder / f"{name}.csv", index=False)
        data, classify = Data(f"{name}.csv", frame, "target"), name != "diabetes"
        for seed in seeds:
            yield from (classifiers if classify else regressors)(data, seed)
            yield from rankings(data, seed, classify)
        yield from clusterings(data, seeds[-1])
        if name == "iris":
            yield from mixtures(data, 3)


def misses(case: Case, printed: Any) -> Iterator[str]:
    for pointer, expected in case["expect"].items():
        got = printed
        for step in pointer.split("/")[1:]:
            got = got[int(step) if isinstance(got, list) else step]
        got = list(got.values()) if isinstance(got, dict) else got
        gaps = np.abs(np.array(got, dtype=float) - expected)
        if not np.all(gaps <= case["tolerance"] * np.maximum(1, np.abs(expected))):
            yield f"{pointer} is off by up to {gaps.max():.3g}"


def main(binary: str, seeds: list[int]) -> int:
    warnings.simplefilter("ignore")
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for case in bundled(Path(folder), seeds):
            call = [str(Path(binary).resolve()), *case["call"].split(), "--json"]
            done = subprocess.run(
                call, cwd=folder, capture_output=True, text=True, check=False
            )
            faults = [done.stderr]
            if done.returncode == 0:
                faults = list(misses(case, json.loads(done.stdout)))
            if faults:
                print(f"mlshop {case['call']}: {'; '.join(faults)}")
            passed, failed = passed + (not faults), failed + bool(faults)
    print(f"{passed} calls agree with scikit-learn, and {failed} do not")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], [int(seed) for seed in sys.argv[2:]] or [0, 1, 42]))
