"""The one table of named, typed columns that every tabular source becomes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, lru_cache
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Attributes, Edges, from_ends, from_labels
from .geo import degrees
from .geo.shapes import Geometry, from_cells
from .infer.names import find_column
from .labels import check_spellings, typed
from .numbers import Cells, Floats, as_floats, is_typed, rounding_of
from .sample import SAMPLE_COLUMNS, SAMPLE_ROWS, Sample, as_text

_T = TypeVar("_T")


class Table:
    """A table whose columns are loaded on first use, since most columns of a wide source are never
    needed."""

    # Whether every cell is text, as in a CSV file, and whether cells are separated by blanks.
    is_text = spaced = False
    # The pandas frame behind the table, without its geometry column.
    frame: Any = None
    # The index that pandas has stored with an Arrow table: some of the columns, or else a range.
    index_columns: tuple[int, ...] = ()
    row_numbers: Sequence[Any] | None = None
    # The options of `read_graph` that say how a text file was split into this table.
    dialect_keywords: Mapping[str, Any] = {}

    def __init__(
        self,
        origin: str,
        names: Sequence[Any],
        count: int,
        column: Callable[[int], Cells],
        index: Sequence[Any] | None = None,
        geometry: Geometry | None = None,
    ) -> None:
        """If the columns have no names, `names` holds their positions. `index` holds the row
        labels, if any."""
        self.origin, self.names, self.index, self.geometry = origin, names, index, geometry
        self._count, self._column = count, lru_cache(None)(column)
        # The rules and the builders look at the same columns.
        self._known: dict[Any, Any] = {}

    def __len__(self) -> int:
        return self._count

    @property
    def width(self) -> int:
        return len(self.names)

    @cached_property
    def has_header(self) -> bool:
        return list(self.names) != list(range(self.width))

    @property
    def is_bare_numbers(self) -> bool:
        """Whether the table is a plain numeric array, which has no labels and needs no sample."""
        cells = self.cells(0) if self.origin == "array" and self.width else None
        return isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf" and not self.has_header

    @cached_property
    def head(self) -> Sample:
        columns = [as_text(self._first_cells(at)) for at in range(min(self.width, SAMPLE_COLUMNS))]
        return Sample(self.names if self.has_header else None, list(zip(*columns, strict=True)))

    def _first_cells(self, at: int) -> Iterable[Any]:
        return self._column(at)[:SAMPLE_ROWS]

    def find(self, wanted: Any) -> int:
        at = find_column(wanted, self.names)
        if at >= self.width:
            raise GraphError(f"there is no column {at}; {self.listing()}")
        return at

    def reference(self, at: int) -> Any:
        """The name of a column, or its position if no name tells it from the others."""
        name = self.names[at]
        is_plain = isinstance(name, str) and name and "," not in name
        return name if is_plain and self.find(name) == at else at

    def distinct_names(self) -> list[Any]:
        counts = Counter(self.names)
        return [
            at if name == "" or counts[name] > 1 else name for at, name in enumerate(self.names)
        ]

    def listing(self) -> str:
        return f"the columns are {list(self.names)!r:.300}"

    def row(self, at: int) -> str:
        return f"row {at if self.index is None else self.index[at]!r}"

    def row_labels(self) -> Sequence[Any]:
        """The index, or numbers from 0."""
        labels = (self.row_numbers or range(len(self))) if self.index is None else self.index
        return labels if isinstance(labels, range) and labels.step == 1 else tuple(labels)

    def without_stored_index(self) -> Table:
        """Treats a stored, unnamed index of whole numbers as row numbers and not as data."""
        last = self.width - 1
        if self.index_columns != (last,) or self.names[last] or not is_typed(self.cells(last)):
            return self
        table = Table(self.origin, self.names[:last], len(self), self._column, None, self.geometry)
        table.row_numbers = self.objects(last)
        return table

    def cells(self, at: int) -> Cells:
        return self._column(at)

    def floats(self, at: int) -> Floats:
        """A column as floats, with NaN for anything that is not a number."""
        return as_floats(self.cells(at))

    def rounding(self, columns: Iterable[int]) -> float:
        """The relative error of the least precise of these columns."""
        return 0.0 if self.is_text else max(map(rounding_of, map(self.cells, columns)), default=0.0)

    def objects(self, at: int) -> list[Any]:
        cells = self.cells(at)
        return cells.tolist() if isinstance(cells, np.ndarray) else list(cells)

    def values(self, at: int) -> list[Any]:
        """A column as an attribute."""
        return self.objects(at)

    def labels(self, at: int) -> Sequence[Any]:
        """A column as names, with None for each blank."""
        cells = self.objects(at)
        if self.is_text and "" not in cells:
            return typed(cells)
        if is_typed(self.cells(at)) and not np.isnan(floats := self.floats(at)).any():
            # GIS formats keep whole numbers as floats.
            whole = (
                self.index is None
                and not (floats % 1).any()
                and type(cells[0] if cells else 0) is float
            )
            return tuple(map(int, cells) if whole else cells)
        if set(map(type, cells)) == {str} and "" not in cells:
            return tuple(cells)
        return tuple(
            cell if text else None for cell, text in zip(cells, as_text(cells), strict=True)
        )

    def whole_labels(self, at: int) -> Sequence[Any]:
        labels = self.labels(at)
        if None in labels:
            raise GraphError(
                f"{self.row(labels.index(None))} has no name in column {self.names[at]!r}"
            )
        return labels

    def array(self, columns: Sequence[int]) -> NDArray[Any]:
        """These columns as a matrix, which holds objects unless all are numbers."""
        cells = [np.asarray(self.cells(at)) for at in columns]
        if all(column.ndim == 1 and column.dtype.kind in "biuf" for column in cells):
            return np.column_stack(cells)
        rows = list(zip(*map(self.objects, columns), strict=True))
        plain = all(isinstance(cell, (int, float, np.number)) for row in rows for cell in row)
        return np.array(rows) if plain else np.empty((len(rows), len(columns)), dtype=object)

    def places(self, layout: str, columns: tuple[int, ...]) -> Geometry:
        return self._once(self._places, layout, columns)

    def pairs(self, ends: tuple[int, int]) -> Edges:
        return self._once(self._pairs, ends)

    def _once(self, read: Callable[..., _T], *arguments: Any) -> _T:
        if arguments not in self._known:
            self._known[arguments] = read(*arguments)
        return cast(_T, self._known[arguments])

    def _places(self, layout: str, columns: tuple[int, ...]) -> Geometry:
        """The coordinates in these columns, with NaN for those that cannot be read."""
        if layout == "shapes":
            return (
                from_cells(self.objects(columns[0])) if columns else cast(Geometry, self.geometry)
            )
        if layout == "cell":
            pairs = list(map(degrees.pair, self.objects(columns[0])))
            return Geometry(None, np.array(pairs, dtype=float).reshape(-1, 2))
        points = np.column_stack(list(map(self.floats, columns)))
        for row, axis in np.argwhere(np.isnan(points)).tolist() if layout == "degrees" else ():
            points[row, axis] = degrees.angle(self.cells(columns[axis])[row])
        return Geometry(None, points)

    def _pairs(self, ends: tuple[int, int]) -> Edges:
        """The edges between the labels in two columns."""
        if max(ends) >= self.width:
            raise GraphError(f"edges need two columns, but {self.listing()}")
        one, other = (self.cells(at) for at in ends)
        # Columns of different types would be promoted to floats, which round large integers.
        if is_typed(one) and is_typed(other) and np.asarray(one).dtype == np.asarray(other).dtype:
            both = np.column_stack([one, other])
            for row in np.flatnonzero(both != both)[:1].tolist():
                raise self._lacks_vertex(row // 2)
            edges = from_ends(both)
        else:
            both = np.empty((len(self), 2), dtype=object)
            for side, cells in enumerate((one, other)):
                both[:, side] = (
                    cells if isinstance(cells, np.ndarray) else np.fromiter(cells, object)
                )
            edges = self._from_objects(both)
        check_spellings(edges.labels)
        return edges

    def _from_objects(self, ends: NDArray[Any]) -> Edges:
        labels = ends.ravel().tolist()
        if not set(map(type, labels)) <= {str, int}:
            for at, text in enumerate(as_text(labels)):
                if not text and not isinstance(labels[at], str):
                    raise self._lacks_vertex(at // 2)
        return from_labels(labels)

    def _lacks_vertex(self, row: int) -> GraphError:
        return GraphError(f"{self.row(row)} of the {self.origin} lacks a vertex; drop or fill it")

    def edge_values(self, ends: Sequence[int]) -> Attributes | None:
        places = {name: at for at, name in enumerate(self.names) if at not in ends}
        return Attributes(places.keys, lambda name: self.cells(places[name])) if places else None

    def left_out(self) -> dict[str, int]:
        """How many lines of the source are no rows, by the reason."""
        return {}

    def check_numbers(self, columns: Iterable[int]) -> None:
        """Checks for numbers in these columns whose notation is ambiguous."""

    def about_columns(self) -> AbstractContextManager[None]:
        """Adds the header's line, if there is one, to errors raised inside the block."""
        return nullcontext()
