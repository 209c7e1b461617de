"""Labels and numbered edges: what every input becomes on its way to a `Graph`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError

Indices: TypeAlias = NDArray[np.uint32]


@dataclass(frozen=True)
class Attributes:
    """Named values of the vertices, looked up only when asked for."""

    names: Callable[[], Iterable[Any]]
    # A value for each vertex, None where it has none.
    get: Callable[[Any], list[Any]]

    def plain_columns(self) -> dict[Any, list[Any]]:
        """All values that are numbers, text or points. Other objects may not survive pickling."""

        def is_plain(value: Any) -> bool:
            point = isinstance(value, (tuple, list)) or getattr(value, "shape", None) == (2,)
            return all(
                isinstance(x, (Number, str, np.generic)) for x in (value if point else [value])
            )

        names = [name for name in self.names() if isinstance(name, str)]
        return {name: [v if is_plain(v) else None for v in self.get(name)] for name in names}

    @staticmethod
    def of(records: Sequence[Mapping[Any, Any]]) -> Attributes:
        return Attributes(
            lambda: dict.fromkeys(chain.from_iterable(records)),
            lambda name: [record.get(name) for record in records],
        )

    @staticmethod
    def of_columns(columns: Mapping[Any, list[Any]], count: int) -> Attributes:
        return Attributes(columns.keys, lambda name: columns.get(name, [None] * count))


@dataclass(frozen=True)
class Edges:
    labels: Sequence[Any]
    # Two positions in `labels` for each edge; in a hypergraph, a position and a hyperedge.
    ends: Indices
    # None where the input does not say.
    directed: bool | None = None
    hyperedges: int | None = None
    attribute: Attributes | None = None
    # How it was read, for the user to check: the format, and a table's columns.
    origin: str = ""


def flat(ends: NDArray[Any]) -> Indices:
    return np.require(ends, np.uint32, ["C", "ALIGNED"]).reshape(-1)


def from_integers(ends: NDArray[Any]) -> Edges:
    """Edges between integer labels, which are numbered in ascending order."""
    if ends.size == 0:
        return Edges((), flat(ends))
    low, high = int(ends.min()), int(ends.max())
    if high - low > 4 * ends.size or high >= 2**63:
        values, numbers = np.unique(ends, return_inverse=True)
        return Edges(tuple(values.tolist()), flat(numbers))
    offsets = np.subtract(ends, low, dtype=np.int64, casting="unsafe")
    present = np.zeros(high - low + 1, dtype=bool)
    present[offsets] = True
    if present.all():
        return Edges(range(low, high + 1), flat(offsets))
    labels = tuple((np.flatnonzero(present) + low).tolist())
    return Edges(labels, flat((np.cumsum(present, dtype=np.uint32) - 1)[offsets]))


def positions(labels: Iterable[Any]) -> dict[Hashable, int]:
    """The position of each distinct label, in order of first appearance."""
    try:
        return {label: at for at, label in enumerate(dict.fromkeys(labels))}
    except TypeError as error:
        raise GraphError(f"a vertex label must be hashable: {error}") from None


def from_labels(ends: Sequence[Any], first: Iterable[Any] = ()) -> Edges:
    """Edges between the labels `ends`, two for each edge. The labels `first` come first."""
    place = positions(chain(first, ends))
    if any(isinstance(label, (float, np.floating)) and label != label for label in place):
        raise GraphError("a vertex label is NaN; drop or fill the rows with a missing value")
    numbers = np.fromiter(map(place.__getitem__, ends), dtype=np.uint32, count=len(ends))
    edges = Edges(tuple(place), numbers)
    if all(type(label) is int or isinstance(label, np.integer) for label in place):
        return renumbered(edges, sorted(edges.labels))
    return edges


def renumbered(edges: Edges, labels: Iterable[Any]) -> Edges:
    """The same edges with `labels` first, in that order, and then any others."""
    place = positions(chain(labels, edges.labels))
    moved = np.fromiter(map(place.__getitem__, edges.labels), np.uint32, len(edges.labels))
    return replace(edges, labels=tuple(place), ends=moved[edges.ends])


def from_arcs(labels: Sequence[Any], tails: NDArray[Any], heads: NDArray[Any]) -> Edges:
    """The nonzero entries of an adjacency matrix, which is directed unless it is symmetric."""
    count = len(labels)
    tails, heads = tails.astype(np.int64), heads.astype(np.int64)
    forward, backward = np.sort(tails * count + heads), np.sort(heads * count + tails)
    symmetric = np.array_equal(forward, backward)
    return Edges(labels, flat(np.column_stack([tails, heads])), directed=not symmetric)
