"""Records scikit-learn's answers as the fixtures that the Rust tests read.

    pip install -r tests/oracle/requirements.txt
    python tests/oracle/generate.py [NAME ...]

Every other module in this folder, but for common.py, has a function `fixture()`.
What NAME.py returns from it, NumPy values included, becomes tests/fixtures/NAME.json.
"""

import importlib
import json
import sys
from pathlib import Path

import numpy as np
import sklearn

HERE = Path(__file__).resolve().parent
REFERENCE = "1.10."


def plain(value: object) -> object:
    """The Python form of a NumPy value."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    raise TypeError(f"a fixture cannot hold a {type(value).__name__}")


def compact(value: object) -> str:
    return json.dumps(value, default=plain, separators=(",", ":"), allow_nan=False)


def layout(value: object) -> str:
    """JSON with one case a line, so that a diff shows which cases changed."""
    if isinstance(value, dict):
        fields = (f"{compact(key)}:{layout(item)}" for key, item in value.items())
        return "{\n" + ",\n".join(fields) + "\n}"
    if isinstance(value, list):
        return "[\n" + ",\n".join(map(compact, value)) + "\n]"
    return compact(value)


def main(wanted: list[str]) -> None:
    if not sklearn.__version__.startswith(REFERENCE):
        sys.exit(f"this needs scikit-learn {REFERENCE}x, not {sklearn.__version__}")
    names = sorted({path.stem for path in HERE.glob("*.py")} - {"common", "generate"})
    if unknown := set(wanted) - set(names):
        sys.exit(f"there is no {min(unknown)}; the choices are {', '.join(names)}")
    sys.dont_write_bytecode = True
    for name in wanted or names:
        text = layout(importlib.import_module(name).fixture()) + "\n"
        path = HERE.parent / "fixtures" / f"{name}.json"
        path.write_text(text, encoding="utf-8", newline="\n")
        print(f"{path.name}: {len(text):,} bytes")


if __name__ == "__main__":
    main(sys.argv[1:])
