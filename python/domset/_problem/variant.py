"""The keywords that choose a variant of domination, checked and numbered."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import GraphError, Infeasible, NoSolutionFound
from .._graph import Graph
from .._input.edges import Indices
from .keywords import DEFAULTS, check_names, named
from .options import whole_number
from .weights import Weights, to_weights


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


def to_variant(graph: Graph, **given: Any) -> Variant:
    check_names(given)
    values = DEFAULTS | given
    values["distance"] = min(whole_number(values["distance"], "distance", least=1), 2**32 - 1)
    values |= {name: bool(values[name]) for name in named("switch")}
    unsuited = values["distance"] != 1 or any(values[name] for name in named("switch"))
    if graph.is_hypergraph and (unsuited or values["targets"] is not None):
        raise GraphError("a hitting-set instance takes only weights, candidates and include")
    for name in named("vertices"):
        if values[name] is not None:
            values[name] = graph._numbered(values[name], name)
    weights = values.pop("weights")
    variant = Variant(**values)
    if weights is None:
        return variant

    def any_solution(costs: NDArray[np.uint64]) -> Indices | None:
        run = _core.Run(None, 1, None)
        problem = to_problem(graph, replace(variant, weights=Weights(costs, 1, 1)), run)
        sets = problem.any_solution(run)
        if (error := run.take_error()) is not None:
            raise error
        return None if sets is None else problem.vertices()[sets]

    pickable = variant.candidates
    if pickable is not None and variant.include is not None:
        pickable = np.union1d(pickable, variant.include)
    return replace(variant, weights=to_weights(graph, weights, pickable, any_solution))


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
