"""Times the training of Activities 6.01 to 6.03 in Keras and in mlshop, in one run.

    python benches/keras_comparison.py [6.01 6.02 6.03] [--python PATH] [--mlshop PATH]

Without --python, TensorFlow is installed once into target/keras-env. Without --mlshop,
the release binary is built. Both sides get the same data, exported by mlshop, and run
one after the other in a fresh process each. The seconds are those of `fit`, validation
included; the memory is the whole process's peak. The exit status is 1 if a target is
missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import venv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
TENSORFLOW = "tensorflow" if sys.platform == "darwin" else "tensorflow-cpu"
MEMORY_TARGET_MB = 600


@dataclass
class Activity:
    data: str
    epochs: int
    score: str
    speed_target: int


ACTIVITIES = {
    "6.01": Activity("mnist", 10, "validation_accuracy", 10),
    "6.02": Activity("fashion-mnist", 5, "validation_accuracy", 2),
    "6.03": Activity("sp500", 10, "validation_mse", 4),
}


@dataclass
class Run:
    seconds: float
    epochs: int
    score: float
    megabytes: float | None


def keras_data(name: str, csv: Path) -> tuple[Any, Any]:
    """The activity's training rows, validation rows included, and their targets."""
    import numpy as np

    if name != "6.03":
        table = np.loadtxt(csv, np.uint8, delimiter=",", skiprows=1, max_rows=60_000)
        shape = (-1, 28, 28) if name == "6.01" else (-1, 28, 28, 1)
        return table[:, 1:].reshape(shape) / np.float32(255), table[:, 0]
    opening = np.loadtxt(csv, delimiter=",", skiprows=1, usecols=1)
    prices = ((opening - opening.min()) / np.ptp(opening)).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(prices, 30)
    return windows[:1000, :, None], prices[30:1030]


def keras_layers(name: str) -> list[Any]:
    from keras import layers

    stack = []
    if name == "6.03":
        for depth in range(4):
            stack += [layers.LSTM(50, return_sequences=depth < 3), layers.Dropout(0.2)]
        return [*stack, layers.Dense(1)]
    if name == "6.02":
        for _ in range(2):
            stack += [layers.Conv2D(64, 3, activation="relu"), layers.MaxPooling2D(2)]
    stack += [layers.Flatten(), layers.Dense(128, "relu")]
    if name == "6.01":
        stack.append(layers.Dropout(0.25))
    return [*stack, layers.Dense(10, "softmax")]


def train_in_keras(name: str, csv: Path, epochs: int) -> None:
    """Runs in TensorFlow's environment, and prints JSON in the form of mlshop's."""
    import keras

    inputs, targets = keras_data(name, csv)
    keras.utils.set_random_seed(8)
    model = keras.Sequential([keras.Input(inputs.shape[1:]), *keras_layers(name)])
    if name == "6.03":
        model.compile("adam", "mean_squared_error")
    else:
        model.compile("adam", "sparse_categorical_crossentropy", metrics=["accuracy"])
    stopping = [keras.callbacks.EarlyStopping(patience=5)] if name == "6.01" else []

    start = time.perf_counter()
    history = model.fit(
        inputs,
        targets,
        epochs=epochs,
        validation_split=0.2,
        callbacks=stopping,
        verbose=0,
    ).history
    seconds = time.perf_counter() - start

    scores = history.get("val_accuracy", history["val_loss"])
    figures = {"epochs": len(scores), ACTIVITIES[name].score: scores[-1]}
    print(json.dumps({"seconds": {"fit": seconds}, "figures": figures}))


def measure(command: list[str], score: str) -> Run:
    """Runs a command that prints its result as JSON. Windows gives no peak memory."""
    megabytes = None
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stdout=output, stderr=log)
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss / (
                1e6 if sys.platform == "darwin" else 1e6 / 1024
            )
        failed = process.wait() != 0
        output.seek(0)
        log.seek(0)
        if failed:
            sys.exit(f"{log.read()}{' '.join(command)} failed")
        result = json.load(output)
    figures = result["figures"]
    return Run(result["seconds"]["fit"], figures["epochs"], figures[score], megabytes)


def tensorflow_python() -> str:
    folder = BUILD / "keras-env"
    python = str(folder / ("Scripts" if sys.platform == "win32" else "bin") / "python")
    if not folder.exists():
        venv.create(folder, with_pip=True)
    # TensorFlow 2.22 admits NumPy 2.6, but fails on import with it.
    install = [python, "-m", "pip", "install", "--quiet", TENSORFLOW, "numpy<2.6"]
    subprocess.run(install, check=True)
    return python


def built_mlshop() -> str:
    subprocess.run(
        ["cargo", "build", "--release", "--bin", "mlshop"], cwd=ROOT, check=True
    )
    return str(BUILD / "release" / "mlshop")


def compare(name: str, python: str, mlshop: str, epochs: int | None) -> bool:
    """Prints the activity's two lines, and says whether mlshop met its targets."""
    activity = ACTIVITIES[name]
    length = ["--epochs", str(epochs or activity.epochs)]
    with tempfile.TemporaryDirectory() as folder:
        csv = Path(folder) / "data.csv"
        with csv.open("wb") as file:
            subprocess.run(
                [mlshop, "data", "export", activity.data], stdout=file, check=True
            )
        worker = [python, __file__, name, "--train-on", str(csv), *length]
        theirs = measure(worker, activity.score)
    ours = measure(
        [mlshop, "run", name, "--json", "--timings", *length], activity.score
    )

    # Per epoch, in case one side stopped early.
    ratio = (theirs.seconds / theirs.epochs) / (ours.seconds / ours.epochs)
    met = ratio >= activity.speed_target and (ours.megabytes or 0) < MEMORY_TARGET_MB
    verdict = f"{ratio:.1f}{'' if met else ' MISSED'}"
    for side, run, last in (("Keras", theirs, ""), ("mlshop", ours, verdict)):
        memory = "n/a" if run.megabytes is None else f"{run.megabytes:.0f}"
        cells = [
            name,
            side,
            run.epochs,
            f"{run.score:.4f}",
            memory,
            f"{run.seconds:.2f}",
            last,
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("activities", nargs="*", default=list(ACTIVITIES), metavar="ID")
    parser.add_argument("--python", help="an interpreter that has TensorFlow")
    parser.add_argument("--mlshop", help="a release build of the mlshop command")
    parser.add_argument(
        "--epochs", type=int, help="instead of the workshop's, for a trial"
    )
    parser.add_argument("--train-on", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if unknown := set(args.activities) - set(ACTIVITIES):
        parser.error(f"{min(unknown)} is not one of {', '.join(ACTIVITIES)}")
    if args.train_on:
        train_in_keras(args.activities[0], args.train_on, args.epochs)
        return 0

    # These would hold NumPy's BLAS to the kernels of an older processor.
    for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(variable, None)
    python, mlshop = args.python or tensorflow_python(), args.mlshop or built_mlshop()
    print(
        "| Activity | Library | Epochs | Validation | Peak MB | Seconds | Times faster |"
    )
    print("|---|---|--:|--:|--:|--:|---|", flush=True)
    met = [compare(name, python, mlshop, args.epochs) for name in args.activities]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
