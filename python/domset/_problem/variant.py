"""The keywords that choose a variant of domination, checked and numbered."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._edges import Indices
from ._errors import GraphError, Infeasible, NoSolutionFound
from ._graph import Graph
from ._options import whole_number
from ._weights import Weights, to_weights


class VariantKeywords(TypedDict, total=False):
    weights: Any
    distance: int
    total: bool
    independent: bool
    connected: bool
    targets: Iterable[Any] | None
    candidates: Iterable[Any] | None
    include: Iterable[Any] | None


@dataclass(frozen=True)
class Variant:
    weights: Weights | None = None
    distance: int = 1
    total: bool = False
    independent: bool = False
    connected: bool = False
    targets: Indices | None = None
    candidates: Indices | None = None
    include: Indices | None = None

    @property
    def costs(self) -> NDArray[np.uint64] | None:
        return None if self.weights is None else self.weights.costs


def to_variant(
    graph: Graph,
    *,
    weights: Any = None,
    distance: int = 1,
    total: bool = False,
    independent: bool = False,
    connected: bool = False,
    targets: Iterable[Any] | None = None,
    candidates: Iterable[Any] | None = None,
    include: Iterable[Any] | None = None,
) -> Variant:
    def numbered(labels: Iterable[Any] | None, what: str) -> Indices | None:
        return None if labels is None else graph._numbered(labels, what)

    distance = min(whole_number(distance, "distance", least=1), 2**32 - 1)
    if graph.is_hypergraph and (
        distance != 1 or total or independent or connected or targets is not None
    ):
        raise GraphError("a hitting-set instance takes only weights, candidates and include")
    return Variant(
        None if weights is None else to_weights(graph, weights),
        distance,
        bool(total),
        bool(independent),
        bool(connected),
        numbered(targets, "targets"),
        numbered(candidates, "candidates"),
        numbered(include, "include"),
    )


def explain(graph: Graph, variant: Variant, reason: str, vertices: list[int]) -> Exception:
    """The exception for one of the core's refusals."""
    if reason == "stopped":
        return NoSolutionFound("the time limit came before any answer; allow more time")
    if graph.is_hypergraph and vertices:
        return Infeasible(f"hyperedge {vertices[0] + 1} holds no vertex that may be picked")
    labels = [graph.nodes[vertex] for vertex in vertices]
    other = "other " if variant.total else ""
    messages = {
        "undominatable": "vertex {0!r} cannot be dominated: "
        f"no {other}vertex within its reach may be picked",
        "adjacent": "the included vertices {0!r} and {1!r} are adjacent, "
        "so no set with both is independent",
        "unconnectable": "no connected set will do: the largest connected group of vertices "
        "that may be picked does not reach vertex {0!r}",
        "no_single_vertex": "only a single vertex is both independent and connected, "
        "and none dominates every target",
        "infeasible": "no independent set of the vertices that may be picked "
        "dominates every target",
    }
    return Infeasible(messages[reason].format(*labels), labels[0] if labels else None)


def to_problem(graph: Graph, variant: Variant, run: _core.Run) -> _core.Problem:
    try:
        return _core.Problem(graph._core, variant, run)
    except _core.Refused as refusal:
        raise run.take_error() or explain(graph, variant, *refusal.args) from None
