"""The keywords that take a number, or one for each vertex: reaches, needs and spacing."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .._io.edges import Indices
from .._io.numbers import is_time, time_refusal
from .arguments import whole_number
from .graph import Graph
from .keywords import MAX_COUNT, is_unstated
from .side import Side
from .weights import precision_of, weight_values

_MOST_TIMES = 2**31 - 1


def is_for_each(given: Any) -> bool:
    return isinstance(given, str) or (hasattr(given, "__iter__") and getattr(given, "ndim", 1) > 0)


def _for_each(side: Side, given: Any, wanted: Indices | None, name: str) -> NDArray[np.float64]:
    try:
        # A set that is being checked may hold vertices that are no candidates.
        values = weight_values(side, given, wanted, keeps_others=True)
        return np.array([min(amount, 1e308) for amount in values], float)
    except GraphError as error:
        raise GraphError(
            f"{name} must be a number, or one for each, given as weights are: {error}"
        ) from None


def _require_whole(side: Side, values: NDArray[np.float64], rule: str) -> None:
    for vertex in np.flatnonzero(values % 1)[:1]:
        raise ValueError(f"{rule}, not {values[vertex]} for {side.labels[vertex]!r}")


def _at_least_as_printed(reach: Any) -> Any:
    """A float32 that prints as 0.7 is just below 0.7, but is meant to reach that far."""
    single = np.asarray(reach, np.float32)
    return np.maximum(single.astype(float), single.astype(str).astype(float))


def to_length(given: Any, measured: bool, name: str) -> float:
    if is_unstated(given) and not measured:
        return 1
    if is_unstated(given):
        raise ValueError("give the reach with distance= (--distance), in the input's own units")
    if is_time(given):
        raise time_refusal(name, given)
    if (
        isinstance(given, bool)
        or not isinstance(given, (int, float, Real, Decimal))
        or not float(min(given, 1)) >= 0
    ):
        raise ValueError(f"{name} must be a number of 0 or more, not {given!r}")
    if measured:
        return float(
            _at_least_as_printed(given) if isinstance(given, np.float32) else min(given, 1e308)
        )
    if given != math.inf and given % 1:
        raise ValueError(
            f"{name} must be a whole number where it counts edges, not {given!r}; to measure "
            "by their lengths, say length= (--length), or use Distances (--format distances)"
        )
    return int(float(min(given, MAX_COUNT)))


def to_reaches(
    graph: Graph, given: Any, measured: bool, pickable: Indices | None
) -> tuple[float, NDArray[np.float64] | None]:
    """The greatest reach, and that of each vertex if they differ."""
    if not is_for_each(given):
        return to_length(given, measured, "distance"), None
    reaches = _for_each(graph._sites, given, pickable, "distance")
    if measured and precision_of(given) > sys.float_info.epsilon:
        reaches = _at_least_as_printed(reaches)
    if not measured:
        rule = "distance must be a whole number unless length= (--length) measures it"
        _require_whole(graph._sites, reaches, rule)
    return to_length(reaches.max(initial=0), measured, "distance"), reaches


def to_requirements(
    graph: Graph, given: Any, targets: Indices | None
) -> tuple[int, NDArray[np.uint32] | None]:
    """The greatest requirement, and that of each client if they differ."""
    if not is_for_each(given):
        return min(whole_number(given, "times", least=1), _MOST_TIMES), None
    values = _for_each(graph._clients, given, targets, "times")
    _require_whole(graph._clients, values, "times must be a whole number")
    requirements = np.minimum(values, _MOST_TIMES).astype(np.uint32)
    return int(requirements.max(initial=1)), requirements
