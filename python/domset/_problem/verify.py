"""Checks a set against the definition, apart from the solver and its translations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._graph import Graph, as_graph
from .._input.edges import Indices
from .._result import Result
from .keywords import VariantKeywords
from .variant import Variant, to_variant

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_NAMED = 20


def _chosen(graph: Graph, vertices: Iterable[Any] | Result) -> Indices:
    return graph._numbered(
        vertices.vertices if isinstance(vertices, Result) else vertices, "vertices"
    )


def _missed(graph: Graph, variant: Variant, chosen: Indices) -> list[Any]:
    missed = graph._core.undominated(variant, chosen)
    return list((missed + 1).tolist()) if graph.is_hypergraph else graph._named(missed)


def faults(graph: Graph, variant: Variant, chosen: Indices) -> list[str]:
    """Each way in which ascending `chosen` fails to be a solution."""
    nothing = np.empty(0, dtype=np.uint32)
    include = nothing if variant.include is None else variant.include
    allowed = chosen if variant.candidates is None else np.union1d(variant.candidates, include)
    missed = "hyperedges not hit" if graph.is_hypergraph else "not dominated"
    groups = {
        missed: _missed(graph, variant, chosen),
        "not among the candidates": graph._named(np.setdiff1d(chosen, allowed, assume_unique=True)),
        "must be included": graph._named(np.setdiff1d(include, chosen, assume_unique=True)),
    }
    if variant.independent or variant.connected:
        adjacent, apart = (np.array(p or [], dtype=np.uint32) for p in graph._core.inspect(chosen))
        groups["adjacent, so not independent"] = graph._named(adjacent) * variant.independent
        groups["not connected to each other"] = graph._named(apart) * variant.connected
    return [f"{fault}: {_some(labels)}" for fault, labels in groups.items() if labels]


def _some(labels: list[Any]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more


def is_dominating(
    graph: Any,
    vertices: Iterable[Any] | Result,
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> bool:
    """Whether `vertices` dominate the graph, and meet the variant keywords of `solve`.

    Raises:
        GraphError: One of `vertices` is not in the graph.

    >>> path = [(0, 1), (1, 2), (2, 3)]
    >>> is_dominating(path, {0, 3}), is_dominating(path, {0, 3}, connected=True)
    (True, False)
    """
    graph = as_graph(graph, nodes)
    return not faults(graph, to_variant(graph, **variant), _chosen(graph, vertices))


def undominated(
    graph: Any,
    vertices: Iterable[Any] | Result,
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> list[Any]:
    """The targets that `vertices` leave undominated; for a hypergraph, hyperedges counted from 1.

    >>> undominated([(0, 1), (1, 2), (2, 3)], {0})
    [2, 3]
    """
    graph = as_graph(graph, nodes)
    return _missed(graph, to_variant(graph, **variant), _chosen(graph, vertices))
