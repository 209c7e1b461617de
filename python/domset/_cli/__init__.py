"""The `domset` command."""

from __future__ import annotations

import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .._errors import Infeasible, NoSolutionFound
from .exits import Exit
from .labels import printable


def _say(kind: str, message: object) -> None:
    print(f"domset: {kind}: {printable(str(message))}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    from .parser import build_parser

    options = build_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    stopped_by = Exit.INTERRUPTED

    def terminate(*_: object) -> None:
        nonlocal stopped_by
        stopped_by = Exit.TERMINATED
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGTERM, terminate)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            try:
                return int(options.command(options))
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        return stopped_by
    except BrokenPipeError:
        # Python would try to flush again as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.CLOSED_PIPE
    except Infeasible as error:
        _say("no solution", error)
        return Exit.INFEASIBLE
    except NoSolutionFound as error:
        _say("error", error)
        return Exit.NO_ANSWER
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
        return Exit.BAD_INPUT
    except (ValueError, ImportError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
        return Exit.BAD_INPUT
    finally:
        signal.signal(signal.SIGTERM, previous)
