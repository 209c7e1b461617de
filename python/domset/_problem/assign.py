"""Which pick serves whom."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._graph import Graph
from .._input.edges import Indices
from .._reading import as_graph
from .._result import Answer
from .keywords import VariantKeywords
from .variant import Variant, to_variant
from .verify import to_chosen, with_reach_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


def service(
    graph: Graph, variant: Variant, chosen: Indices
) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """The targets that a pick reaches, the nearest pick of each, and how far that is."""
    picks, distances, _ = graph._core.serve(replace(variant, times=1, needs=None), chosen)
    targets = np.flatnonzero(np.isfinite(distances)).astype(np.uint32)
    if variant.targets is not None:
        targets = np.intersect1d(targets, variant.targets, assume_unique=True)
    return targets, picks[targets], distances[targets]


def assign(
    graph: Any,
    vertices: Iterable[Any] | Answer,
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> dict[Any, Any]:
    """Map each target to its nearest pick within reach. Targets that none reaches are left out.

    Of picks that are equally near, the first in `Graph.nodes` serves. It takes the variant keywords
    of `solve`. A result brings its own `distance` and `length`; otherwise the reach is one edge, or
    has no limit where distances are measured.

    >>> assign([(0, 1), (1, 2), (2, 3), (3, 4)], {0, 2})
    {0: 0, 1: 0, 2: 2, 3: 2}
    """
    given = with_reach_of(vertices, variant)
    graph = as_graph(graph, nodes, given)
    if graph._own_ruler is not None or given.get("length") not in (None, False):
        given.setdefault("distance", math.inf)
    targets, picks, _ = service(graph, to_variant(graph, **given), to_chosen(graph, vertices))
    return dict(zip(graph._clients._named(targets), graph._named(picks), strict=True))
