"""Measures the work around a fit, as tables grow ten times as wide and texts ten times as long.

python benches/wide_tables.py target/release/mlshop
"""

import argparse
import time

import numpy as np
import pandas as pd
from common import setting
from sklearn.feature_extraction.text import TfidfVectorizer

if __name__ == "__main__":
    random = np.random.RandomState(0)
    with setting(argparse.ArgumentParser(description=__doc__)) as (mlshop, _):
        print(
            "| Table | Model | `train`, s | With `--test-size 0`, s |\n|---|---|--:|--:|"
        )
        for model, rows, most in [
            ("forest", 200, 20_000),
            ("knn", 2000, 2000),
            ("svm", 2000, 2000),
        ]:
            for columns in (most // 10, most):
                table = pd.DataFrame(
                    random.normal(size=(rows, columns)).round(3)
                ).add_prefix("x")
                table.assign(y=table["x0"] > table["x1"]).to_csv("t.csv", index=False)
                call = f"train t.csv --target y --model {model} --test-size"
                whole, fit = mlshop(call, 0.2).seconds, mlshop(call, 0).seconds
                print(f"| {rows:,} × {columns:,} | {model} | {whole:.2f} | {fit:.2f} |")

        print(
            "\n| 3,000 texts of | `train`, s | `explain`, s | `TfidfVectorizer`, s |\n|---|--:|--:|--:|"
        )
        for length in (200, 2000):
            words = np.char.add(
                "w", (random.zipf(1.3, (3000, length)) % 20_000).astype(str)
            )
            texts = [" ".join(text) for text in words]
            labels = (words == "w7").sum(1) > (words == "w8").sum(1)
            pd.DataFrame({"text": texts, "y": labels}).to_csv("t.csv", index=False)
            train = mlshop(
                "train t.csv --target y --model logistic --features rich --save m"
            )
            explain, start = mlshop("explain m t.csv"), time.perf_counter()
            TfidfVectorizer(ngram_range=(1, 2)).fit_transform(texts)
            peer = time.perf_counter() - start
            print(
                f"| {length:,} words | {train.seconds:.2f} | {explain.seconds:.2f} | {peer:.2f} |"
            )
