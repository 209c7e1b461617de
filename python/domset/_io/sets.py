"""Sets and hyperedges: sites, and the clients that each covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import GraphError
from .edges import Edges, from_labels, hypergraph, positions
from .libraries import is_a, is_sparse
from .objects import may_be_table


def _members(family: Any, first: int, known: Iterable[Any]) -> tuple[Sequence[Any], Edges, Any]:
    """The names of the sets, a flat list of all their members, and the set of each member."""
    named = isinstance(family, Mapping) or is_a(family, "pandas", "Series")
    if not named and (isinstance(family, (str, bytes)) or not isinstance(family, Iterable)):
        raise GraphError(f"expected a dict or a list of sets, not {family!r:.60}")
    rows = list(family.items() if named else enumerate(family, first))
    for name, members in rows:
        if isinstance(members, (str, bytes)) or not isinstance(members, Iterable):
            raise GraphError(f"the members of {name!r} are {members!r:.60}; give a list or a set")
    names = tuple(name for name, _ in rows)
    if len(positions(names)) < len(names):
        raise GraphError("two sets have the same name")
    # Python sets of strings iterate in a different order in each run, which would change ties and
    # checkpoints.
    lists = [sorted(m, key=repr) if isinstance(m, (set, frozenset)) else list(m) for _, m in rows]
    members = from_labels([member for row in lists for member in row], first=known)
    return names, members, np.repeat(np.arange(len(rows)), list(map(len, lists)))


def _are_bits(rows: Any) -> bool:
    """Whether these lists are rows of 0 and 1. Read as sets, they would contain repeats."""
    listed = isinstance(rows, (list, tuple)) and all(isinstance(r, (list, tuple)) for r in rows)
    if not listed or len({len(row) for row in rows}) != 1:
        return False
    bits = all(np.isscalar(cell) and cell in (0, 1) for row in rows for cell in row)
    return bits and any(len(set(row)) < len(row) for row in rows)


def is_table(covers: Any) -> bool:
    if isinstance(covers, dict) or is_a(covers, "pandas", "Series"):
        return False
    return isinstance(covers, np.ndarray) or may_be_table(covers) or _are_bits(covers)


def from_sets(covers: Any, clients: Iterable[Any] | None) -> Edges:
    """A sparse matrix, or a dict or a list of sets."""
    if is_sparse(covers):
        entries = covers.tocsr().tocoo()
        for at in np.flatnonzero((entries.data != 0) & (entries.data != 1))[:1]:
            raise GraphError(
                f"entry ({entries.row[at]}, {entries.col[at]}) is {entries.data[at]}, not 0 or 1"
            )
        ones = entries.data != 0
        return hypergraph(
            range(covers.shape[1]), range(covers.shape[0]), entries.col[ones], entries.row[ones]
        )
    names, members, label_of_row = _members(covers, 0, () if clients is None else clients)
    return hypergraph(names, members.labels, label_of_row, members.ends)


def from_hyperedges(family: Any) -> Edges:
    names, members, label_of_row = _members(family, 1, ())
    return hypergraph(members.labels, names, members.ends, label_of_row)
