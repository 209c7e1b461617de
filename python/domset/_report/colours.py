"""A colour for each pick, unlike those of its neighbours."""

from __future__ import annotations

from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Neither red nor grey, which mean other things.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
    *("#7a4fb3", "#8c6d31", "#a3b81e", "#1b3a5c", "#00b8b0"),
)


def neighbours_in_space(points: NDArray[np.float64]) -> NDArray[Any]:
    """The pairs of points whose Voronoi cells touch."""
    from scipy.spatial import Delaunay

    if len(points) < 5:
        return np.array(list(combinations(range(len(points)), 2)), dtype=np.intp).reshape(-1, 2)
    # Collinear or coincident points have no Delaunay triangulation, so they are moved slightly.
    spread = np.ptp(points, axis=0).max() or 1.0
    shaken = (points - points[0]) / spread + np.random.default_rng(0).normal(0, 1e-6, points.shape)
    return np.asarray(Delaunay(shaken).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))


def colours(count: int, pairs: NDArray[Any]) -> list[str]:
    """Colours the picks greedily in smallest-last order, which needs at most six colours on a map
    (Matula and Beck, 1983)."""
    import networkx

    graph: Any = networkx.empty_graph(count)
    graph.add_edges_from(np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0).tolist())
    found: dict[int, str] = {}
    used: Counter[str] = Counter()
    for pick in networkx.coloring.strategy_smallest_last(graph, None):
        beside = Counter(found.get(other) for other in graph[pick])
        near = (far for other in list(graph[pick])[:12] for far in list(graph[other])[:12])
        beyond = Counter(map(found.get, near))
        found[pick] = min(
            PALETTE, key=lambda colour: (beside[colour], beyond[colour], used[colour])
        )
        used[found[pick]] += 1
    return [found[pick] for pick in range(count)]
