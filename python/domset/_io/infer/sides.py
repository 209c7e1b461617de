"""Who are the clients and who the sites, in a table of distances or of sets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import GraphError
from ..input_warnings import warn
from ..labels import typed
from ..numbers import TRUTHS, is_time, time_refusal
from ..table import Table
from .axis_names import globe_pairs, plane_pairs
from .identity import PLACE_NOUNS, distinct, is_id, is_label_word, is_name, is_place_noun
from .names import LENGTHS, STARTS, STOPS, TIMES, has_part, parts, vocabulary, word

_CLIENTS = vocabulary(
    "client clients customer customers demandpoint demandnode demand household home patient "
    "resident incident kunde cliente demanda klant"
)
_SITES = vocabulary(
    "site sites facility facilities candidate candidates station store supply server provider "
    "standort sitio instalacion"
)
# These words mark a column as the clients only if another column is marked as the sites.
_LIKELY_CLIENTS = vocabulary(
    "zone tract block village town neighbourhood neighborhood building taz"
)
_LIKELY_SITES = vocabulary("depot warehouse hospital clinic school center centre hub shop plant")
_SETS = _SITES | vocabulary("set sets subset test tests testcase sensor camera")
_MEMBERS = _CLIENTS | vocabulary(
    "member members element elements item items line lines requirement requirements covers covered "
    "target targets mutant branch"
)
_DISTANCES = LENGTHS | TIMES | vocabulary("cost impedance")
_DEMANDS = vocabulary("demand population pop people weight households residents")
_SAY_LONG = (
    "if there is a row for each pair, name those of the client, the site and the distance, in "
    "that order, with columns= (--columns)"
)


@dataclass(frozen=True, eq=False)
class Long:
    """The columns of a table with a row for each pair."""

    client: int
    site: int
    distance: int
    # Whether the names give only origin and destination, and do not say which is the site.
    by_direction: bool = False
    # Another column that could be the distance, such as a travel time.
    alternative: int | None = None


def _with(names: Sequence[Any], words: frozenset[str], among: Sequence[int]) -> list[int]:
    return [at for at in among if has_part(names[at], words)]


def names_sides(names: Sequence[Any]) -> bool:
    """Whether one column is called a client or a member, and another a site or a set."""
    bare = {word(name).removesuffix("id").removesuffix("name") for name in names}
    return bool(bare & _MEMBERS and bare & _SETS)


def is_corner(name: str) -> bool:
    """Whether this text, in a table's top left cell, names a column of labels."""
    sided = len(parts(name)) > 1 and not any(map(str.isdecimal, parts(name)))
    return is_label_word(name) or is_place_noun(name) or (sided and (is_id(name) or is_name(name)))


def _label_columns(table: Table) -> list[int]:
    names, columns = table.names, table.head.columns
    placed = {at for pair in [*globe_pairs(names), *plane_pairs(names)] for at in pair}
    return [
        at
        for at, column in enumerate(columns)
        if at not in placed
        and not (column.is_measure or word(names[at]) in _DEMANDS - {"demand"})
        and not (has_part(names[at], _DISTANCES) and column.has_numbers)
    ]


def _two_sides(table: Table, labels: list[int]) -> tuple[int, int, bool] | None:
    names = table.names
    # A column named just "demand" holds amounts, unless no other column can be the clients.
    ranked = sorted(labels, key=lambda at: word(names[at]) == "demand")
    clients, sites = _with(names, _CLIENTS, ranked), _with(names, _SITES, ranked)
    starts, stops = _with(names, STARTS | {"in"}, labels), _with(names, STOPS, labels)
    clients, sites = (
        [at for at in a if at not in b] for a, b in [(clients, sites), (sites, clients)]
    )
    if len(sites) > 2 or (starts and stops and {starts[0], stops[0]} <= set(sites)):
        sites = []
    others = [at for at in labels if at not in clients + sites]
    directed = [at for at in others if at in starts + stops]
    if sites and (not clients or word(names[clients[0]]) == "demand"):
        only = others if len(labels) == 2 else []
        clients = _with(names, _LIKELY_CLIENTS, others) or directed or only or clients
    elif clients and not sites and word(names[clients[0]]) != "demand":
        sites = _with(names, _LIKELY_SITES, others) or directed or (others * (len(labels) == 2))
    elif not sites:
        clients, sites = _with(names, _LIKELY_CLIENTS, others), _with(names, _LIKELY_SITES, others)
    if clients and sites and clients[0] != sites[0]:
        return clients[0], sites[0], False
    stops = [at for at in stops if at not in starts[:1]]
    return (starts[0], stops[0], True) if starts and stops else None


def evident_long(table: Table) -> Long | None:
    """The client, site and distance columns, if all three have telling names."""
    if not table.has_header or table.width < 3:
        return None
    names, columns = table.names, table.head.columns
    numeric = [at for at, column in enumerate(columns) if column.has_numbers]
    values = _with(names, _DISTANCES, numeric)
    sides = _two_sides(table, _label_columns(table))
    if sides is None:
        return None
    # A wide table may have sites called Time Square or To Let.
    wide = len(columns[0].values) == len(columns[0].cells) and len(numeric) >= table.width - 1
    plain = any(has_part(names[at], LENGTHS) or word(names[at]) in _DISTANCES for at in values)
    if wide and not (plain or names_sides(names) or sides[2]):
        return None
    rest = [at for at in numeric if at not in sides[:2]]
    values = [at for at in values if at in rest and columns[at].filled] or (
        rest if table.width == 3 and not columns[sides[0]].is_distinct else values
    )
    bare = [at for at in values if word(names[at]) in _DISTANCES]
    bare = [at for at in bare if word(names[at]) == "distance"] or bare
    if len(values) > 1 and len(bare) != 1:
        raise GraphError(
            f"the columns {table.head.titles(values)} may each be the distance; name one, as in "
            + table.head.option(*sides[:2], values[0])
        )
    if not values:
        return None
    value = (bare or values)[0]
    rivals = [at for at in values if at != value and has_part(names[at], LENGTHS | TIMES)]
    return Long(sides[0], sides[1], value, sides[2], rivals[0] if rivals else None)


def _repeats_like_pairs(table: Table) -> bool:
    if not 3 <= table.width <= 4 or len(table.head.rows) < 4:
        return False
    one, other = table.head.columns[table.width - 3 : table.width - 1]
    if not (one.is_whole or not one.has_numbers) or not other.is_whole:
        return False
    rows = len(one.cells)
    once = len(set(zip(one.cells, other.cells, strict=True))) == rows
    return once and len(one.values) * len(other.values) <= 1.5 * rows + 1 < 1.5 * rows * rows


def _is_square(table: Table) -> bool:
    """Whether the first column holds the names of most others."""
    labels = table.head.columns[0].values
    return 2 * sum(str(name) in labels for name in table.names) > min(len(labels), table.width)


def _corner(table: Table) -> int:
    """The column of a wide table that would hold the labels: the first, or the only text column."""
    worded = [at for at, column in enumerate(table.head.columns) if not column.has_numbers]
    named = [at for at, name in enumerate(table.names) if word(name) in ("client", "id")]
    alone = len(worded) == 1 and table.head.columns[worded[0]].is_distinct
    named = [*table.index_columns, *named]
    return worded[0] if alone else named[0] if named and not worded else 0


def choose_long(table: Table, columns: Sequence[Any] | None) -> Long | None:
    """The columns of a table with a row for each pair. None if the table has a column for each
    site."""
    if columns is not None:
        places = [] if isinstance(columns, str) else [table.find(name) for name in columns]
        if len(places) != 3 or len(set(places)) != 3:
            raise GraphError(
                f"columns must be those of the client, the site and the distance, not {columns!r}"
            )
        return Long(places[0], places[1], places[2])
    if (found := evident_long(table)) is not None:
        return found
    last = table.width - 1
    if (
        table.width
        and len(table)
        and not table.is_text
        and last not in table.index_columns
        and is_time(cell := table.cells(last)[0])
    ):
        raise time_refusal("the first distance", cell)
    if globe_pairs(table.names) and not _is_square(table):
        raise GraphError("these are coordinates, not distances; use Points (--format points)")
    if any(not table.head.columns[x].is_whole for x, _ in plane_pairs(table.names[:100])):
        warn("x and y were read as sites; if they are coordinates, use Points (--format points)")
    if not table.is_bare_numbers:
        corner = _corner(table)
        worded = not all(c.has_numbers for at, c in enumerate(table.head.columns) if at != corner)
        if worded or any(word(name) in _DISTANCES for name in table.names[1:]):
            raise GraphError(f"{table.listing()}; {_SAY_LONG}")
    if _repeats_like_pairs(table):
        warn(f"each column was read as a site, but the rows look like pairs; {_SAY_LONG}")
    return None


def _names_rows(table: Table) -> bool:
    """Whether the first column of a wide table holds labels."""
    if table.is_bare_numbers:
        return False
    if 0 in table.index_columns:
        return True
    if not table.width or not table.head.rows:
        return bool(table.width) and is_corner(str(table.names[0]))
    name, (first, *others) = table.names[0], table.head.columns
    if first.cells[0].lower() in TRUTHS:
        return False
    if not first.has_numbers or (table.has_header and is_label_word(name)):
        return True
    own_index = table.index is not None and not isinstance(table.index, range)
    if own_index or not others or not first.is_whole or len(first.values) < len(first.cells):
        return False
    if table.has_header:
        sites = [str(site) for site in table.names[1:]]
        alike = any(parts(site)[:1] == parts(name)[:1] for site in sites)
        if first.values == set(sites) or (not alike and (is_corner(str(name)) or is_id(name))):
            return True
    numbers = table.floats(0)
    rising = (np.diff(numbers) > 0).all() and len(table) > (3 if table.has_header else 5)
    fractions = len(table) > 2 and all(column.is_measure for column in others)
    if (rising and (table.has_header or table.is_text)) or (fractions and table.origin != "array"):
        warn(
            f"column {name!r} was read as a site, but {'counts up' if rising else 'looks like ids'}"
            '; if it names the clients, call it "client"'
        )
    return False


def wide_layout(table: Table) -> tuple[Sequence[Any], Sequence[Any], list[int], list[int]]:
    """The row labels, the column labels, the distance columns and any demand columns of a wide
    table."""
    corner = _corner(table) if table.has_header else 0
    others = [at for at in range(table.width) if at != corner]
    labelled = corner > 0 or _names_rows(table)
    others = others if labelled else list(range(table.width))
    others = [at for at in others if at not in table.index_columns]
    placed = {at for pair in globe_pairs(table.names)[:1] for at in pair}
    spare = [at for at in others if at in placed or word(table.names[at]) in _DEMANDS]
    columns = [at for at in others if at not in spare]
    names: Sequence[Any] = range(len(columns))
    if table.has_header:
        names = [table.names[at] for at in columns]
        # Only pandas and dicts have names that are not text.
        names = (
            typed(names) if table.index is None and all(type(n) is str for n in names) else names
        )
    rows = table.whole_labels(corner) if labelled else table.row_labels()
    return distinct(rows, "rows"), distinct(names, "columns"), columns, spare


def _rows_look_like_sites(table: Table) -> bool:
    if not table.has_header or not table.width:
        return False
    corner, others = table.names[0], table.names[1:]
    if not table.head.rows or not (is_corner(str(corner)) or not table.head.columns[0].has_numbers):
        return all(has_part(name, _CLIENTS) for name in table.names)
    sited = has_part(corner, _SITES | _LIKELY_SITES) and not has_part(corner, _CLIENTS)
    return sited or (bool(others) and all(has_part(name, _CLIENTS) for name in others))


def check_rows_are_clients(table: Table, rows: Sequence[Any], names: Sequence[Any]) -> None:
    if _rows_look_like_sites(table) and set(rows) != set(names):
        warn(
            "the rows were read as clients, but the header suggests that they are sites; if so, "
            'say sites_in_rows=True (--sites-in-rows), and if not, call the first column "client"'
        )


def names_sets(fields: Sequence[Any]) -> bool:
    """Whether the first row of a file of sets is a header."""
    known = _SETS | _MEMBERS | _LIKELY_SITES | _LIKELY_CLIENTS | PLACE_NOUNS | {"id", "name"}
    bare = [word(field).removesuffix("id").removesuffix("name") or "id" for field in fields]
    return len(bare) > 1 and bare[0] in known and bare[1].rstrip("1") in known


def set_columns(table: Table, columns: Sequence[Any] | None) -> tuple[int, int]:
    """The set and the member, in a table with a row for each such pair."""
    if columns is not None:
        if isinstance(columns, str) or len(columns) != 2:
            raise GraphError(f"columns must be those of the set and the member, not {columns!r}")
        return table.find(columns[0]), table.find(columns[1])
    everyone = range(table.width)
    sets = _with(table.names, _SETS | _LIKELY_SITES, everyone)
    members = [
        at for at in _with(table.names, _MEMBERS | _LIKELY_CLIENTS, everyone) if at not in sets
    ]
    if table.width == 2:
        return (1, 0) if (sets == [1] or members == [0]) and 0 not in sets else (0, 1)
    if len(sets) != 1 or len(members) != 1:
        raise GraphError(
            f"{table.listing()}; name those of the set and the member with columns= (--columns)"
        )
    return sets[0], members[0]
