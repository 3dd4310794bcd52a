"""The names and pickles of release 0.1.1 (5c269a4), recorded from its wheel in `released/`.

**Never edit this file or that folder**: if it fails, a promise to users is broken.
"""

import inspect
import json
import pickle
import pkgutil
from inspect import Parameter
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).with_name("released")
NAMES = json.loads((FOLDER / "names.json").read_text())
RECORDS = json.loads((FOLDER / "pickles.json").read_text())
VARIADIC = {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}


def check_signature(function, recorded):
    """Every call that the recorded parameters allowed must still mean the same."""
    old = inspect.signature(eval(f"lambda {recorded}: None")).parameters.values()
    new = inspect.signature(function)
    positional = [it.name for it in old if it.kind < Parameter.VAR_POSITIONAL]
    assert list(new.parameters)[: len(positional)] == positional
    assert {it.kind for it in old} & VARIADIC <= {
        it.kind for it in new.parameters.values()
    }
    named = [it for it in old if it.kind not in VARIADIC]
    new.bind_partial(*positional)
    new.bind(**{it.name: None for it in named})
    new.bind(**{it.name: None for it in named if it.default is it.empty})
    for it in named:
        if it.default not in (it.empty, ...):
            assert new.parameters[it.name].default == it.default, it.name


def scikit_learns(path):
    try:
        return pkgutil.resolve_name(path.replace("mlshop", "sklearn", 1))
    except (ImportError, AttributeError):
        return None


def check_name(path):
    """A drop-in may follow whatever a later scikit-learn removes or changes."""
    record, found = NAMES[path], pkgutil.resolve_name(path)
    original = scikit_learns(path) if record.get("drop_in") else None
    for base in record.get("bases", []):
        assert issubclass(found, pkgutil.resolve_name(base))
    fields = inspect.get_annotations(found) if isinstance(found, type) else {}
    for name in record.get("attributes", []):
        if original is None or hasattr(original, name):
            assert hasattr(found, name) or name in fields, name
    for name, parameters in record.get("signatures", {}).items():
        if original and name and not hasattr(original, name):
            continue
        ours, theirs = (
            getattr(it, name) if it and name else it for it in (found, original)
        )
        if not theirs or inspect.signature(ours) != inspect.signature(theirs):
            check_signature(ours, parameters)


@pytest.mark.parametrize("path", [it for it in NAMES if ".assistant" not in it])
def test_a_name_is_still_there(path):
    check_name(path)


def check_value(found, recorded, tolerance, where):
    """A dict records attributes, or `method()`s' results on the recorded rows."""
    if isinstance(recorded, dict):
        for name, value in recorded.items():
            if name.endswith("()"):
                rows = "table" if hasattr(found, "task") else "rows"
                part = getattr(found, name[:-2])(RECORDS[rows])
            elif name.startswith("["):
                part = found[json.loads(name)[0]]
            else:
                part = getattr(found, name)
            check_value(part, value, tolerance, f"{where}.{name}")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for at, value in enumerate(recorded):
            check_value(found[at], value, tolerance, f"{where}[{at}]")
    elif isinstance(recorded, float):
        np.testing.assert_allclose(found, recorded, tolerance, tolerance, err_msg=where)
    else:
        assert found == recorded, where


@pytest.mark.parametrize("name", RECORDS["pickles"])
def test_a_pickle_opens_whole(name):
    model = pickle.loads((FOLDER / f"{name}.pickle").read_bytes())
    # Networks compute in float32, and their sums differ a little between processors.
    tolerance = 1e-5 if name.startswith(("MLP", "Auto")) else 1e-10
    again = pickle.loads(pickle.dumps(model))
    for it in (model, again):
        check_value(it, RECORDS["pickles"][name], tolerance, name)
