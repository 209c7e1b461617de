"""Minimum dominating sets, each with a proved lower bound.

>>> import domset
>>> result = domset.solve([("a", "b"), ("b", "c"), ("b", "d")])
>>> result.vertices, result.optimal
(frozenset({'b'}), True)
"""

from ._startup import open_package as _open_package

# Each module is imported when one of its names is first used. `__init__.pyi` lists them again.
__all__ = _open_package(
    {
        "_budgeted_result": "Centers Coverage",
        "_errors": "CertificateError CheckpointError GraphError GraphWarning "
        "Infeasible Interrupted NoSolutionFound",
        "_graph": "Graph",
        "_output.draw": "draw",
        "_output.report": "Report report",
        "_output.table": "ReportTable",
        "_places": "Distances Points",
        "_problem.service": "assign",
        "_problem.certificate": "check_certificate",
        "_problem.observing": "unobserved",
        "_problem.verify": "is_dominating undominated",
        "_reading": "read_graph",
        "_result": "Result",
        "_solving.bounds": "Bounds bounds",
        "_solving.budgeted": "k_center maximum_coverage",
        "_solving.certify": "certify",
        "_solving.greedy": "greedy",
        "_solving.many": "solve_many",
        "_solving.optima": "minimal_sets minimum_sets roles",
        "_solving.paper": "solve_bds solve_dbs",
        "_solving.power": "power_domination",
        "_solving.solve": "solve",
    }
)
