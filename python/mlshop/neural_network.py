"""Perceptrons. They are trained in Rust, and predict by scikit-learn's code from `coefs_`."""

import copy

import numpy as np
from sklearn import neural_network
from sklearn.exceptions import ConvergenceWarning
from sklearn.preprocessing import LabelBinarizer

from mlshop._drop_in import Attributes, DropIn
from mlshop._inputs import Training, Unsupported
from mlshop._sklearn import private
from mlshop._warnings import warn

AdamOptimizer = private("neural_network._stochastic_optimizers.AdamOptimizer")

__all__ = ["MLPClassifier", "MLPRegressor"]


class _Perceptron(DropIn):
    # Only `partial_fit` and `warm_start` use these.
    _costly = ("_optimizer", "_best_coefs", "_best_intercepts")
    _flattens_targets = True

    def _parameters(self) -> Attributes:
        if self.early_stopping:
            raise Unsupported("early_stopping=True")
        return super()._parameters()

    def _network(self, data: Training, outputs: int, activation: str) -> Attributes:
        fit = self._model.attributes()
        losses = fit["loss_curve"]
        # Each layer has its coefficients, and then its intercepts.
        weights = [array.astype(data.float_type) for array in fit["weights"]]
        best, stalled = np.inf, 0
        for loss in losses:
            best, stalled = (
                min(best, loss),
                stalled + 1 if loss > best - self.tol else 0,
            )
        if self.batch_size != "auto" and self.batch_size > len(data.rows):
            message = "Got `batch_size` less than 1 or larger than sample size."
            warn(f"{message} It is going to be clipped")
        if not fit["converged"]:
            limit = (
                f"Stochastic Optimizer: Maximum iterations ({self.max_iter}) reached"
            )
            message = f"{limit} and the optimization hasn't converged yet."
            warn(message, ConvergenceWarning)
        return {
            "coefs_": weights[::2],
            "intercepts_": weights[1::2],
            "n_layers_": len(weights) // 2 + 1,
            "n_outputs_": outputs,
            "out_activation_": activation,
            "n_iter_": len(losses),
            "t_": len(losses) * len(data.rows),
            "loss_": losses[-1],
            "loss_curve_": losses,
            "best_loss_": best,
            "validation_scores_": None,
            "best_validation_score_": None,
            "_no_improvement_count": stalled,
        }

    def _costly_attributes(self) -> Attributes:
        adam = self.learning_rate_init, self.beta_1, self.beta_2, self.epsilon
        return {
            "_optimizer": AdamOptimizer(self.coefs_ + self.intercepts_, *adam),
            "_best_coefs": copy.deepcopy(self.coefs_),
            "_best_intercepts": copy.deepcopy(self.intercepts_),
        }


class MLPClassifier(_Perceptron, neural_network.MLPClassifier, rust="MlpClassifier"):
    def _attributes(self, data: Training) -> Attributes:
        count = len(self.classes_)
        head = (count, "softmax") if count > 2 else (1, "logistic")
        # Each class twice, lest a list of distinct labels be taken for numbers to regress on.
        binarizer = LabelBinarizer().fit(np.repeat(self.classes_, 2))
        return self._network(data, *head) | {"_label_binarizer": binarizer}


class MLPRegressor(_Perceptron, neural_network.MLPRegressor, rust="MlpRegressor"):
    def _attributes(self, data: Training) -> Attributes:
        return self._network(data, 1, "identity")
