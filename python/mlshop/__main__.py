"""The `mlshop` command."""

import signal
import sys
from importlib import import_module

from mlshop import _native


def _assistant(command: str, arguments: list[str]) -> int:
    try:
        return int(import_module("mlshop.assistant._cli").main(command, arguments))
    except ModuleNotFoundError:
        # The Rust command says how to get the extra.
        return _native.main(["mlshop", command])


def main() -> int:
    if sys.argv[1:2] in (["ask"], ["chat"]):
        return _assistant(sys.argv[1], sys.argv[2:])
    # Python's handler would only set a flag, which Rust never looks at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["mlshop", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
