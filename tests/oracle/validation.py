"""The commands' scores of probabilities, and their splits by time and by group."""

from collections.abc import Iterator

import numpy as np
from commands import EXACT, Case, Data, embedded
from sklearn import ensemble, metrics, model_selection, neighbors, pipeline, svm
from sklearn.preprocessing import StandardScaler

FOREST = "--model forest --set n_estimators=10"
KNN = "--model knn --scale none"


def forest() -> ensemble.RandomForestClassifier:
    return ensemble.RandomForestClassifier(10, random_state=0)


def case(call: str, expect: Case) -> Case:
    return {"call": call, "tolerance": EXACT, "expect": expect}


def class_scores(data: Data) -> Iterator[Case]:
    x, y = data.split()
    x_train, x_test, y_train, y_test = model_selection.train_test_split(
        x, y, test_size=0.2, random_state=0, stratify=y
    )
    model = forest().fit(x_train, y_train)
    chances, predicted = model.predict_proba(x_test), model.predict(x_test)
    two = chances.shape[1] == 2
    shares = np.unique(y_test, return_counts=True)[1] / len(y_test)
    expect = {
        "/test/balanced_accuracy": metrics.balanced_accuracy_score(y_test, predicted),
        "/test/log_loss": metrics.log_loss(y_test, chances),
        "/test/roc_auc": metrics.roc_auc_score(
            y_test, chances[:, 1] if two else chances, multi_class="ovr"
        ),
        "/baseline/log_loss": metrics.log_loss(y_test, [shares] * len(y_test)),
        "/baseline/roc_auc": 0.5,
    }
    call = f"train {data.file} --target {data.target} --stratify {FOREST}"
    yield case(call, expect)
    for flag, positive in (("", 1), (" --positive 0", 0)) if two else ():
        area = metrics.average_precision_score(y_test == positive, chances[:, positive])
        yield case(call + flag, {"/test/average_precision": area})


def scorings(data: Data, names: str, classify: bool) -> Iterator[Case]:
    x, y = data.split()
    splitter = model_selection.StratifiedKFold if classify else model_selection.KFold
    folds = splitter(3, shuffle=True, random_state=0)
    model = forest() if classify else neighbors.KNeighborsRegressor()
    call = f"tune {data.file} --target {data.target} --folds 3"
    call += f" {FOREST} --grid max_depth=none" if classify else f" {KNN} --grid p=2"
    for name in names.split():
        scores = model_selection.cross_val_score(model, x, y, cv=folds, scoring=name)
        yield case(f"{call} --scoring {name}", {"/results/0/scores": scores})


def margins(data: Data) -> Case:
    folds = model_selection.StratifiedKFold(3, shuffle=True, random_state=0)
    model = pipeline.make_pipeline(StandardScaler(), svm.SVC())
    scores = model_selection.cross_validate(
        model, *data.split(), cv=folds, scoring=["roc_auc", "accuracy"]
    )
    call = f"compare {data.file} --target {data.target} --folds 3 --model svm"
    expect = {
        "/results/0/scores": scores["test_roc_auc"],
        "/results/0/means/accuracy": scores["test_accuracy"].mean(),
    }
    # The two solvers stop a little apart, which may swap neighbours in the ranking.
    return case(f"{call} --scale standard --score roc_auc", expect) | {
        "tolerance": 1e-3
    }


def by_group(data: Data, column: str) -> Iterator[Case]:
    groups = data.frame[column]
    x, y = Data(data.file, data.frame.drop(columns=column), data.target).split()
    call = f"{data.file} --target {data.target} --group {column} {FOREST}"
    split = model_selection.GroupShuffleSplit(1, test_size=0.2, random_state=0)
    train, test = next(split.split(x, y, groups))
    score = forest().fit(x[train], y[train]).score(x[test], y[test])
    yield case(f"train {call}", {"/rows/test": len(test), "/test/accuracy": score})
    folds = model_selection.GroupKFold(5)
    scores = model_selection.cross_val_score(forest(), x, y, groups=groups, cv=folds)
    yield case(f"tune {call} --grid max_depth=none", {"/results/0/scores": scores})


def by_time(data: Data) -> Iterator[Case]:
    x, y = data.frame[["open", "high"]].to_numpy(), data.frame[data.target].to_numpy()
    call = f"{data.file} --target {data.target} --time date {KNN}"
    call += " --drop date,low,adjclose,volume"
    x_train, x_test, y_train, y_test = model_selection.train_test_split(
        x, y, test_size=0.2, shuffle=False
    )
    model = neighbors.KNeighborsRegressor()
    score = model.fit(x_train, y_train).score(x_test, y_test)
    yield case(f"train {call}", {"/rows/test": len(y_test), "/test/r2": score})
    folds = model_selection.TimeSeriesSplit(5)
    scores = model_selection.cross_val_score(model, x, y, cv=folds)
    yield case(f"compare {call}", {"/results/0/scores": scores})


def fixture() -> list[Case]:
    credit, wine = embedded("german-credit", "default"), embedded("red-wine", "quality")
    two = "average_precision neg_brier_score neg_log_loss precision recall f1"
    errors = "neg_mean_squared_error neg_root_mean_squared_error"
    errors += " neg_mean_absolute_error"
    return [
        *class_scores(credit),
        *class_scores(wine),
        *scorings(credit, two, classify=True),
        *scorings(wine, "roc_auc_ovr f1_macro f1_weighted", classify=True),
        *scorings(embedded("boston", "MEDV"), errors, classify=False),
        margins(credit),
        *by_group(credit, "age"),
        *by_time(embedded("sp500", "close")),
    ]
