"""What each target counts, and the share of it all that must be met."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .._io.edges import Indices
from .._io.libraries import is_a
from .._io.numbers import is_blank
from .graph import Graph
from .weights import Weights, as_written, given_values, precision_of, to_weights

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
    demand: Weights
    # For each group, the part of its demand to reach, and the demand that may stay uncovered.
    parts: list[Fraction]
    spares: list[int]
    # The group of each client, by its position in `names`. Without them, there is one group.
    groups: Indices | None = None
    names: Sequence[Any] = ()

    @property
    def demands(self) -> NDArray[np.uint64]:
        return self.demand.costs

    def sums(self, clients: Indices) -> list[int]:
        """The demand of `clients` in each group, in the core's units."""
        if self.groups is None:
            return [int(self.demands[clients].sum())]
        sums = np.zeros(len(self.names), np.uint64)
        np.add.at(sums, self.groups[clients], self.demands[clients])
        return list(sums.tolist())

    def short_groups(self, missed: Indices) -> list[int]:
        return [at for at, lost in enumerate(self.sums(missed)) if lost > self.spares[at]]

    def allows(self, missed: Indices) -> bool:
        return not self.short_groups(missed)

    def met(self, missed: Indices, group: int | None = None) -> tuple[float, float]:
        """The covered demand if the targets in `missed` are not covered, and the total demand."""
        everyone = np.arange(len(self.demands), dtype=np.uint32)
        if group is not None and self.groups is not None:
            everyone = everyone[self.groups == group]
        covered = np.setdiff1d(everyone, missed, assume_unique=True)
        return self.demand.weigh(covered), self.demand.weigh(everyone)

    def shortfall(self, missed: Indices) -> str:
        """How much is reached, of the first group that falls short."""
        group = self.short_groups(missed)[0]
        where = f" in group {self.names[group]!r}" if self.names else ""
        return "{} of {}".format(*self.met(missed, group)) + where


def _as_fraction(share: Any) -> Fraction:
    if isinstance(share, np.floating):
        share = float(str(share))
    if isinstance(share, float):
        simple = Fraction(share).limit_denominator(_PARTS)
        if abs(simple - Fraction(share)) <= _ROUNDING * math.ulp(share):
            return simple
    return as_written(share.item() if isinstance(share, np.generic) else share)


def to_fraction(share: Any, name: str) -> Fraction:
    is_number = isinstance(share, (Real, Decimal)) and not isinstance(share, bool)
    if not is_number or share != share or not 0 <= share <= 1:
        raise ValueError(f"{name} must lie between 0 and 1, as 0.9 does for 90%, not {share!r:.40}")
    return _as_fraction(share)


def to_groups(graph: Graph, targets: Indices | None, given: Any) -> tuple[Indices, list[Any]]:
    """The position of each client's group, and the names of the groups that have targets."""
    try:
        labels = given_values(graph._clients, given, as_numbers=False)
    except GraphError as error:
        raise GraphError(f"groups, which are given as weights are: {error}") from None
    wanted = range(len(labels)) if targets is None else targets.tolist()
    numbers, names = np.zeros(len(labels), np.uint32), dict[Any, int]()
    for client in wanted:
        label = labels[client].item() if isinstance(labels[client], np.generic) else labels[client]
        if not isinstance(label, Hashable) or is_blank(label):
            raise GraphError(f"groups: target {graph.clients[client]!r} has no group")
        numbers[client] = names.setdefault(label, len(names))
    return numbers, list(names)


def _parts(share: Mapping[Any, Any], names: list[Any]) -> list[Fraction]:
    for name in share.keys() - names:
        raise ValueError(f"share: no target is in group {name!r}; the groups are {names!r:.200}")
    for name in [name for name in names if name not in share]:
        raise ValueError(f"share has no part for group {name!r}; give 0 if it needs none")
    return [to_fraction(share[name], f"the share of group {name!r}") for name in names]


def to_share(graph: Graph, targets: Indices | None, share: Any, demand: Any, groups: Any) -> Share:
    if share is None:
        needs = "demand needs" if groups is None else "groups need"
        raise ValueError(f"{needs} share= (--share); without it, every target is reached")
    share = share.to_dict() if is_a(share, "pandas", "Series") else share
    if isinstance(share, Mapping) and groups is None:
        raise ValueError(
            "a share for each group needs groups= (--groups), the group of each target"
        )
    numbers, names = (None, []) if groups is None else to_groups(graph, targets, groups)
    if isinstance(share, Mapping):
        parts = _parts(share, names)
    else:
        parts = [to_fraction(share, "share")] * len(names or [0])
    whole = Share(
        to_demand(graph, targets, demand),
        parts or [Fraction()],
        [],
        numbers if names else None,
        names,
    )
    totals = whole.sums(np.arange(len(graph.clients), dtype=np.uint32))
    spares = [
        total - math.ceil(part * total) for part, total in zip(whole.parts, totals, strict=True)
    ]
    return replace(whole, spares=spares)
