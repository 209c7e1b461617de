"""Minimum dominating sets, each with a proved lower bound.

>>> import domset
>>> result = domset.solve([("a", "b"), ("b", "c"), ("b", "d")])
>>> result.vertices, result.optimal
(frozenset({'b'}), True)
"""

from ._bounds import Bounds, bounds
from ._core import VERSION
from ._draw import draw
from ._errors import (
    CheckpointError,
    GraphError,
    GraphWarning,
    Infeasible,
    Interrupted,
    NoSolutionFound,
)
from ._graph import Graph, read_graph
from ._greedy import greedy
from ._many import solve_many
from ._optima import minimal_sets, minimum_sets, roles
from ._paper import solve_bds, solve_dbs
from ._result import Result
from ._solve import solve
from ._verify import is_dominating, undominated

__version__ = VERSION

__all__ = [
    "Bounds",
    "CheckpointError",
    "Graph",
    "GraphError",
    "GraphWarning",
    "Infeasible",
    "Interrupted",
    "NoSolutionFound",
    "Result",
    "bounds",
    "draw",
    "greedy",
    "is_dominating",
    "minimal_sets",
    "minimum_sets",
    "read_graph",
    "roles",
    "solve",
    "solve_bds",
    "solve_dbs",
    "solve_many",
    "undominated",
]

# Pickles name a class by its module, and must not depend on the private layout.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
