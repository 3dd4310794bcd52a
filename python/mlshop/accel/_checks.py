"""Short cuts through scikit-learn's checks, for input that plainly passes them."""

from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from sklearn import get_config

from mlshop import _inputs
from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

# The options that a plain array meets, or that are looked at below.
_OPTIONS = {
    "accept_sparse",
    "accept_large_sparse",
    "allow_nd",
    "estimator",
    "input_name",
}
# The namespace of any array without array API dispatch, which then has no device.
_NUMPY = private("utils._array_api.np_compat"), False, None


@replaces("sklearn.utils.validation:check_array", exact=True)
def check_array(
    _: Function,
    array: Any,
    *sparse: Any,
    dtype: Any = "numeric",
    order: Any = None,
    copy: bool = False,
    force_writeable: bool = False,
    ensure_all_finite: Any = True,
    ensure_2d: bool = True,
    ensure_min_samples: int = 1,
    ensure_min_features: int = 1,
    **others: Any,
) -> Any:
    require(
        others.keys() <= _OPTIONS
        and len(sparse) < 2
        and ensure_all_finite in (True, False, "allow-nan")
    )
    if type(array).__name__ == "DataFrame" and hasattr(array, "iloc"):
        kinds = set(array.dtypes.tolist())
        require(
            kinds and all(isinstance(it, np.dtype) and it.kind in "fi" for it in kinds)
        )
        own = np.result_type(*kinds)
    else:
        require(type(array) is np.ndarray)
        own = array.dtype
    shape, is_number = array.shape, own.kind in "fiub"
    require(len(shape) == 2 or (len(shape) == 1 and not ensure_2d))
    require(shape[0] >= ensure_min_samples and shape[-1] >= ensure_min_features)
    require(is_number or (own.kind in "OU" and dtype is None and not ensure_all_finite))
    allowed = dtype if type(dtype) in (list, tuple) else [dtype]
    is_kept = dtype is None or (
        dtype == "numeric" if type(dtype) is str else own in allowed
    )
    require(is_kept or allowed[0] in (float, np.float32, np.float64))
    checked = np.asarray(array, None if is_kept else allowed[0], order)
    if copy and np.may_share_memory(checked, array):
        checked = np.array(checked, order=order)
    require(checked.flags.writeable or not force_writeable)
    # A mask of a large array would cost more than the original's sum.
    is_scanned = checked.dtype.kind == "f" and ensure_all_finite
    require(not is_scanned or (checked.size < 10**6 and np.isfinite(checked).all()))
    return checked


@replaces("narwhals.dependencies:is_into_dataframe", exact=True)
@replaces("narwhals.dependencies:is_into_series", exact=True)
def is_frame(original: Function, *args: Any, **kwargs: Any) -> Any:
    is_array = args and type(args[0]) is np.ndarray
    return not is_array and original(*args, **kwargs)


@replaces("sklearn.utils._array_api:get_namespace_and_device", exact=True)
def get_namespace_and_device(original: Function, *arrays: Any, **options: Any) -> Any:
    if options or get_config()["array_api_dispatch"]:
        return original(*arrays, **options)
    return _NUMPY


@replaces("sklearn.metrics._classification:_check_targets", exact=True)
def check_targets(
    _: Function, y_true: Any, y_pred: Any, sample_weight: Any = None, **space: Any
) -> Any:
    require(type(y_pred) is np.ndarray and y_pred.ndim == 1 and len(y_pred))
    require(type(y_true) is np.ndarray or type(y_true).__name__ == "Series")
    require(y_true.shape == y_pred.shape and y_true.dtype == y_pred.dtype)
    require(y_pred.dtype.kind in "iub" and sample_weight is None)
    require(not get_config()["array_api_dispatch"])
    y_true = np.ascontiguousarray(y_true)
    classes = np.union1d(y_true, y_pred)
    kind = "multiclass" if len(classes) > 2 else "binary"
    return kind, classes, y_true, np.ascontiguousarray(y_pred), None


@replaces("sklearn.utils.multiclass:type_of_target", exact=True)
def type_of_target(_: Function, y: Any, *args: Any, **kwargs: Any) -> str:
    require(type(y) is np.ndarray or type(y).__name__ == "Series")
    y = np.asarray(y)
    require(y.ndim == 1 and len(y) and y.dtype.kind in "iubUO")
    with _inputs.declining("targets"):
        classes = _inputs.distinct(y)
    require(y.dtype != object or _inputs.are_strings(classes))
    return "multiclass" if len(classes) > 2 else "binary"


@replaces("sklearn.utils._unique:_attach_unique", exact=True)
def attach_unique(_: Function, y: Any) -> Any:
    require(type(y) is np.ndarray and y.dtype == object and y.dtype.metadata is None)
    with _inputs.declining("targets"):
        return y.view(np.dtype(object, metadata={"unique": _inputs.distinct(y)}))


@replaces("sklearn.utils._unique:_cached_unique", exact=True)
def cached_unique(_: Function, y: Any, xp: Any = None) -> Any:
    require(type(y) is np.ndarray and y.dtype == object and y.dtype.metadata is None)
    with _inputs.declining("targets"):
        return _inputs.distinct(y)


@replaces("sklearn.utils._encode:_map_to_integer", exact=True)
def map_to_integer(_: Function, values: Any, uniques: Any) -> Any:
    require(type(values) is np.ndarray and values.dtype == object and values.ndim == 1)
    places = {value: place for place, value in enumerate(uniques)}
    with _inputs.declining("categories"):
        return np.fromiter(map(places.get, values.tolist()), np.intp, len(values))


class _Unseeded(ISeedSequence):
    """NumPy spends nine tenths of `RandomState(seed)` on a first state, which it then replaces."""

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return [1] * n_words


@replaces("sklearn.utils.validation:check_random_state", exact=True)
def check_random_state(_: Function, seed: Any) -> np.random.RandomState:
    require(isinstance(seed, int | np.integer))
    unseeded: Any = _Unseeded()
    random = np.random.RandomState(np.random.MT19937(unseeded))
    random.seed(seed)
    return random
