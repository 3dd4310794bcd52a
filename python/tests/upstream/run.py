"""Runs scikit-learn's own tests under `mlshop.accel`, and prints a table of the results.

    python python/tests/upstream/run.py [--quick | MODULE ...]

It fails if a test fails that `expected_failures.txt` does not list.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

QUICK = [
    "cluster.tests.test_dbscan",
    "cluster.tests.test_hierarchical",
    "cluster.tests.test_k_means",
    "cluster.tests.test_mean_shift",
    "linear_model.tests.test_base",
    "mixture.tests.test_gaussian_mixture",
    "svm.tests.test_svm",
    "tree.tests.test_export",
    "tree.tests.test_tree",
]
SLOW = [
    "ensemble._hist_gradient_boosting.tests.test_gradient_boosting",
    "ensemble.tests.test_forest",
    "linear_model._glm.tests.test_glm",
    "linear_model.tests.test_coordinate_descent",
    "linear_model.tests.test_logistic",
    "linear_model.tests.test_ridge",
    "metrics.cluster.tests.test_unsupervised",
    "neighbors.tests.test_neighbors",
    "neural_network.tests.test_mlp",
]


def main(arguments):
    modules = QUICK if arguments == ["--quick"] else arguments or sorted(QUICK + SLOW)
    pytest = [
        sys.executable,
        "-m",
        "mlshop.accel",
        "--report",
        "-m",
        "pytest",
        "-q",
        "-p",
        "accel_plugin",
    ]
    path = os.pathsep.join(
        filter(None, [str(Path(__file__).resolve().parent), os.getenv("PYTHONPATH")])
    )
    status = 0
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table")
        environment = os.environ | {"PYTHONPATH": path, "RESULTS_TABLE": str(table)}
        for module in modules:
            command = [
                *pytest,
                "--tb=short",
                "--disable-warnings",
                "--pyargs",
                f"sklearn.{module}",
            ]
            status |= subprocess.run(
                command, cwd=folder, env=environment, check=False
            ).returncode
        print("| Module | Passed | Of | Fits | In Rust |\n|---|--:|--:|--:|--:|")
        print(table.read_text(), end="")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
