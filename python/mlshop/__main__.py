"""The `mlshop` command."""

import signal
import sys

from mlshop import _native


def main() -> int:
    # Python's handler would only set a flag, which Rust never looks at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["mlshop", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
