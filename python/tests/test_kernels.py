"""What the accelerator swaps into scikit-learn's own classes, against those classes without it."""

import inspect
import pickle
import warnings
from collections import Counter
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest
from cases import houses
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array
from sklearn import (
    cluster,
    compose,
    datasets,
    ensemble,
    impute,
    linear_model,
    manifold,
    metrics,
    model_selection,
    neighbors,
    pipeline,
    preprocessing,
    tree,
    utils,
)
from sklearn.feature_extraction import text
from sklearn.utils.estimator_checks import check_estimator

from mlshop import _native, accel

X, y = datasets.make_classification(
    600, 8, n_informative=5, n_classes=3, random_state=0
)


@pytest.fixture
def both(monkeypatch):
    """Runs a program without and with the accelerator, which must call this native function."""

    def run(native, program, exact=False):
        expected, calls, function = program(), Counter(), getattr(_native, native)
        monkeypatch.setattr(
            _native, native, lambda *it: calls.update("x") or function(*it)
        )
        accel.install(exact=exact)
        try:
            found = program()
        finally:
            accel.uninstall()
        assert calls
        return found, expected

    return run


@pytest.mark.parametrize("convert", [np.asarray, csr_array])
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    "params",
    [
        {},
        {"tol": 0.1},
        {"max_iter": 3},
        {"alpha": 0, "fit_intercept": False},
        {"class_weight": "balanced"},
        {"warm_start": True},
    ],
)
def test_logistic_regression_stops_where_scikit_learns_does(
    both, convert, classes, params
):
    def program():
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            rows = convert(X[:, :5] * [1, 3, 0.5, 1, 2] + 1)
            model = linear_model.LogisticRegression(**params).fit(
                rows, y % classes, 1.0 + np.arange(600) % 3
            )
        return model.n_iter_, len(told), np.c_[model.coef_, model.intercept_]

    found, expected = both("logistic", program)
    assert found[:2] == expected[:2]
    assert_allclose(found[2], expected[2], atol=1e-7)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_cross_validated_logistic_regression(both):
    assert_allclose(
        *both("logistic", lambda: linear_model.LogisticRegressionCV().fit(X, y).coef_),
        atol=1e-6,
    )


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("GradientBoostingClassifier", {"min_samples_leaf": 20}),
        (
            "GradientBoostingRegressor",
            {"min_samples_leaf": 20, "subsample": 0.7, "max_features": 4},
        ),
        ("AdaBoostClassifier", {}),
        ("BaggingClassifier", {}),
        # Each tree has other columns, and so must not use the ranks of the last.
        ("BaggingClassifier", {"max_features": 5}),
    ],
)
def test_ensembles_of_trees(both, name, params):
    def program():
        model = getattr(ensemble, name)(n_estimators=15, random_state=0, **params).fit(
            X, y
        )
        assert b"mlshop._" not in pickle.dumps(model)
        return getattr(model, "predict_proba", model.predict)(X)

    assert_allclose(*both("fit", program), atol=1e-10)


def test_boosting_learns_anew_from_an_array_that_was_changed(both):
    def program():
        rows, model = X.copy(), ensemble.AdaBoostClassifier(random_state=0)
        model.fit(rows, y)
        rows[:] = rows[:, ::-1]
        return model.fit(rows, y).predict_proba(rows)

    assert_allclose(*both("fit", program), atol=1e-10)


@pytest.mark.parametrize(
    "make", [ensemble.GradientBoostingClassifier, ensemble.IsolationForest]
)
def test_sums_of_trees_are_exact(both, make):
    model = make(n_estimators=10, random_state=0).fit(X, y)
    assert_array_equal(
        *both(
            "sum_of_trees", lambda: model.decision_function(X[:301] + 0.1), exact=True
        )
    )


def test_boosting_predicts_stage_by_stage(both):
    model = ensemble.GradientBoostingClassifier(n_estimators=3).fit(X, y)
    staged = both("sum_of_trees", lambda: list(model.staged_predict_proba(X)))
    assert_array_equal(*staged)


def test_a_kernel_names_its_arguments_as_the_original_does():
    for kernel in accel.KERNELS:
        original = inspect.signature(resolve_name(kernel.place)).parameters
        _, *own = inspect.signature(kernel.run).parameters.values()
        named = {it.name for it in own if it.kind == it.POSITIONAL_OR_KEYWORD}
        assert named <= original.keys(), kernel.place


def test_trees_take_a_sparse_matrix(both):
    def program():
        rows = csr_array(X.round())
        return (
            ensemble.RandomForestClassifier(5, random_state=0)
            .fit(rows, y)
            .predict_proba(rows * 0.9)
        )

    assert_array_equal(*both("fit", program, exact=True))


@pytest.mark.parametrize("seed", range(4))
def test_the_short_cuts_through_checks_change_nothing(seed):
    random = np.random.RandomState(seed)
    cells = [
        X[:9],
        np.asfortranarray(X[:9]),
        X[:9, 0],
        X[:0],
        X[:9] * np.inf,
        X[:9].astype("f"),
        y,
        y > 0,
        y.astype(str),
    ]
    cells += [
        y.astype(str).astype(object),
        np.array(["a", None]),
        np.array(["a", []], object),
        y[:, None],
        y * 1j,
    ]
    cells += [pd.DataFrame(X[:9]), pd.DataFrame(X[:9]).assign(y=y[:9]), houses()]
    choices = {
        "dtype": ["numeric", None, float, [np.float64, np.float32], object, "float32"],
        "order": [None, "C", "F"],
        "copy": [False, False, True],
        "ensure_2d": [True, False],
        "ensure_all_finite": [True, False, "allow-nan"],
        "ensure_min_samples": [0, 1, 10],
    }
    calls = [
        (it, {key: of[random.randint(len(of))] for key, of in choices.items()})
        for it in cells * 20
    ]

    def outcome(function, given, **options):
        try:
            with warnings.catch_warnings(action="ignore"):
                result = function(given, **options)
        except (ValueError, TypeError) as error:
            return str(error)
        return repr(result), result is given, str(getattr(result, "flags", ""))

    def program():
        arrays = [outcome(utils.check_array, it, **options) for it, options in calls]
        kinds = [outcome(utils.multiclass.type_of_target, it) for it in cells]
        return arrays, kinds, utils.check_random_state(seed).normal(size=700).tolist()

    expected = program()
    accel.install(exact=True)
    try:
        assert program() == expected
    finally:
        accel.uninstall()


def test_the_short_cut_through_the_checks_of_a_score_changes_nothing():
    truths = [y, y > 0, y // 2, y[::-1], y.astype("i1"), y[:0], y[:9], y[:, None]]
    truths += [y + 0.5, pd.Series(y), pd.Series(y, dtype="category"), y.tolist()]

    def outcome(score, truth, predicted):
        try:
            return score(truth, predicted)
        except ValueError as error:
            return str(error)

    def program():
        scores = metrics.accuracy_score, metrics.f1_score, metrics.matthews_corrcoef
        return [outcome(it, a, b) for it in scores for a in truths for b in truths]

    expected = program()
    accel.install(exact=True)
    try:
        assert program() == expected
    finally:
        accel.uninstall()


def test_outlier_factors(both):
    assert_allclose(
        *both(
            "fit",
            lambda: neighbors.LocalOutlierFactor().fit(X).negative_outlier_factor_,
        )
    )


@pytest.mark.parametrize("rows", [X, X.round(), np.repeat(X[:300, :2], 4, axis=0)])
def test_hdbscan_is_exact_with_ties(both, rows):
    def program():
        model = cluster.HDBSCAN(copy=True, alpha=1.3).fit(rows)
        return [model.labels_, model.probabilities_]

    assert_array_equal(*both("spanning_tree", program, exact=True))


def test_tsne_has_the_gradient_of_barnes_and_hut_at_angle_0(both):
    distances = neighbors.kneighbors_graph(X, 40, mode="distance")
    affinities = manifold._t_sne._joint_probabilities_nn(distances, 10, 0)

    def program():
        points = (X[:, :2] * 3).ravel().astype(np.float32)
        found = manifold._t_sne._kl_divergence_bh(
            points, affinities, 1, len(X), 2, angle=0
        )
        return np.append(*found)

    assert_allclose(*both("tsne_gradient", program), rtol=1e-3, atol=1e-7)


def test_tsne_is_as_good(both):
    def program():
        rows = datasets.load_digits().data[:300]
        model = manifold.TSNE(random_state=0).fit(rows)
        return model.kl_divergence_, manifold.trustworthiness(rows, model.embedding_)

    assert_allclose(*both("tsne_gradient", program), atol=0.02)


def test_imputation(both):
    holed = np.where(np.random.RandomState(0).rand(*X.shape) < 0.1, np.nan, X)
    holed[-1] = np.nan

    def program():
        return (
            impute.KNNImputer()
            .set_output(transform="pandas")
            .fit(holed[:400])
            .transform(holed)
        )

    found, expected = both("impute", program)
    assert list(found) == list(expected)
    assert_allclose(found, expected)


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"ngram_range": (1, 3), "stop_words": "english"},
        {"min_df": 2, "binary": True},
        {"max_features": 5, "strip_accents": "unicode"},
    ],
)
def test_words_are_counted_exactly(both, params):
    words = [
        "The",
        "naïve",
        "a",
        "x_1",
        "٣٤",
        "हिन्दी",
        "İs",
        "½½",
        "e\u0301te",
        "it's",
        "東京",
        "👍",
        "",
        "ZEBRA",
        "new",
    ]
    texts = [" ".join(it) for it in np.random.RandomState(0).choice(words, (40, 6))]

    def program():
        model = text.TfidfVectorizer(**params)
        matrices = model.fit_transform(texts[:8]), model.transform(texts)
        parts = [
            part.tolist()
            for it in matrices
            for part in (it.data, it.indices, it.indptr)
        ]
        return parts, repr(model.vocabulary_)

    found, expected = both("count_terms", program, exact=True)
    assert found == expected


@pytest.mark.parametrize("threshold", [0, 1])
def test_a_search_prepares_each_fold_once(both, threshold):
    table, scalings = houses(), []

    def program():
        counted = preprocessing.FunctionTransformer(lambda it: scalings.append(1) or it)
        columns = compose.make_column_transformer(
            (preprocessing.OneHotEncoder(), ["town"]),
            (impute.SimpleImputer(), ["area"]),
            sparse_threshold=threshold,
        )
        steps = [
            ("count", counted),
            ("columns", columns),
            ("tree", tree.DecisionTreeClassifier(random_state=0)),
        ]
        grid = {
            "tree__max_depth": [1, 3, 5],
            "columns__simpleimputer__strategy": ["mean", "constant"],
        }
        search = model_selection.GridSearchCV(
            pipeline.Pipeline(steps), grid, scoring=["accuracy", "roc_auc"], refit=False
        )
        scalings.clear()
        results = search.fit(table, table["sold"]).cv_results_
        return len(scalings), {
            key: list(it) for key, it in results.items() if "time" not in key
        }

    found, expected = both("fit", program, exact=True)
    # Five folds of two preparations, each of training and of test rows.
    assert found == (5 * 2 * 2, expected[1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "model",
    [
        ensemble.GradientBoostingClassifier(n_estimators=5),
        ensemble.AdaBoostClassifier(n_estimators=5),
        cluster.HDBSCAN(),
        impute.KNNImputer(),
        linear_model.LogisticRegressionCV(cv=3),
    ],
    ids=repr,
)
def test_scikit_learns_checks_hold_as_well(model):
    def failures():
        results = check_estimator(model, on_fail=None, on_skip=None)
        return {it["check_name"] for it in results if it["status"] == "failed"}

    expected = failures()
    accel.install()
    try:
        assert failures() <= expected
    finally:
        accel.uninstall()
