"""Sets up the peers, times them and mlshop on the same data, and prints the tables.

    python3 benches/peers/compare.py [SECTION ...] [--write]

It needs Python 3.12 or later. The environments and the data go under target/peers.
"""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "peers"
PAGE = ROOT / "docs" / "performance.md"
SECTIONS = ["main", "fastest", "growth", "memory", "other", "reading"]
# Intel's extension is not yet made for the scikit-learn that we compare with.
PACKAGES = {
    "sklearn": [
        "scikit-learn==1.10.*",
        "fastcluster",
        "lightgbm",
        "xgboost",
        "polars",
        "openTSNE",
        "fast-hdbscan",
        # Without this, pip takes an old one that admits any NumPy, and fails on import.
        "numba>=0.62",
    ],
    "intel": ["scikit-learn==1.8.*", "scikit-learn-intelex", "packaging"],
}


def python_with(name: str) -> Path | None:
    """The interpreter of a peer's environment, or None if it cannot be installed here."""
    folder = WORK / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = [str(python), "-m", "pip", "install", "--quiet", *PACKAGES[name]]
    return python if subprocess.run(install, check=False).returncode == 0 else None


def replace_section(name: str, table: str) -> None:
    start, end = f"<!-- {name} -->\n", f"\n<!-- /{name} -->"
    before, rest = PAGE.read_text(encoding="utf-8").split(start)
    PAGE.write_text(before + start + table + end + rest.split(end)[1], encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {SECTIONS}; by default all")
    parser.add_argument("--seed", type=int, default=0, help="for the data")
    parser.add_argument("--write", action="store_true", help=f"update {PAGE.name}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown sections {unknown}; choose from {SECTIONS}")

    if Path(sys.prefix).resolve() != (WORK / "sklearn").resolve():
        python = python_with("sklearn")
        if python is None:
            sys.exit("scikit-learn 1.10 could not be installed; it needs Python 3.12")
        sys.exit(subprocess.call([str(python), __file__, *sys.argv[1:]]))

    # It needs NumPy, which only the environment above is sure to have.
    from race import Race

    race = Race(ROOT, WORK, python_with("intel"), options.seed)
    for name in options.sections or SECTIONS:
        table = getattr(race, name)()
        print(table, end="\n\n", flush=True)
        if options.write:
            replace_section(name, table)


if __name__ == "__main__":
    main()
