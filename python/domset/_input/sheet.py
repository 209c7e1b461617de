"""A table that is no list of edges, from an array, a frame or a file, as named columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import GraphError
from .doubts import warn
from .labels import typed
from .libraries import is_a
from .names import find_column, word
from .values import as_floats

_LABELS = ("", "unnamed0", "id", "name", "label", "client")


def distinct(labels: Sequence[Any], what: str) -> Sequence[Any]:
    if not isinstance(labels, range) and len(set(labels)) < len(labels):
        label = Counter(labels).most_common(1)[0][0]
        raise GraphError(f"two {what} are named {label!r}; give each a name of its own")
    return labels


@dataclass(frozen=True)
class Sheet:
    # Positions where the columns have no names.
    names: Sequence[Any]
    columns: Sequence[Any]
    # What the rows are called unless a column names them.
    index: Sequence[Any]
    # The line of each row, if it came from a file, whose cells are text.
    lines: Sequence[int] | None = None

    @staticmethod
    def of(data: Any) -> Sheet:
        if is_a(data, "pandas", "DataFrame"):
            counted = is_a(data.index, "pandas", "RangeIndex") and data.index.step == 1
            index = (
                range(data.index.start, data.index.stop) if counted else tuple(data.index.tolist())
            )
            columns = [data.iloc[:, at].to_numpy() for at in range(data.shape[1])]
            return Sheet(data.columns.tolist(), columns, index)
        named = isinstance(data, Mapping)
        if np.ma.is_masked(data):
            raise GraphError("the array has masked entries; drop or fill them")
        try:
            array = np.asarray(list(data.values()) if named else data)
            if array.dtype.kind in "US":
                array = np.array(list(data.values()) if named else data, dtype=object)
        except ValueError:
            raise GraphError("the rows differ in length") from None
        array = array.reshape(0, 2) if array.shape == (0,) else array
        if array.ndim != 2:
            raise GraphError(
                f"expected a table with rows and columns, not one of shape {array.shape}"
            )
        return Sheet(
            range(array.shape[1]), list(array.T), tuple(data) if named else range(len(array))
        )

    @property
    def has_header(self) -> bool:
        return list(self.names) != list(range(len(self.names)))

    def find(self, wanted: Any) -> int:
        at = find_column(wanted, self.names)
        if at >= len(self.names):
            raise GraphError(f"there is no column {at}; the columns are {list(self.names)!r:.300}")
        return at

    def is_numeric(self, at: int) -> bool:
        """Whether most of its first cells are numbers."""
        floats = as_floats(self.columns[at][:100])
        return self._is_typed(at) or 2 * int(np.isnan(floats).sum()) <= len(floats)

    def _is_typed(self, at: int) -> bool:
        return isinstance(self.columns[at], np.ndarray) and self.columns[at].dtype.kind in "biuf"

    def names_rows(self, at: int) -> bool:
        return word(self.names[at]) in _LABELS or not self.is_numeric(at)

    def labels(self, at: int) -> Sequence[Any]:
        column = self.columns[at]
        labels = typed(column) if self.lines is not None else tuple(column.tolist())
        for row, label in enumerate(labels):
            if label is None or str(label) in ("", "<NA>") or label != label:
                raise GraphError(f"{self.row(row)} has no name in column {self.names[at]!r}")
        return labels

    def values(self, at: int) -> list[Any]:
        """A column as Python's own objects; text becomes numbers if all of it can."""
        column = self.columns[at]
        if self.lines is None:
            return list(column.tolist())
        floats = as_floats(column)
        whole = bool(((floats % 1 == 0) & (np.abs(floats) < 2**53)).all())
        numbers = (floats.astype(np.int64) if whole else floats).tolist()
        return [cell or None if n != n else n for cell, n in zip(column, numbers, strict=True)]

    def row(self, at: int) -> str:
        return f"row {self.index[at]!r}" if self.lines is None else f"line {self.lines[at]}"

    def wide(self) -> tuple[Sequence[Any], Sequence[Any], Sequence[Any]]:
        """The clients, the sites, and a column for each site."""
        first = str(self.columns[0][0]).lower() if self.columns and len(self.index) else ""
        labelled = (
            bool(self.names) and first not in ("true", "false", "yes", "no") and self.names_rows(0)
        )
        if (
            not labelled
            and self.has_header
            and isinstance(self.index, range)
            and len(self.index) > 3
        ):
            numbers = as_floats(self.columns[0])
            if (np.diff(numbers) > 0).all() and not (numbers % 1).any():
                warn(
                    f"column {self.names[0]!r} was read as a site, but counts up; if it names "
                    'the clients, call it "client"'
                )
        clients = self.labels(0) if labelled else self.index
        sites: Sequence[Any] = (
            self.names[labelled:] if self.has_header else range(len(self.names) - labelled)
        )
        sites = typed(sites) if self.lines is not None and self.has_header else sites
        return distinct(clients, "clients"), distinct(sites, "sites"), self.columns[labelled:]
