"""Counting words, for `CountVectorizer` and `TfidfVectorizer`."""

from itertools import repeat
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer

from mlshop import _inputs, _jobs, _native
from mlshop._sklearn import private
from mlshop.accel._kernels import Function, replaces, require

_as_configured = private("feature_extraction.text._align_api_if_sparse")
_CLASS = "sklearn.feature_extraction.text:CountVectorizer"


@replaces(f"{_CLASS}._count_vocab", exact=True)
def count_terms(_: Function, self: Any, raw_documents: Any, fixed_vocab: bool) -> Any:
    require(
        type(self) in (CountVectorizer, TfidfVectorizer)
        and hasattr(raw_documents, "__len__")
    )
    require((self.analyzer, self.input, self.tokenizer) == ("word", "content", None))
    require(
        self.token_pattern == CountVectorizer().token_pattern
        and self.ngram_range[0] > 0
    )
    # This warns of stop words that could never match.
    self.build_analyzer()
    stop_words = list(self.get_stop_words() or ())
    with _inputs.declining("texts"):
        texts = list(map(self.build_preprocessor(), map(self.decode, raw_documents)))
        characters = set("".join(text for text in texts if not text.isascii()))
        words = (
            "".join(filter(str.isalnum, characters)),
            stop_words,
            tuple(self.ngram_range),
        )
        terms, (counts, columns, starts) = _jobs.run(
            lambda job: _native.count_terms(job, texts, *words), size=len(texts)
        )
    require(terms)
    if fixed_vocab:
        vocabulary = self.vocabulary_
        columns = np.fromiter(map(vocabulary.get, terms, repeat(-1)), np.int32)[columns]
        known = columns >= 0
        counts, columns = counts[known], columns[known]
        starts = np.append(0, known.cumsum()).astype(np.int32)[starts]
    else:
        vocabulary = dict(zip(terms, range(len(terms))))
    X = csr_array((counts, columns, starts), (len(texts), len(vocabulary)), self.dtype)
    X.sort_indices()
    return vocabulary, _as_configured(X)


@replaces(f"{_CLASS}._limit_features", exact=True)
def keep_all_terms(
    _: Function,
    self: Any,
    X: Any,
    vocabulary: Any,
    high: Any = None,
    low: Any = None,
    limit: Any = None,
) -> Any:
    require(limit is None and high == X.shape[0] and low == 1)
    return X


@replaces(f"{_CLASS}._sort_features", exact=True)
def sort_terms(_: Function, self: Any, X: Any, vocabulary: dict[str, int]) -> Any:
    terms = list(vocabulary)
    with _inputs.declining("terms"):
        ranks = _native.ranks(terms)
    renumbered = np.empty(len(terms), X.indices.dtype)
    renumbered[np.fromiter(vocabulary.values(), np.intp)] = ranks
    vocabulary.update(zip(terms, ranks.tolist()))
    X.indices = renumbered[X.indices]
    return X
