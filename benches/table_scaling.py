"""Shows how `mlshop train` and `mlshop predict` grow with the rows of a table.

    cargo build --release
    python benches/table_scaling.py target/release/mlshop [MODEL]

It writes tables of 100,000 and 1,000,000 rows of 20 numbers to a temporary folder,
and prints the best of three runs. It needs a system that has `wait4`, for the memory.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COLUMNS = 20
SIZES = (100_000, 1_000_000)
RUNS = 3
# Writing is the slow part, so the rows repeat after this many.
DISTINCT = 50_000


def write_table(path: Path, rows: int) -> None:
    """Numbers with all their digits, as pandas writes them: the largest usual file."""
    draw = random.Random(0)
    lines = []
    for _ in range(DISTINCT):
        cells = [draw.gauss(0, 1) for _ in range(COLUMNS - 1)]
        lines.append(",".join(map(repr, [*cells, sum(cells[:3]) + draw.gauss(0, 1)])))
    block = "\n".join(lines) + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join([*(f"x{at}" for at in range(COLUMNS - 1)), "y"]) + "\n")
        file.writelines(block for _ in range(rows // DISTINCT))


def run(call: list[str]) -> dict[str, float]:
    """Seconds by phase, and the peak memory in bytes."""
    start = time.perf_counter()
    with subprocess.Popen(
        [*call, "--timings"],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
    ) as child:
        assert child.stderr
        notes = child.stderr.read()
        _, status, usage = os.wait4(child.pid, 0)
    whole = time.perf_counter() - start
    if status:
        sys.exit(notes)
    parts = (part.split() for part in notes.split("seconds:")[-1].split(","))
    seconds = {phase: float(value) for phase, value in parts}
    return {
        "whole": whole,
        "read": seconds["read"],
        "model": seconds["fit"] + seconds["predict"],
        "rest": whole - seconds["read"] - seconds["fit"] - seconds["predict"],
        "peak": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
    }


def main(binary: str, model: str) -> None:
    print("| Command | Rows | Whole | Reading | Model | The rest | Peak memory |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table, saved = Path(folder, "table.csv"), str(Path(folder, "model"))
        train = ["train", str(table), "--target", "y", "--model", model]
        calls = [
            [*train, "--scale", "standard", "--save", saved],
            ["predict", saved, str(table)],
        ]
        for rows in SIZES:
            write_table(table, rows)
            for call in calls:
                runs = [run([binary, *call]) for _ in range(RUNS)]
                best = min(runs, key=lambda figures: figures["whole"])
                peak = max(figures["peak"] for figures in runs)
                times = [
                    f"{best[it]:.2f} s" for it in ("whole", "read", "model", "rest")
                ]
                memory = f"{peak / 1e6:.0f} MB, {peak / (rows * COLUMNS * 8):.1f}×"
                print(
                    "|", " | ".join([f"`{call[0]}`", f"{rows:,}", *times, memory]), "|"
                )


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2] if len(sys.argv) > 2 else "linear")
