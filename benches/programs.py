"""Times whole scikit-learn programs with and without the accelerator, and compares what they print.

    python benches/programs.py [--exact]                    # the programs below
    python benches/programs.py --scripts examples/*/*.py    # or any, such as scikit-learn's gallery

A script that downloads data or fails under plain Python is left out. The time is that of the
program, after `import sklearn` and its public modules.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PRELUDE = """
import atexit, sys, time
import matplotlib.pyplot, numpy as np, pandas as pd
from sklearn import (cluster, compose, datasets, ensemble, feature_extraction, impute, linear_model,
    manifold, metrics, mixture, model_selection, neighbors, neural_network, pipeline, preprocessing, svm, tree)
np.random.seed(0)
atexit.register(lambda now=time.perf_counter, start=time.perf_counter(), out=sys.stdout: print(f"\\n{now() - start}", file=out))
"""
DATA = """
X, y = datasets.make_classification(6000, 20, n_informative=8, n_classes=3, random_state=1)
scaled = lambda model: pipeline.make_pipeline(preprocessing.StandardScaler(), model)
"""
PROGRAMS = {
    "compare": """
for model in [linear_model.LogisticRegression(), neighbors.KNeighborsClassifier(), svm.SVC(),
              ensemble.RandomForestClassifier(50), ensemble.HistGradientBoostingClassifier(max_iter=30)]:
    print(model_selection.cross_val_score(scaled(model), X, y, cv=3).mean().round(4))""",
    "random search": """
grid = {"logisticregression__alpha": np.logspace(-2, 3, 50)}
search = model_selection.RandomizedSearchCV(scaled(linear_model.LogisticRegression()), grid, n_iter=40)
print(search.fit(X, y).best_params_, round(search.best_score_, 4))""",
    "learning curve": """
model = ensemble.GradientBoostingClassifier(n_estimators=30, min_samples_leaf=20)
print(model_selection.learning_curve(model, X[:3000], y[:3000], cv=3)[2].mean(1).round(2))""",
    "bagging": """
print(ensemble.BaggingClassifier(n_estimators=40, oob_score=True).fit(X, y).oob_score_)""",
    "mixtures": """
print([round(mixture.GaussianMixture(k).fit(X).bic(X)) for k in range(1, 9)])""",
    "words": """
texts = [" ".join(f"w{it}" for it in np.random.zipf(1.4 + label / 50, 80)) for label in y]
model = pipeline.make_pipeline(feature_extraction.text.CountVectorizer(), svm.LinearSVC(C=0.001))
print(model_selection.cross_val_score(model, texts, y).round(4))""",
}


def run(source: str, *flags: str) -> tuple[float, list[str]] | None:
    """The seconds and the lines printed, if the program succeeds in time."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.py").write_text(PRELUDE + source)
        call, env = (
            [sys.executable, *flags, "program.py"],
            os.environ | {"MPLBACKEND": "agg"},
        )
        try:
            output = subprocess.check_output(
                call,
                cwd=folder,
                env=env,
                stderr=subprocess.DEVNULL,
                text=True,
                timeout=120,
            )
        except subprocess.SubprocessError:
            return None
    *lines, seconds = output.splitlines()
    return float(seconds), lines


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exact", action="store_true")
    parser.add_argument("--scripts", type=Path, nargs="*", default=[])
    options = parser.parse_args()
    sources = {it.name: it.read_text() for it in options.scripts}
    ratios = []
    for name, source in (
        sources or {key: DATA + it for key, it in PROGRAMS.items()}
    ).items():
        if re.search("fetch_|urlopen", source) or not (plain := run(source)):
            continue
        ours = run(source, "-m", "mlshop.accel", *["--exact"] * options.exact)
        if ours is None:
            print(f"{name:50} FAILED", flush=True)
            continue
        ratios.append(plain[0] / ours[0])
        sameness = "" if plain[1] == ours[1] else "prints otherwise"
        print(
            f"{name:50} {plain[0]:6.2f} s {ours[0]:6.2f} s {ratios[-1]:5.1f}× {sameness}",
            flush=True,
        )
    print(
        f"{np.exp(np.log(ratios).mean()):.2f}× in the geometric mean of {len(ratios)}"
    )
