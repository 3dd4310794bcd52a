"""Perceptrons on a small made-up table. The tests repeat each case's parameters."""

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier, MLPRegressor

SHOWN_ROWS = 8


def fixture() -> dict[str, object]:
    warnings.simplefilter("ignore", ConvergenceWarning)
    x = np.random.RandomState(0).randn(230, 3).round(2)
    values = (x[:, 0] * x[:, 1] + x[:, 2]).round(2)
    two, three = np.digitize(values, [0]), np.digitize(values, [-0.5, 0.5])
    weights = np.arange(len(x)) % 4 * 1.5

    def record(model: Any, targets: Any, weights: Any = None) -> dict[str, Any]:
        model.fit(x, targets, sample_weight=weights)
        predict = getattr(model, "predict_proba", model.predict)
        return {
            "targets": targets.tolist(),
            "epochs": model.n_iter_,
            "loss": model.loss_curve_[-1],
            "outputs": predict(x[:SHOWN_ROWS]).ravel().round(8).tolist(),
        }

    small: dict[str, Any] = {
        "hidden_layer_sizes": (7, 5),
        "batch_size": 50,
        "learning_rate_init": 0.01,
        "random_state": 3,
    }
    stopping: dict[str, Any] = {
        "early_stopping": True,
        "validation_fraction": 0.2,
        "n_iter_no_change": 4,
    }
    adam: dict[str, Any] = {
        "beta_1": 0.8,
        "beta_2": 0.99,
        "epsilon": 1e-3,
        "shuffle": False,
    }
    return {
        "features": x.ravel(),
        "two_classes": record(MLPClassifier(random_state=0), two),
        "penalised": record(
            MLPClassifier(activation="logistic", alpha=0.1, tol=0.003, **small), three
        ),
        "stopped_on_accuracy": record(MLPClassifier(**stopping, **small), three),
        "values": record(MLPRegressor(random_state=0), values),
        "other_adam": record(
            MLPRegressor(activation="tanh", max_iter=30, **adam, **small), values
        ),
        "stopped_on_r2": record(MLPRegressor(tol=0.01, **stopping, **small), values),
        "weighted_classes": record(MLPClassifier(**stopping, **small), three, weights),
        "weighted_values": record(
            MLPRegressor(alpha=0.1, tol=0.01, **stopping, **small), values, weights
        ),
    }
