"""Linear constraints on the picked vertices, as the core takes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._io.edges import Indices

Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class LinearRows:
    """In each row, the coefficients of the picked vertices must add up to the right-hand side or
    more. The rows are stored back to back, and no vertex occurs twice in one."""

    starts: Integers
    vertices: Indices
    coefficients: Integers
    right_hand_sides: Integers

    @staticmethod
    def of_entries(
        rows: Any, vertices: Any, coefficients: Any, right_hand_sides: Any
    ) -> LinearRows:
        """Each entry of the matrix is a row, a vertex and a coefficient, in any order."""
        order = np.argsort(rows, kind="stable")
        lengths = np.bincount(np.asarray(rows, np.intp), minlength=len(right_hand_sides))
        return LinearRows(
            np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64),
            np.asarray(vertices, np.uint32)[order],
            np.asarray(coefficients, np.int64)[order],
            np.array(right_hand_sides, np.int64),
        )

    @staticmethod
    def single(vertices: Indices, coefficients: Any, right_hand_side: int) -> LinearRows:
        return LinearRows.of_entries(0 * vertices, vertices, coefficients, [right_hand_side])

    @staticmethod
    def joined(parts: Sequence[LinearRows]) -> LinearRows | None:
        if len(parts) < 2:
            return parts[0] if parts else None
        lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        return LinearRows(
            np.cumsum(lengths),
            np.concatenate([part.vertices for part in parts]),
            np.concatenate([part.coefficients for part in parts]),
            np.concatenate([part.right_hand_sides for part in parts]),
        )

    def activities(self, chosen: Indices) -> Integers:
        # The running sum may wrap around, but its differences are exact.
        sums = np.cumsum(np.concatenate([[0], self.coefficients * np.isin(self.vertices, chosen)]))
        return np.diff(sums[self.starts])

    def violated(self, chosen: Indices) -> NDArray[np.intp]:
        return np.flatnonzero(self.activities(chosen) < self.right_hand_sides)
