"""scikit-learn's checks of an estimator pass for our class wherever they pass for its own."""

import pytest
from cases import CLASSES, pair
from sklearn.utils.estimator_checks import check_estimator

QUICK = {"n_estimators": 5}


def failures(model):
    results = check_estimator(model, on_fail=None, on_skip=None)
    return {
        it["check_name"]: it["exception"] for it in results if it["status"] == "failed"
    }


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", CLASSES)
def test_check_estimator(name):
    known = CLASSES[name]().get_params()
    ours, theirs = pair(
        name, **{key: value for key, value in QUICK.items() if key in known}
    )
    if failed := failures(ours):
        excused = failures(theirs)
        assert {
            check: error for check, error in failed.items() if check not in excused
        } == {}
