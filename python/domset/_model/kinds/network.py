"""An undirected graph in the two forms that the kinds use."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np

from ..graph import Graph
from ..linear import Integers


class Network:
    """Translations work on arrays of arcs, and the checks on lists of neighbours."""

    def __init__(self, graph: Graph) -> None:
        self.core = graph._core
        starts, closed = self.core.reach()
        self._starts, self._closed = starts.astype(np.int64), closed.astype(np.int64)
        self.vertices = np.arange(len(starts) - 1)
        self.degrees = np.diff(self._starts) - 1
        tails = np.repeat(self.vertices, self.degrees + 1)
        is_arc = tails != closed
        # Each edge gives two arcs.
        self.tails, self.heads = tails[is_arc], self._closed[is_arc]

    @cached_property
    def neighbours(self) -> list[list[int]]:
        heads, starts = self.heads.tolist(), self._starts - np.arange(len(self._starts))
        return [heads[first:end] for first, end in pairwise(starts.tolist())]

    def closed(self, centres: Integers) -> tuple[Integers, Integers]:
        """Each vertex in the closed neighbourhood of each centre, after its centre's position."""
        sizes = self.degrees[centres] + 1
        offsets = np.repeat(self._starts[centres] - (np.cumsum(sizes) - sizes), sizes)
        return np.repeat(np.arange(len(centres)), sizes), self._closed[
            offsets + np.arange(len(offsets))
        ]

    def united(self, *parts: tuple[Integers, Integers]) -> tuple[Integers, Integers, Integers]:
        """The distinct pairs of a number and a vertex in `parts`, and how often each occurs."""
        keys = np.concatenate(
            [numbers * len(self.vertices) + vertices for numbers, vertices in parts]
        )
        keys, counts = np.unique(keys, return_counts=True)
        numbers, vertices = np.divmod(keys, max(len(self.vertices), 1))
        return numbers, vertices, counts

    def near_pairs(self) -> tuple[Integers, Integers]:
        """The pairs of vertices whose closed neighbourhoods meet."""
        arcs, far_ends = self.closed(self.heads)
        is_ascending = self.tails[arcs] < far_ends
        return self.united((self.tails[arcs][is_ascending], far_ends[is_ascending]))[:2]

    def separators(self, one: Integers, other: Integers) -> tuple[Integers, Integers]:
        """For each pair, by position, the vertices in just one of its closed neighbourhoods."""
        pairs, vertices, counts = self.united(self.closed(one), self.closed(other))
        return pairs[counts == 1], vertices[counts == 1]
