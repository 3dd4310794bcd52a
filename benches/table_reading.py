"""Times the reading of 500,000 rows of 21 numbers from CSV, beside polars.

    cargo build --release
    python benches/table_reading.py target/release/mlshop

It prints the best of five runs of each. mlshop's time covers the detection of the
layout and of every column's type, and polars' that of `read_csv` alone.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

ROWS, COLUMNS = 500_000, 21
RUNS = 5


def ours(binary: str, table: Path) -> float:
    """The seconds that `describe` spends reading."""
    call = [binary, "describe", str(table), "--json", "--timings"]
    result = subprocess.run(call, capture_output=True, check=True)
    return float(json.loads(result.stdout)["seconds"]["read"])


def theirs(table: Path) -> float:
    start = time.perf_counter()
    pl.read_csv(table)
    return time.perf_counter() - start


def main(binary: str) -> None:
    values = np.random.default_rng(0).normal(size=(ROWS, COLUMNS))
    print("| Decimals | mlshop | polars | Speed beside polars |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        for decimals in (None, 4):
            pl.DataFrame(values).write_csv(table, float_precision=decimals)
            runs = [(ours(binary, table), theirs(table)) for _ in range(RUNS)]
            mlshop, polars = map(min, zip(*runs, strict=True))
            times = f"{mlshop:.2f} s | {polars:.2f} s | {polars / mlshop:.2f}"
            print(f"| {decimals or 'all'} | {times} |")


if __name__ == "__main__":
    main(sys.argv[1])
