"""A limit on the size or the weight of a set."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from .._errors import Infeasible
from .building import to_variant
from .graph import Graph, weights_or_default
from .variant import Variant
from .weights import as_written, precision_of, to_weights, weight_values

_SLACK = Fraction(1, 10**12)


def _is_amount(number: Any) -> bool:
    """Compares without converting, since an integer may be too large for a float."""
    return bool(number == number and 0 <= number < math.inf)


def to_budgeted(
    graph: Graph, budget: Any, name: str, given: Mapping[str, Any]
) -> tuple[Variant, int]:
    """Builds the variant. Also returns the budget that remains after the included vertices, in the
    core's costs."""
    if (
        isinstance(budget, bool)
        or not isinstance(budget, (Real, Decimal))
        or not _is_amount(budget)
    ):
        raise ValueError(f"{name} must be a finite number of 0 or more, not {budget!r}")
    limit = as_written(budget.item() if isinstance(budget, np.generic) else budget)
    weights = weights_or_default(graph, given.get("weights"))
    variant = to_variant(graph, **{**given, "weights": False})
    include = np.empty(0, dtype=np.uint32) if variant.include is None else variant.include
    spent: Any = len(include)
    room = min(math.floor(limit) - spent, len(graph.nodes))
    if weights is not None:
        everyone = np.arange(len(graph.nodes), dtype=np.uint32)
        pickable = np.union1d(
            everyone if variant.candidates is None else variant.candidates, include
        )
        values = weight_values(graph._sites, weights, pickable)
        spent = sum(as_written(values[vertex]) for vertex in include.tolist())
        # A weight far over the budget, such as 1e15 for "not here", must not make the rounding of
        # other weights coarser.
        rough = float(2 * limit) if 1e-300 < limit < 1e300 else 2 * limit
        pickable = pickable[np.array([values[v] <= rough for v in pickable.tolist()], dtype=bool)]
        # A budget applies to float32 weights exactly, not to nearby multiples of a unit.
        scaled = to_weights(
            graph._sites, values, np.union1d(pickable, include), lambda _: None, precision_of(0.0)
        )
        scaled.warn_of_ties()
        variant = replace(variant, weights=scaled, candidates=pickable)
        if scaled.rounded:
            # These floats are not exactly the decimals that they print as, and neither is the
            # budget.
            limit *= 1 + _SLACK
        room = math.floor((limit - spent) * scaled.denominator / scaled.numerator)
        room = min(room, int(scaled.costs.sum()))
    if room < 0:
        raise Infeasible(
            f"the included vertices alone come to {float(min(spent, 1e308)):g}, "
            f"over {name}={budget}"
        )
    return variant, room
