"""Positions for drawing a graph that came with none."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .._graph import Graph
from .._input.numbers import as_floats
from .._input.roles.axis_names import globe_pairs, plane_pairs

# Kamada-Kawai looks best but is cubic; larger components keep their pivot MDS layout.
_MAX_REFINED = 400
_PIVOTS = 40


def _is_point(value: Any) -> bool:
    sized = isinstance(value, (tuple, list, np.ndarray)) and len(value) == 2
    return sized and all(isinstance(number, Real) for number in value)


def _component_layout(adjacency: Any) -> NDArray[np.float64]:
    """Pivot MDS (Brandes and Pich, 2006), scaled so that edges have length 1."""
    import networkx
    from scipy.sparse.csgraph import shortest_path

    count = adjacency.shape[0]
    if count <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]][:count])
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(int))
    squares = shortest_path(adjacency, directed=False, unweighted=True, indices=pivots).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    points = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    # Twins would otherwise start on one spot, and stay there.
    points = points / np.abs(points).max() + np.random.default_rng(0).normal(
        0, 0.1 / count**0.5, (count, 2)
    )
    if count <= _MAX_REFINED:
        graph = networkx.from_scipy_sparse_array(adjacency)
        refined = networkx.kamada_kawai_layout(graph, pos=dict(enumerate(points)), weight=None)
        points = np.array([refined[vertex] for vertex in range(count)])
    tails, heads = adjacency.nonzero()
    length = np.linalg.norm(points[tails] - points[heads], axis=1).mean()
    return np.asarray((points - points.min(axis=0)) / length)


def _packed_layout(graph: Graph) -> NDArray[np.float64]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(graph.nodes)
    ends = graph._edges().ends.reshape(-1, 2).T.astype(np.int32)
    adjacency = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count)).tocsr()
    component = connected_components(adjacency, directed=False)[1]
    groups = np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
    groups.sort(key=len, reverse=True)
    layouts = [_component_layout(adjacency[group][:, group]) for group in groups]
    boxes = [layout.max(axis=0) + 1 for layout in layouts]
    shelf_width = max(boxes[0][0], 1.3 * sum(box.prod() for box in boxes) ** 0.5)
    points, x, y, shelf_height = np.zeros((count, 2)), 0.0, 0.0, 0.0
    for group, layout, (width, height) in zip(groups, layouts, boxes, strict=True):
        if x + width > shelf_width:
            x, y, shelf_height = 0.0, y - shelf_height, 0.0
        points[group] = layout + np.array([x, y - height])
        x, shelf_height = x + width, max(shelf_height, height)
    return points


def projected(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Latitudes and longitudes as a map that is true to shape at their middle."""
    latitudes, longitudes = degrees.T
    if not len(degrees):
        return degrees
    # A map may span the date line.
    middle = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).sum()))
    east = (longitudes - middle + 180) % 360 - 180
    return np.column_stack([east * np.cos(np.radians(latitudes.mean())), latitudes])


def _from_attributes(graph: Graph) -> NDArray[np.float64] | None:
    if graph._attribute is None:
        return None
    names = list(graph._attribute.names())
    for pairs, on_globe in (plane_pairs(names), False), (globe_pairs(names), True):
        for axes in pairs[:1]:
            points = np.column_stack([as_floats(graph._attribute.get(names[at])) for at in axes])
            if np.isfinite(points).all():
                # Street networks keep degrees in x and y, all within a degree or two.
                streets = (
                    not on_globe
                    and (np.abs(points) <= (180, 90)).all()
                    and (np.abs(points) > 2).any()
                    and np.ptp(points, axis=0).max() < 2
                )
                return (
                    projected(points[:, ::-1])
                    if streets
                    else projected(points)
                    if on_globe
                    else points
                )
    return None


def layout(graph: Graph, pos: Any) -> NDArray[np.float64]:
    """`pos`, or else labels or attributes that are points, or a computed layout."""
    if pos is not None:
        for label in graph.nodes:
            if label not in pos or not _is_point(pos[label]):
                raise GraphError(f"pos has no pair of numbers for vertex {label!r}")
        return np.array([pos[label] for label in graph.nodes], dtype=float).reshape(-1, 2)
    for points in (graph.nodes, graph._attribute.get("pos") if graph._attribute else [None]):
        if all(map(_is_point, points)):
            return np.array(points, dtype=float).reshape(-1, 2)
    own = _from_attributes(graph)
    return _packed_layout(graph) if own is None else own
