"""From the variant keywords to a `Variant`."""

from __future__ import annotations

from typing import Any

from .._classes import changed
from .._graph import Graph
from .keywords import MAX_COUNT, named, stated
from .variant import PLAIN, Variant


def _needs_no_check(graph: Graph, name: str, value: Any) -> bool:
    if name == "distance":
        return (
            type(value) is int
            and 0 <= value <= MAX_COUNT
            and graph._valued is None
            and graph._zones is None
        )
    return value is True and name in named("switch")


def to_variant(graph: Graph, lowers_weights: bool = True, **given: Any) -> Variant:
    given = stated(given)
    # The checks take longer than solving a small graph, and so does importing them.
    if not (graph._fixed_oracle or graph._own_weights):
        if not given:
            return PLAIN
        if not graph.is_hypergraph and all(_needs_no_check(graph, *own) for own in given.items()):
            return changed(PLAIN, **given)
    from .checks import checked_variant

    return checked_variant(graph, given, lowers_weights)
