"""Seeded inputs that tests/common/data.rs repeats draw for draw.

A case stores its recipe and scikit-learn's answers, never the data itself.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Case = dict[str, object]

TEXTURES = ("smooth", "whole", "awkward")


class Recipe(TypedDict):
    """Rows in overlapping blobs, one per class; the Rust twin describes the textures."""

    seed: int
    rows: int
    columns: int
    classes: int
    texture: str


@dataclass
class Sample:
    features: Floats
    labels: Integers
    values: Floats


def bell(random: np.random.RandomState, rows: int, columns: int) -> Floats:
    """Bell-shaped values with mean 0 and variance 1."""
    draws = random.random_sample((rows, columns, 3))
    return (draws[..., 0] + draws[..., 1] + draws[..., 2] - 1.5) * 2.0


def weights_for(rows: int) -> Floats:
    """Sample weights from 0 to 3, as tests/distances/main.rs makes them."""
    return np.arange(1, rows + 1, dtype=np.float64) * 7 % 5 * 0.75


def recipes(shapes: Iterable[tuple[int, int, int]], seed: int = 0) -> Iterator[Recipe]:
    """Each (rows, columns, classes) in each texture, with seeds rising from `seed`."""
    for rows, columns, classes in shapes:
        for texture in TEXTURES:
            yield Recipe(
                seed=seed, rows=rows, columns=columns, classes=classes, texture=texture
            )
            seed += 1


def make(recipe: Recipe) -> Sample:
    rows, columns, texture = recipe["rows"], recipe["columns"], recipe["texture"]
    random = np.random.RandomState(recipe["seed"])
    centres = bell(random, recipe["classes"], columns) * 1.5
    labels = random.randint(recipe["classes"], size=rows).astype(np.int64)
    features = bell(random, rows, columns) + centres[labels]
    if texture == "whole":
        features = np.floor(features)
    if texture == "awkward":
        features[rows - rows // 4 :] = features[: rows // 4]
        if columns > 1:
            features[:, 1] = 0.1
        if columns > 2:
            features[:, -1] = features[:, 0]
    slopes = bell(random, 1, columns)[0]
    values = bell(random, rows, 1)[:, 0]
    for column, slope in zip(features.T, slopes, strict=True):
        values += column * slope
    return Sample(features, labels, np.floor(values) if texture == "whole" else values)


def sample_weight(recipe: Recipe, at: int) -> Floats | None:
    """Weights for every other of a recipe's fits."""
    return weights_for(recipe["rows"]) if (at + recipe["seed"]) % 2 else None


def queries(features: Floats) -> Floats:
    """A few rows that were not fitted."""
    return features[:5] + 0.3


def recorded(
    recipe: Recipe, params: Case, weights: Floats | None, **answers: ArrayLike
) -> Case:
    """A fit as tests/common/recorded.rs reads it, with 13 digits of each answer."""
    lists = {
        name: [json.loads(f"{number:.13g}") for number in np.ravel(answer)]
        for name, answer in answers.items()
    }
    weighted = weights is not None
    return {"recipe": recipe, "params": params, "weighted": weighted, "answers": lists}
