"""Random forests and extra trees."""

import copy
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from sklearn import ensemble
from sklearn.utils import check_random_state
from sklearn.utils.class_weight import compute_class_weight

from mlshop import _inputs, _jobs, _native, _trees
from mlshop._arrays import Array
from mlshop._drop_in import MAX_SEED, Attributes, Predicts, PredictsProba, engine
from mlshop._inputs import Training, Unsupported
from mlshop._learning import learn
from mlshop._sklearn import private

_get_n_samples_bootstrap = private("ensemble._bootstrap._get_n_samples_bootstrap")


class _Forest(_trees.OfTrees, Predicts):
    _handled = ("n_jobs", "oob_score")
    _costly = ("estimators_",)
    _flattens_targets = True

    def _learn_with(
        self, random: Any, settings: Attributes, data: Training
    ) -> _native.Model:
        if self.oob_score and not self.bootstrap:
            raise Unsupported("oob_score without bootstrap")
        tree_params = {name: getattr(self, name) for name in self.estimator_params}
        del tree_params["random_state"]
        self._recipe = {"params": tree_params, "start": _inputs.bookmark(random)}
        if (workers := min(_jobs.remote_workers(self.n_jobs), self.n_estimators)) < 2:
            return super()._learn_with(random, settings, data)
        # A tree depends on one draw alone, so each task starts where the one before it will end.
        random, tasks = check_random_state(random), []
        for trees in np.array_split(range(self.n_estimators), workers):
            share = settings | {"n_estimators": len(trees)}
            tasks.append(
                delayed(learn)(self._rust, share, data, copy.deepcopy(random), None)
            )
            random.randint(MAX_SEED, size=len(trees))
        return _native.join(Parallel(self.n_jobs)(tasks))

    def _attributes(self, data: Training) -> Attributes:
        rows, weights = len(data.rows), self._row_weights(data)
        drawn = (
            _get_n_samples_bootstrap(rows, self.max_samples, weights)
            if self.bootstrap
            else None
        )
        fitted: Attributes = _trees.NO_CATEGORIES | {
            "estimator_": self.estimator,
            "n_outputs_": 1,
            "_n_samples": rows,
            "_n_samples_bootstrap": drawn,
            "_sample_weight": weights,
        }
        if self.oob_score:
            # scikit-learn's code for this takes the classes in their form for several targets.
            vars(self).update(
                fitted,
                **({} if data.labels is None else {"n_classes_": [len(self.classes_)]}),
            )
            y = np.asarray(
                data.values if data.labels is None else data.labels, np.float64
            )
            scoring = self.oob_score if callable(self.oob_score) else None
            self._set_oob_score_and_attributes(
                data.rows.astype(np.float32), y[:, None], scoring
            )
        return (
            fitted
            if data.labels is None
            else fitted | {"n_classes_": len(self.classes_)}
        )

    def _row_weights(self, data: Training) -> Array | None:
        """The sample weights times the class weights, as the bootstrap uses them."""
        by_class = vars(self).get("class_weight")
        if by_class is None or (by_class == "balanced_subsample" and self.bootstrap):
            return data.weights
        rule = by_class if isinstance(by_class, dict) else "balanced"
        y = self.classes_[data.labels]
        each = compute_class_weight(
            rule, classes=self.classes_, y=y, sample_weight=data.weights
        )
        return np.asarray(
            each[data.labels] * (1 if data.weights is None else data.weights)
        )

    def _costly_attributes(self) -> Attributes:
        params, random = self._recipe["params"], _inputs.resume(self._recipe["start"])
        classes = (
            np.arange(len(self.classes_), dtype=float)
            if "classes_" in vars(self)
            else None
        )
        fitted = _trees.attributes(params["max_features"], self.n_features_in_, classes)
        trees = []
        for nodes in _jobs.run(self._model.trees, self.n_jobs):
            tree = type(self.estimator)(**params, random_state=random.randint(MAX_SEED))
            vars(tree).update(
                fitted, tree_=_trees.structure(nodes, self.n_features_in_, params)
            )
            trees.append(tree)
        self._recipe["trees"] = trees
        return {"estimators_": trees.copy()}

    def _rust_can_answer(self) -> bool:
        # Trees may have been added to `estimators_`, or taken out of it.
        trees = vars(self).get("estimators_")
        return super()._rust_can_answer() and (
            trees is None or trees == self._recipe["trees"]
        )

    def __getstate__(self) -> Attributes:
        state = super().__getstate__()
        if "_recipe" in state and "estimators_" not in state:
            state["_recipe"] = self._recipe | {"trees": None}
        return state

    @property
    def feature_importances_(self) -> Any:
        """Each feature's share of the fall in impurity, averaged over the trees."""
        if self._rust_can_answer() and not engine.is_exact:
            return self._model.importances()
        return self._original.feature_importances_.fget(self)


class RandomForestClassifier(
    _Forest,
    PredictsProba,
    ensemble.RandomForestClassifier,
    rust="RandomForestClassifier",
):
    pass


class RandomForestRegressor(
    _Forest, ensemble.RandomForestRegressor, rust="RandomForestRegressor"
):
    pass


class ExtraTreesClassifier(
    _Forest, PredictsProba, ensemble.ExtraTreesClassifier, rust="ExtraTreesClassifier"
):
    pass


class ExtraTreesRegressor(
    _Forest, ensemble.ExtraTreesRegressor, rust="ExtraTreesRegressor"
):
    pass
