"""Measures `mlshop outliers` beside scikit-learn's detectors, and on a million rows.

    python benches/outliers.py target/release/mlshop --tables FOLDER

Each table in the folder has its labels in a column `outlier`, as ADBench's do.
"""

import argparse

import numpy as np
import pandas as pd
from common import path, setting
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import scale

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=path, required=True)
    with setting(parser) as (mlshop, options):
        aucs = {}
        for file in sorted(options.tables.glob("*.csv*")):
            table = pd.read_csv(file)
            labels, rows = table.pop("outlier"), scale(table)
            scores = {
                "mlshop": mlshop("outliers --labels outlier", file).result["scores"],
                "forest": -IsolationForest(random_state=0)
                .fit(rows)
                .score_samples(rows),
                "5th neighbour": NearestNeighbors().fit(rows).kneighbors()[0][:, -1],
            }
            aucs[file.name] = {
                name: roc_auc_score(labels, it) for name, it in scores.items()
            }
        results = pd.DataFrame(aucs).T
        results.loc["mean"] = results.mean()
        print(results.round(3))

        rows = np.random.RandomState(0).normal(size=(1_000_000, 20)).round(4)
        pd.DataFrame(rows).add_prefix("x").to_csv("large.csv", index=False)
        run = mlshop("outliers large.csv --output scored.csv")
        print(f"A million rows of 20 columns: {run.seconds:.1f} s")
