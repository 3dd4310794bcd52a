"""The pytest plugin of `run.py`: marks the expected failures, and counts tests and fits."""

import json
import sys
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pytest

from mlshop import _drop_in, accel

outcomes = Counter()


def expected_failures():
    """Each pattern, with the comment above it. Only `*` is special."""
    reason = None
    for line in (
        Path(__file__).with_name("expected_failures.txt").read_text().splitlines()
    ):
        if line.startswith("#"):
            reason = line.lstrip("# ")
        elif line:
            yield line.replace("[", "[[]"), reason


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    """Tests that import a class from its private module must get ours too."""
    installed = (getattr(owner, name) for owner, name, _ in accel._originals)
    classes = [it for it in installed if isinstance(it, _drop_in.DropInType)]
    for ours in classes:
        setattr(sys.modules[ours._original.__module__], ours.__name__, ours)
    try:
        return (yield)
    finally:
        for ours in classes:
            setattr(
                sys.modules[ours._original.__module__], ours.__name__, ours._original
            )


def pytest_collection_modifyitems(items):
    patterns = list(expected_failures())
    for item in items:
        name = f"{item.path.stem}::{item.name}"
        for pattern, reason in patterns:
            if fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}[[]*"):
                item.add_marker(
                    pytest.mark.xfail(reason=f"mlshop: {reason}", strict=False)
                )
                break


def pytest_runtest_setup():
    """Some tests leave `random_state` unset, and would pass or fail by luck."""
    np.random.seed(0)


def pytest_runtest_logreport(report):
    if (
        report.failed
        or getattr(report, "wasxfail", "").startswith("mlshop:")
        and report.skipped
    ):
        outcomes["failed"] += 1
    elif report.passed and report.when == "call":
        outcomes["passed"] += 1


def pytest_sessionfinish():
    fits = _drop_in.fits
    in_rust = sum(count for (_, reason), count in fits.items() if reason is None)
    counts = [outcomes["passed"], outcomes.total(), in_rust, fits.total()]
    Path("counts.json").write_text(json.dumps(counts))
