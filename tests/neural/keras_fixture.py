"""Write tests/fixtures/keras.json: the workshop's three networks in miniature, run by Keras.

Needs `pip install tensorflow-cpu`. The tests read the file and need no Python.
"""

import json
from pathlib import Path
from typing import Any

import keras
import numpy as np
from keras import layers

FIXTURE = Path(__file__).parent.parent / "fixtures" / "keras.json"
ROWS = 6
# The first step of Adam shows only the gradient's signs; later ones show its sizes too.
LATER_STEPS = 20


def array(values: Any) -> dict[str, Any]:
    """Give an array's shape, and its values in their shortest exact form."""
    values = np.asarray(values, dtype=np.float32)
    return {"shape": values.shape, "values": [float(str(v)) for v in values.ravel()]}


def record(stack: list[Any], inputs: Any, targets: Any, loss: str) -> dict[str, Any]:
    """Run one batch through the layers, and learn from it."""
    model = keras.Sequential([keras.Input(inputs.shape[1:]), *stack])
    model.compile(optimizer="adam", loss=loss)
    # Zero biases would hide a bias in the wrong place.
    random = np.random.RandomState(1)
    model.set_weights(
        [w + random.uniform(0, 0.1, w.shape) for w in model.get_weights()]
    )

    def weights_after(steps: int) -> list[dict[str, Any]]:
        for _ in range(steps):
            model.train_on_batch(inputs, targets)
        return [array(weights) for weights in model.get_weights()]

    return {
        "inputs": array(inputs),
        "targets": array(targets),
        "weights": weights_after(0),
        "outputs": array(model(inputs)),
        "loss": float(model.test_on_batch(inputs, targets)),
        "after_one_step": weights_after(1),
        "later_steps": LATER_STEPS,
        "after_later_steps": weights_after(LATER_STEPS - 1),
    }


def main() -> None:
    """Write the fixture. Dropout has the rate 0, as its masks cannot be matched."""
    keras.utils.set_random_seed(8)
    random = np.random.RandomState(8)

    def draw(*shape: int) -> Any:
        return random.rand(ROWS, *shape).round(2).astype(np.float32)

    classes = np.arange(ROWS) % 3
    entropy = "sparse_categorical_crossentropy"
    dense = [layers.Flatten(), layers.Dense(8, "relu"), layers.Dropout(0.0)]
    dense += [layers.Dense(3, "softmax")]

    convolutional = []
    for filters in (3, 4):
        convolutional += [
            layers.Conv2D(filters, 3, activation="relu"),
            layers.MaxPooling2D(2),
        ]
    convolutional += [
        layers.Flatten(),
        layers.Dense(6, "relu"),
        layers.Dense(3, "softmax"),
    ]
    images = draw(16, 12, 1)
    images[:, :6, :6] = 0.5  # A plain background, so that pooling meets ties.

    recurrent = []
    for depth in range(4):
        recurrent += [layers.LSTM(3, return_sequences=depth < 3), layers.Dropout(0.0)]
    recurrent += [layers.Dense(1)]

    fixture = {
        "keras": keras.__version__,
        "dense": record(dense, draw(4, 5), classes, entropy),
        "convolutional": record(convolutional, images, classes, entropy),
        "recurrent": record(recurrent, draw(5, 1), draw(1), "mean_squared_error"),
    }
    FIXTURE.write_text(json.dumps(fixture, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
