"""Tables of distances, wide or long, as pairs of a site and a client with a value each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError
from . import opened
from .edges import Attributes, Edges, from_labels
from .labels import check_spellings
from .libraries import is_sparse
from .names import word
from .options import ReadOptions
from .sets import hypergraph
from .sheet import Sheet
from .values import checked

_CLIENTS = {"client", "customer", "demandpoint", "household"}
_SITES = {"site", "facility", "candidate", "station", "store"}
_DISTANCES = {"distance", "dist", "length", "time", "traveltime", "duration", "cost"}
_DISTANCES |= {"metres", "meters", "km", "miles", "minutes", "seconds"}


def _with_distances(edges: Edges, values: Any) -> Edges:
    """An infinite distance is one that no reach spans."""

    def subject(at: int) -> str:
        site, client = edges.ends[2 * at : 2 * at + 2].tolist()
        clients = edges.clients.labels if edges.clients else ()
        return f"the distance from site {edges.labels[site]!r} to client {clients[client]!r}"

    try:
        floats = checked(values, subject, 0, endless=True)
    except GraphError as error:
        raise GraphError(f"{error}, or inf for a pair that is out of reach") from None
    ends, finite = edges.ends, np.isfinite(floats)
    if not finite.all():
        ends, floats = ends[np.repeat(finite, 2)], floats[finite]
    return replace(edges, ends=ends, values=Attributes.of_columns({True: floats}, len(floats)))


def _from_wide(sheet: Sheet) -> Edges:
    clients, sites, columns = sheet.wide()
    pairs = np.indices((len(sites), len(clients)), dtype=np.uint32).reshape(2, -1)
    typed = bool(columns) and all(isinstance(column, np.ndarray) for column in columns)
    values = np.concatenate(columns) if typed else [cell for column in columns for cell in column]
    return _with_distances(hypergraph(sites, clients, *pairs), values)


def _own_columns(sheet: Sheet, others: list[int], owners: NDArray[Any], count: int) -> Attributes:
    """The columns that have one value for each owner, such as a client's demand."""

    def get(name: Any) -> list[Any]:
        found: dict[int, Any] = {}
        for at in (at for at in others if sheet.names[at] == name):
            for owner, value in zip(owners.tolist(), sheet.values(at), strict=True):
                if found.setdefault(owner, value) != value:
                    return [None] * count
        return [found.get(owner) for owner in range(count)]

    return Attributes(lambda: [sheet.names[at] for at in others], get)


def _from_pairs(clients: Edges, sites: Edges, values: Any) -> Edges:
    """The `ends` of each hold a position for each row."""
    keys, counts = np.unique(sites.ends.astype(np.int64) << 32 | clients.ends, return_counts=True)
    for key in keys[counts > 1][:1].tolist():
        site, client = sites.labels[key >> 32], clients.labels[key % 2**32]
        raise GraphError(f"site {site!r} and client {client!r} have more than one row; keep one")
    return _with_distances(
        hypergraph(sites.labels, clients.labels, sites.ends, clients.ends), values
    )


def _from_long(sheet: Sheet, places: list[int]) -> Edges:
    clients, sites = (from_labels(sheet.labels(at)) for at in places[:2])
    check_spellings(clients.labels)
    check_spellings(sites.labels)
    edges = _from_pairs(clients, sites, sheet.columns[places[2]])
    others = [at for at in range(len(sheet.names)) if at not in places]
    own = [_own_columns(sheet, others, side.ends, len(side.labels)) for side in (clients, sites)]
    return replace(
        edges, attribute=own[1], clients=Edges(clients.labels, clients.ends[:0], attribute=own[0])
    )


def _long_columns(sheet: Sheet, columns: Sequence[Any] | None) -> list[int] | None:
    """The columns of the client, the site and the distance; None for a wide table."""
    if columns is not None:
        places = [] if isinstance(columns, str) else [sheet.find(name) for name in columns]
        if len(places) != 3 or len(set(places)) != 3:
            raise GraphError(
                f"columns must be those of the client, the site and the distance, not {columns!r}"
            )
        return places
    words = [word(name).removesuffix("id").removesuffix("name") for name in sheet.names]
    found = [
        [at for at, w in enumerate(words) if w in kind] for kind in (_CLIENTS, _SITES, _DISTANCES)
    ]
    if all(len(places) == 1 for places in found):
        return [places[0] for places in found]
    if found[2] or not all(map(sheet.is_numeric, range(1, len(words)))):
        raise GraphError(
            f"the columns are {list(sheet.names)!r:.300}; if there is a row for each pair, name "
            "those of the client, the site and the distance, in that order, with columns= "
            "(--columns)"
        )
    return None


def to_distances(table: Any, options: ReadOptions) -> Edges:
    if is_sparse(table):
        entries = table.tocoo()
        sides = zip(table.shape, (entries.row, entries.col), strict=True)
        clients, sites = (Edges(range(count), ends.astype(np.uint32)) for count, ends in sides)
        return _from_pairs(clients, sites, entries.data)
    if isinstance(table, Mapping) and all(isinstance(row, Mapping) for row in table.values()):
        clients = from_labels([client for client, row in table.items() for _ in row], first=table)
        sites = from_labels([site for row in table.values() for site in row])
        return _from_pairs(clients, sites, [d for row in table.values() for d in row.values()])
    with opened(table, options) as sheet:
        places = _long_columns(sheet, options.columns)
        edges = _from_wide(sheet) if places is None else _from_long(sheet, places)
        return replace(edges, origin=f"{'wide' if places is None else 'long'} table of distances")
