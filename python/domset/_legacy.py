"""Keeps stored pickles loading, which name each class by the module that it was in then."""

import sys

from . import _report
from ._model import graph, places
from ._report import exports, rows

# When a module with a class that can be pickled moves, its old name goes here.
_OLD_NAMES = {
    "domset._graph": graph,
    "domset._places": places,
    "domset._output": _report,
    "domset._output.exports": exports,
    "domset._output.rows": rows,
}


def register_old_module_names() -> None:
    sys.modules.update(_OLD_NAMES)
