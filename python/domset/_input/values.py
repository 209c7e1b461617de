"""Numbers on edges: lengths, and the similarities that `at_least` keeps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Number, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .columns import is_number, may_mark_thousands
from .edges import Edges, from_arcs, selected


def _number(decimal_commas: bool, value: Any) -> float:
    """NaN for what is no number, or may be two."""
    if isinstance(value, str):
        plain = is_number(value.strip()) and (
            decimal_commas or not may_mark_thousands(value.strip(), ",")
        )
        endless = value.strip().lower() in ("inf", "infinity")
        return float(value.replace(",", ".")) if plain or endless else np.nan
    real = isinstance(value, (Number, np.number)) and not isinstance(value, complex)
    return float(value) if real else np.nan


def as_floats(values: Sequence[Any] | NDArray[Any]) -> NDArray[np.float64]:
    """Text counts too, as files hold numbers so. NaN stands for all that is no number."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return np.ascontiguousarray(values, dtype=np.float64)
    try:
        return np.fromiter(map(float, values), np.float64, len(values))
    except (TypeError, ValueError):
        commas = (v.strip() for v in values if isinstance(v, str) and "," in v)
        decimal_commas = any(
            is_number(text) and not may_mark_thousands(text, ",") for text in commas
        )
        return np.fromiter(map(partial(_number, decimal_commas), values), np.float64, len(values))


def checked(
    values: Sequence[Any] | NDArray[Any],
    subject: Callable[[int], str],
    least: float = -np.inf,
    endless: bool = False,
) -> NDArray[np.float64]:
    """The values as floats. `subject` names the one at a position, for an error."""
    floats = as_floats(values)
    fit = (floats >= least) & (np.isfinite(floats) | endless)
    for at in np.flatnonzero(~fit)[:1].tolist():
        value = values[at].item() if isinstance(values[at], np.generic) else values[at]
        found = "missing" if value is None or value == "" else f"{value!r:.40}"
        wanted = "a number" if endless else "a finite number"
        wanted += f" of {least:g} or more" * (least > -np.inf)
        if isinstance(value, str) and may_mark_thousands(value.strip(), ","):
            wanted = "free of a comma that may mark decimals or thousands"
        raise GraphError(f"{subject(at)} is {found}; it must be {wanted}")
    return floats


def _column(edges: Edges, name: Any, keyword: str) -> Sequence[Any]:
    """True stands for the one value that edges have, or else the one named "weight"."""
    names = [] if edges.values is None else list(edges.values.names())
    if edges.values is None or not names:
        raise GraphError(f"{keyword} needs a number on each edge, but this input has none")
    if name is True:
        numeric = [n for n in names if not np.isnan(as_floats(edges.values.get(n)[:1000])).all()]
        found = ["weight"] if "weight" in names and "length" not in names else numeric or names
        if len(found) > 1:
            remedy = "value= (--value)" if keyword == "at_least" else "length= (--length)"
            raise GraphError(f"the edges have the values {found!r:.200}; name one with {remedy}")
    else:
        found = [n for n in names if n == name]
        found += [n for n in names if str(n).lower() == str(name).lower()]
        if not found:
            raise GraphError(
                f"{keyword}: the edges have no value named {name!r}, only {names!r:.200}; "
                "True stands for a matrix's entries or a third column"
            )
    column: Sequence[Any] = edges.values.get(found[0])
    if 2 * len(column) != len(edges.ends):
        raise GraphError(f"{keyword}: the edges have changed since the graph was converted")
    return column


def edge_values(edges: Edges, name: Any, keyword: str) -> NDArray[np.float64]:
    """A finite number for each edge, which for a length is not negative."""

    def subject(at: int) -> str:
        tail, head = (edges.labels[end] for end in edges.ends[2 * at : 2 * at + 2].tolist())
        return f"the {'length' if keyword == 'length' else 'value'} of edge ({tail!r}, {head!r})"

    if not len(edges.ends):
        return np.empty(0)
    return checked(_column(edges, name, keyword), subject, 0 if keyword == "length" else -np.inf)


def at_least(edges: Edges, least: Any, name: Any) -> Edges:
    """The edges whose value is `least` or more. All vertices stay."""
    if isinstance(least, bool) or not isinstance(least, Real) or np.isnan(float(least)):
        raise ValueError(f"at_least must be a number, not {least!r}")
    values = edge_values(edges, True if name is None else name, "at_least")
    # A float32 that prints as 0.95 is just below it.
    given = edges.values.get(True) if edges.values and True in edges.values.names() else values
    narrow = isinstance(given, np.ndarray) and given.dtype in (np.float16, np.float32)
    threshold = float(np.asarray(given).dtype.type(least)) if narrow else float(least)
    kept = selected(edges, np.flatnonzero(values >= threshold))
    if edges.one_way:
        return replace(kept, directed=from_arcs(kept.labels, *kept.ends.reshape(-1, 2).T).directed)
    return kept
