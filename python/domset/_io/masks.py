"""Choices of vertices that are given by position or by a frame's rows, not as labels."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import Rows
from .input_warnings import warn
from .numbers import TRUTHS


def of_kept_rows(values: list[Any], rows: Rows | None) -> list[Any]:
    """Given a value for each row of the source, drops those of the rows that were left out."""
    if rows is None or rows[1] is None or len(values) != len(rows[0]):
        return values
    return [values[row] for row in rows[1].tolist()]


def by_label(
    series: Any, labels: Sequence[Any], known: Callable[[], Container[Any]], rows: Rows | None
) -> dict[Any, Any]:
    """A pandas series as a dict. Its index may be that of the frame that the points came from."""
    index, values = series.index.tolist(), series.tolist()
    if rows is not None:
        source_index, _, from_frame = rows
        unknown = any(key not in known() for key in index)
        if (unknown or (from_frame and series.index.name is None)) and set(index) <= set(
            source_index
        ):
            if index == list(source_index):
                return dict(zip(labels, of_kept_rows(values, rows), strict=True))
            label_of = dict(zip(of_kept_rows(list(source_index), rows), labels, strict=True))
            return {label_of[k]: v for k, v in zip(index, values, strict=True) if k in label_of}
    return dict(zip(index, values, strict=True))


def are_booleans(values: Any) -> bool:
    """Whether the values are booleans. Blanks are allowed here, and rejected later."""
    kinds = {kind.__name__ for kind in set(map(type, values))}
    return bool(kinds & {"bool", "bool_"}) and kinds <= {"bool", "bool_", "NoneType", "NAType"}


def truths(values: Sequence[Any], what: str) -> NDArray[np.bool_]:
    def truth(value: Any) -> bool:
        text = str(value).strip().lower()
        found = {**TRUTHS, "y": 1, "n": 0, "1": 1, "0": 0, "1.0": 1, "0.0": 0}.get(text)
        if found is None:
            raise GraphError(f"{what}: the mask holds {value!r:.40}, neither true nor false")
        return bool(found)

    plain = set(map(type, values)) <= {bool}
    return np.array(values if plain else list(map(truth, values)), dtype=bool)


def may_be_mask(values: list[Any], what: str, known: Callable[[], Container[Any]]) -> bool:
    """Whether the values are a mask of 0 and 1, one for each vertex. Read as labels, they would
    contain repeats."""
    if len(values) < 2 or not all(type(v) in (int, float) and v in (0, 1) for v in values):
        return False
    if not all(value in known() for value in set(values)):
        return True
    if len(set(values)) == len(values):
        return False
    warn(
        f"{what} has a 0 or a 1 for each vertex, and was read as a mask; give booleans for a mask, "
        "or a set for the labels 0 and 1"
    )
    return True
