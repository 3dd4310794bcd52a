"""Trains on a Parquet file that is too long for its memory, and scores the model on new rows.

    python benches/streaming.py target/release/mlshop [--millions 50] [--models boosting auto]

The file takes 80 MB of the temporary folder for each million rows. The peak memory is Linux's.
"""

import argparse
import resource

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from common import setting


def rows(count: int, seed: int) -> pa.Table:
    """Friedman's first function of 20 columns, with noise that leaves an RMSE of 1."""
    random = np.random.default_rng(seed)
    x = random.random((20, count), np.float32)
    y = 10 * np.sin(np.pi * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4]
    y += random.standard_normal(count, np.float32)
    return pa.table({f"x{at}": column for at, column in enumerate(x)} | {"y": y})


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--millions", type=int, default=50)
parser.add_argument("--models", nargs="+", default=["boosting", "auto"])
with setting(parser) as (mlshop, options):
    new = rows(100_000, 0)
    pq.write_table(new, "new.parquet")
    with pq.ParquetWriter("long.parquet", new.schema, use_dictionary=False) as file:
        for seed in range(options.millions):
            file.write_table(rows(1_000_000, 1 + seed))
    for model in options.models:
        run = mlshop(
            "train long.parquet --target y --max-memory 4 --save m --model", model
        )
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e9
        rmse = mlshop("evaluate m new.parquet").result["rmse"]
        print(
            f"{model}: {run.seconds:.0f} s, RMSE {rmse:.3f}, peak so far {peak:.2f} GB",
            flush=True,
        )
