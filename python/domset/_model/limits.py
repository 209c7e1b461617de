"""Limits on how many of some sites are picked, or on the sum of their weights."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import GraphError
from .._io.edges import Indices
from .arguments import exact_amount
from .graph import Graph
from .linear import LinearRows
from .weights import Weights, precision_of, to_weights


@dataclass(frozen=True)
class Limit:
    """A lower or an upper limit on the picks among some sites. Give a list of them as `limits`.

    Args:
        sites (iterable of vertices, mask, str or None): The sites that it is about, given as
            `candidates` are. None stands for all. Included vertices count towards it.
        at_least (float): The fewest of them to pick or, with `weights`, their least total.
        at_most (float, optional): The most of them to pick or, with `weights`, their greatest
            total.
        weights (mapping, array or str, optional): What each site counts towards this limit, given
            as the `weights` of `solve` are. By default each counts one.
        name (str, optional): What messages and reports call it.

    Raises:
        ValueError: A bound is negative, or `at_least` exceeds `at_most`.

    Examples:
        >>> path = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]
        >>> limits = [Limit([1, 4], at_most=1), Limit([0, 2], at_least=2)]
        >>> solve(path).size, solve(path, limits=limits).size
        (2, 3)
    """

    sites: Any
    at_least: float = 0
    at_most: float | None = None
    weights: Any = None
    name: str | None = None

    def __post_init__(self) -> None:
        least = exact_amount(self.at_least, "at_least")
        if self.at_most is not None and least > exact_amount(self.at_most, "at_most"):
            raise ValueError(f"at_least={self.at_least} exceeds at_most={self.at_most}")
        if isinstance(self.sites, Iterator):
            object.__setattr__(self, "sites", list(self.sites))


@dataclass(frozen=True, eq=False)
class BoundLimit:
    """A limit on the sites of one graph."""

    limit: Limit
    title: str
    sites: Indices
    weights: Weights

    @property
    def bounds(self) -> str:
        least, most = self.limit.at_least, self.limit.at_most
        if most is None:
            return f"at least {least}"
        return (
            f"exactly {most}"
            if least == most
            else f"{least} to {most}"
            if least
            else f"at most {most}"
        )

    def rows(self) -> list[LinearRows]:
        least, most = self.limit.at_least, self.limit.at_most
        costs, rows = self.weights.costs[self.sites].astype(np.int64), []
        if least:
            needed = self.weights.units_to_reach(exact_amount(least, "at_least"))
            rows.append(LinearRows.single(self.sites, costs, needed))
        if most is not None:
            allowed = self.weights.units_within(exact_amount(most, "at_most"))
            rows.append(LinearRows.single(self.sites, -costs, -allowed))
        return rows

    def use(self, chosen: Indices) -> float:
        return self.weights.weigh(np.intersect1d(self.sites, chosen))

    def allows(self, chosen: Indices) -> bool:
        return not any(len(row.violated(chosen)) for row in self.rows())


def _bound(graph: Graph, limit: Limit, at: int, pickable: Indices | None) -> BoundLimit:
    everyone = np.arange(len(graph.nodes), dtype=np.uint32)
    name = limit.name or (limit.sites if isinstance(limit.sites, str) else None)
    title = f"limits[{at}]" if name is None else f"limit {name!r}"
    sites = everyone if limit.sites is None else graph._sites.selected(limit.sites, title)
    if limit.weights is None:
        ones = np.isin(everyone, sites).astype(np.uint64)
        return BoundLimit(limit, title, sites, Weights(ones, 1, 1, integral=True))
    sites = sites if pickable is None else np.intersect1d(sites, pickable)
    try:
        weights = to_weights(
            graph._sites, limit.weights, sites, lambda _: None, precision_of(limit.weights)
        )
    except GraphError as error:
        raise GraphError(f"{title}: {error}") from None
    return BoundLimit(limit, title, sites, weights)


def to_limits(graph: Graph, limits: Any, pickable: Indices | None) -> tuple[BoundLimit, ...]:
    limits = [limits] if isinstance(limits, Limit) else limits
    listed = list(limits) if isinstance(limits, Iterable) else [limits]
    if not all(isinstance(limit, Limit) for limit in listed):
        raise ValueError(f"limits must be a list of domset.Limit, not {limits!r:.60}")
    return tuple(_bound(graph, limit, at, pickable) for at, limit in enumerate(listed))
