"""Tables of distances or amounts, wide or long, as pairs of a site and a client with a value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import GraphError
from ..edges import (
    Attributes,
    Edges,
    client_source,
    flat,
    from_labels,
    hypergraph,
    positions,
    unnamed,
)
from ..input_warnings import warn
from ..labels import check_spellings, distinct, typed
from ..numbers import Cells, Floats, as_floats, is_blank, refusal, rounding_of
from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table


def _checked(floats: Floats, cells: Any, subject: Any, blanks: bool, noun: str) -> Floats:
    """Validates the values. If `blanks` are allowed, a blank means no route, or no amount.
    `cells` supplies the raw values for error messages."""
    wrong = np.flatnonzero(~(floats >= 0) | (np.isinf(floats) & (noun == "amount"))).tolist()
    shown_cells: Cells = cells() if wrong else ()
    for at in wrong:
        if not (blanks and is_blank(shown_cells[at])):
            infinite = ", or inf for a pair that is out of reach" * (noun == "distance")
            raise refusal(
                f"the {noun} {subject(at)}", shown_cells[at], f"a number of 0 or more{infinite}"
            )
    return np.where(np.isnan(floats), np.inf, floats) if wrong else floats


def _subject(site: Any, client: Any) -> str:
    return f"from site {site!r} to client {client!r}"


def _measured(edges: Edges, floats: Floats) -> Edges:
    """Drops the pairs at an infinite distance, which no site can reach."""
    ends, finite = edges.ends, np.isfinite(floats)
    if not finite.all():
        ends, floats = ends[np.repeat(finite, 2)], floats[finite]
    return replace(edges, ends=ends, values=unnamed(floats))


def matrix_labels(table: Table, schema: Schema) -> tuple[Sequence[Any], Sequence[Any]]:
    """The labels of the rows and of the columns of a table with a column for each site."""
    names: Sequence[Any] = range(len(schema.used))
    if table.has_header:
        names = [table.names[at] for at in schema.used]
        # Only pandas and dicts have names that are not text.
        names = typed(names) if table.index is None and set(map(type, names)) == {str} else names
    rows = table.row_labels() if schema.label is None else table.whole_labels(schema.label)
    return distinct(rows, "rows"), distinct(names, "columns")


def _from_matrix(table: Table, schema: Schema, turned: bool) -> Edges:
    (rows, names), columns = matrix_labels(table, schema), schema.used
    table.check_numbers(columns)

    def column(at: int, name: Any) -> Floats:
        def subject(row: int) -> str:
            return _subject(*((rows[row], name) if turned else (name, rows[row])))

        return _checked(
            table.floats(at),
            lambda: table.cells(at),
            subject,
            table.origin != "array",
            schema.kind[:-1],
        )

    floats = np.concatenate([*map(column, columns, names), np.empty(0)])
    # Half of a square table has no header, since its columns are its rows.
    if len(names) == len(rows) and not table.has_header and np.isinf(floats).mean() > 0.3:
        names = rows
    pairs = np.indices((len(names), len(rows)), dtype=np.uint32).reshape(2, -1)
    others = sorted(set(range(table.width)) - {*columns, schema.label, *table.index_columns})
    attributes = (
        _columns_by_label(table, others, np.arange(len(rows)), len(rows)) if others else None
    )
    if turned:
        edges = replace(hypergraph(rows, names, *pairs[::-1]), attribute=attributes)
    else:
        clients = Edges(rows, flat(np.empty(0)), attribute=attributes)
        edges = replace(hypergraph(names, rows, *pairs), clients=clients)
    origin = f"{table.origin}, a row for each {'site' if turned else 'client'}"
    return replace(_measured(edges, floats), origin=origin, rounding=table.rounding(columns))


def _columns_by_label(
    table: Table, others: list[int], label_of_row: NDArray[Any], count: int
) -> Attributes:
    """The columns that have one value for each owner, such as a client's demand."""

    def get(name: Any) -> list[Any]:
        found: dict[int, Any] = {}
        for at in (at for at in others if table.names[at] == name):
            for owner, value in zip(label_of_row.tolist(), table.values(at), strict=True):
                if found.setdefault(owner, value) != value:
                    return [None] * count
        return [found.get(owner) for owner in range(count)]

    return Attributes(lambda: [table.names[at] for at in others], get)


def _from_pairs(
    clients: Edges, sites: Edges, floats: Floats, cells: Any, blanks: bool, noun: str
) -> Edges:
    """Builds the table from one pair for each row. The `ends` of `clients` and `sites` give the
    pair's two positions."""

    def subject(at: int) -> str:
        return _subject(sites.labels[sites.ends[at]], clients.labels[clients.ends[at]])

    floats = _checked(floats, cells, subject, blanks, noun)
    keys = sites.ends.astype(np.int64) << 32 | clients.ends
    order = np.argsort(keys, kind="stable")
    again = np.flatnonzero(np.diff(keys[order]) == 0)
    # A distance may be stated twice, but two equal amounts might be meant to add up.
    differ = (floats[order[again]] != floats[order[again + 1]]) | (noun == "amount")
    for at in order[again[differ][:1]].tolist():
        site, client = sites.labels[sites.ends[at]], clients.labels[clients.ends[at]]
        raise GraphError(f"site {site!r} and client {client!r} have more than one row; keep one")
    if len(again):
        floats = floats.copy()
        floats[order[again + 1]] = np.inf
    return _measured(hypergraph(sites.labels, clients.labels, sites.ends, clients.ends), floats)


def _from_rows(table: Table, places: tuple[int, ...], noun: str) -> Edges:
    clients, sites = (from_labels(table.whole_labels(at)) for at in places[:2])
    check_spellings(clients.labels)
    check_spellings(sites.labels)
    table.check_numbers(places[2:])
    edges = _from_pairs(
        clients, sites, table.floats(places[2]), lambda: table.cells(places[2]), True, noun
    )
    others = [at for at in range(table.width) if at not in places]
    side_columns = [
        _columns_by_label(table, others, side.ends, len(side.labels)) for side in (clients, sites)
    ]
    return replace(
        edges,
        attribute=side_columns[1],
        rounding=table.rounding(places[2:]),
        clients=Edges(clients.labels, clients.ends[:0], attribute=side_columns[0]),
        origin="{}, clients {}, sites {}, in the unit of {}".format(
            table.origin, *map(table.head.title, places)
        ),
    )


def _is_triangle(tails: NDArray[Any], heads: NDArray[Any], count: int) -> bool:
    """Whether these pairs of different places are one half of a square table."""
    if len(tails) != count * (count - 1) // 2:
        return False
    keys = np.minimum(tails, heads).astype(np.int64) * count + np.maximum(tails, heads)
    stepped = (np.sort(np.bincount(tails, minlength=count)) == np.arange(count)).all()
    return bool(stepped) and len(np.unique(keys)) == len(keys)


def _among_themselves(edges: Edges, diagonal: Any) -> Edges:
    """Fills in the diagonal or the other triangle, which tables among the same places often
    omit."""
    if diagonal is not None and (not isinstance(diagonal, Real) or not float(diagonal) >= 0):
        raise ValueError(f"diagonal must be a number of 0 or more, not {diagonal!r}")
    sites, clients = edges.labels, client_source(edges).labels
    if edges.values is None or (diagonal is None and len(clients) > 2 * len(sites)):
        return edges
    place = positions([*sites, *clients])
    count, shared = len(place), len(sites) + len(clients) - len(place)
    of_client = np.fromiter(map(place.__getitem__, clients), np.uint32, len(clients))
    tails, heads, floats = edges.ends[::2], of_client[edges.ends[1::2]], edges.values.get(True)
    is_diagonal = tails == heads
    # Unlabelled rows and columns always have matching labels, so they need a larger table as
    # evidence.
    least = 5 if isinstance(sites, range) and isinstance(clients, range) else 2
    if (
        count > least
        and shared >= count - 2
        and _is_triangle(tails[~is_diagonal], heads[~is_diagonal], count)
    ):
        warn("each pair of places is listed one way only, and was taken to hold both ways")
        lacking = np.setdiff1d(np.arange(count), tails[is_diagonal])
        ends = [[tails, heads[~is_diagonal], lacking], [heads, tails[~is_diagonal], lacking]]
        whole = hypergraph(tuple(place), tuple(place), *map(np.concatenate, ends))
        floats = np.concatenate(
            [floats, floats[~is_diagonal], np.full(len(lacking), diagonal or 0.0)]
        )
        return replace(_measured(whole, floats), origin=edges.origin, rounding=edges.rounding)
    if diagonal is None:
        same = shared >= max(0.6 * count, 0.8 * min(len(sites), len(clients)), 2 + (least > 2))
        if same and len(tails) and not is_diagonal.any():
            warn(
                "the sites are the clients, but no place is paired with itself, so a pick does not "
                "serve its own place; say diagonal=0 (--diagonal 0) if it does, or inf if not"
            )
        return edges
    lacking = np.flatnonzero((of_client < len(sites)) & ~np.isin(of_client, tails[is_diagonal]))
    added = np.column_stack([of_client[lacking], lacking]).astype(np.uint32).reshape(-1)
    floats = np.concatenate([floats, np.full(len(lacking), float(diagonal))])
    return _measured(replace(edges, ends=np.concatenate([edges.ends, added])), floats)


def to_distances(table: Table, schema: Schema, options: ReadOptions) -> Edges:
    if schema.layout == "matrix":
        edges = _from_matrix(table, schema, options.sites_in_rows)
    elif options.sites_in_rows:
        raise GraphError(
            "sites_in_rows is for a table with a column for each client, but this has a row for "
            "each pair; to swap its sides, say "
            + table.head.option(*schema.used[1::-1], schema.used[2])
        )
    else:
        edges = _from_rows(table, schema.used, schema.kind[:-1])
    return edges if schema.kind == "amounts" else _among_themselves(edges, options.diagonal)


def _from_sides(rows: Edges, columns: Edges, cells: Cells, options: ReadOptions) -> Edges:
    clients, sites = (columns, rows) if options.sites_in_rows else (rows, columns)
    noun = "amount" if options.kind == "amounts" else "distance"
    edges = _from_pairs(
        clients, sites, as_floats(cells), lambda: cells, isinstance(cells, list), noun
    )
    edges = replace(edges, rounding=rounding_of(cells))
    return edges if noun == "amount" else _among_themselves(edges, options.diagonal)


def from_sparse(matrix: Any, options: ReadOptions) -> Edges:
    entries = matrix.tocoo()
    sides = zip(matrix.shape, (entries.row, entries.col), strict=True)
    rows, columns = (Edges(range(count), ends.astype(np.uint32)) for count, ends in sides)
    return _from_sides(rows, columns, entries.data, options)


def from_dicts(table: Mapping[Any, Mapping[Any, Any]], options: ReadOptions) -> Edges:
    rows = from_labels([label for label, row in table.items() for _ in row], first=table)
    columns = from_labels([label for row in table.values() for label in row])
    return _from_sides(rows, columns, [d for row in table.values() for d in row.values()], options)
