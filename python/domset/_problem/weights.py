"""Weights as people give them, turned into the core's whole-number costs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Number
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._core import UNBOUNDED
from .._errors import GraphError
from .._input.edges import Indices

if TYPE_CHECKING:
    from .._graph import Graph

_MAX_DECIMALS = 9

# Floats that are no short decimals are rounded down to a grid of this many bits of their sum.
_GRID_BITS = 58

# Their answer counts as optimal only if the grid loses less than this part of its cost.
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Weights:
    """Each weight is its cost times `numerator / denominator`, or a little more if `rounded`."""

    costs: NDArray[np.uint64]
    numerator: int
    denominator: int
    integral: bool = False
    rounded: NDArray[np.float64] | None = None

    def value(self, cost: int) -> float:
        if self.integral:
            return cost * self.numerator
        return cost * self.numerator / self.denominator

    def judge(self, chosen: Indices, lower: int) -> tuple[float, float, bool]:
        """The weight of `chosen`, the lower bound as a weight, and whether they meet."""
        cost = int(self.costs[chosen].sum())
        if self.rounded is None:
            return self.value(cost), self.value(lower), cost == lower
        weight = math.fsum(self.rounded[chosen].tolist())
        optimal = cost == lower and weight - self.value(lower) <= _TOLERANCE * weight
        return weight, weight if optimal else self.value(lower), optimal


def _values(graph: Graph, weights: Any) -> list[Any]:
    """One value for each vertex, None where there is none."""
    if isinstance(weights, str):
        if graph._attribute is None:
            raise GraphError(
                f"weights={weights!r} names a vertex attribute, but this input has no attributes; "
                "give a mapping or an array"
            )
        return graph._attribute.get(weights)
    if hasattr(weights, "index") and hasattr(weights, "to_dict"):
        weights = weights.to_dict()
    if isinstance(weights, Mapping):
        graph._numbered(weights, "weights")
        return [_lookup(weights, label) for label in graph.nodes]
    if isinstance(weights, (set, frozenset)) or not hasattr(weights, "__iter__"):
        raise GraphError("weights must be a mapping, an array or the name of a vertex attribute")
    values = weights.tolist() if isinstance(weights, np.ndarray) else list(weights)
    if len(values) != len(graph.nodes):
        short = len(values) < len(graph.nodes)
        cause = f"vertex {graph.nodes[len(values)]!r} has no weight: " if short else ""
        raise GraphError(f"{cause}there are {len(values)} weights for {len(graph.nodes)} vertices")
    return list(values)


def _lookup(weights: Mapping[Any, Any], label: Any) -> Any:
    # Not `get`, which would pass over the default of a defaultdict or a Counter.
    try:
        return weights[label]
    except KeyError:
        return None


def _check(graph: Graph, values: list[Any]) -> list[Any]:
    """The values as Python's own numbers."""
    if not set(map(type, values)) <= {int, float}:
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        for label, value in zip(graph.nodes, values, strict=True):
            if value is None:
                raise GraphError(f"vertex {label!r} has no weight")
            if not isinstance(value, Number) or isinstance(value, complex):
                raise GraphError(f"the weight of vertex {label!r} is {value!r:.40}, not a number")
    for label, value in zip(graph.nodes, values, strict=True):
        if value != value or not 0 <= value < math.inf:
            raise GraphError(
                f"the weight of vertex {label!r} is {value}; weights must be finite and 0 or more"
            )
    return values


def _exact(costs: list[int], denominator: int, integral: bool = False) -> Weights | None:
    divisor = math.gcd(*costs) or 1
    if sum(costs) // divisor >= UNBOUNDED - 1:
        return None
    reduced = costs if divisor == 1 else [cost // divisor for cost in costs]
    return Weights(np.array(reduced, dtype=np.uint64), divisor, denominator, integral)


def _from_floats(floats: NDArray[np.float64]) -> Weights:
    for decimals in range(_MAX_DECIMALS + 1):
        if floats.max() >= 2**53 / 10**decimals:
            break
        scaled = np.rint(floats * 10**decimals)
        if (scaled / 10**decimals == floats).all():
            weights = _exact(scaled.astype(np.int64).tolist(), 10**decimals)
            if weights is not None:
                return weights
    top = math.frexp(floats.max())[1]
    shift = _GRID_BITS - top - math.frexp(np.ldexp(floats, -top).sum())[1]
    costs = np.floor(np.ldexp(floats, shift)).astype(np.uint64)
    divisor = int(np.gcd.reduce(costs))
    numerator, denominator = divisor << max(-shift, 0), 1 << max(shift, 0)
    return Weights(costs // np.uint64(divisor), numerator, denominator, rounded=floats)


def to_weights(graph: Graph, given: Any) -> Weights:
    values = _check(graph, _values(graph, given))
    kinds = set(map(type, values))
    if all(issubclass(kind, Integral) for kind in kinds):
        weights = _exact([int(value) for value in values], 1, integral=True)
        if weights is None:
            raise GraphError("integer weights must sum to less than 2**62; scale them down")
        return weights
    if float not in kinds:
        ratios = [value.as_integer_ratio() for value in values]
        common = math.lcm(*(denominator for _, denominator in ratios))
        weights = _exact([top * (common // bottom) for top, bottom in ratios], common)
        if weights is not None:
            return weights
    try:
        weights = _from_floats(np.array(values, dtype=np.float64))
    except OverflowError:
        raise GraphError("a weight is too large for a float; scale the weights down") from None
    lost = [] if weights.rounded is None else (weights.costs == 0) & (weights.rounded > 0)
    for vertex in np.flatnonzero(lost)[:1]:
        raise GraphError(
            f"the weight {values[vertex]} of vertex {graph.nodes[vertex]!r} vanishes beside the "
            f"largest, {max(values)}; to rule vertices out, leave them out of the candidates"
        )
    return weights
