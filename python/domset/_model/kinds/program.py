"""The 0/1 program that a kind translates into."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..linear import Integers, LinearRows
from .network import Network


class Program:
    """Each variable gives a label to one vertex, or to both ends of an edge."""

    def __init__(self, network: Network, may_relax: bool) -> None:
        self.network = network
        # Whether one optimum of the plain problem is all that is wanted. The program may then leave
        # out variables or rows, as long as the optimum stays the same.
        self.may_relax = may_relax
        # A row for each variable, with its vertices; and its label.
        self.vertices: Integers = np.empty((0, 1), np.int64)
        self.labels: Integers = np.empty(0, np.int64)
        self.rows: list[LinearRows] = []

    def variables(self, label: int = 1, edges: Integers | None = None) -> Integers:
        """Adds a variable for each vertex, or for each of `edges`, and returns their numbers."""
        vertices = self.network.vertices[:, None] if edges is None else edges
        first = len(self.labels)
        self.vertices = np.concatenate([self.vertices, vertices]) if first else vertices
        self.labels = np.concatenate([self.labels, np.full(len(vertices), label)])
        return np.arange(first, len(self.labels))

    def own(self, variables: Integers, coefficient: Any = 1) -> tuple[Integers, Integers, Any]:
        """The terms that put each vertex's variable in its own row."""
        return self.network.vertices, variables, coefficient

    def around(self, variables: Integers, coefficient: int = 1) -> tuple[Integers, Integers, int]:
        """The terms that put the variables of each vertex's neighbours in its row."""
        return self.network.tails, variables[self.network.heads], coefficient

    def require(
        self, *terms: tuple[Integers, Integers, Any], at_least: Any, count: int = -1
    ) -> None:
        """Adds `count` rows, by default one for each vertex. Each of `terms` has the rows, the
        variables and the coefficients of some entries."""
        count = len(self.network.vertices) if count < 0 else count
        rows, variables = (np.concatenate([part[at] for part in terms]) for at in (0, 1))
        coefficients = np.concatenate([np.full(len(part[0]), part[2]) for part in terms])
        self.rows.append(
            LinearRows.of_entries(rows, variables, coefficients, np.full(count, at_least))
        )

    def dominating_set(self) -> Integers:
        """Adds a variable for each vertex, and the rows that make the picks dominate."""
        picked = self.variables()
        self.require(self.own(picked), self.around(picked), at_least=1)
        return picked
