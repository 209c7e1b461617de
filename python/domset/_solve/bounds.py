"""The paper's bounds on the domination number."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._model.reading import as_graph
from .call import Call
from .greedy import greedy_vertices

# The edge visits to spend on exact radii and diameters: well under a second.
_DISTANCE_WORK = 100_000_000


@dataclass(frozen=True)
class Bounds:
    """Bounds on the domination number. Each is rounded up and summed over the components.

    Attributes:
        lower: The best of the lower bounds in each component, so it can beat every total.
        upper: Likewise, of the upper bounds.
        by_degree: n / (Δ + 1)
        by_radius: 2r / 3
        by_diameter: (d + 1) / 3
        supports: The number of vertices next to a leaf, which is a lower bound too.
        greedy: The size of the purified greedy set.
        n_minus_max_degree: n - Δ
        n_minus_leaves: n less the number of leaves.
        components: How many there are.
        exact_distances: False if r and d are lower bounds on the radius and diameter, which is
            just as valid.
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


def bounds(graph: Any, *, nodes: Iterable[Any] | None = None) -> Bounds:
    """Bound the domination number of an undirected graph without searching.

    The terms are those of Parra Inza, Vakhania, Sigarreta and Hernández Mira (arXiv 2211.07019).

    >>> path = bounds([(0, 1), (1, 2), (2, 3), (3, 4)])
    >>> path.lower, path.upper
    (2, 2)
    """
    with Call(None, 1, False) as call:
        graph = as_graph(graph, nodes)._undirected_for("bounds")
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
