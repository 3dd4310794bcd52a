"""The drop-in classes against scikit-learn's own."""

import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
from cases import CLASSES, data, pair
from numpy.testing import assert_allclose, assert_array_equal
from sameness import assert_same_answers, assert_same_attributes, small
from scipy.sparse import csr_array
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.exceptions import ConvergenceWarning, DataConversionWarning
from sklearn.utils import get_tags

import mlshop
from mlshop.svm import SVC

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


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
