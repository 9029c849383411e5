"""The ``wirethin`` command, and ``python -m wirethin``. It must not import NumPy, which starts threads."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Run the command in a process that is set up as a program of its own would be."""
    # The command removes its unfinished files and then dies of the signal, unless that is ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # An output file must not get the number of a standard stream that the shell has closed.
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if stream is None:
            os.open(os.devnull, os.O_RDWR)
    return _native.command(["wirethin", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
