"""Positions for drawing a graph that came with none."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.graph import Graph
from .._model.metrics import simple_edges

# Kamada-Kawai looks best but is cubic; larger components keep their pivot MDS layout.
_MAX_REFINED = 400
_PIVOTS = 40


def _component_layout(adjacency: Any) -> NDArray[np.float64]:
    """Pivot MDS (Brandes and Pich, 2006), scaled so that the mean edge has length 1."""
    import networkx
    from scipy.sparse.csgraph import shortest_path

    count = adjacency.shape[0]
    if count <= 2:
        return np.array([[0.0, 0.0], [1.0, 0.0]][:count])
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(int))
    squares = shortest_path(adjacency, directed=False, indices=pivots).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    points = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
    # Twins would otherwise start on one spot, and stay there.
    points = points / np.abs(points).max() + np.random.default_rng(0).normal(
        0, 0.1 / count**0.5, (count, 2)
    )
    if count <= _MAX_REFINED:
        graph = networkx.from_scipy_sparse_array(adjacency)
        refined = networkx.kamada_kawai_layout(graph, pos=dict(enumerate(points)))
        points = np.array([refined[vertex] for vertex in range(count)])
    tails, heads = adjacency.nonzero()
    length = np.linalg.norm(points[tails] - points[heads], axis=1).mean()
    return np.asarray((points - points.min(axis=0)) / length)


def computed_layout(graph: Graph, length: Any) -> NDArray[np.float64]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(graph.nodes)
    edges, lengths = (
        (simple_edges(graph._core, graph._source), None)
        if length is None
        else graph._metric.lengths(length)
    )
    ends, first = np.unique(edges.ends.reshape(-1, 2).astype(np.int32), axis=0, return_index=True)
    edge_lengths = np.ones(len(ends))
    if lengths is not None and lengths.any():
        # A length of zero would be no edge, and an endless one would leave no room for the rest.
        edge_lengths = np.clip(lengths[first] / np.median(lengths[lengths > 0]), 0.05, 50)
    adjacency = coo_array((edge_lengths, tuple(ends.T)), shape=(count, count)).tocsr()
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
