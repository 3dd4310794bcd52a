"""Runs a script or a module with mlshop's estimators in place of scikit-learn's."""

import argparse
import runpy
import sys
from pathlib import Path

from mlshop import accel


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m mlshop.accel",
        usage="%(prog)s [--report] (SCRIPT | -m MODULE) [ARGUMENT ...]",
        description=__doc__,
    )
    parser.add_argument(
        "--report", action="store_true", help="end with what ran where, and why"
    )
    parser.add_argument(
        "-m", dest="is_module", action="store_true", help="run a module"
    )
    parser.add_argument("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.command:
        parser.error("name a script, or a module after -m")
    sys.argv = options.command
    target = options.command[0]
    if not (options.is_module or Path(target).exists()):
        parser.error(f"there is no script {target}")

    accel.install()
    try:
        if options.is_module:
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        else:
            if not sys.flags.safe_path:
                sys.path[0] = str(Path(target).resolve().parent)
            runpy.run_path(target, run_name="__main__")
    finally:
        if options.report:
            print(accel.report(), file=sys.stderr)


if __name__ == "__main__":
    main()
