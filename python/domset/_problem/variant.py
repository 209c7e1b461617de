"""The keywords that choose a variant of domination, checked and numbered."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import GraphError, Infeasible, NoSolutionFound
from .._graph import Graph
from .._input.edges import Indices
from .arguments import whole_number
from .keywords import DEFAULTS, Settled, check_names, is_unstated, named
from .sense import check_lengths_used, check_reach
from .weights import Weights, precision_of, to_weights

_MAX_COUNT = 2**32 - 1
_MOST_NAMED = 20


@dataclass(frozen=True)
class Variant:
    weights: Weights | None = None
    distance: float = 1
    length: Any = None
    ruler: _core.Ruler | None = None
    times: int = 1
    total: bool = False
    independent: bool = False
    connected: bool = False
    targets: Indices | None = None
    candidates: Indices | None = None
    include: Indices | None = None

    @property
    def costs(self) -> NDArray[np.uint64] | None:
        return None if self.weights is None else self.weights.costs

    @property
    def slack(self) -> float:
        """The gap at which a search may stop. The other half of the tolerance is for rounding."""
        weights = self.weights
        return weights.tolerance / 2 if weights and weights.rounded and not weights.coarse else 0.0

    def reaching(self, distance: float) -> Variant:
        return replace(
            self, distance=int(min(distance, _MAX_COUNT)) if self.ruler is None else distance
        )


PLAIN = Variant()


def _distance(distance: Any, measured: bool) -> float:
    if is_unstated(distance) and not measured:
        return 1
    if is_unstated(distance):
        raise ValueError("give the reach with distance= (--distance), in the input's own units")
    if (
        isinstance(distance, bool)
        or not isinstance(distance, (Real, Decimal))
        or not float(min(distance, 1)) >= 0
    ):
        raise ValueError(f"distance must be a number of 0 or more, not {distance!r}")
    if measured:
        return float(min(distance, 1e308))
    if distance != math.inf and distance % 1:
        raise ValueError(
            f"distance must be a whole number where it counts edges, not {distance!r}; to measure "
            "by their lengths, say length= (--length)"
        )
    return int(float(min(distance, _MAX_COUNT)))


def _check_mix(graph: Graph, values: dict[str, Any]) -> None:
    if values["times"] > 1 and values["connected"]:
        raise ValueError("times cannot be combined with connected")
    for name in named("switch") if graph.is_hypergraph else ():
        if values[name]:
            raise GraphError(
                f"{name} does not apply where sites and clients are apart, as in a hitting-set "
                "instance"
            )
    if graph.is_hypergraph and values["ruler"] is None and values["distance"] != 1:
        raise GraphError("distance does not apply to sets, or to a hitting-set instance")


def to_variant(graph: Graph, **given: Any) -> Variant:
    check_names(given)
    values = DEFAULTS | given
    # The checks below would take longer than solving a small graph.
    if all(map(is_, values.values(), DEFAULTS.values())) and not (
        graph._own_ruler or graph._own_weights
    ):
        return PLAIN
    stated, lengths = values["distance"], values["length"]
    values["length"] = None if values["length"] is False else values["length"]
    if not isinstance(values["length"], (str, int, type(None))):
        raise ValueError(
            "length must name an edge attribute or column, or be True, not "
            f"{values['length']!r:.60}"
        )
    values["ruler"] = graph._ruler(values["length"])
    values["distance"] = _distance(values["distance"], values["ruler"] is not None)
    values["times"] = min(whole_number(values["times"], "times", least=1), _MAX_COUNT)
    values |= {name: bool(values[name]) for name in named("switch")}
    _check_mix(graph, values)
    if not is_unstated(stated) and not isinstance(stated, Settled) and stated != math.inf:
        if values["ruler"] is None:
            check_lengths_used(graph, lengths, stated)
        else:
            check_reach(graph, values["ruler"], values["distance"])
    for name in named("vertices"):
        if values[name] is not None:
            values[name] = (graph._clients if name == "targets" else graph)._selected(
                values[name], name
            )
    weights = graph._weights_or_own(values.pop("weights"))
    variant = Variant(**values)
    return variant if weights is None else weighed(graph, variant, weights, precision_of(weights))


def weighed(graph: Graph, variant: Variant, weights: Any, precision: float | None) -> Variant:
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
    return replace(variant, weights=to_weights(graph, weights, pickable, any_solution, precision))


def some(labels: list[Any]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more


def _out_of_reach(graph: Graph, variant: Variant, labels: list[Any]) -> Infeasible:
    other, first = "other " if variant.total else "", labels[0]
    few = (
        f"fewer than {variant.times} {other}vertices" if variant.times > 1 else f"no {other}vertex"
    )
    if not graph.is_hypergraph:
        cause = f"vertex {first!r} cannot be dominated: {few} within its reach may be picked"
    elif graph._client_facts is None:
        cause = f"hyperedge {first} holds {few} that may be picked"
    else:
        few = f"fewer than {variant.times} sites" if variant.times > 1 else "no site"
        cause = f"client {first!r} is within reach of {few} that may be picked"
    rest = f"; {len(labels)} targets are out of reach: {some(labels)}" if len(labels) > 1 else ""
    return Infeasible(cause + rest, first, labels)


def explain(graph: Graph, variant: Variant, reason: str, vertices: list[int]) -> Exception:
    """The exception for one of the core's refusals."""
    if reason == "stopped":
        return NoSolutionFound("the time limit came before any answer; allow more time")
    if reason == "undominatable":
        return _out_of_reach(
            graph, variant, graph._clients._named(np.array(vertices, dtype=np.uint32))
        )
    labels = [graph.nodes[vertex] for vertex in vertices]
    messages = {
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
