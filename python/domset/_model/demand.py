"""What each target counts, and the share of it all that must be met."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .._io.edges import Indices
from .graph import Graph
from .weights import Weights, as_written, precision_of, to_weights

# A float within this many ulps of a fraction with a small denominator stands for it, as 5 / 6 does.
_ROUNDING, _PARTS = 4, 10**6


def to_demand(graph: Graph, targets: Indices | None, demand: Any) -> Weights:
    """Converts the user's demand. By default, each target has a demand of one."""
    if demand is None:
        costs = np.full(len(graph.clients), targets is None, dtype=np.uint64)
        costs[[] if targets is None else targets] = 1
        return Weights(costs, 1, 1, integral=True)
    try:
        return to_weights(graph._clients, demand, targets, lambda _: None, precision_of(demand))
    except GraphError as error:
        raise GraphError(f"demand, which is given as weights are: {error}") from None


@dataclass(frozen=True, eq=False)
class Share:
    part: Fraction
    demand: Weights
    # The total demand that may stay uncovered.
    spare: int

    @property
    def demands(self) -> NDArray[np.uint64]:
        return self.demand.costs

    def allows(self, missed: Indices) -> bool:
        return int(self.demands[missed].sum()) <= self.spare

    def met(self, missed: Indices) -> tuple[float, float]:
        """The covered demand if the targets in `missed` are not covered, and the total demand."""
        everyone = np.arange(len(self.demands), dtype=np.uint32)
        return self.demand.weigh(np.delete(everyone, missed)), self.demand.weigh(everyone)


def _as_fraction(share: Any) -> Fraction:
    if isinstance(share, np.floating):
        share = float(str(share))
    if isinstance(share, float):
        simple = Fraction(share).limit_denominator(_PARTS)
        if abs(simple - Fraction(share)) <= _ROUNDING * math.ulp(share):
            return simple
    return as_written(share.item() if isinstance(share, np.generic) else share)


def to_share(graph: Graph, targets: Indices | None, share: Any, demand: Any) -> Share:
    if share is None:
        raise ValueError("demand needs share= (--share); without it, every target is reached")
    is_number = isinstance(share, (Real, Decimal)) and not isinstance(share, bool)
    if not is_number or share != share or not 0 <= share <= 1:
        raise ValueError(f"share must lie between 0 and 1, as 0.9 does for 90%, not {share!r:.40}")
    part, weights = _as_fraction(share), to_demand(graph, targets, demand)
    total = int(weights.costs.sum())
    return Share(part, weights, total - math.ceil(part * total))
