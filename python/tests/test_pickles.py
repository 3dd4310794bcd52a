"""Pickles, copies and exports of the drop-in classes."""

import copy
import pickle

import numpy as np
import pytest
import sklearn
from cases import CLASSES, data
from sameness import (
    assert_same_answers,
    assert_same_attributes,
    small,
)
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import mlshop

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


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
