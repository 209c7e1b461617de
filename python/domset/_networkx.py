"""NetworkX's functions for dominating sets, with its contracts and minimum answers."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
from _domset_entry.backend_info import DEFAULTS

from ._errors import GraphError, Infeasible
from ._model.building import to_variant
from ._model.graph import Graph
from ._model.verify import is_dominating
from ._solve.solve import solve

# These NetworkX tests expect the exact set that its greedy method returns.
PINNED_TESTS = ("test_docstring_example_connected_dominating_set",)


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def _weight_keywords(G: Any, weight: Any) -> dict[str, Any]:
    weights = dict(G.nodes(data=weight, default=1))
    # Nodes of negative weight are in every minimum-weight set.
    negative = {node for node, value in weights.items() if value < 0}
    return {"weights": weights | dict.fromkeys(negative, 0), "include": negative or None}


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason why NetworkX should answer the call itself."""
    given = dict(zip(("G", "weight"), args, strict=False)) | kwargs
    if name == "min_weighted_dominating_set" and given.get("weight") is not None:
        try:
            to_variant(Graph(given["G"]), **_weight_keywords(given["G"], given["weight"]))
        except (GraphError, TypeError, ArithmeticError) as error:
            return str(error)
    return True


def on_start_tests(items: list[Any]) -> None:
    import pytest

    # Some of NetworkX's test graphs are too hard to prove.
    _config().time_limit = 0.5
    for item in items:
        if item.name in PINNED_TESTS:
            item.add_marker(pytest.mark.xfail(reason="it expects a set that is not minimum"))


def _config() -> Any:
    return getattr(getattr(getattr(nx, "config", None), "backends", None), "domset", None)


def _opened(graph: Any) -> Any:
    """Unwraps the graph. It was not converted, so NetworkX's warning about a stale cache does not
    apply."""
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("domset", None)
    return graph


def _minimum(graph: Any, time_limit: float | None, **variant: Any) -> set[Any]:
    limits: Any = {name: getattr(_config(), name, usual) for name, usual in DEFAULTS.items()}
    if time_limit is not None:
        limits["time_limit"] = time_limit
    result = solve(graph, progress=False, **limits, **variant)
    if not result.optimal:
        warnings.warn(
            f"the set of cost {result.cost} is not proved minimum, as the bound is still "
            f"{result.lower_bound}; give more time in nx.config.backends.domset.time_limit",
            RuntimeWarning,
            stacklevel=2,
        )
    return set(result.vertices)


def dominating_set(G: Any, start_with: Any = None, time_limit: float | None = None) -> set[Any]:
    if start_with is not None and start_with not in G:
        raise nx.NetworkXError(f"node {start_with} is not in G")
    return _minimum(_opened(G), time_limit, include=None if start_with is None else {start_with})


def connected_dominating_set(G: Any, time_limit: float | None = None) -> set[Any]:
    try:
        return _minimum(_opened(G), time_limit, connected=True)
    except Infeasible:
        raise nx.NetworkXError("G must be a connected graph") from None


def min_weighted_dominating_set(
    G: Any, weight: Any = None, time_limit: float | None = None
) -> set[Any]:
    if weight is None:
        return _minimum(_opened(G), time_limit)
    return _minimum(_opened(G), time_limit, **_weight_keywords(G, weight))


def _as_matching(G: Any, edges: list[tuple[Any, Any]]) -> set[frozenset[Any]]:
    """Turns an edge dominating set into a maximal matching that is no larger (Yannakakis and
    Gavril)."""
    touches = Counter(end for edge in edges for end in edge)
    matching = set()
    for edge in edges:
        alone = [end for end in edge if touches[end] == 1]
        if len(alone) < 2:
            touches.subtract(edge)
            free = ((a, b) for a in alone for b in G[a] if b != a and not touches[b])
            if (other := next(free, None)) is None:
                continue
            touches.update(edge := other)
        matching.add(frozenset(edge))
    return matching


def _first_matching(G: Any) -> set[tuple[Any, Any]]:
    ends: dict[Any, tuple[Any, Any]] = {}
    for a, b in G.edges:
        if a != b and a not in ends and b not in ends:
            ends[a] = ends[b] = a, b
    return set(ends.values())


def min_edge_dominating_set(G: Any, time_limit: float | None = None) -> set[tuple[Any, Any]]:
    if not _opened(G):
        raise ValueError("Expected non-empty NetworkX graph!")
    if G.is_directed() or G.is_multigraph():
        kind = "directed" if G.is_directed() else "multigraph"
        raise nx.NetworkXNotImplemented(f"not implemented for {kind} type")
    # The edges from one node to its leaves are alike, so one stands for all.
    leaves = {node for node, others in G.adjacency() if len(others) == 1}
    kinds = {tuple(None if end in leaves else end for end in e): e for e in G.edges if e[0] != e[1]}
    edges = [e for e in G.edges if e[0] != e[1] and leaves.issuperset(e)]
    edges += [edge for kind, edge in kinds.items() if kind != (None, None)]
    # After subdividing every edge, edges that share an end are at distance two.
    place = {node: at for at, node in enumerate(G, len(edges))}
    ends = np.array([(at, place[end]) for at, edge in enumerate(edges) for end in edge])
    middles = range(len(edges))
    if not edges:
        return set()
    picks = _minimum(Graph(ends), time_limit, distance=2, targets=middles, candidates=middles)
    matching = _as_matching(G, [edges[at] for at in sorted(picks)])
    # Any maximal matching is within twice the optimum, so NetworkX's guarantee holds at any time
    # limit.
    return min(_first_matching(G), {e for e in G.edges if frozenset(e) in matching}, key=len)


def is_dominating_set(G: Any, nbunch: Iterable[Any]) -> bool:
    return is_dominating(_opened(G), {node for node in nbunch if node in G})


def is_connected_dominating_set(G: Any, nbunch: Iterable[Any]) -> bool:
    if not _opened(G):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return is_dominating(G, {node for node in nbunch if node in G}, connected=True)
