"""Decision trees."""

from typing import Any

from sklearn import tree

from mlshop import _jobs, _native, _trees
from mlshop._drop_in import Attributes, Predicts, PredictsProba
from mlshop._inputs import Training

__all__ = ["DecisionTreeClassifier", "DecisionTreeRegressor"]


class _DecisionTree(_trees.OfTrees, Predicts):
    _costly = ("tree_",)

    def _training(self, X: Any, y: Any, sample_weight: Any) -> Training:
        shared = _trees.ensemble_rows.get()
        if shared is None or hasattr(X, "columns"):
            return super()._training(X, y, sample_weight)
        is_known = X is shared.given
        data = super()._training(shared.rows if is_known else X, y, sample_weight)
        if not is_known:
            shared.given, shared.rows, shared.ranks = X, data.rows, _native.Ranks()
        data.ranks = shared.ranks
        return data

    def _attributes(self, data: Training) -> Attributes:
        self._recipe = {name: getattr(self, name) for name in _trees.NUMBERING}
        return _trees.attributes(
            self.max_features, self.n_features_in_, vars(self).get("classes_")
        )

    def _costly_attributes(self) -> Attributes:
        [nodes] = _jobs.run(self._model.trees, size=0)
        return {"tree_": _trees.structure(nodes, self.n_features_in_, self._recipe)}

    def _rust_can_answer(self) -> bool:
        # Whoever has seen `tree_` may have changed it, and one tree is quick in either engine.
        return super()._rust_can_answer() and "tree_" not in vars(self)


class DecisionTreeClassifier(
    _DecisionTree,
    PredictsProba,
    tree.DecisionTreeClassifier,
    rust="DecisionTreeClassifier",
):
    pass


class DecisionTreeRegressor(
    _DecisionTree, tree.DecisionTreeRegressor, rust="DecisionTreeRegressor"
):
    pass
