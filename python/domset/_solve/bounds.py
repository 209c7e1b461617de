"""The paper's bounds on the domination number."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._docs import with_shared_docs
from .._model.graph import undirected_for
from .._model.reading import as_graph
from .call import Call
from .greedy import greedy_vertices

# The edge visits to spend on exact radii and diameters: well under a second.
_DISTANCE_WORK = 100_000_000


@dataclass(frozen=True)
class Bounds:
    """What `bounds` returns. Each bound is rounded up and summed over the components.

    Below, n is the number of vertices, Δ the greatest degree, r the radius and d the diameter.

    Attributes:
        lower (int): The sum of each component's best lower bound, which can exceed every single
            total.
        upper (int): The sum of each component's best upper bound.
        by_degree (int): The lower bound n / (Δ + 1).
        by_radius (int): The lower bound 2r / 3.
        by_diameter (int): The lower bound (d + 1) / 3.
        supports (int): The number of vertices next to a leaf, which is a lower bound too.
        greedy (int): The size of the set that `greedy` finds, which is an upper bound.
        n_minus_max_degree (int): The upper bound n - Δ.
        n_minus_leaves (int): The upper bound n minus the number of leaves.
        components (int): The number of connected components.
        exact_distances (bool): False if r and d are only lower bounds on the radius and the
            diameter, as on large graphs. The bounds are valid either way.

    Examples:
        >>> star = bounds([(0, 1), (0, 2), (0, 3)])
        >>> star.by_degree, star.supports, star.n_minus_leaves
        (1, 1, 1)
    """

    lower: int
    upper: int
    by_degree: int
    by_radius: int
    by_diameter: int
    supports: int
    greedy: int
    n_minus_max_degree: int
    n_minus_leaves: int
    components: int
    exact_distances: bool

    def __str__(self) -> str:
        star = "" if self.exact_distances else " *"
        rows = [
            ("lower bound", self.lower),
            ("  n/(max degree + 1)", self.by_degree),
            ("  2 radius/3" + star, self.by_radius),
            ("  (diameter + 1)/3" + star, self.by_diameter),
            ("  supports", self.supports),
            ("upper bound", self.upper),
            ("  greedy", self.greedy),
            ("  n - max degree", self.n_minus_max_degree),
            ("  n - leaves", self.n_minus_leaves),
        ]
        lines = [f"{name:<22}{value:>10}" for name, value in rows]
        if self.components > 1:
            lines.append(f"Each figure is a sum over {self.components} components.")
        if star:
            lines.append("* From cheap lower bounds on the radius and diameter: the graph is big.")
        return "\n".join(lines)


@with_shared_docs()
def bounds(graph: Any, *, nodes: Iterable[Any] | None = None) -> Bounds:
    """Bound the domination number of an undirected graph without searching.

    Args:
        graph (graph, table, path or Graph): An undirected graph, in any form that `solve` takes.

    Returns:
        Bounds: The best lower and upper bound, and each bound that they come from.

    Raises:
        GraphError: The input cannot be read, or is not an undirected graph.

    Examples:
        >>> path = bounds([(0, 1), (1, 2), (2, 3), (3, 4)])
        >>> path.lower, path.upper
        (2, 2)

    References:
        Parra Inza, Vakhania, Sigarreta and Hernández Mira, "Exact and heuristic algorithms for the
        domination problem", arXiv 2211.07019.
    """
    with Call(None, 1, False) as call:
        graph = undirected_for(as_graph(graph, nodes), "bounds")
        component, facts = _core.shapes(graph._core, _DISTANCE_WORK, call.run)
        call.raise_error()
        columns = facts.reshape(-1, 10).T
        lower, (vertices, max_degree, leaves), exact = columns[:4], columns[4:7], columns[9]
        picked = np.bincount(component[greedy_vertices(graph)], minlength=len(vertices))
        upper = np.array([picked, vertices - max_degree, vertices - leaves])
        by_degree, by_radius, by_diameter, supports = lower.sum(axis=1).tolist()
        greedy, less_degree, less_leaves = upper.sum(axis=1).tolist()
        return Bounds(
            lower=int(lower.max(axis=0).sum()),
            upper=int(upper.min(axis=0).sum()),
            by_degree=by_degree,
            by_radius=by_radius,
            by_diameter=by_diameter,
            supports=supports,
            greedy=greedy,
            n_minus_max_degree=less_degree,
            n_minus_leaves=less_leaves,
            components=len(vertices),
            exact_distances=bool(exact.all()),
        )
