"""Times the Python package against the Rust library and against scikit-learn.

    python benches/peers/from_python.py [large] [small]

It needs an environment with mlshop's wheel.
"""

import sys
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from compare import ROOT, WORK
from race import Race, agree, duration, table, times
from sklearn.datasets import load_iris, make_classification
from sklearn.model_selection import GridSearchCV, KFold
from workloads import FASTEST, MAIN

from mlshop import accel

# From Python these take scikit-learn's steps, so its answer is expected, and not Rust's.
SCIKIT_LEARNS_SOLVER = {"logistic", "linear_svc", "tsne"}


def large() -> str:
    race, rows = Race(ROOT, WORK, None, 0), []
    script = Path(__file__).with_name("python_engines.py")
    race.commands["python"] = [sys.executable, "-m", "mlshop.accel", str(script)]
    for workload in MAIN + FASTEST:
        rounds = [(race.alone(workload), race.run("python"))]
        # Short work is timed again, in turns, since a busy moment outlasts it.
        while len(rounds) < 4 and rounds[0][0].seconds < 1:
            rounds.append((race.run("mlshop"), race.run("python")))
        rust, python = (
            min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)
        )
        if workload.method in SCIKIT_LEARNS_SOLVER:
            same = agree(python.answer, race.run("sklearn").answer, workload.tolerance)
        else:
            same = agree(rust.answer, python.answer)
        if not same:
            sys.exit(f"{workload.title}: the answers differ")
        rows.append(
            [
                workload.title,
                rust.time,
                python.time,
                f"{python.seconds / rust.seconds:.2f}",
            ]
        )
    return table(["Workload", "From Rust", "From Python", "Ratio"], rows)


def search(model: Any, X: Any, y: Any) -> None:
    # A clustering may have no score of its own.
    scoring = None if hasattr(model, "score") else lambda *_: 0.0
    GridSearchCV(
        model, {}, scoring=scoring, cv=KFold(5, shuffle=True, random_state=0)
    ).fit(X, y)


def small() -> str:
    def row(title: str, work: list[Callable[[], object]], repeat: int) -> list[str]:
        # In turns, so that a busy moment slows both.
        runs = [[timeit.timeit(one, number=1) for one in work] for _ in range(repeat)]
        ours, theirs = map(min, zip(*runs, strict=True))
        return [title, duration(ours), duration(theirs), times(theirs / ours)]

    def both(module: str, name: str) -> list[Any]:
        return [
            getattr(import_module(f"{it}.{module}"), name)()
            for it in ("mlshop", "sklearn")
        ]

    warnings.simplefilter("ignore")
    X, y = make_classification(5000, 20, random_state=0)
    forests = [model.fit(X, y) for model in both("ensemble", "RandomForestClassifier")]
    rows = [
        row(
            "A forest predicts one row",
            [partial(it.predict, X[:1]) for it in forests],
            200,
        )
    ]
    X, y = load_iris(return_X_y=True)
    for module in sorted(set(accel.MODULES) - {"metrics"}):
        for name in import_module(f"mlshop.{module}").__all__:
            work = [partial(search, model, X, y + 1) for model in both(module, name)]
            rows.append(row(f"`{name}` on iris", [*work], 10))
    return table(["Work", "mlshop", "scikit-learn", "Faster by"], rows)


if __name__ == "__main__":
    for section in sys.argv[1:] or ["large", "small"]:
        print({"large": large, "small": small}[section](), end="\n\n", flush=True)
