"""Runs each engine in a process of its own, checks the answers, and makes the tables."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from workloads import FASTEST, MAIN, MEMORY, OTHER_DATA, READING, Floats, Workload

# A peer that needs longer is stopped. scikit-learn, the reference, is never stopped.
PEER_SECONDS = 45
PEERS = {"intel": "Intel", "fastcluster": "fastcluster", "linfa": "stock linfa"}
NAMES = PEERS | {
    "sklearn": "scikit-learn",
    "lightgbm": "LightGBM",
    "xgboost": "XGBoost",
    "openTSNE": "openTSNE",
    "fast_hdbscan": "fast-hdbscan",
}


@dataclass
class Run:
    seconds: float
    peak_mb: float | None
    answer: Floats

    @property
    def time(self) -> str:
        return duration(self.seconds)

    @property
    def memory(self) -> str:
        return "unknown" if self.peak_mb is None else f"{self.peak_mb:.0f} MB"


def duration(seconds: float) -> str:
    milliseconds = float(f"{seconds * 1000:.3g}")
    return f"{milliseconds:g} ms" if milliseconds < 1000 else f"{seconds:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 1 else 1 if ratio < 20 else 0}f}×"


def headline(workload: Workload, ours: Run, theirs: Run) -> str:
    """The ratio in bold. One that is short of the aim is also reported."""
    ratio = theirs.seconds / ours.seconds
    if ratio < (workload.target or 0):
        print(f"  {ratio:.2f} is short of {workload.target}", file=sys.stderr)
    return f"**{times(ratio)}**"


def agree(a: Floats, b: Floats, tolerance: float = 1e-8) -> bool:
    return a.shape == b.shape and bool(np.allclose(a, b, tolerance, tolerance))


def same_groups(a: Floats, b: Floats) -> bool:
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))


def table(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, rule, *rows])


def build_runner(root: Path) -> str:
    build = ["cargo", "bench", "--no-run", "--bench", "workloads"]
    # Without the front ends it builds sooner.
    build += ["--no-default-features", "--features", "table"]
    build += ["--message-format=json-render-diagnostics"]
    log = subprocess.run(build, cwd=root, check=True, stdout=subprocess.PIPE).stdout
    built = (json.loads(line) for line in log.splitlines())
    ours = (one for one in built if one.get("target", {}).get("name") == "workloads")
    return str(next(ours)["executable"])


class Race:
    """Each of the methods from `main` on gives one table of the docs."""

    def __init__(self, root: Path, work: Path, intel: Path | None, seed: int) -> None:
        runner = build_runner(root)
        script = str(Path(__file__).with_name("python_engines.py"))
        self.commands = {"mlshop": [runner], "linfa": [runner]}
        in_python = {peer for workload in FASTEST for peer in workload.peers}
        in_python |= {"sklearn", "fastcluster", "polars"}
        self.commands |= {name: [sys.executable, script] for name in in_python}
        if intel:
            self.commands["intel"] = [str(intel), script]
        self.folder, self.seed = work / "data", seed
        # These would hold NumPy to an older, slower instruction set.
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
        }

    def run(self, engine: str, timeout: float | None = None) -> Run:
        output = subprocess.run(
            [*self.commands[engine], engine, str(self.folder)],
            env=self.environment,
            stdout=subprocess.PIPE,
            timeout=timeout,
            check=True,
        ).stdout
        answer = np.fromfile(self.folder / f"{engine}.f64", "<f8")
        return Run(**json.loads(output), answer=answer)

    def alone(self, workload: Workload) -> Run:
        print(workload.title, file=sys.stderr)
        workload.write(self.folder, self.seed)
        # Having made the data, NumPy's threads spin for a while, and would take a core.
        time.sleep(1)
        return self.run("mlshop")

    def against_reference(self, workload: Workload) -> tuple[Run, Run]:
        ours, reference = self.alone(workload), self.run("sklearn")
        if not agree(ours.answer, reference.answer, workload.tolerance):
            sys.exit(f"{workload.title}: mlshop's answer is not scikit-learn's")
        return ours, reference

    def peer_cell(self, peer: str, workload: Workload, ours: Run) -> str:
        if peer not in workload.peers:
            return ""
        if peer not in self.commands:
            return "not installed"
        try:
            theirs = self.run(peer, PEER_SECONDS)
        except subprocess.TimeoutExpired:
            return f"over {PEER_SECONDS} s"
        except subprocess.CalledProcessError:
            return "fails"
        same = same_groups if peer == "fastcluster" else agree
        mark = "" if same(theirs.answer, ours.answer) else " ≠"
        return times(theirs.seconds / ours.seconds) + mark

    def main(self) -> str:
        rows = []
        for workload in MAIN:
            ours, reference = self.against_reference(workload)
            rows.append(
                [workload.title, ours.time, ours.memory, reference.time]
                + [headline(workload, ours, reference)]
                + [self.peer_cell(peer, workload, ours) for peer in PEERS]
            )
        header = [
            "Workload",
            "mlshop",
            "Peak memory",
            "scikit-learn",
            "Faster by",
        ]
        return table(header + list(PEERS.values()), rows)

    def fastest(self) -> str:
        rows = []
        for workload in FASTEST:
            ours, reference = self.against_reference(workload)
            runs = {"sklearn": reference} | {
                peer: self.run(peer) for peer in workload.peers
            }
            fastest = min(runs.values(), key=lambda run: run.seconds)
            peers = ", ".join(f"{NAMES[peer]} {run.time}" for peer, run in runs.items())
            rows.append(
                [workload.title, ours.time, peers, headline(workload, ours, fastest)]
            )
        return table(
            ["Workload", "mlshop", "Peers", "Faster than the fastest by"], rows
        )

    def growth(self) -> str:
        rows = []
        for workload in MAIN:
            small, reference = self.against_reference(workload.tenth())
            full = self.alone(workload)
            growth = times(full.seconds / small.seconds)
            ratio = times(reference.seconds / small.seconds)
            rows.append([workload.tenth().title, small.memory, ratio, growth])
        header = ["A tenth of the rows", "Peak memory", "Faster than scikit-learn by"]
        return table([*header, "Time grows by"], rows)

    def memory(self) -> str:
        runs = [(workload.title, self.alone(workload)) for workload in MEMORY]
        rows = [[title, run.time, run.memory] for title, run in runs]
        return table(["Workload", "mlshop", "Peak memory"], rows)

    def other(self) -> str:
        rows = []
        for workload in OTHER_DATA:
            ours, reference = self.against_reference(workload)
            ratio = times(reference.seconds / ours.seconds)
            rows.append([workload.title, ours.time, reference.time, ratio])
        return table(["Workload", "mlshop", "scikit-learn", "Faster by"], rows)

    def reading(self) -> str:
        import polars

        rows = []
        READING.write(self.folder, self.seed)
        values = np.fromfile(self.folder / "features.f64").reshape(-1, READING.columns)
        for decimals in (None, 4):
            frame = polars.DataFrame(values)
            frame.write_csv(self.folder / "table.csv", float_precision=decimals)
            ours, theirs = self.run("mlshop"), self.run("polars")
            if not agree(ours.answer, theirs.answer, tolerance=0):
                sys.exit(f"{READING.title}: mlshop's numbers are not polars'")
            title = f"{READING.title}, {decimals or 'all'} decimals"
            rows.append(
                [title, ours.time, theirs.time, headline(READING, ours, theirs)]
            )
        return table(["Workload", "mlshop", "polars", "Faster by"], rows)
