"""Checks a set against the definition, apart from the solver and its translations."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._docs import with_shared_docs
from .._io.edges import Indices
from .._result import Answer
from .building import to_variant
from .graph import Graph
from .keywords import SolvedDistance, SolvedReaches, VariantKeywords
from .reading import as_graph
from .variant import Variant, some

if TYPE_CHECKING:
    from typing_extensions import Unpack


def to_chosen(graph: Graph, vertices: Iterable[Any] | Answer, what: str = "vertices") -> Indices:
    return graph._sites.selected(
        vertices.vertices if isinstance(vertices, Answer) else vertices, what
    )


def with_reach_of(vertices: Iterable[Any] | Answer, variant: VariantKeywords) -> dict[str, Any]:
    """Fills in the distance and the length from a result, where the keywords do not give them."""
    stats = vertices.stats if isinstance(vertices, Answer) else {}
    remembered = {name: stats[name] for name in ("distance", "length") if name in stats}
    # The user has already had any warning about this distance.
    if remembered:
        reaches = stats.get("reaches")
        remembered["distance"] = (
            SolvedDistance.of(remembered["distance"]) if reaches is None else SolvedReaches(reaches)
        )
    # Without a share, `demand` only weighs the targets in a report, and is no constraint.
    return remembered | {
        k: v for k, v in variant.items() if k != "demand" or variant.get("share") is not None
    }


def _missed(graph: Graph, variant: Variant, chosen: Indices) -> list[Any]:
    return graph._clients.named(graph._core.undominated(variant, chosen))


def faults(graph: Graph, variant: Variant, chosen: Indices) -> list[str]:
    """Lists each way in which `chosen`, in ascending order, fails to be a solution."""
    missed = (
        "hyperedges not hit"
        if graph.is_hypergraph and not graph._source.clients
        else "not dominated"
    )
    if variant.times > 1:
        missed += f" {variant.times} times" if variant.requirements is None else " often enough"
    left = graph._core.undominated(variant, chosen)
    if variant.share is not None:
        missed = (
            "only {} of {} is reached, short of the share; ".format(*variant.share.met(left))
            + missed
        )
    groups = {missed: [] if variant.allows(left) else graph._clients.named(left)}
    for fault, these, those in (
        ("not among the candidates", chosen, variant.pickable),
        ("must be included", variant.include, chosen),
    ):
        if these is not None and those is not None:
            groups[fault] = graph._sites.named(np.setdiff1d(these, those, assume_unique=True))
    if variant.independent or variant.connected or variant.spacing is not None:
        adjacent, apart, near = (
            np.array(p or [], dtype=np.uint32) for p in graph._core.inspect(variant, chosen)
        )
        groups["adjacent, so not independent"] = graph._sites.named(adjacent) * variant.independent
        groups["not connected to each other"] = graph._sites.named(apart) * variant.connected
        groups["within the spacing of each other"] = graph._sites.named(near)
    return [f"{fault}: {some(labels)}" for fault, labels in groups.items() if labels]


def keeps_apart(graph: Graph, variant: Variant, chosen: Indices) -> bool:
    if variant.spacing is None:
        return True
    return graph._core.inspect(replace(variant, independent=False), chosen)[2] is None


@with_shared_docs()
def is_dominating(
    graph: Any,
    vertices: Iterable[Any] | Answer,
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> bool:
    """Check a set against the definition of domination, or of a variant.

    Returns:
        bool: Whether the set dominates every target and meets every keyword.

    Raises:
        GraphError
        ValueError

    Examples:
        >>> path = [(0, 1), (1, 2), (2, 3)]
        >>> is_dominating(path, {0, 3}), is_dominating(path, {0, 3}, connected=True)
        (True, False)
    """
    graph = as_graph(graph, nodes, variant)
    return not faults(graph, to_variant(graph, **variant), to_chosen(graph, vertices))


@with_shared_docs()
def undominated(
    graph: Any,
    vertices: Iterable[Any] | Answer,
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> list[Any]:
    """List the targets that a set fails to dominate.

    Returns:
        list: Their labels, in the order of `Graph.clients`. Hyperedges without names are counted
        from 1.

    Raises:
        GraphError
        ValueError

    Examples:
        >>> undominated([(0, 1), (1, 2), (2, 3)], {0})
        [2, 3]
    """
    graph = as_graph(graph, nodes, variant)
    return _missed(graph, to_variant(graph, **variant), to_chosen(graph, vertices))
