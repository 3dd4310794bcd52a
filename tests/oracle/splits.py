"""Train/test splits and folds, each recorded as a digest of its row numbers."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np
from common import Case, Integers
from sklearn.model_selection import (
    GroupKFold,
    GroupShuffleSplit,
    KFold,
    StratifiedKFold,
    TimeSeriesSplit,
    train_test_split,
)


def digest(lists: Iterable[Integers]) -> int:
    """A number that depends on every row, its place and where each list ends."""
    total = 0
    for rows in lists:
        for item in [*(rows + 1).tolist(), 0]:
            total = (total * 1_000_003 + item) % 2_147_483_647
    return total


def split(labels: Integers, share: float, **options: object) -> int | None:
    try:
        return digest(
            train_test_split(np.arange(len(labels)), test_size=share, **options)
        )
    except ValueError:
        return None


def folds(
    labels: Integers, splitter: KFold, groups: Integers | None = None
) -> int | None:
    try:
        parts = splitter.split(labels, labels, groups)
        return digest(rows for fold in parts for rows in fold)
    except ValueError:
        return None


def cases() -> Iterator[Case]:
    plan = np.random.RandomState(0)
    for seed in range(150):
        rows = int(plan.randint(2, [12, 60, 700][seed % 3]))
        classes, n_splits = int(plan.randint(1, 7)), int(plan.randint(2, 8))
        # Classes of equal size tie for every spare row.
        balanced = seed % 2 == 1
        share = float(plan.choice([0.1, 0.2, 0.25, 0.3, 1 / 3, 0.5, 0.7, 0.95]))
        yield case(seed, rows, classes, balanced, share, n_splits)
    # 1 / 49 * 49 rounds to under 1, so the test rows are apportioned with draws.
    yield case(1, 98, 49, True, 0.5, 2)


def case(
    seed: int, rows: int, classes: int, balanced: bool, share: float, n_splits: int
) -> Case:
    labels = np.random.RandomState(seed).randint(classes, size=rows).astype(np.int64)
    if balanced:
        labels = np.arange(rows)[::-1] % classes
    groups = np.random.RandomState(seed).randint(classes**2, size=rows).astype(np.int64)
    window = TimeSeriesSplit(
        n_splits, max_train_size=9, test_size=classes, gap=seed % 4
    )
    drawn = GroupShuffleSplit(n_splits, test_size=share, random_state=seed)
    return {
        "input": [seed, rows, classes, balanced, share, n_splits],
        "digests": [
            split(labels, share, shuffle=False),
            split(labels, share, random_state=seed),
            split(labels, share, random_state=seed, stratify=labels),
            folds(labels, KFold(n_splits)),
            folds(labels, KFold(n_splits, shuffle=True, random_state=seed)),
            folds(labels, StratifiedKFold(n_splits)),
            folds(labels, StratifiedKFold(n_splits, shuffle=True, random_state=seed)),
            folds(labels, GroupKFold(n_splits), groups),
            folds(
                labels, GroupKFold(n_splits, shuffle=True, random_state=seed), groups
            ),
            folds(labels, drawn, groups),
            folds(labels, TimeSeriesSplit(n_splits)),
            folds(labels, window),
        ],
    }


def fixture() -> list[Case]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class")
        return list(cases())
