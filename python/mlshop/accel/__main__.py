"""Runs a script or a module with mlshop's estimators in place of scikit-learn's."""

import argparse
import runpy
import sys
from pathlib import Path
from types import ModuleType

from mlshop import accel
from mlshop.accel._report import Profile


def _run_script(path: str) -> None:
    """As Python does: `__file__` is absolute, and `sys.argv[0]` is as it was given."""
    if not path.endswith(".py"):
        runpy.run_path(path, run_name="__main__")
        return
    script = sys.modules["__main__"] = ModuleType("__main__")
    script.__file__ = str(Path(path).absolute())
    exec(compile(Path(path).read_bytes(), script.__file__, "exec"), vars(script))  # noqa: S102


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m mlshop.accel",
        usage="%(prog)s [--report] [--exact] (SCRIPT | -m MODULE) [ARGUMENT ...]",
        description=__doc__,
    )
    parser.add_argument(
        "--report", action="store_true", help="end with what ran where, and why"
    )
    parser.add_argument(
        "--exact",
        action="store_true",
        help="give scikit-learn's output to the last digit",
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

    accel.install(exact=options.exact)
    profile = Profile()
    if options.report:
        profile.start()
    try:
        if options.is_module:
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        else:
            if not sys.flags.safe_path:
                sys.path[0] = str(Path(target).resolve().parent)
            _run_script(target)
    finally:
        if options.report:
            print(accel.report(), profile, sep="\n", file=sys.stderr)


if __name__ == "__main__":
    main()
