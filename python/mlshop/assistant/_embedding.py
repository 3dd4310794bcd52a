"""Sentence embeddings from all-MiniLM-L6-v2."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tokenizers import Tokenizer, Truncation

from mlshop.assistant._settings import AssistantError, first_line

REPOSITORY = "Xenova/all-MiniLM-L6-v2"
REVISION = "751bff37182d3f1213fa05d7196b954e230abad9"
MAX_TOKENS = 256

type Vectors = NDArray[np.float32]


class Embedder:
    """The model in `folder`, or else the one from Hugging Face, which is downloaded once."""

    def __init__(self, folder: Path | None = None) -> None:
        # onnxruntime reports its use to Microsoft unless this is set before it is imported.
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        if folder:
            weights = next(folder.glob("onnx/model.onnx"), folder / "model.onnx")
            vocabulary = folder / "tokenizer.json"
        else:
            weights, vocabulary = _fetch("onnx/model.onnx"), _fetch("tokenizer.json")
        options = onnxruntime.SessionOptions()
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        try:
            self._tokenizer = Tokenizer.from_file(vocabulary).compile()
            self._session = onnxruntime.InferenceSession(weights, options)
        # Neither library has an error type of its own to catch.
        except Exception as error:
            raise AssistantError(
                f"cannot load model.onnx and tokenizer.json from {vocabulary.parent}: "
                + first_line(error)
            ) from error
        # Tells this model from another, at less cost than hashing its weights.
        self.fingerprint = (
            f"{weights.stat().st_size} {self(['probe'])[0, :4].round(2).tolist()}"
        )

    def __call__(self, texts: Sequence[str]) -> Vectors:
        """A row of unit length for each text."""
        return np.array([self._embed(text) for text in texts], np.float32)

    def _embed(self, text: str) -> Vectors:
        # One at a time, so that no work is spent on padding.
        limit = Truncation(max_length=MAX_TOKENS)
        tokens = self._tokenizer.encode(text, padding=None, truncation=limit)
        ids = np.array([tokens.ids], np.int64)
        inputs = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
        }
        mean: Vectors = self._session.run(None, inputs)[0][0].mean(axis=0)
        return mean / np.linalg.norm(mean)


def _fetch(name: str) -> Path:
    from huggingface_hub import hf_hub_download

    try:
        return Path(hf_hub_download(REPOSITORY, name, revision=REVISION))
    except Exception as error:
        raise AssistantError(
            f"cannot download {name} of {REPOSITORY} from Hugging Face; "
            f"--embedding takes a folder with a copy ({first_line(error)})"
        ) from error
