"""The drop-in classes against scikit-learn's own."""

import copy
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import sklearn
from cases import CLASSES, data, pair
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array, issparse
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.exceptions import ConvergenceWarning, DataConversionWarning
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import get_tags

import mlshop
from mlshop.svm import SVC

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

METHODS = [
    "predict",
    "predict_proba",
    "decision_function",
    "transform",
    "score_samples",
]
SMALL = {
    "Forest": {"n_estimators": 8},
    "ExtraTrees": {"n_estimators": 8},
    "MLP": {"max_iter": 15},
}
SMALL |= {
    "Boosting": {"max_iter": 12},
    "Mixture": {"n_components": 3},
    "SV": {"shrinking": False},
}
SMALL |= {"Lasso": {"alpha": 0.1}, "ElasticNet": {"alpha": 0.1}}
# These stop at a tolerance on a path of their own, so both engines are run to the optimum.
OWN_PATH = ["Logistic", "Tweedie", "Poisson", "Gamma"]
SMALL |= {part: {"tol": 1e-10, "max_iter": 999} for part in OWN_PATH}


def small(name, **params):
    usual = next((usual for part, usual in SMALL.items() if part in name), {})
    return pair(name, **usual | params)


def assert_same(ours, theirs, where, tolerance=1e-9):
    if type(theirs).__name__ == "Tree":
        mine, other = (tree.__getstate__()["nodes"].copy() for tree in (ours, theirs))
        # A leaf may keep these from a split that was not taken.
        other[["missing_go_to_left", "split_kind"]][other["left_child"] < 0] = 0, -1
        for name in other.dtype.names:
            assert_allclose(
                mine[name], other[name], atol=1e-9, err_msg=f"{where}.{name}"
            )
        assert_allclose(ours.value, theirs.value)
        assert ours.max_depth == theirs.max_depth
    elif hasattr(theirs, "get_params"):
        assert ours.get_params() == theirs.get_params(), where
        assert_same_attributes(ours, theirs)
    elif issparse(theirs):
        assert_same(ours.toarray(), theirs.toarray(), where, tolerance)
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), where
        for mine, other in zip(ours, theirs, strict=True):
            assert_same(mine, other, where, tolerance)
    elif np.asarray(theirs).dtype.kind == "f":
        assert np.asarray(ours).dtype == np.asarray(theirs).dtype, where
        assert_allclose(
            ours, theirs, rtol=tolerance, atol=tolerance, err_msg=where, strict=True
        )
    else:
        assert_array_equal(ours, theirs, err_msg=where, strict=True)


def tolerance_of(model):
    name = type(model).__name__
    is_iterative = any(
        part in name for part in ["Logistic", "Tweedie", "Poisson", "Gamma"]
    )
    return 1e-6 if "MLP" in name else 1e-5 if is_iterative else 1e-8


def assert_same_attributes(ours, theirs):
    for name in dir(theirs):
        is_own_count = name == "n_iter_" and tolerance_of(theirs) == 1e-5
        if name.endswith("_") and not name.startswith("_") and not is_own_count:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                assert_same(
                    getattr(ours, name),
                    getattr(theirs, name),
                    name,
                    tolerance_of(theirs),
                )


def assert_same_answers(ours, theirs, X, tolerance=None):
    for method in METHODS:
        assert hasattr(ours, method) == hasattr(theirs, method)
        if hasattr(theirs, method):
            mine, other = getattr(ours, method)(X), getattr(theirs, method)(X)
            assert_same(mine, other, method, tolerance or tolerance_of(theirs))


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_looks_like_its_original(name):
    ours, theirs = pair(name)
    assert isinstance(ours, type(theirs))
    assert repr(ours) == repr(theirs)
    assert get_tags(ours) == get_tags(theirs)
    assert inspect.signature(ours.fit) == inspect.signature(theirs.fit)
    assert not hasattr(ours, "engine_")


def test_a_method_is_absent_where_the_originals_is():
    assert hasattr(pair("MLPRegressor")[0], "partial_fit")
    assert not hasattr(pair("MLPRegressor", solver="lbfgs")[0], "partial_fit")


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("name", CLASSES)
def test_the_model_is_scikit_learns(name, classes):
    ours, theirs = small(name)
    X, y = data(ours, classes=classes, seed=classes)
    assert ours.fit(X, y).engine_ == "mlshop"
    theirs.fit(X, y)
    assert_same_answers(ours, theirs, data(ours, seed=9)[0])
    assert_same_attributes(ours, theirs)


COMMON = [
    (
        "RandomForestClassifier",
        {"oob_score": True, "n_estimators": 30, "criterion": "entropy"},
    ),
    (
        "RandomForestRegressor",
        {"oob_score": True, "n_estimators": 30, "max_features": 0.5},
    ),
    ("KNeighborsClassifier", {"weights": "distance", "metric": "l1"}),
    ("KNeighborsRegressor", {"p": 3, "n_neighbors": np.int64(2)}),
    ("SVC", {"kernel": "linear", "decision_function_shape": "ovo"}),
    ("SVC", {"kernel": "poly", "break_ties": True}),
    ("KMeans", {"init": "random", "n_clusters": 5}),
    ("AgglomerativeClustering", {"n_clusters": None, "distance_threshold": 3.0}),
    ("KMeans", {"init": np.eye(3, 4), "n_clusters": 3}),
    ("KNeighborsClassifier", {"algorithm": "ball_tree"}),
    ("RandomForestClassifier", {"class_weight": {"cat": 3}, "max_samples": 0.5}),
    ("RandomForestClassifier", {"class_weight": "balanced", "min_samples_leaf": 0.02}),
    ("DecisionTreeClassifier", {"max_leaf_nodes": 9}),
    ("DecisionTreeRegressor", {"max_leaf_nodes": 20, "ccp_alpha": 0.5}),
    ("RandomForestRegressor", {"max_leaf_nodes": 12}),
    ("DecisionTreeRegressor", {"ccp_alpha": 0.1, "min_impurity_decrease": 0.01}),
    (
        "HistGradientBoostingRegressor",
        {"early_stopping": True, "monotonic_cst": [1, -1, 0, 0]},
    ),
    (
        "HistGradientBoostingRegressor",
        {"loss": "quantile", "quantile": 0.8, "max_features": 0.5},
    ),
    (
        "HistGradientBoostingClassifier",
        {"early_stopping": True, "validation_fraction": None},
    ),
    (
        "HistGradientBoostingClassifier",
        {"class_weight": "balanced", "interaction_cst": [{0, 1}]},
    ),
    ("GaussianMixture", {"covariance_type": "tied"}),
    ("GaussianMixture", {"covariance_type": "diag"}),
    ("GaussianMixture", {"covariance_type": "spherical"}),
    ("GaussianMixture", {"init_params": "random", "n_init": 3}),
    ("LogisticRegression", {"l1_ratio": 0.5, "alpha": 3, "class_weight": "balanced"}),
    ("MLPClassifier", {"hidden_layer_sizes": (7, 5), "activation": "tanh"}),
]


@pytest.mark.parametrize(("name", "params"), COMMON)
def test_common_parameters_stay_in_rust(name, params):
    ours, theirs = small(name, **params)
    X, y = data(ours)
    assert ours.fit(X, y).engine_ == "mlshop"
    assert_same_answers(ours, theirs.fit(X, y), data(ours, seed=9)[0])
    assert_same_attributes(ours, theirs)


@pytest.mark.parametrize("activation", ["relu", "tanh", "logistic", "identity"])
@pytest.mark.parametrize("name", ["MLPClassifier", "MLPRegressor"])
def test_a_perceptron_does_not_drift_in_a_long_fit(name, activation):
    layers = {"hidden_layer_sizes": (110, 9), "activation": activation}
    ours, theirs = pair(name, max_iter=300, batch_size=110, **layers)
    (X, y), weights = data(ours), np.arange(240) % 4
    assert ours.fit(X, y, weights).engine_ == "mlshop"
    assert_same_answers(ours, theirs.fit(X, y, weights), data(ours, seed=9)[0])
    assert_allclose(ours.loss_curve_, theirs.loss_curve_, rtol=1e-9)


@pytest.mark.parametrize("name", ["PoissonRegressor", "RandomForestClassifier", "SVC"])
def test_targets_in_a_column_stay_in_rust(name):
    ours, theirs = small(name)
    X, y = data(ours)
    with pytest.warns(DataConversionWarning, match="column-vector y"):
        assert ours.fit(X, y[:, None]).engine_ == "mlshop"
    assert_same_answers(ours, theirs.fit(X, y), X)


@pytest.mark.parametrize("name", CLASSES)
def test_weights_are_never_ignored(name):
    ours, theirs = small(name)
    X, y = data(ours)
    if "sample_weight" in inspect.signature(theirs.fit).parameters:
        weights = np.random.RandomState(1).randint(1, 4, len(X))
        assert_same_answers(ours.fit(X, y, weights), theirs.fit(X, y, weights), X)
    else:
        with pytest.raises(TypeError, match="sample_weight"):
            ours.fit(X, y, sample_weight=np.ones(len(X)))


@pytest.mark.parametrize(
    "name", [n for n in CLASSES if "random_state" in pair(n)[0].get_params()]
)
@pytest.mark.parametrize("is_global", [False, True])
def test_a_generator_is_advanced_as_scikit_learn_advances_it(name, is_global):
    draws = []
    models = small(name, random_state=None)
    X, y = data(models[0])
    for model in models:
        np.random.seed(5)
        random = np.random.mtrand._rand if is_global else np.random.RandomState(5)
        random.standard_normal(701)
        model.set_params(random_state=None if is_global else random).fit(X, y)
        draws.append(random.standard_normal(3))
    assert models[0].engine_ == "mlshop"
    assert_array_equal(*draws)
    assert_same_answers(*models, X)


@pytest.mark.parametrize(
    ("name", "params", "change"),
    [
        ("KNeighborsRegressor", {}, lambda X, y: (csr_array(X), y)),
        ("RandomForestRegressor", {}, lambda X, y: (X, np.c_[y, -y])),
        ("DecisionTreeRegressor", {"criterion": "absolute_error"}, None),
        ("KNeighborsRegressor", {"weights": np.ones_like}, None),
        ("KNeighborsRegressor", {"metric": "cosine"}, None),
        ("LinearRegression", {"positive": True}, None),
        ("MLPRegressor", {"solver": "sgd"}, None),
        ("PoissonRegressor", {"alpha": 0}, lambda X, y: (X[:3], y[:3])),
    ],
)
def test_what_rust_lacks_runs_scikit_learns_code(name, params, change):
    ours, theirs = small(name)
    X, y = data(ours)
    assert ours.fit(X, y).engine_ == "mlshop"
    X, y = change(X, y) if change else (X, y)
    assert ours.set_params(**params).fit(X, y).engine_ == "scikit-learn"
    assert_same_answers(ours, theirs.set_params(**params).fit(X, y), X, 1e-15)
    assert_same_attributes(ours, theirs)


def test_a_linear_kernel_that_converges_slowly_is_left_to_scikit_learn():
    X, y = load_wine(return_X_y=True)

    def fit(kind):
        random = np.random.RandomState(0)
        return kind(kernel="linear", random_state=random).fit(X, y), random.rand()

    (ours, our_draw), (theirs, their_draw) = fit(SVC), fit(SVC._original)
    assert (ours.engine_, our_draw) == ("scikit-learn", their_draw)
    assert (ours.coef_ == theirs.coef_).all()


def test_a_parameter_of_a_later_scikit_learn_is_not_ignored(python):
    python("""
        import sklearn.linear_model as original

        class Later(original.Ridge):
            def __init__(self, alpha=1.0, *, novelty=None):
                super().__init__(alpha)
                self.novelty = novelty

        original.Ridge = Later
        from mlshop.linear_model import Ridge

        assert Ridge().fit([[0], [1]], [0, 1]).engine_ == "mlshop"
        assert Ridge(novelty=2).fit([[0], [1]], [0, 1]).engine_ == "scikit-learn"
    """)


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("fault", ["inf", "empty", "flat", "text", "short"])
def test_errors_are_scikit_learns(name, fault):
    X, y = data(pair(name)[0], rows=30)
    X = {
        "inf": np.where(X > 2, np.inf, X),
        "empty": X[:0],
        "flat": X[:, 0],
        "text": np.full(X.shape, "a"),
        "short": X[1:],
    }[fault]
    outcomes = []
    for model in small(name):
        try:
            outcomes.append(model.fit(X, y).n_features_in_)
        except ValueError as error:
            outcomes.append(str(error))
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("name", CLASSES)
def test_copies_and_exports_are_the_same_model(name):
    ours, theirs = small(name)
    X, y = data(ours)
    file = pickle.dumps(ours.fit(X, y))
    # Logistic regression by L-BFGS has only scikit-learn's attributes.
    assert (b"\x89mlshop\n" in file) == (name != "LogisticRegression")
    plain = mlshop.to_sklearn(ours)
    assert type(plain) is type(theirs)
    assert b"mlshop" not in pickle.dumps(plain)
    for twin in [
        pickle.loads(file),
        copy.deepcopy(ours),
        pickle.loads(pickle.dumps(ours)),
        plain,
    ]:
        assert_same_answers(twin, ours, X, 1e-10)
        assert_same_attributes(twin, plain)


def test_an_exported_search_loads_without_mlshop(python, tmp_path):
    forest, _ = small("RandomForestClassifier")
    X, y = data(forest)
    grid = {"randomforestclassifier__max_depth": [1, 4]}
    search = GridSearchCV(make_pipeline(StandardScaler(), forest), grid).fit(X, y)
    (tmp_path / "model").write_bytes(
        pickle.dumps((mlshop.to_sklearn(search), X, search.predict(X)))
    )
    python("""
        import pickle, sys
        sys.modules["mlshop"] = None
        search, X, expected = pickle.load(open("model", "rb"))
        assert (search.predict(X) == expected).all()
    """)
    assert search.best_estimator_[-1].engine_ == "mlshop"


@pytest.mark.parametrize(
    "name", ["Lasso", "LogisticRegression", "GaussianMixture", "MLPRegressor"]
)
def test_a_warning_points_at_the_callers_line(name):
    model, _ = small(name, max_iter=1, tol=1e-12)
    with pytest.warns(ConvergenceWarning) as caught:
        model.fit(*data(model))
    assert (model.engine_, caught[0].filename) == ("mlshop", __file__)


def test_an_untested_scikit_learn_runs_its_own_code(python):
    done = python("""
        import sklearn, sklearn.ensemble, sklearn.neural_network._stochastic_optimizers as gone
        sklearn.__version__ = "1.11.0"
        del gone.AdamOptimizer
        import mlshop.accel
        mlshop.accel.install()
        model = sklearn.ensemble.RandomForestClassifier(2).fit([[0], [1]], [0, 1])
        print(model.engine_, sklearn.metrics.silhouette_score([[0], [0], [1], [1]], [0, 0, 1, 1]))
    """)
    assert (
        done.stdout == "scikit-learn 1.0\n"
        and "tested with scikit-learn 1.10" in done.stderr
    )


def test_a_pickle_of_another_version_warns():
    model = small("Ridge")[0].fit([[0.0], [1.0]], [0.0, 1.0])
    older = pickle.dumps(model).replace(
        sklearn.__version__.encode(), b"0" * len(sklearn.__version__)
    )
    with pytest.warns(sklearn.exceptions.InconsistentVersionWarning):
        pickle.loads(older)


def test_a_model_does_not_follow_its_training_array():
    X = np.random.RandomState(0).normal(size=(50, 3))
    model = small("LinearRegression")[0].fit(X, X[:, 0])
    expected = np.linalg.svd(X - X.mean(0), compute_uv=False)
    X[3, 1] = np.nan
    assert np.allclose(pickle.loads(pickle.dumps(model)).singular_, expected)


def test_a_damaged_pickle_is_refused():
    model, _ = small("RandomForestClassifier")
    file = bytearray(pickle.dumps(model.fit(*data(model))))
    file[file.index(b"\x89mlshop\n") + 200] ^= 1
    with pytest.raises(mlshop.MlshopError, match="altered"):
        pickle.loads(file)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("RandomForestRegressor", lambda model: model.estimators_.pop()),
        (
            "RandomForestRegressor",
            lambda model: setattr(model, "estimators_", model[:2]),
        ),
        ("DecisionTreeRegressor", lambda model: model.tree_.value.fill(7)),
        ("KNeighborsRegressor", lambda model: model.set_params(n_neighbors=1)),
        ("KMeans", lambda model: setattr(model, "cluster_centers_", np.eye(8, 4))),
        ("KMeans", lambda model: model.cluster_centers_.sort(axis=0)),
        ("Ridge", lambda model: model.coef_.fill(1)),
    ],
)
def test_predictions_follow_changes_to_a_fitted_model(name, edit):
    ours, theirs = small(name)
    X, y = data(ours)
    for model in (ours, theirs):
        edit(model.fit(X, y))
    assert_same_answers(ours, theirs, X)
    assert_same_answers(pickle.loads(pickle.dumps(ours)), theirs, X)


def test_a_warm_start_continues_from_rusts_trees():
    ours, theirs = small("RandomForestClassifier")
    X, y = data(ours)
    for model in (ours, theirs):
        model.fit(X, y).set_params(warm_start=True, n_estimators=11, max_depth=2).fit(
            X, y
        )
    assert_same_attributes(ours, theirs)


def test_frames_and_any_layout():
    ours, theirs = small("ExtraTreesClassifier")
    X, y = data(ours)
    frame = pd.DataFrame(X, columns=list("abcd"))
    assert ours.fit(frame, pd.Series(y, dtype="category")).engine_ == "mlshop"
    assert_same_answers(ours, theirs.fit(frame, pd.Series(y, dtype="category")), frame)
    with pytest.raises(ValueError, match="feature names should match"):
        ours.predict(frame[list("dcba")])
    for layout in [
        np.asfortranarray(X),
        X.astype(">f8"),
        np.repeat(X, 2, 1)[:, ::2],
        X.tolist(),
    ]:
        assert_array_equal(
            clone(ours).fit(layout, y).predict_proba(layout), ours.predict_proba(frame)
        )


@pytest.mark.parametrize(
    "name", ["HistGradientBoostingClassifier", "RandomForestClassifier"]
)
def test_gaps_and_categories(name):
    ours, theirs = small(name)
    X, y = data(ours, rows=600)
    frame = pd.DataFrame(X, columns=list("abcd")).mask(
        np.random.RandomState(1).rand(600, 4) < 0.1
    )
    if "Boosting" in name:
        frame["b"] = pd.cut(frame["b"], 6, labels=list("qzaxwb"), ordered=False)
    assert ours.fit(frame, y).engine_ == "mlshop"
    assert_same_answers(ours, theirs.fit(frame, y), frame)
    assert_same_answers(mlshop.to_sklearn(ours), theirs, frame)


def test_neighbours_are_scikit_learns():
    ours, theirs = pair("KNeighborsClassifier")
    X, y = data(ours)
    for arguments in [(X[:9] + 0.1,), (X[:9] + 0.1, 11), ()]:
        found = [model.fit(X, y).kneighbors(*arguments) for model in (ours, theirs)]
        assert_allclose(*found)


@pytest.mark.parametrize(
    "options", [{}, {"sample_size": 50, "random_state": 1}, {"metric": "l1"}]
)
def test_the_silhouette(options):
    from sklearn.metrics import silhouette_score as original

    from mlshop.metrics import silhouette_score

    X, y = data(pair("SVC")[0])
    assert silhouette_score(X, y, **options) == pytest.approx(
        original(X, y, **options), abs=1e-9
    )
    with pytest.raises(ValueError, match="Number of labels is 1"):
        silhouette_score(X, np.zeros(len(X)), **options)


@pytest.mark.parametrize(
    "name",
    [
        "RandomForestRegressor",
        "DecisionTreeClassifier",
        "HistGradientBoostingRegressor",
    ],
)
def test_shap_explains_our_trees(name):
    import shap

    ours, theirs = small(name)
    X, y = data(ours)
    assert_allclose(
        *(shap.TreeExplainer(m.fit(X, y)).shap_values(X[:5]) for m in (ours, theirs))
    )


def test_plot_tree_draws_our_tree():
    from matplotlib import pyplot
    from sklearn.tree import plot_tree

    pyplot.switch_backend("agg")
    models = pair("DecisionTreeClassifier", max_depth=2)
    X, y = data(models[0])
    drawn = [
        plot_tree(model.fit(X, y), ax=pyplot.subplots()[1], fontsize=8)
        for model in models
    ]
    assert [box.get_text() for box in drawn[0]] == [box.get_text() for box in drawn[1]]
