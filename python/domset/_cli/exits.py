"""Exit codes."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAULT_FOUND = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_ANSWER = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143


HELP = """\
exit codes:
  0         an answer was printed, proved optimal or not
  1         verify: the set is no solution; batch: some graph gave an error row
  2         a mistake in the arguments or the input
  3         the variant has no solution
  4         the time ran out before there was any answer, or before the end of a list
  130, 143  stopped by Ctrl-C or SIGTERM, after printing the best so far
  141       the reader closed the pipe
"""
