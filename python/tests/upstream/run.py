"""Runs scikit-learn's own tests under `mlshop.accel`, and prints a table of the results.

    python python/tests/upstream/run.py [--quick | MODULE ...]

It fails if a test fails that `expected_failures.txt` does not list.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

QUICK = [
    "cluster.tests.test_dbscan",
    "cluster.tests.test_hierarchical",
    "cluster.tests.test_mean_shift",
    "ensemble._hist_gradient_boosting.tests.test_gradient_boosting",
    "ensemble.tests.test_forest",
    "linear_model.tests.test_base",
    "metrics.cluster.tests.test_unsupervised",
    "mixture.tests.test_gaussian_mixture",
    "svm.tests.test_svm",
    "tree.tests.test_export",
    "tree.tests.test_tree",
]
SLOW = [
    "cluster.tests.test_hdbscan",
    "cluster.tests.test_k_means",
    "ensemble.tests.test_bagging",
    "ensemble.tests.test_gradient_boosting",
    "ensemble.tests.test_iforest",
    "ensemble.tests.test_weight_boosting",
    "feature_extraction.tests.test_text",
    "impute.tests.test_knn",
    "linear_model._glm.tests.test_glm",
    "linear_model.tests.test_coordinate_descent",
    "linear_model.tests.test_logistic",
    "linear_model.tests.test_ridge",
    "manifold.tests.test_t_sne",
    "model_selection.tests.test_search",
    "neighbors.tests.test_lof",
    "neighbors.tests.test_neighbors",
    "neural_network.tests.test_mlp",
]
PYTEST = "-m mlshop.accel -m pytest -q -p accel_plugin --tb=short --disable-warnings"


def run(module):
    """pytest's exit status, and the counts that the plugin left."""
    path = [str(Path(__file__).resolve().parent), os.getenv("PYTHONPATH")]
    # The tests' data is tiny, so further threads of OpenMP would only spin.
    changes = {
        "PYTHONPATH": os.pathsep.join(filter(None, path)),
        "OMP_NUM_THREADS": "1",
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *PYTEST.split(), "--pyargs", f"sklearn.{module}"]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | changes, check=False
        )
        return done.returncode, json.loads(Path(folder, "counts.json").read_text())


def row(title, passed, tests, in_rust, fits):
    return f"| {title} | {passed:,} | {tests:,} | {fits:,} | {in_rust / max(fits, 1):.0%} |"


def main(arguments):
    modules = QUICK if arguments == ["--quick"] else arguments or sorted(QUICK + SLOW)
    statuses, counts = zip(*map(run, modules), strict=True)
    print("| Module | Passed | Of | Fits | In Rust |\n|---|--:|--:|--:|--:|")
    for module, found in zip(modules, counts, strict=True):
        print(row(f"`{module.replace('.tests', '')}`", *found))
    print(row("All", *map(sum, zip(*counts, strict=True))))
    return any(statuses)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
