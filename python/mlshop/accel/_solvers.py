"""L-BFGS for the logistic regressions that scikit-learn's code runs, such as the cross-validated."""

from typing import Any

import numpy as np
from scipy import optimize

from mlshop import _logistic
from mlshop._arrays import Array
from mlshop._inputs import Training
from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

_LOSSES = (
    private("_loss.loss.HalfBinomialLoss"),
    private("_loss.loss.HalfMultinomialLoss"),
)


@replaces("scipy.optimize:minimize")
def minimize(
    _: Function, fun: Any = None, x0: Any = None, *more: Any, **call: Any
) -> Any:
    loss = getattr(getattr(fun, "__self__", None), "base_loss", None)
    require(type(loss) in _LOSSES and call.get("method") == "L-BFGS-B" and not more)
    require(call.get("callback") is None and len(call.get("args", ())) == 6)
    (X, y, weights, l1_penalty, penalty, _), options = call["args"], call["options"]
    require(X.dtype == np.float64 and not l1_penalty and options.get("iprint", -1) < 0)
    # A generalised linear model has this loss too, with shares as targets.
    require((y == y.round()).all())
    outputs = loss.n_classes if loss is not None and loss.is_multiclass else 1
    start: Array = x0.reshape((outputs, -1), order="F")
    data = Training(X, X.dtype, labels=y.astype(np.uint32), weights=weights)
    found = _logistic.solve(data, start, penalty, options["gtol"], options["maxiter"])
    message = "" if found.converged else "STOP: TOTAL NO. OF ITERATIONS REACHED LIMIT"
    return optimize.OptimizeResult(
        x=found.terms.ravel(order="F"),
        fun=None,
        nit=found.n_iter,
        status=int(not found.converged),
        message=message,
    )
