"""BDS and DBS, the algorithms of Parra Inza, Vakhania, Sigarreta and Hernández Mira."""

from __future__ import annotations

import os
from collections.abc import Iterable
from numbers import Real
from typing import Any

from .. import _core
from .._docs import with_shared_docs
from .._errors import GraphError
from .._io.edges import Indices
from .._model.arguments import seed_bits, whole_number
from .._model.graph import Graph, undirected_for
from .._model.reading import as_graph
from .._result import Result, Status
from .call import Call
from .greedy import greedy_vertices
from .parallel.driver import solve_in_tasks
from .progress import Progress

RULES = ("all", "first", "sample", "random")
DEFAULT_MAX_BASES = 20_000

# Above this many edges, the NumPy greedy would take much of a short time limit.
_MANY_EDGES = 300_000


def _bitset_graph(edges: Any, nodes: Iterable[Any] | None, function: str) -> Graph:
    graph = undirected_for(as_graph(edges, nodes), function)
    if len(graph.nodes) > _core.MAX_BITSET:
        raise GraphError(
            f"{function} works on bitsets and takes up to {_core.MAX_BITSET} vertices, not "
            f"{len(graph.nodes)}; use domset.solve (--method auto), which has no such limit"
        )
    return graph


def _start(graph: Graph) -> Indices:
    return (
        _core.greedy_start(graph._core) if graph.num_edges > _MANY_EDGES else greedy_vertices(graph)
    )


@with_shared_docs()
def solve_bds(
    edges: Any,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Find a minimum dominating set by BDS, a binary search on its size.

    It is fastest where the optimum is small, as in dense graphs. `solve` suits every kind of graph.

    Args:
        edges (graph, table, path or Graph): An undirected graph of up to 16,384 vertices, in any
            form that `solve` takes.

    Returns:
        Result: The best set found, a proved lower bound, and whether the two meet.
        `stats["trials"]` lists the sizes that were tried.

    Raises:
        GraphError: The input cannot be read, is directed, or is too large.
        ValueError
        Interrupted
        CheckpointError

    Examples:
        >>> result = solve_bds([(0, 4), (0, 5), (1, 3), (1, 4), (2, 3), (2, 4)])
        >>> result.size, result.optimal
        (2, True)

    References:
        Parra Inza, Vakhania, Sigarreta and Hernández Mira, "Exact and heuristic algorithms for the
        domination problem", arXiv 2211.07019.
    """
    with Call(time_limit, threads, progress) as call:
        graph = _bitset_graph(edges, nodes, "solve_bds")
        start = _start(graph)
        stats: dict[str, Any] = {
            "method": "bds",
            "greedy_size": len(start),
            "instruction_set": _core.instruction_set(),
        }
        if executor is not None or checkpoint is not None:
            return solve_in_tasks(call, graph, start, 0, executor, checkpoint, stats)
        chosen, lower, trials = _core.bds(graph._core, start, call.run)
        stats["trials"] = [
            dict(zip(("size", "feasible", "seconds"), t, strict=True)) for t in trials
        ]
        return call.finish(graph, chosen, lower, stats)


@with_shared_docs()
def solve_dbs(
    edges: Any,
    *,
    nodes: Iterable[Any] | None = None,
    alpha: float = 1 / 3,
    rule: str | int = "all",
    max_bases: int | None = DEFAULT_MAX_BASES,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Result:
    """Find a small dominating set by DBS, a heuristic that extends many small base sets greedily.

    Args:
        edges (graph, table, path or Graph): An undirected graph of up to 16,384 vertices, in any
            form that `solve` takes.
        alpha (float): Between 0 and 1. A base has ⌊alpha (U - s)⌋ + s vertices, where U is the best
            size so far and s is the number of support vertices, which are those next to a leaf.
        rule (str or int): Where a base comes from. "first" (1) takes the first vertices of the best
            set, "sample" (2) random ones of it, and "random" (3) any that are not leaves. "all"
            uses each.
        max_bases (int, optional): Stop after this many bases. None needs a `time_limit`.
        time_limit (float, optional): Seconds for the whole call.

    Returns:
        Result: A minimal dominating set. It is proved optimal only if it meets the lower bound of
        `bounds`. `stats["improvements"]` lists each better set.

    Raises:
        GraphError: The input cannot be read, is directed, or is too large.
        ValueError
        Interrupted

    Examples:
        >>> solve_dbs([(0, 4), (0, 5), (1, 3), (1, 4), (2, 3), (2, 4)]).size
        2

    References:
        Parra Inza, Vakhania, Sigarreta and Hernández Mira, "Exact and heuristic algorithms for the
        domination problem", arXiv 2211.07019.
    """
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, not {alpha!r}")
    if rule not in (*RULES, 1, 2, 3):
        raise ValueError(f"rule must be one of {', '.join(RULES)}, 1, 2 or 3, not {rule!r}")
    if max_bases is None and time_limit is None:
        raise ValueError("DBS needs max_bases or a time_limit, as it may never meet its bound")
    most = 2**63 if max_bases is None else min(whole_number(max_bases, "max_bases", 0), 2**63)
    tuning = (
        float(alpha),
        RULES.index(rule) if isinstance(rule, str) else int(rule),
        most,
        seed_bits(seed),
    )
    with Call(time_limit, threads, progress) as call:
        graph = _bitset_graph(edges, nodes, "solve_dbs")
        start = _start(graph)
        chosen, lower, beta, bases, steps = _core.dbs(graph._core, start, tuning, call.run)
        columns = ("beta", "bases", "seconds", "size")
        stats = {
            "method": "dbs",
            "nodes": len(graph.nodes),
            "edges": graph.num_edges,
            "greedy_size": len(start),
            "beta": beta,
            "bases": bases,
            "improvements": [dict(zip(columns, step, strict=True)) for step in steps],
        }
        unproved: Status = "feasible" if bases == most else "time_limit"
        return call.finish(graph, chosen, lower, stats, unproved)
