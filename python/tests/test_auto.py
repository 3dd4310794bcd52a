"""`auto` as scikit-learn estimators."""

import pickle

import numpy as np
import pytest
from cases import data, houses
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import check_estimator

import mlshop
from mlshop import AutoClassifier, AutoRegressor

pytestmark = pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")


def test_the_regressor_is_the_commands_model():
    frame = houses().drop(columns="sold")
    X, y = frame.drop(columns="price"), frame["price"]
    model = AutoRegressor().fit(X, y)
    trained = mlshop.train(frame, target="price", model="auto", test_size=0).model
    assert_allclose(model.predict(X), trained.predict(X))
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(X), model.predict(X))


def test_the_classifier_learns_in_a_cross_validation():
    model = AutoClassifier()
    X, y = data(model, rows=150)
    # Guessing gets a third right.
    assert cross_val_score(model, X, y, cv=2).mean() > 0.6


def test_the_columns_of_probabilities_are_in_the_order_of_the_classes():
    # As text, 10 and 11 would come before 2.
    y = np.repeat(np.arange(12), 10)
    model = AutoClassifier().fit(y[:, None], y)
    assert_array_equal(model.predict_proba(y[:, None]).argmax(axis=1), y)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("model", [AutoClassifier(), AutoRegressor()], ids=repr)
def test_check_estimator(model):
    excused = {
        "check_sample_weight_equivalence_on_dense_data": "repeated rows change the folds"
    }
    check_estimator(model, expected_failed_checks=excused, on_skip=None)
