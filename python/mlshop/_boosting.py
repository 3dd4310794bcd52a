"""Histogram gradient boosting."""

from typing import Any

import numpy as np
from sklearn import ensemble
from sklearn.preprocessing import LabelEncoder

from mlshop import _inputs, _native
from mlshop._arrays import Array
from mlshop._drop_in import Attributes, Predicts, PredictsProba
from mlshop._inputs import Training
from mlshop._sklearn import private

_BinMapper = private("ensemble._hist_gradient_boosting.binning._BinMapper")
PREDICTOR_RECORD_DTYPE = private(
    "ensemble._hist_gradient_boosting.common.PREDICTOR_RECORD_DTYPE"
)
TreePredictor = private("ensemble._hist_gradient_boosting.predictor.TreePredictor")
_check_monotonic_cst = private("utils.validation._check_monotonic_cst")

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
        fit = self._model.attributes()
        self.n_trees_per_iteration_ = len(fit["baseline"])
        is_large = len(data.rows) > EARLY_STOPPING_ROWS
        holds_out = self.validation_fraction is not None
        return {
            "do_early_stopping_": is_large
            if self.early_stopping == "auto"
            else self.early_stopping,
            "train_score_": fit["train_score" if holds_out else "validation_score"],
            "validation_score_": fit["validation_score"] if holds_out else np.empty(0),
            "_baseline_prediction": fit["baseline"][None, :],
            "_loss": self._get_loss(sample_weight=data.weights),
            "_n_features": self.n_features_in_,
            "_scorer": None,
            "_use_validation_data": holds_out,
        } | ({} if data.weights is None else {"_fitted_with_sw": True})

    def _costly_attributes(self) -> Attributes:
        fit, (start, max_bins) = self._model.attributes(), self._recipe
        random = _inputs.resume(start)
        row_seed, feature_seed = (
            random.randint(2**32 - 1, dtype="u8") for _ in range(2)
        )
        edges = [values for values, _ in fit["bin_edges"]]
        is_categorical = np.array([flag for _, flag in fit["bin_edges"]], np.uint8)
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
            [_predictor(tree, edges) for tree in self._model.boosted_trees()],
            len(fit["baseline"]),
        )
        return {
            "_predictors": [trees[at : at + each] for at in range(0, len(trees), each)],
            "_bin_mapper": mapper,
            "_random_seed": row_seed,
            "_feature_subsample_rng": np.random.default_rng(feature_seed),
        }


def _predictor(tree: list[tuple[int, float, Any]], edges: list[Array]) -> Any:
    """scikit-learn's form of a tree, whose nodes are in depth-first order."""
    splits = [(index, split) for index, (_, _, split) in enumerate(tree) if split]
    categorical = [index for index, (*_, threshold, _) in splits if threshold is None]
    nodes = np.zeros(len(tree), PREDICTOR_RECORD_DTYPE)
    binned, raw = np.zeros((2, len(categorical), 256), bool)
    pending = [(0, nodes[0].copy(), "left", 0)]
    for at, record in enumerate(nodes):
        index, parent, side, depth = pending.pop()
        parent[side], record["depth"] = at, depth
        record["count"], record["value"], split = tree[index]
        if not split:
            record["is_leaf"], record["gain"] = True, -1
            continue
        feature, (left, right), missing_left, threshold, categories = split
        pending += [
            (right, record, "right", depth + 1),
            (left, record, "left", depth + 1),
        ]
        record["feature_idx"], record["gain"] = feature, np.nan
        record["missing_go_to_left"] = missing_left
        if threshold is None:
            row = categorical.index(index)
            record["is_categorical"], record["bitset_idx"] = True, row
            binned[row, np.searchsorted(edges[feature], categories)] = True
            raw[row, np.array(categories, int)] = True
        else:
            record["num_threshold"] = threshold
            record["bin_threshold"] = np.searchsorted(edges[feature], threshold)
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
