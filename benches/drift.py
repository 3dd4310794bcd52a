"""Measures how often `mlshop drift` raises a false alarm, and how often it finds a change.

    python benches/drift.py target/release/mlshop --table adult.csv --target income

The model learns from half of the table. Each file is drawn from the other half, with
replacement, and then has one column changed.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from common import path, setting

RANDOM = np.random.RandomState(0)


def new_mix(column: Any) -> Any:
    """A third of the rows get any category, each as likely as the others."""
    others = RANDOM.choice(column.dropna().unique(), len(column))
    return column.mask(RANDOM.rand(len(column)) < 1 / 3, others)


# Each change, with the types of column that it suits.
CHANGES: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "Empty": ("ifO", lambda column: np.nan),
    "Constant": ("ifO", lambda column: column.dropna().iloc[0]),
    "New mix": ("O", new_mix),
    "Half a deviation": ("if", lambda column: column + column.std() / 2),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=path, required=True)
    parser.add_argument("--target", required=True)
    with setting(parser) as (mlshop, options):
        table = pd.read_csv(options.table, skipinitialspace=True, na_values="?")
        table = table.sample(frac=1, random_state=0)
        table[::2].to_csv("train.csv", index=False)
        mlshop("train train.csv --model boosting --save m --target", options.target)
        fresh = table[1::2].drop(columns=options.target)

        def drifted(rows: Any) -> list[str]:
            rows.to_csv("new.csv", index=False)
            return list(mlshop("drift m new.csv").result["drifted"])

        print(f"| Rows | False alarms | {' | '.join(CHANGES)} |\n|--:|" + "--:|" * 5)
        for size, files in [(200, 200), (1_000, 200), (10_000, 40), (100_000, 10)]:
            found: dict[str, list[bool]] = {name: [] for name in ["alarms", *CHANGES]}
            for _ in range(files):
                rows = fresh.sample(size, replace=True, random_state=RANDOM)
                found["alarms"].append(bool(drifted(rows)))
                for name, (kinds, change) in CHANGES.items():
                    suited = [it for it in rows if rows[it].dtype.kind in kinds]
                    column = RANDOM.choice(suited)
                    changed = rows.assign(**{column: change(rows[column])})
                    found[name].append(column in drifted(changed))
            counts = " | ".join(f"{sum(it)} of {files}" for it in found.values())
            print(f"| {size:,} | {counts} |", flush=True)
