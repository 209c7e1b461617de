"""What a picture shows: where everything is, and who serves whom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._graph import Graph
from .._input.edges import Indices
from .._places import Points
from .._problem.assign import service
from .._problem.observing import NOBODY
from .._problem.variant import Variant
from .layout import layout, projected


@dataclass(frozen=True)
class Scene:
    """Sites come first. Clients follow, where they are others."""

    points: NDArray[np.float64]
    labels: Sequence[Any]
    edges: NDArray[Any]
    # The nearest pick of each point within reach, and the lines by which it is reached.
    owner: dict[int, int]
    links: list[tuple[int, int]]
    # Pairs of points whose picks should differ in colour.
    beside: list[list[int]]
    missed: NDArray[Any]
    arrows: bool = False
    # In power domination, the lines along which observation spreads beyond the picks' neighbours.
    spread: Sequence[tuple[int, int]] = ()


def _by_edges(
    graph: Graph, chosen: Indices, distance: float
) -> tuple[dict[int, int], list[tuple[int, int]]]:
    starts, heads = (array.tolist() for array in graph._core.reach())
    rim: list[int] = chosen.tolist()
    owner, links = {pick: pick for pick in rim}, []
    while rim and distance >= 1:
        reached, distance = [], distance - 1
        for vertex in rim:
            for other in heads[starts[vertex] : starts[vertex + 1]]:
                if other not in owner:
                    owner[other] = owner[vertex]
                    links.append((vertex, other))
                    reached.append(other)
        rim = reached
    return owner, links


def _of_points(graph: Points, chosen: Indices, variant: Variant, missed: Indices) -> Scene:
    from scipy.spatial import KDTree

    clients, sites = graph._clouds
    points = np.concatenate([cloud.coordinates for cloud in (sites, clients) if cloud is not None])
    points = projected(points) if clients.haversine else np.pad(points, [(0, 0), (0, 1)])[:, :2]
    first = 0 if sites is None else len(graph.nodes)
    targets, picks, _ = service(graph, variant, chosen)
    links = list(zip(picks.tolist(), (targets + first).tolist(), strict=True))
    owner = {client: pick for pick, client in links} | {pick: pick for pick in chosen.tolist()}
    near = (
        KDTree(points[chosen]).query(points[chosen], range(1, min(len(chosen), 7) + 1))[1]
        if len(chosen)
        else []
    )
    beside = [[int(chosen[row[0]]), int(other)] for row in near for other in chosen[row[1:]]]
    labels = [*graph.nodes[:first], *graph.clients]
    return Scene(
        points, labels, np.empty((0, 2), dtype=np.intp), owner, links, beside, missed + first
    )


def to_scene(graph: Graph, chosen: Indices, variant: Variant, pos: Any) -> Scene:
    missed = graph._core.undominated(variant, chosen)
    if isinstance(graph, Points):
        if pos is not None:
            raise ValueError("pos cannot be given for points, which have coordinates of their own")
        return _of_points(graph, chosen, variant, missed)
    edges = graph._edges().ends.reshape(-1, 2)
    if variant.ruler is None and variant.reaches is None:
        owner, links = _by_edges(graph, chosen, variant.distance)
    else:
        targets, picks, _ = service(graph, variant, chosen)
        owner = dict(zip(targets.tolist(), picks.tolist(), strict=True))
        owner |= {pick: pick for pick in chosen.tolist()}
        links = [(a, b) for a, b in edges.tolist() if a in owner and owner[a] == owner.get(b)]
    arrows = graph.directed and variant.ruler is None
    return Scene(
        layout(graph, pos), graph.nodes, edges, owner, links, edges.tolist(), missed, arrows
    )


def to_power_scene(
    graph: Graph, chosen: Indices, propagating: NDArray[np.bool_], pos: Any
) -> Scene:
    observers = _core.observers(graph._core, propagating, chosen)
    owner, links = _by_edges(graph, chosen, 1)
    by = {vertex: own for vertex, own in enumerate(observers.tolist()) if own != NOBODY}
    spread = [(own, vertex) for vertex, own in by.items() if vertex not in owner]
    for _, vertex in spread:
        way = []
        while vertex not in owner:
            way.append(vertex)
            vertex = by[vertex]
        owner |= dict.fromkeys(way, owner[vertex])
    edges, missed = graph._edges().ends.reshape(-1, 2), np.flatnonzero(observers == NOBODY)
    return Scene(
        layout(graph, pos), graph.nodes, edges, owner, links, edges.tolist(), missed, spread=spread
    )
