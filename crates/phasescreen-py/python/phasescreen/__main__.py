"""The ``phasescreen`` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and give its exit status."""
    # Python's own handler would only run once the command was over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(sys.argv)


if __name__ == "__main__":
    sys.argv[0] = "phasescreen"
    sys.exit(main())
