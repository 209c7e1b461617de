"""Sets and hyperedges: sites, and the clients that each covers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._errors import GraphError
from .edges import Edges, flat, from_labels, positions
from .libraries import is_a, is_sparse
from .sheet import Sheet
from .values import as_floats

_TRUTHS = {"true": 1, "false": 0, "yes": 1, "no": 0}


def hypergraph(
    sites: Sequence[Any], clients: Sequence[Any], of_sites: Any, of_clients: Any
) -> Edges:
    ends = flat(np.column_stack([of_sites, of_clients]))
    return Edges(
        sites, ends, directed=False, hyperedges=len(clients), clients=Edges(clients, ends[:0])
    )


def _members(family: Any, first: int, known: Iterable[Any]) -> tuple[Sequence[Any], Edges, Any]:
    """The names of the sets, their members in a row, and the set that each of those is in."""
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
    # The order of a set of texts changes from run to run, and ties and checkpoints follow it.
    lists = [sorted(m, key=repr) if isinstance(m, (set, frozenset)) else list(m) for _, m in rows]
    members = from_labels([member for row in lists for member in row], first=known)
    return names, members, np.repeat(np.arange(len(rows)), list(map(len, lists)))


def from_bits(sheet: Sheet) -> Edges:
    """A 0/1 table of clients by sites."""
    clients, sites, columns = sheet.wide()
    pairs = [np.empty((2, 0), dtype=np.intp)]
    for at, column in enumerate(columns):
        cells = (
            column
            if isinstance(column, np.ndarray)
            else [_TRUTHS.get(str(c).lower(), c) for c in column]
        )
        bits = as_floats(cells)
        for row in np.flatnonzero((bits != 0) & (bits != 1))[:1].tolist():
            raise GraphError(
                f"the entry for client {clients[row]!r} and site {sites[at]!r} is "
                f"{column[row]!s:.40}, "
                "not 0 or 1; for a table of distances, use Distances (--format distances)"
            )
        rows = np.flatnonzero(bits)
        pairs.append(np.stack([np.full(len(rows), at), rows]))
    return hypergraph(sites, clients, *np.concatenate(pairs, axis=1))


def _are_bits(rows: Any) -> bool:
    """Whether these lists are the rows of a table. As sets, they would repeat their members."""
    listed = isinstance(rows, (list, tuple)) and all(isinstance(r, (list, tuple)) for r in rows)
    if not listed or len({len(row) for row in rows}) != 1:
        return False
    bits = all(np.isscalar(cell) and cell in (0, 1) for row in rows for cell in row)
    return bits and any(len(set(row)) < len(row) for row in rows)


def from_sets(covers: Any, clients: Iterable[Any] | None) -> Edges:
    if (
        is_sparse(covers)
        or isinstance(covers, np.ndarray)
        or is_a(covers, "pandas", "DataFrame")
        or _are_bits(covers)
    ):
        if clients is not None:
            raise GraphError("clients= is for sets; a table has a row for each client already")
        if not is_sparse(covers):
            return from_bits(Sheet.of(covers))
        entries = covers.tocsr().tocoo()
        for at in np.flatnonzero((entries.data != 0) & (entries.data != 1))[:1]:
            raise GraphError(
                f"entry ({entries.row[at]}, {entries.col[at]}) is {entries.data[at]}, not 0 or 1"
            )
        ones = entries.data != 0
        return hypergraph(
            range(covers.shape[1]), range(covers.shape[0]), entries.col[ones], entries.row[ones]
        )
    names, members, owners = _members(covers, 0, () if clients is None else clients)
    return hypergraph(names, members.labels, owners, members.ends)


def from_hyperedges(family: Any) -> Edges:
    names, members, owners = _members(family, 1, ())
    return hypergraph(members.labels, names, members.ends, owners)
