"""What scikit-learn makes of the activities of chapters 3 and 4 on other seeds."""

from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.metrics import confusion_matrix, f1_score
from sklearn.model_selection import train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import LabelEncoder, MinMaxScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

DATASETS = Path(__file__).parents[2] / "datasets"
SEEDS = [0, 42, 2**32 - 1]

Figures = dict[str, float]


def credit(models: dict[str, Any], seed: int) -> Figures:
    table = MinMaxScaler().fit_transform(pd.read_csv(DATASETS / "german-credit.csv"))
    x_train, x_test, y_train, y_test = train_test_split(
        table[:, 1:], table[:, 0], test_size=0.2, random_state=seed
    )
    figures = {}
    for name, model in models.items():
        model.fit(x_train, y_train)
        figures[f"{name}.train_accuracy"] = model.score(x_train, y_train)
        figures[f"{name}.test_accuracy"] = model.score(x_test, y_test)
    return figures


def neighbours(seed: int) -> Figures:
    settings = [(k, p) for p in (2, 1) for k in (5, 10, 15, 25, 50)]
    models = {f"k{k}_p{p}": KNeighborsClassifier(k, p=p) for k, p in settings}
    return credit(models, seed)


def support_vectors(seed: int) -> Figures:
    models = {kernel: SVC(kernel=kernel) for kernel in ("linear", "sigmoid")}
    for c, gamma in [(1, 0.05), (2, 0.05), (1, 0.25), (1, 0.5), (1, 0.16)]:
        model = SVC(kernel="poly", degree=4, C=c, gamma=gamma)
        models[f"poly_c{c}_gamma{gamma}"] = model
    for gamma in (0.15, 0.25, 0.35):
        models[f"rbf_c1_gamma{gamma}"] = SVC(gamma=gamma)
    return credit(models, seed)


def cars(prefix: str, model: Any, seed: int) -> Figures:
    table = pd.read_csv(DATASETS / "car.csv", dtype=str)
    table = table.apply(LabelEncoder().fit_transform)
    labels = table.pop("class")
    x_train, x_test, y_train, y_test = train_test_split(
        table, labels, test_size=0.1, random_state=seed
    )
    predicted = model.fit(x_train, y_train).predict(x_test)
    figures = {"test_accuracy": model.score(x_test, y_test)}
    for average in ("macro", "weighted"):
        figures[f"{average}.f1"] = f1_score(y_test, predicted, average=average)
    if not isinstance(model, DecisionTreeClassifier):
        for column, value in zip(table.columns, model.feature_importances_):
            figures[f"importance.{column}"] = value
        codes = sorted({*y_test, *predicted})
        for truth, counts in zip(codes, confusion_matrix(y_test, predicted).tolist()):
            for guess, count in zip(codes, counts):
                figures[f"confusion.{truth}.{guess}"] = count
    return {prefix + name: value for name, value in figures.items()}


def forests(seed: int) -> Figures:
    forest = RandomForestClassifier(max_depth=6, random_state=seed)
    extra = ExtraTreesClassifier(max_depth=6, random_state=seed)
    return cars("forest.", forest, seed) | cars("extra_trees.", extra, seed)


def run(seed: int) -> dict[str, Figures]:
    return {
        "3.01": neighbours(seed),
        "3.02": support_vectors(seed),
        "4.01": cars("", DecisionTreeClassifier(random_state=seed), seed),
        "4.02": forests(seed),
    }


def fixture() -> list[dict[str, object]]:
    return [
        {"activity": activity, "seed": seed, "figures": figures}
        for seed in SEEDS
        for activity, figures in run(seed).items()
    ]
