"""The paper's random graphs."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._model.arguments import seed_bits, whole_number

_MAX_VERTICES = 1_000_000_000
_MAX_EDGES = 200_000_000


def random_edges(vertices: int, edges: int, seed: int) -> NDArray[np.int64]:
    """Distinct pairs of 0..vertices-1, sorted, every choice of them as likely as any other.

    That is the distribution that the paper gets by joining random non-adjacent vertices.
    """
    pairs = whole_number(vertices, "the number of vertices", 0) * (vertices - 1) // 2
    if whole_number(edges, "the number of edges", 0) > pairs:
        raise ValueError(f"{vertices} vertices have room for {pairs} edges, not {edges}")
    if vertices > _MAX_VERTICES or edges > _MAX_EDGES:
        raise ValueError(f"the limits are {_MAX_VERTICES} vertices and {_MAX_EDGES} edges")
    ranks = np.random.default_rng(seed_bits(seed)).choice(pairs, edges, replace=False)
    # Pair (a, b) with a < b has rank b(b - 1)/2 + a. The root may be off by one either way.
    high = ((1 + np.sqrt(1 + 8.0 * ranks)) / 2).astype(np.int64)
    high -= high * (high - 1) // 2 > ranks
    high += high * (high + 1) // 2 <= ranks
    low = ranks - high * (high - 1) // 2
    return np.column_stack([low, high])[np.lexsort([high, low])]
