"""The one mechanism behind every drop-in estimator.

A drop-in class derives from `DropIn` and from scikit-learn's class. Its `fit` hands Rust the
parameters that the Rust estimator declares, provided that all others are at their defaults. In any
other case, and if Rust refuses the data, scikit-learn's `fit` runs.
"""

import copy
import copyreg
import functools
import inspect
import pkgutil
import warnings
from abc import ABCMeta
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from scipy.sparse import issparse
from sklearn import __version__, get_config
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.exceptions import InconsistentVersionWarning
from sklearn.utils import check_random_state
from sklearn.utils.metaestimators import available_if

from mlshop import _inputs, _jobs, _native
from mlshop._arrays import Array
from mlshop._export import exporting
from mlshop._inputs import Training, Unsupported
from mlshop._learning import learn
from mlshop._native import Job, MlshopError
from mlshop._sklearn import IS_TESTED, private

validate_parameter_constraints = private(
    "utils._param_validation.validate_parameter_constraints"
)

type Attributes = dict[str, Any]

MAX_SEED = np.iinfo(np.int32).max


@dataclass
class Engine:
    """What `accel` has set up in this process."""

    is_installed: bool = False
    is_exact: bool = False


engine = Engine()
# This process's fits, by class and by why scikit-learn ran them. No reason means Rust.
fits: Counter[tuple[str, str | None]] = Counter()


class DropInType(ABCMeta):
    """A class equals its original, so that tables of classes, such as skl2onnx's, find both.

    Once it has taken the original's name, it also answers for the original's instances.
    """

    def _plain(cls) -> type:
        plain: type = vars(cls).get("_original", cls)
        return plain

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls._plain()

    def __hash__(cls) -> int:
        return type.__hash__(cls._plain())

    def __instancecheck__(cls, instance: Any) -> bool:
        return type(instance) is cls or cls.__subclasscheck__(type(instance))

    def __subclasscheck__(cls, subclass: type) -> bool:
        return type.__subclasscheck__(
            cls._plain() if engine.is_installed else cls, subclass
        )


class DropIn(metaclass=DropInType):
    """A subclass names its Rust estimator (`rust="Svc"`) and defines `_attributes`.

    If it has a method `_rust_predict`, that answers `predict` while it can, and so on.
    """

    # Parameters that need no place in Rust: they are dealt with here, or cannot change the model.
    _handled: ClassVar[tuple[str, ...]] = ()
    # The attributes that `_costly_attributes` builds, on the first use of any.
    _costly: ClassVar[tuple[str, ...]] = ()
    # Small arrays that predictions depend on, and that people change in place.
    _watched: ClassVar[tuple[str, ...]] = ()
    # Whether scikit-learn's `fit` draws a seed from `random_state`, although it has no use for it.
    _wastes_a_seed: ClassVar[bool] = False
    # Whether it takes targets in one column as a vector, with a warning, or as several targets.
    _flattens_targets: ClassVar[bool] = False

    _rust: ClassVar[str]
    _original: ClassVar[Any]
    _declared: ClassVar[frozenset[str]]
    _defaults: ClassVar[Attributes]

    engine_: str
    _model: _native.Model
    _training_size: int
    # Whatever else `_costly_attributes` needs to know of the fit.
    _recipe: Any
    # The bytes of the watched arrays, as fitted. It is removed when a parameter or an attribute
    # is assigned, which `_model` would know nothing of.
    _in_step: list[bytes]

    def __init_subclass__(cls, rust: str | None = None, **kwargs: Any) -> None:
        if rust:
            cls._rust, cls._declared = rust, frozenset(_native.parameters(rust))
            cls._original = original = cls.__bases__[-1]
            cls.__doc__ = original.__doc__
            parameters = inspect.signature(original).parameters
            cls._defaults = {name: it.default for name, it in parameters.items()}
            wrappers = {"fit": _fitting, "partial_fit": _continuing}
            for name in ("predict", "predict_proba", "decision_function"):
                if hasattr(cls, f"_rust_{name}"):
                    wrappers[name] = _answering
            for name, wrapper in wrappers.items():
                if hasattr(original, name) and name not in vars(cls):
                    setattr(cls, name, _wrapped(original, name, wrapper))
        super().__init_subclass__(**kwargs)

    def _attributes(self, data: Training) -> Attributes:
        """scikit-learn's fitted attributes, from `_model`. It also gives the fit's warnings."""
        raise NotImplementedError

    def _costly_attributes(self) -> Attributes:
        return {}

    def _is_exact(self, data: Training) -> bool:
        """Whether the model would be scikit-learn's to the last digit."""
        return False

    def _parameters(self) -> Attributes:
        """The parameters to be checked against the Rust estimator's."""
        return {
            name: getattr(self, name)
            for name in self._defaults
            if name not in self._handled
        }

    def _features(self, X: Any, *, reset: bool) -> Array:
        return _inputs.features(self, X, reset=reset)

    def _try_rust(
        self, X: Any, y: Any = None, sample_weight: Any = None, **others: Any
    ) -> bool:
        """Fits in Rust, or else readies the estimator for scikit-learn's `fit`."""
        try:
            settings = self._settings(others)
            self._forget()
            data = self._training(X, y, sample_weight)
            if engine.is_exact and not self._is_exact(data):
                raise Unsupported("--exact")
            self._model = self._learn(settings, data)
            self._training_size = data.rows.size
            vars(self).update(self._attributes(data), engine_="mlshop")
            self._in_step = self._watch()
        except (Unsupported, MlshopError) as reason:
            fits[self._original.__name__, str(reason)] += 1
            self._leave_rust(keep=getattr(self, "warm_start", False))
            return False
        fits[self._original.__name__, None] += 1
        return True

    def _settings(self, fit_arguments: Attributes) -> Attributes:
        if not IS_TESTED:
            raise Unsupported("an untested scikit-learn")
        if "_original" not in vars(type(self)):
            raise Unsupported("a subclass, which may override any step of the fit")
        if vars(self).get("_skl_callbacks"):
            raise Unsupported("callbacks")
        for name, value in fit_arguments.items():
            if value is not None and name != "check_input":
                raise Unsupported(f"fit({name}=...)")
        if not get_config()["skip_parameter_validation"]:
            # The defaults are valid, and checking them would take longer than a small fit.
            changed = {
                name: value
                for name, default in self._defaults.items()
                if (value := getattr(self, name)) is not default
            }
            constraints, caller = self._parameter_constraints, type(self).__name__
            validate_parameter_constraints(constraints, changed, caller)
        settings = {}
        for name, value in self._parameters().items():
            if name in self._declared:
                settings[name] = value
            elif not _same(value, self._defaults[name]):
                is_short = isinstance(value, str | bool)
                raise Unsupported(f"{name}={value!r}" if is_short else f"{name}=...")
        return settings

    def _training(self, X: Any, y: Any, sample_weight: Any) -> Training:
        X = self._features(X, reset=True)
        data = Training(X if issparse(X) else _inputs.floats(X), X.dtype)
        if isinstance(self, ClassifierMixin):
            self.classes_, data.labels = _inputs.labels(
                _inputs.column(y, flatten=self._flattens_targets)
            )
        elif isinstance(self, RegressorMixin):
            data.values = _inputs.values(
                _inputs.column(y, flatten=self._flattens_targets)
            )
        data.weights = _inputs.weights(sample_weight, data.rows)
        return data

    def _learn(self, settings: Attributes, data: Training) -> _native.Model:
        if isinstance(given := settings.get("class_weight"), dict):
            places = {
                label: place for place, label in enumerate(self.classes_.tolist())
            }
            if not given.keys() <= places.keys():
                raise Unsupported("class_weight for a class that does not occur")
            settings["class_weight"] = {places[label]: given[label] for label in given}
        if "random_state" in settings:
            with _inputs.borrowed(settings.pop("random_state")) as random:
                return self._learn_with(random, settings, data)
        model = self._learn_with(None, settings, data)
        if self._wastes_a_seed and not isinstance(self.random_state, Integral):
            check_random_state(self.random_state).randint(MAX_SEED)
        return model

    def _learn_with(
        self, random: Any, settings: Attributes, data: Training
    ) -> _native.Model:
        return learn(self._rust, settings, data, random, vars(self).get("n_jobs"))

    def _forget(self) -> None:
        """Removes what an earlier fit left, by either engine."""
        state = vars(self)
        for name in [
            name for name in state if name.endswith("_") and not name.startswith("_")
        ]:
            del state[name]
        self._leave_rust(keep=False)
        for name in self._costly:
            state.pop(name, None)

    def _leave_rust(self, *, keep: bool) -> None:
        """Drops the Rust model. With `keep`, the attributes first take over all that it knows."""
        state = vars(self)
        if keep and "_model" in state:
            self._complete()
        for name in ("_model", "_training_size", "_in_step", "_recipe", "engine_"):
            state.pop(name, None)

    def _complete(self) -> None:
        state = vars(self)
        if not state.keys() >= set(self._costly):
            for name, value in self._costly_attributes().items():
                state.setdefault(name, value)

    def _watch(self) -> list[bytes]:
        return [getattr(self, name).tobytes() for name in self._watched]

    def _rust_can_answer(self) -> bool:
        return "_in_step" in vars(self) and self._in_step == self._watch()

    def _ask[T](self, question: Callable[[Job, Array], T], X: Array) -> T:
        rows, n_jobs = _inputs.floats(X), vars(self).get("n_jobs")
        # One row cannot be shared among threads, and a model of few values is quick to ask.
        size = max(rows.size, self._training_size) if len(rows) > 1 else 0
        return _jobs.run(lambda job: question(job, rows), n_jobs, size)

    def __getattr__(self, name: str) -> Any:
        if name in self._costly and "_model" in vars(self):
            self._complete()
        # A property that raised `AttributeError` raises it again, with its own message.
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        state = vars(self)
        if (
            "_in_step" in state
            and name != "n_jobs"
            and (name in state or name in self._costly)
        ):
            del state["_in_step"]
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [
            *{*super().__dir__(), *(self._costly if "_model" in vars(self) else ())}
        ]

    def __getstate__(self) -> Attributes:
        state: Any = super().__getstate__()
        left_out = self._costly if self._rust_can_answer() else ()
        kept = {name: value for name, value in state.items() if name not in left_out}
        return kept | {"_sklearn_version": __version__}

    def __setstate__(self, state: Attributes) -> None:
        # scikit-learn checks the version only for classes in its own modules.
        vars(self).update(state)
        if (version := vars(self).pop("_sklearn_version", __version__)) != __version__:
            mismatch = InconsistentVersionWarning(
                estimator_name=type(self).__name__,
                current_sklearn_version=__version__,
                original_sklearn_version=version,
            )
            warnings.warn(mismatch, stacklevel=2)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        is_plain = exporting.get() and "_original" in vars(type(self))
        twin = memo[id(self)] = object.__new__(
            self._original if is_plain else type(self)
        )
        twin.__setstate__(
            copy.deepcopy(
                self._plain_state() if is_plain else self.__getstate__(), memo
            )
        )
        return twin

    def __reduce_ex__(self, protocol: Any) -> Any:
        if not (engine.is_installed and "_original" in vars(type(self))):
            return super().__reduce_ex__(protocol)
        name = _PublicName(
            ".".join(self._original.__module__.split(".")[:2]), type(self).__name__
        )
        return copyreg._reconstructor, (name, object, None), self._plain_state()  # type: ignore[attr-defined]

    def _plain_state(self) -> Any:
        """What scikit-learn's own class would pickle."""
        twin, plain = copy.copy(self), object.__new__(self._original)
        twin._leave_rust(keep=True)
        vars(plain).update(vars(twin))
        return plain.__getstate__()


@dataclass
class _PublicName:
    """It unpickles as the class that has this name there: ours only under the accelerator."""

    module: str
    name: str

    def __reduce__(self) -> Any:
        return pkgutil.resolve_name, (f"{self.module}:{self.name}",)


class Predicts(DropIn):
    """For a model whose `predict` is quicker in Rust."""

    def _rust_predict(self, X: Array) -> Array:
        predicted = self._ask(self._model.predict, X)
        is_classifier = isinstance(self, ClassifierMixin)
        return np.take(self.classes_, predicted) if is_classifier else predicted


class PredictsProba(Predicts):
    """And its `predict_proba` too."""

    def _rust_predict_proba(self, X: Array) -> Array:
        return self._ask(self._model.predict_proba, X)


def _same(value: Any, default: Any) -> bool:
    return value is default or (
        isinstance(value, str | int | float | tuple) and value == default
    )


def _wrapped(original: type, name: str, wrapper: Callable[..., Any]) -> Any:
    method, declared = getattr(original, name), inspect.getattr_static(original, name)
    wrapped = functools.wraps(method)(wrapper(method))
    if inspect.isfunction(declared):
        return wrapped
    # It exists only with some parameters.
    return available_if(lambda self: declared.__get__(self, type(self)))(wrapped)


def _fitting(original: Callable[..., Any]) -> Callable[..., Any]:
    signature = inspect.signature(original)

    def fit(self: DropIn, *args: Any, **kwargs: Any) -> DropIn:
        # The keywords are left as they are, since some `fit`s gather them in a dict.
        arguments = {**dict(zip(list(signature.parameters)[1:], args)), **kwargs}
        signature.bind(self, *args, **kwargs)
        if not self._try_rust(**arguments):
            original(self, *args, **kwargs)
            self.engine_ = "scikit-learn"
        return self

    return fit


def _continuing(original: Callable[..., Any]) -> Callable[..., Any]:
    def partial_fit(self: DropIn, *args: Any, **kwargs: Any) -> DropIn:
        fits[self._original.__name__, "partial_fit"] += 1
        self._leave_rust(keep=True)
        original(self, *args, **kwargs)
        self.engine_ = "scikit-learn"
        return self

    return partial_fit


def _answering(original: Callable[..., Any]) -> Callable[..., Any]:
    in_rust = f"_rust_{original.__name__}"

    def answer(self: DropIn, X: Any, *args: Any, **kwargs: Any) -> Any:
        if self._rust_can_answer() and not args and not kwargs:
            try:
                return getattr(self, in_rust)(self._features(X, reset=False))
            except (Unsupported, MlshopError):
                pass
        return original(self, X, *args, **kwargs)

    return answer
