"""Warnings about a problem that is well formed, but unlikely to be the one that was meant."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._io.input_warnings import warn
from .._io.numbers import as_floats
from .._io.infer.names import LENGTHS, TIMES, has_part, word
from .graph import Graph
from .places import Distances, Points

# A distance of this many edges was more likely meant as a length.
_MANY_EDGES = 50
# The time allowed for sampling the graph, since only a warning depends on it.
_SURVEY_SECONDS = 0.1


def check_lengths_used(
    graph: Graph, length: Any, distance: float | None, keyword: str = "distance"
) -> None:
    """Warns if edges are counted although they have lengths. `distance` is None for k-center."""
    values = graph._source.values
    if length is not None or not values:
        return
    names = list((values.first_names or values.names)())
    found = [name for name in names if has_part(name, LENGTHS)]
    if not found and (distance is None or distance >= _MANY_EDGES):
        found = [
            name for name in names if has_part(name, TIMES) or word(name) in ("weight", "cost")
        ]
        found += [name for name in names if not isinstance(name, str) and len(names) == 1]
    for name in found:
        numbers = as_floats(values.get(name)[:1000])
        if ((numbers != 1) & np.isfinite(numbers)).any():
            what = "the radius" if distance is None else f"{keyword}={distance}"
            argument, values_name = (name, name) if isinstance(name, str) else (True, "values")
            return warn(
                f"{what} counts edges; to measure it by their {values_name}, "
                f"say length={argument!r} (--length), or else length=False (--hops)"
            )


def check_zones(graph: Graph) -> None:
    """Warns that paths which are counted in edges may cross the zones of a road network."""
    if graph._source.zones is not None:
        warn(
            "the nodes below <FIRST THRU NODE> are zones that traffic does not cross, but paths "
            "that are counted in edges do; to keep paths out of them, give length= (--length)"
        )


def _likely_cause(graph: Graph, too_long: bool) -> str:
    if not isinstance(graph, Points):
        return f"is it in the unit of the {'table' if isinstance(graph, Distances) else 'lengths'}?"
    clients, sites = graph._metric.clouds
    if not too_long and sites is not None:
        return f"it is in {clients.unit}. Are the sites and the clients in one system?"
    if clients.haversine:
        return "it is in metres" + ", not in kilometres or degrees" * (not too_long)
    inside = clients.coordinates.shape[1] == 2 and np.abs(clients.coordinates).max() <= 180
    degrees = '; if they are degrees, say metric="haversine" (--metric)'
    return f"it is in {clients.unit}" + degrees * bool(too_long and inside)


def check_reach(
    graph: Graph, oracle: _core.DistanceOracle, distance: float, tolerance: float
) -> None:
    if distance == 0 or len(graph.clients) < 3 or not graph.nodes:
        return
    run = _core.Run(_SURVEY_SECONDS, 1, None)
    tried, farthest = oracle.span(distance * (1 + tolerance), run)
    run.raise_error()
    if farthest is not None and distance > farthest * (1 + 1e-9) and len(graph.nodes) > 1:
        warn(
            f"distance={distance:.12g} spans all the places, which lie within about "
            f"{farthest:.4g} of each other, so any one pick will do; {_likely_cause(graph, True)}"
        )
    elif tried is not None:
        some = "the places" if tried == len(graph.nodes) else f"{tried:,} places tried"
        cause = _likely_cause(graph, False)
        warn(f"distance={distance:.12g} joins none of {some} to another; {cause}")
