"""Numbers on edges: lengths, and the similarities that `at_least` keeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from .edges import FRACTION, Attributes, Edges, from_arcs, selected
from .numbers import as_floats, checked, rounding_of


def _plain_values(values: Attributes) -> list[Any]:
    """The names that True may stand for: the length of lines, "weight", or any with numbers."""
    names = list(values.names())
    if FRACTION in names or ("weight" in names and "length" not in names):
        return [True if FRACTION in names else "weight"]
    return [n for n in names if not np.isnan(as_floats(values.get(n)[:1000])).all()] or names


def only_value(edges: Edges) -> Any:
    return next(iter(_plain_values(edges.values)), None) if edges.values else None


def _column(edges: Edges, name: Any, keyword: str) -> Sequence[Any]:
    names = [] if edges.values is None else list(edges.values.names())
    if edges.values is None or not names:
        raise GraphError(f"{keyword} needs a number on each edge, but this input has none")
    if name is True:
        if len(found := _plain_values(edges.values)) > 1:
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
    """The value of each edge. All must be finite, and lengths must not be negative."""

    def subject(at: int) -> str:
        tail, head = (edges.labels[end] for end in edges.ends[2 * at : 2 * at + 2].tolist())
        return f"the {'length' if keyword == 'length' else 'value'} of edge ({tail!r}, {head!r})"

    if not len(edges.ends):
        return np.empty(0)
    values = checked(_column(edges, name, keyword), subject, 0 if keyword == "length" else -np.inf)
    if (
        keyword == "length"
        and edges.values
        and FRACTION in (edges.values.first_names or edges.values.names)()
    ):
        return values * as_floats(edges.values.get(FRACTION))
    return values


def edge_rounding(edges: Edges, name: Any, keyword: str) -> float:
    """The relative error of the values that `edge_values` gives."""
    return rounding_of(_column(edges, name, keyword)) if len(edges.ends) else 0.0


def _thresholds(least: Any, name: Any) -> list[tuple[Any, Any]]:
    if isinstance(least, Mapping) and name is None:
        return [(threshold, key) for key, threshold in least.items()]
    leasts, names = (list(x) if isinstance(x, (list, tuple)) else [x] for x in (least, name))
    if len(leasts) != len(names):
        raise GraphError(
            f"there are {len(leasts)} thresholds for {len(names) * (name is not None)} values; "
            "give each at_least (--at-least) its own value (--value)"
        )
    return list(zip(leasts, names, strict=True))


def keep_at_least(edges: Edges, least: Any, name: Any) -> Edges:
    """The edges that meet every threshold. All vertices stay."""
    for threshold in _thresholds(least, name):
        edges = _meeting(edges, *threshold)
    return edges


def _meeting(edges: Edges, least: Any, name: Any) -> Edges:
    if isinstance(least, bool) or not isinstance(least, Real) or np.isnan(float(least)):
        raise ValueError(f"at_least must be a number, not {least!r}")
    name = True if name is None else name
    values = edge_values(edges, name, "at_least")
    # A float32 that prints as 0.95 is just below it.
    threshold = float(least) - abs(float(least)) * edge_rounding(edges, name, "at_least")
    threshold = float(least) if np.isnan(threshold) else threshold
    kept = selected(edges, np.flatnonzero(values >= threshold))
    if edges.one_way:
        return replace(kept, directed=from_arcs(kept.labels, *kept.ends.reshape(-1, 2).T).directed)
    return kept
