"""The commands `odecert` and `odecert-check`."""

import os
import signal
import sys

from . import _native


def odecert() -> int:
    """Runs `odecert`, and gives its exit status."""
    _start_as_rust_does()
    return _native.run_odecert(sys.argv)


def odecert_check() -> int:
    """Runs `odecert-check`, and gives its exit status."""
    _start_as_rust_does()
    return _native.run_check(sys.argv)


def _start_as_rust_does() -> None:
    # Python would only note Ctrl-C, and act on it once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A file must not take the number of a closed standard stream, or reports would go into it.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
