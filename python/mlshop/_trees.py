"""What scikit-learn's fitted decision trees hold, alone or in a forest."""

import heapq
import math
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from scipy.sparse import issparse

from mlshop._arrays import Array
from mlshop._drop_in import DropIn
from mlshop._inputs import Training
from mlshop._native import Ranks
from mlshop._sklearn import private

NODE_DTYPE = private("tree._tree.NODE_DTYPE")
Tree = private("tree._tree.Tree")

MOST_MADE_DENSE = 30_000_000
NO_CATEGORIES = dict.fromkeys(
    ["is_categorical_", "_categorical_encoder", "_preprocessor", "_categorical_counts"]
)
# The parameters that decide in which order scikit-learn numbers the nodes.
NUMBERING = ("max_leaf_nodes", "ccp_alpha")


@dataclass
class SharedRows:
    """The features that a tree was last given, and what it made of them."""

    given: Any = None
    rows: Array | None = None
    ranks: Ranks | None = None


# Set while an ensemble grows its trees, during which nothing changes their features.
ensemble_rows: ContextVar[SharedRows | None] = ContextVar("rows", default=None)


def attributes(max_features: Any, width: int, classes: Array | None) -> dict[str, Any]:
    """All but `tree_`."""
    if not isinstance(max_features, Integral):
        named = {"sqrt": math.sqrt(width), "log2": math.log2(width), None: width}
        max_features = max(
            1,
            int(named[max_features] if max_features in named else max_features * width),
        )
    fitted = {"n_features_in_": width, "n_outputs_": 1, "max_features_": max_features}
    if classes is not None:
        fitted |= {"classes_": classes, "n_classes_": np.intp(len(classes))}
    return fitted | NO_CATEGORIES


def structure(columns: dict[str, Any], width: int, params: dict[str, Any]) -> Any:
    """`tree_`, from an item of `Model.trees`."""
    count = len(columns["feature"])
    values = columns.pop("values").reshape(count, 1, -1)
    state = {"max_depth": columns.pop("max_depth"), "node_count": count}
    nodes = np.zeros(count, NODE_DTYPE)
    for name, column in columns.items():
        nodes[name] = column
    nodes["split_kind"] = np.where(nodes["left_child"] < 0, -1, 0)
    # Pruning numbers them anew, depth first.
    if params["max_leaf_nodes"] is not None and not params["ccp_alpha"]:
        order = _best_first(nodes)
        nodes, values, numbers = nodes[order], values[order], np.argsort(order)
        for side in ("left_child", "right_child"):
            nodes[side] = np.where(nodes[side] < 0, -1, numbers[nodes[side]])
    tree = Tree(
        width, np.array([values.shape[2]], np.intp), 1, np.full(width, -1, np.intp)
    )
    tree.__setstate__(state | {"nodes": nodes, "values": values})
    return tree


def _best_first(nodes: Array) -> list[int]:
    """The nodes in the order of their making, when the split that gains most is taken first."""
    left, right = nodes["left_child"], nodes["right_child"]
    cost = nodes["impurity"] * nodes["weighted_n_node_samples"]
    change = cost[left] + cost[right] - cost
    order, frontier = [0], [(0.0, 0)]
    while frontier:
        _, node = heapq.heappop(frontier)
        for child in (left[node], right[node]) if left[node] >= 0 else ():
            order.append(child)
            heapq.heappush(frontier, (change[child], child))
    return order


class OfTrees(DropIn):
    """What a tree and a forest have in common as drop-ins."""

    def _features(self, X: Any, *, reset: bool) -> Array:
        """scikit-learn grows the same trees from a sparse matrix as from a dense one."""
        is_small = issparse(X) and X.ndim == 2 and math.prod(X.shape) <= MOST_MADE_DENSE
        # It takes neither NaN nor 64-bit indices in a sparse one.
        if (
            is_small
            and (rows := X.tocsr()).indices.dtype == np.int32
            and np.isfinite(rows.data).all()
        ):
            X = rows.toarray()
        return super()._features(X, reset=reset)

    def _is_exact(self, data: Training) -> bool:
        is_counted = data.weights is None and vars(self).get("class_weight") is None
        is_plain = self.max_leaf_nodes is None and not self.ccp_alpha
        return (
            data.labels is not None
            and is_counted
            and is_plain
            and self.criterion == "gini"
        )
