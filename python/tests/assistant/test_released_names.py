"""The assistant's names in release 0.1.1 (5c269a4). **Never edit it**: they are a promise to users."""

import runpy
from pathlib import Path

import pytest

RELEASED = runpy.run_path(Path(__file__).parents[1] / "test_released.py")


@pytest.mark.parametrize("path", [it for it in RELEASED["NAMES"] if ".assistant" in it])
def test_a_name_is_still_there(path):
    RELEASED["check_name"](path)
