"""Minimum dominating sets, each with a proved lower bound.

>>> import domset
>>> result = domset.solve([("a", "b"), ("b", "c"), ("b", "d")])
>>> result.vertices, result.optimal
(frozenset({'b'}), True)
"""

from ._startup import uninterrupted as _uninterrupted

with _uninterrupted():
    from ._core import VERSION
    from ._errors import (
        CertificateError,
        CheckpointError,
        GraphError,
        GraphWarning,
        Infeasible,
        Interrupted,
        NoSolutionFound,
    )
    from ._graph import Graph
    from ._output.draw import draw
    from ._places import Distances, Points
    from ._problem.assign import assign
    from ._problem.model import check_certificate
    from ._problem.observing import unobserved
    from ._problem.verify import is_dominating, undominated
    from ._reading import read_graph
    from ._result import Centers, Coverage, Result
    from ._solving.bounds import Bounds, bounds
    from ._solving.budgeted import k_center, maximum_coverage
    from ._solving.certify import certify
    from ._solving.greedy import greedy
    from ._solving.many import solve_many
    from ._solving.optima import minimal_sets, minimum_sets, roles
    from ._solving.paper import solve_bds, solve_dbs
    from ._solving.power import power_domination
    from ._solving.solve import solve

__version__ = VERSION

__all__ = [
    "Bounds",
    "Centers",
    "CertificateError",
    "CheckpointError",
    "Coverage",
    "Distances",
    "Graph",
    "GraphError",
    "GraphWarning",
    "Infeasible",
    "Interrupted",
    "NoSolutionFound",
    "Points",
    "Result",
    "assign",
    "bounds",
    "certify",
    "check_certificate",
    "draw",
    "greedy",
    "is_dominating",
    "k_center",
    "maximum_coverage",
    "minimal_sets",
    "minimum_sets",
    "power_domination",
    "read_graph",
    "roles",
    "solve",
    "solve_bds",
    "solve_dbs",
    "solve_many",
    "undominated",
    "unobserved",
]

# Pickles name a class by its module, and must not depend on the private layout.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
