"""Histogram gradient boosting."""

from typing import Any

import numpy as np
from sklearn import ensemble
from sklearn.ensemble._hist_gradient_boosting.binning import _BinMapper
from sklearn.ensemble._hist_gradient_boosting.common import PREDICTOR_RECORD_DTYPE
from sklearn.ensemble._hist_gradient_boosting.predictor import TreePredictor
from sklearn.preprocessing import LabelEncoder
from sklearn.utils.validation import _check_monotonic_cst

from mlshop import _inputs, _native
from mlshop._drop_in import Attributes, Predicts, PredictsProba
from mlshop._inputs import Array, Training

EARLY_STOPPING_ROWS = 10_000


class _Boosting(Predicts):
    _handled = ("categorical_features",)
    _flattens_targets = True
    _costly = ("_predictors", "_bin_mapper", "_random_seed", "_feature_subsample_rng")

    def _features(self, X: Any, *, reset: bool) -> Array:
        """As scikit-learn's, which numbers the categories and puts their columns first."""
        if not reset and self._preprocessor is None:
            return super()._features(X, reset=False)
        with _inputs.declining("features"):
            prepared = self._preprocess_X(X, reset=reset)
        return np.asarray(prepared[0] if reset else prepared)

    def _learn_with(
        self, random: Any, settings: Attributes, data: Training
    ) -> _native.Model:
        with _inputs.declining("constraints"):
            signs = _check_monotonic_cst(self, self.monotonic_cst)
            groups = self._check_interaction_cst(self.n_features_in_)
            if (
                self.monotonic_cst is not None
                and len(vars(self).get("classes_", ())) > 2
            ):
                raise ValueError
        if (mask := self.is_categorical_) is not None:
            settings["categorical_features"] = np.arange(mask.sum())
            signs = signs[np.argsort(~mask, kind="stable")]
        settings["monotonic_cst"] = signs
        if groups and not isinstance(self.interaction_cst, str):
            settings["interaction_cst"] = [sorted(group) for group in groups]
        self._recipe = _inputs.bookmark(random), self.max_bins
        return super()._learn_with(random, settings, data)

    def _attributes(self, data: Training) -> Attributes:
        saved = self._model.state()["booster"]
        self.n_trees_per_iteration_ = len(saved["baseline"])
        is_large = len(data.rows) > EARLY_STOPPING_ROWS
        holds_out = self.validation_fraction is not None
        return {
            "do_early_stopping_": is_large
            if self.early_stopping == "auto"
            else self.early_stopping,
            "train_score_": saved["train_scores"] if holds_out else saved["scores"],
            "validation_score_": saved["scores"] if holds_out else np.empty(0),
            "_baseline_prediction": saved["baseline"][None, :],
            "_loss": self._get_loss(sample_weight=data.weights),
            "_n_features": self.n_features_in_,
            "_scorer": None,
            "_use_validation_data": holds_out,
        } | ({} if data.weights is None else {"_fitted_with_sw": True})

    def _costly_attributes(self) -> Attributes:
        saved, (start, max_bins) = self._model.state()["booster"], self._recipe
        random = _inputs.resume(start)
        row_seed, feature_seed = (
            random.randint(2**32 - 1, dtype="u8") for _ in range(2)
        )
        binnings = [feature["binning"] for feature in saved["features"]]
        edges = [values for binning in binnings for values in binning.values()]
        is_categorical = np.array(
            ["categories" in binning for binning in binnings], np.uint8
        )
        known = [
            values if flag else None
            for values, flag in zip(edges, is_categorical, strict=True)
        ]
        mapper = _BinMapper(
            max_bins + 1, is_categorical=is_categorical, known_categories=known
        )
        mapper.is_categorical_, mapper.bin_thresholds_ = is_categorical, edges
        mapper.n_bins_non_missing_ = (
            np.array([len(it) + 1 for it in edges], "u4") - is_categorical
        )
        mapper.missing_values_bin_idx_ = max_bins
        trees, each = (
            [_predictor(tree, edges) for tree in saved["trees"]],
            len(saved["baseline"]),
        )
        return {
            "_predictors": [trees[at : at + each] for at in range(0, len(trees), each)],
            "_bin_mapper": mapper,
            "_random_seed": row_seed,
            "_feature_subsample_rng": np.random.default_rng(feature_seed),
        }


def _predictor(saved: Attributes, edges: list[Array]) -> Any:
    """scikit-learn's form of a saved tree.

    There, split `i` divides the leaf `leaves[i]`, and its right part becomes leaf `i + 1`. Bins
    count from 1, since bin 0 is that of missing values.
    """
    # Until the end, a node is a list: empty for a leaf, or else a split and the children.
    root: list[Any] = []
    leaves = [root]
    for split, leaf in enumerate(saved["leaves"]):
        node, leaves[leaf] = leaves[leaf], []
        leaves.append([])
        node += [split, leaves[leaf], leaves[-1]]
    leaf_number = {id(leaf): number for number, leaf in enumerate(leaves)}
    set_number = np.cumsum(saved["bins"] == 0) - 1

    nodes = np.zeros(2 * len(leaves) - 1, PREDICTOR_RECORD_DTYPE)
    binned, raw = np.zeros((2, len(saved["sets"]), 256), bool)
    pending = [(root, nodes[0].copy(), "left", -1)]
    for at, record in enumerate(nodes):
        node, parent, side, parent_depth = pending.pop()
        parent[side], record["depth"] = at, parent_depth + 1
        if not node:
            leaf = leaf_number[id(node)]
            record["value"], record["count"] = (
                saved["values"][leaf],
                saved["counts"][leaf],
            )
            record["is_leaf"], record["gain"] = True, -1
            continue
        split, left, right = node
        pending += [
            (right, record, "right", parent_depth + 1),
            (left, record, "left", parent_depth + 1),
        ]
        feature, last = saved["features"][split], saved["bins"][split]
        record["feature_idx"], record["gain"] = feature, np.nan
        if last:
            record["bin_threshold"], record["missing_go_to_left"] = (
                abs(last) - 1,
                last < 0,
            )
            record["num_threshold"] = np.append(edges[feature], np.inf)[abs(last) - 1]
        else:
            row, bins = set_number[split], saved["sets"][set_number[split]]
            record["is_categorical"], record["bitset_idx"] = True, row
            record["missing_go_to_left"] = 0 in bins
            present = bins[bins > 0] - 1
            binned[row, present] = raw[row, edges[feature][present].astype(int)] = True
    for record in nodes[::-1]:
        if not record["is_leaf"]:
            children = nodes[[record["left"], record["right"]]]
            record["count"] = children["count"].sum()
            record["value"] = children["value"] @ children["count"] / record["count"]
    bitsets = (
        np.packbits(it, axis=1, bitorder="little").view("<u4") for it in (binned, raw)
    )
    return TreePredictor(nodes, *bitsets)


class HistGradientBoostingClassifier(
    _Boosting,
    PredictsProba,
    ensemble.HistGradientBoostingClassifier,
    rust="HistGradientBoostingClassifier",
):
    def _attributes(self, data: Training) -> Attributes:
        return super()._attributes(data) | {
            "_label_encoder": LabelEncoder().fit(self.classes_)
        }

    def _rust_decision_function(self, X: Array) -> Array:
        scores = self._ask(self._model.decision_function, X)
        return scores.ravel() if scores.shape[1] == 1 else scores


class HistGradientBoostingRegressor(
    _Boosting,
    ensemble.HistGradientBoostingRegressor,
    rust="HistGradientBoostingRegressor",
):
    pass
