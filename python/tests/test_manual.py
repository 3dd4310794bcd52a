"""The manual's page on Python."""

import re
from pathlib import Path

from cases import CLASSES

PAGE = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_examples_run(python):
    examples = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert len(examples) >= 5
    python("\n".join(examples))


def test_every_class_is_listed():
    assert [name for name in CLASSES if f"`{name}`" not in PAGE] == []
