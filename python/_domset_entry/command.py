"""Starts the `domset` command, so that a signal during its imports ends it without a traceback."""

import os
import signal


def _exit(number: int, _frame: object) -> None:
    # An exception raised inside an import could be turned into an ImportError.
    os._exit(128 + number)


def main() -> int:
    # A process started in the background is meant to ignore Ctrl-C.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _exit)
    signal.signal(signal.SIGTERM, _exit)
    from domset import _cli

    return _cli.main()
