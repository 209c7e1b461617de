"""The amount that each client needs from the picked sites together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError, Infeasible
from .._io.edges import Indices
from .arguments import exact_amount
from .demand import to_fraction
from .linear import LinearRows
from .per_vertex import is_for_each
from .places import Amounts
from .weights import Weights, as_written, precision_of, scaled, short_decimals, weight_values


@dataclass(frozen=True, eq=False)
class Needs:
    """A row for each of the `targets`."""

    targets: Indices
    rows: LinearRows
    # For each term of the rows, and for each row, its number in the user's units.
    amounts: NDArray[np.float64]
    needs: list[float]

    def missed(self, chosen: Indices) -> Indices:
        return self.targets[self.rows.violated(chosen)]

    def held(self, chosen: Indices) -> list[float]:
        """The amount that each target gets."""
        row_of_term = np.repeat(np.arange(len(self.targets)), np.diff(self.rows.starts))
        amounts = self.amounts * np.isin(self.rows.vertices, chosen)
        return list(np.bincount(row_of_term, amounts, len(self.targets)).tolist())


def _for_each_target(graph: Amounts, given: Any, targets: Indices, name: str) -> list[Fraction]:
    convert = to_fraction if name == "need_share" else exact_amount
    if not is_for_each(given):
        return [convert(given, name)] * len(targets)
    try:
        values = weight_values(graph._clients, given, targets)
    except GraphError as error:
        raise GraphError(
            f"{name} must be a number, or one for each client, given as weights are: {error}"
        ) from None
    is_single = precision_of(given) > precision_of(0.0)
    return [
        convert(np.float32(values[at]) if is_single else values[at], name)
        for at in targets.tolist()
    ]


def to_needs(graph: Amounts, targets: Indices | None, need: Any, need_share: Any) -> Needs:
    if (need is None) == (need_share is None):
        raise ValueError(
            "these are amounts, so give either need= (--need), the amount that each client needs, "
            "or need_share= (--need-share), its part of all that there is"
        )
    targets = np.arange(len(graph.clients), dtype=np.uint32) if targets is None else targets
    name, given = ("need", need) if need_share is None else ("need_share", need_share)
    asked = _for_each_target(graph, given, targets, name)
    sites, clients, amounts = graph._entries()
    kept = np.flatnonzero(np.isin(clients, targets))
    kept = kept[np.argsort(clients[kept], kind="stable")]
    sites, amounts = sites[kept], amounts[kept]
    starts = np.append(np.searchsorted(clients[kept], targets), len(kept)).astype(np.int64)
    # Short decimals share one exact unit. Otherwise each client gets a unit of its own.
    common = short_decimals(amounts) if len(amounts) else None
    coefficients, right_hand_sides, needs = np.zeros(len(amounts), np.int64), [], []
    for first, end, wanted in zip(starts.tolist(), starts[1:].tolist(), asked, strict=False):
        if common is not None:
            row = replace(common, costs=common.costs[first:end])
        elif first < end:
            row = scaled(amounts[first:end].tolist(), precision_of(0.0))
        else:
            row = Weights(np.empty(0, np.uint64), 1, 1)
        if need_share is not None:
            wanted *= Fraction(int(row.costs.sum()) * row.numerator, row.denominator)
        coefficients[first:end] = row.costs
        # Amounts in single precision may be a little less than the decimals that they stand for.
        right_hand_sides.append(
            row.units_to_reach(wanted * (1 - as_written(graph._table.rounding)))
        )
        needs.append(float(min(wanted, Fraction(10**308))))
    rows = LinearRows(starts, sites, coefficients, np.array(right_hand_sides, np.int64))
    return Needs(targets, rows, amounts, needs)


def unmet_need(graph: Amounts, needs: Needs, pickable: Indices | None) -> Infeasible | None:
    """The error for clients whose need all sites together cannot meet, if there are any."""
    sites = np.arange(len(graph.nodes), dtype=np.uint32) if pickable is None else pickable
    short = needs.rows.violated(sites)
    if not len(short):
        return None
    labels = graph._clients.named(needs.targets[short])
    return Infeasible(
        f"client {labels[0]!r} needs {needs.needs[short[0]]:.12g}, but all sites that may be "
        f"picked give it only {needs.held(sites)[short[0]]:.12g}"
        + f"; {len(labels)} clients fall short"
        * (len(labels) > 1),
        labels[0],
        labels,
    )
