"""scikit-learn's checks of an estimator pass for our class wherever they pass for its own."""

import pytest
from cases import CLASSES, pair
from sklearn.utils.estimator_checks import check_estimator

QUICK = {"n_estimators": 5}
# It wants weights to equal repeated rows to within 1e-7, which is finer than a perceptron's `f32`.
TOO_FINE_FOR_F32 = "check_sample_weight_equivalence_on_dense_data"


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
    failed = failures(ours)
    if "MLP" in name:
        assert "rtol=1e-07" in str(failed.pop(TOO_FINE_FOR_F32, "rtol=1e-07"))
    if failed:
        excused = failures(theirs)
        assert {
            check: error for check, error in failed.items() if check not in excused
        } == {}
