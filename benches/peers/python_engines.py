"""Times one workload on scikit-learn or another peer in Python.

It is called as `python_engines.py ENGINE FOLDER`, like its twin in benches/workloads.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

# The work that is timed, and how the answer is drawn from its result.
Plan = tuple[Callable[[], Any], Callable[[Any], Any]]


def booster(engine: str) -> Any:
    """100 trees of 31 leaves, grown best first on 255 bins at a rate of 0.1."""
    if engine == "lightgbm":
        return importlib.import_module(engine).LGBMClassifier(verbose=-1)
    if engine == "xgboost":
        return importlib.import_module(engine).XGBClassifier(
            learning_rate=0.1, grow_policy="lossguide", max_leaves=31, max_depth=0
        )
    kind = importlib.import_module("sklearn.ensemble").HistGradientBoostingClassifier
    return kind(early_stopping=False, random_state=0)


def plan(engine: str, folder: Path) -> Plan:
    job = json.loads((folder / "job.json").read_text())
    params = job["params"]
    x = np.fromfile(folder / "features.f64", "<f8").reshape(-1, job["columns"])
    queries = np.fromfile(folder / "queries.f64", "<f8").reshape(-1, job["columns"])
    values = np.fromfile(folder / "targets.f64", "<f8")
    y = values.astype(np.int64)

    def load(module: str, name: str) -> Any:
        package = "sklearnex" if engine == "intel" else "sklearn"
        return getattr(importlib.import_module(f"{package}.{module}"), name)

    def classifier(module: str, name: str, **more: int) -> Plan:
        model = load(module, name)(random_state=0, **params, **more)
        return lambda: model.fit(x, y), lambda fitted: fitted.predict(queries)

    def clusterer(name: str, **more: Any) -> Plan:
        model = load("cluster", name)(**params, **more)
        return lambda: model.fit(x), lambda fitted: fitted.labels_

    match job["method"]:
        case "least_squares":
            linear = load("linear_model", "LinearRegression")()
            return lambda: linear.fit(x, values), lambda fitted: fitted.coef_
        case "logistic":
            odds = load("linear_model", "LogisticRegression")(max_iter=1000, **params)
            return lambda: odds.fit(x, y), lambda fitted: fitted.predict_proba(queries)
        case "tweedie":
            name = "PoissonRegressor" if params["power"] == 1 else "GammaRegressor"
            glm = load("linear_model", name)()
            return lambda: glm.fit(x, values), lambda fitted: fitted.predict(queries)
        case "neighbors":
            voters = load("neighbors", "KNeighborsClassifier")(n_jobs=-1, **params)
            return lambda: voters.fit(x, y).predict(queries), lambda labels: labels
        case "svc":
            return classifier("svm", "SVC")
        case "svr":
            svr = load("svm", "SVR")()
            return lambda: svr.fit(x, values), lambda fitted: fitted.predict(queries)
        case "tree":
            return classifier("tree", "DecisionTreeClassifier")
        case "forest":
            return classifier("ensemble", "RandomForestClassifier", n_jobs=-1)
        case "extra_trees":
            return classifier("ensemble", "ExtraTreesClassifier", n_jobs=-1)
        case "boosting":
            trees = booster(engine)
            return lambda: trees.fit(x, y), lambda fitted: fitted.predict_proba(queries)
        case "boosting_predict":
            trees = booster(engine).fit(x, y)
            return lambda: trees.predict_proba(queries), lambda shares: shares
        case "classic_boosting":
            if engine == "xgboost":
                exact = {"tree_method": "exact", "max_depth": 3, "learning_rate": 0.1}
                trees = importlib.import_module(engine).XGBClassifier(**exact)
            else:
                trees = load("ensemble", "GradientBoostingClassifier")(random_state=0)
            return lambda: trees.fit(x, y), lambda fitted: [fitted.score(x, y)]
        case "linear_svc":
            margins = load("svm", "LinearSVC")()
            return lambda: margins.fit(x, y), lambda fitted: fitted.coef_
        case "gaussian_nb":
            bayes = load("naive_bayes", "GaussianNB")()
            return lambda: bayes.fit(x, y), lambda fitted: fitted.predict_proba(queries)
        case "isolation_predict":
            forest = load("ensemble", "IsolationForest")(random_state=0, n_jobs=-1).fit(
                x
            )
            return lambda: forest.score_samples(queries), lambda scores: scores
        case "hdbscan":
            if engine == "fast_hdbscan":
                dense = importlib.import_module(engine).HDBSCAN()
            else:
                dense = load("cluster", "HDBSCAN")(n_jobs=-1, copy=True)
            return lambda: dense.fit(x).labels_, lambda it: [
                it.max() + 1,
                (it < 0).mean(),
            ]
        case "tsne" if engine == "openTSNE":
            tsne = importlib.import_module(engine).TSNE(n_jobs=-1)
            return lambda: tsne.fit(x), lambda fitted: [fitted.kl_divergence]
        case "tsne":
            tsne = load("manifold", "TSNE")(n_jobs=-1, random_state=0)
            return lambda: tsne.fit(x), lambda fitted: [fitted.kl_divergence_]
        case "tfidf":
            texts = [" ".join(f"w{int(100 * it * it)}" for it in row) for row in x]
            words = load("feature_extraction.text", "TfidfVectorizer")(
                ngram_range=(1, 2)
            )
            return lambda: words.fit_transform(texts), lambda it: [it.nnz, it.sum()]
        case "forest_regression":
            forest = load("ensemble", "RandomForestRegressor")(
                random_state=0, n_jobs=-1
            )
            return lambda: forest.fit(x, values), lambda fitted: fitted.predict(queries)
        case "tree_predict":
            tree = classifier("tree", "DecisionTreeClassifier")[0]()
            return lambda: tree.predict(queries), lambda labels: labels
        case "forest_predict":
            forest = classifier("ensemble", "RandomForestClassifier", n_jobs=-1)[0]()
            return lambda: forest.predict(queries), lambda labels: labels
        case "forest_row_predict":
            forest = classifier("ensemble", "RandomForestClassifier", n_jobs=-1)[0]()
            forest.set_params(n_jobs=1)
            return lambda: [forest.predict([row]) for row in queries], np.ravel
        case "k_means" if "max_iter" in params:
            return clusterer("KMeans", init=x[: params["n_clusters"]], tol=0)
        case "k_means":
            return clusterer("KMeans", random_state=0)
        case "mean_shift":
            return clusterer("MeanShift", n_jobs=-1)
        case "ward" if engine == "fastcluster":
            from fastcluster import linkage_vector
            from scipy.cluster.hierarchy import fcluster

            return (
                lambda: linkage_vector(x, "ward"),
                lambda merges: fcluster(merges, params["n_clusters"], "maxclust"),
            )
        case "ward":
            return clusterer("AgglomerativeClustering")
        case "dbscan":
            return clusterer("DBSCAN", n_jobs=-1)
        case "mixture":
            return classifier("mixture", "GaussianMixture")
        case "read":
            read_csv = importlib.import_module(engine).read_csv
            return lambda: read_csv(folder / "table.csv"), lambda it: it.to_numpy().T
        case "silhouette":
            silhouette = load("metrics", "silhouette_score")
            return lambda: silhouette(x, y), lambda score: [score]
    raise ValueError(f"unknown method {job['method']}")


def peak_megabytes() -> float | None:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = (int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))
    return next((kibibytes * 1024 / 1e6 for kibibytes in peaks), None)


def main(engine: str, folder: Path) -> None:
    work, answer = plan(engine, folder)
    times: list[float] = []
    while len(times) < 3:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    np.asarray(answer(result), "<f8").tofile(folder / f"{engine}.f64")
    print(json.dumps({"seconds": min(times), "peak_mb": peak_megabytes()}))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
