"""The keywords that choose a variant of domination, checked and numbered."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from operator import is_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import GraphError, Infeasible, NoSolutionFound
from .._graph import Graph
from .._input.edges import Indices
from .amounts import MAX_COUNT, to_length, to_needs, to_reaches
from .demand import Share, to_share
from .keywords import DEFAULTS, Settled, SettledReaches, check_names, is_unstated, named
from .sense import check_lengths_used, check_reach
from .weights import Weights, precision_of, to_weights

_MOST_NAMED = 20


@dataclass(frozen=True)
class Variant:
    weights: Weights | None = None
    # `distance` and `times` are the greatest of `reaches` and `needs`, where there are such.
    distance: float = 1
    reaches: NDArray[np.float64] | None = None
    length: Any = None
    ruler: _core.Ruler | None = None
    times: int = 1
    needs: NDArray[np.uint32] | None = None
    share: Share | None = None
    spacing: float | None = None
    # What measures `spacing`, where `ruler` does not.
    among_sites: _core.Ruler | None = None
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
    def pickable(self) -> Indices | None:
        """None for all."""
        if self.candidates is None or self.include is None:
            return self.candidates
        return np.union1d(self.candidates, self.include)

    def allows(self, missed: Indices) -> bool:
        return not len(missed) if self.share is None else self.share.allows(missed)

    @property
    def slack(self) -> float:
        """The gap at which a search may stop. The other half of the tolerance is for rounding."""
        weights = self.weights
        return weights.tolerance / 2 if weights and weights.rounded and not weights.coarse else 0.0

    def reaching(self, distance: float) -> Variant:
        return replace(
            self, distance=int(min(distance, MAX_COUNT)) if self.ruler is None else distance
        )


PLAIN = Variant()


def _check_mix(graph: Graph, values: dict[str, Any]) -> None:
    for name in ("share", "spacing") if values["connected"] else ():
        if values[name] is not None:
            raise ValueError(f"{name} cannot be combined with connected")
    for name in named("switch") if graph.is_hypergraph else ():
        if values[name]:
            raise GraphError(
                f"{name} does not apply where sites and clients are apart, as in a hitting-set "
                "instance"
            )
    has_reach = values["distance"] != 1 or values["reaches"] is not None
    if graph.is_hypergraph and values["ruler"] is None and has_reach:
        raise GraphError("distance does not apply to sets, or to a hitting-set instance")


def to_variant(graph: Graph, lowers_weights: bool = True, **given: Any) -> Variant:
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
    measured = values["ruler"] is not None
    values |= {name: bool(values[name]) for name in named("switch")}
    for name in named("vertices"):
        if values[name] is not None:
            side = graph._clients if name == "targets" else graph
            values[name] = side._selected(values[name], name)
    pickable = Variant(candidates=values["candidates"], include=values["include"]).pickable
    values["distance"], values["reaches"] = to_reaches(graph, stated, measured, pickable)
    values["times"], values["needs"] = to_needs(graph, values["times"], values["targets"])
    _check_mix(graph, values)
    values["share"] = to_share(graph, values["targets"], values["share"], values.pop("demand"))
    if values["spacing"] is not None:
        values["spacing"] = to_length(values["spacing"], measured, "spacing")
        values["among_sites"] = graph._among_sites()
        if not measured:
            check_lengths_used(graph, lengths, values["spacing"], "spacing")
    if values["reaches"] is not None:
        reaches = values["reaches"][values["reaches"] > 0]
        is_settled = isinstance(stated, SettledReaches) or not len(reaches)
        stated = math.inf if is_settled else float(np.median(reaches))
    if not is_unstated(stated) and not isinstance(stated, Settled) and stated != math.inf:
        if measured:
            check_reach(graph, values["ruler"], float(min(stated, 1e308)))
        else:
            check_lengths_used(graph, lengths, stated)
    weights = graph._weights_or_own(values.pop("weights"))
    variant = Variant(**values)
    if weights is None:
        return variant
    if lowers_weights:
        return weighed(graph, variant, weights, precision_of(weights))
    scaled = to_weights(graph, weights, pickable, lambda _: None, precision_of(weights))
    return replace(variant, weights=scaled)


def weighed(graph: Graph, variant: Variant, weights: Any, precision: float | None) -> Variant:
    def any_solution(costs: NDArray[np.uint64]) -> Indices | None:
        run = _core.Run(None, 1, None)
        problem = to_problem(graph, replace(variant, weights=Weights(costs, 1, 1)), run)
        sets = problem.any_solution(run)
        if (error := run.take_error()) is not None:
            raise error
        return None if sets is None else as_vertices(problem.vertices(), sets)

    scaled = to_weights(graph, weights, variant.pickable, any_solution, precision)
    return replace(variant, weights=scaled)


def as_vertices(vertices: Indices, sets: Indices) -> Indices:
    """The sets after those of the `vertices` stand for demand that is left open."""
    return vertices.take(sets[sets < len(vertices)])


def some(labels: list[Any]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more


def _out_of_reach(graph: Graph, variant: Variant, missed: Indices) -> Infeasible:
    labels = graph._clients._named(missed)
    other, first = "other " if variant.total else "", labels[0]
    need = variant.times if variant.needs is None else variant.needs[missed[0]]
    few = f"fewer than {need} {other}vertices" if need > 1 else f"no {other}vertex"
    if not graph.is_hypergraph:
        cause = f"vertex {first!r} cannot be dominated: {few} within its reach may be picked"
    elif graph._client_facts is None:
        cause = f"hyperedge {first} holds {few} that may be picked"
    else:
        few = f"fewer than {need} sites" if need > 1 else "no site"
        cause = f"client {first!r} is within reach of {few} that may be picked"
    rest = f"; {len(labels)} targets are out of reach: {some(labels)}" if len(labels) > 1 else ""
    if variant.share is not None:
        most, total = variant.share.met(missed)
        cause = f"all candidates together reach only {most} of {total}, short of the share; {cause}"
    return Infeasible(cause + rest, first, labels)


def explain(graph: Graph, variant: Variant, reason: str, vertices: list[int]) -> Exception:
    """The exception for one of the core's refusals."""
    if reason == "stopped":
        return NoSolutionFound("the time limit came before any answer; allow more time")
    if reason == "undominatable":
        return _out_of_reach(graph, variant, np.array(vertices, dtype=np.uint32))
    labels = [graph.nodes[vertex] for vertex in vertices]
    kind = "independent" if variant.spacing is None else "well-spaced"
    messages = {
        "adjacent": "the included vertices {0!r} and {1!r} are adjacent, "
        "so no set with both is independent",
        "near": "the included vertices {0!r} and {1!r} are within the spacing of each other",
        "unconnectable": "no connected set will do: the largest connected group of vertices "
        "that may be picked does not reach vertex {0!r}",
        "no_single_vertex": "only a single vertex is both independent and connected, "
        "and none dominates every target",
        "infeasible": f"no {kind} set of the vertices that may be picked dominates "
        + ("every target" if variant.share is None else "that share"),
    }
    return Infeasible(messages[reason].format(*labels), labels[0] if labels else None)


def to_problem(graph: Graph, variant: Variant, run: _core.Run) -> _core.Problem:
    try:
        return _core.Problem(graph._core, variant, run)
    except _core.Refused as refusal:
        raise run.take_error() or explain(graph, variant, *refusal.args) from None
