"""The rules for tables that have a row for each pair of a client and a site."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..._errors import GraphError
from ..input_warnings import warn
from ..numbers import TRUTHS, is_time, time_refusal
from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table
from .axis_names import globe_pairs, plane_pairs
from .identity import PLACE_NOUNS
from .names import LENGTHS, STARTS, STOPS, TIMES, has_part, twin_columns, vocabulary, word

CLIENTS = vocabulary(
    "client clients customer customers demandpoint demandnode demand household home patient "
    "resident incident kunde cliente demanda klant"
)
SITES = vocabulary(
    "site sites facility facilities candidate candidates station store supply server provider "
    "standort sitio instalacion"
)
# These words mark a column as the clients only if another column is marked as the sites.
_LIKELY_CLIENTS = vocabulary(
    "zone tract block village town neighbourhood neighborhood building taz"
)
LIKELY_SITES = vocabulary("depot warehouse hospital clinic school center centre hub shop plant")
_SETS = SITES | vocabulary("set sets subset test tests testcase sensor camera pu")
_MEMBERS = CLIENTS | vocabulary(
    "member members element elements item items line lines requirement requirements covers covered "
    "target targets mutant branch species"
)
DISTANCES = LENGTHS | TIMES | vocabulary("cost impedance")
DEMANDS = vocabulary("demand population pop people weight households residents")
SAY_PAIRS = (
    "if there is a row for each pair, name those of the client, the site and the distance, in "
    "that order, with columns= (--columns)"
)


def _with(names: Sequence[Any], words: frozenset[str], among: Sequence[int]) -> list[int]:
    return [at for at in among if has_part(names[at], words)]


def names_sides(names: Sequence[Any]) -> bool:
    """Whether one column is called a client or a member, and another a site or a set."""
    bare = {word(name).removesuffix("id").removesuffix("name") for name in names}
    return bool(bare & _MEMBERS and bare & _SETS)


def names_sets(fields: Sequence[Any]) -> bool:
    """Whether the first row of a file of sets is a header."""
    known = _SETS | _MEMBERS | LIKELY_SITES | _LIKELY_CLIENTS | PLACE_NOUNS | {"id", "name"}
    bare = [word(field).removesuffix("id").removesuffix("name") or "id" for field in fields]
    return len(bare) > 1 and bare[0] in known and bare[1].rstrip("1") in known


def _label_columns(table: Table) -> list[int]:
    names = table.names
    placed = {at for pair in [*globe_pairs(names), *plane_pairs(names)] for at in pair}
    return [
        at
        for at, column in enumerate(table.head.columns)
        if at not in placed
        and not (column.is_measure or word(names[at]) in DEMANDS - {"demand"} | {""})
        and not (has_part(names[at], DISTANCES) and column.has_numbers)
    ]


def two_sides(table: Table) -> tuple[int, int, bool] | None:
    """The columns of the clients and of the sites, and whether the header only calls them origins
    and destinations."""
    names, labels = table.names, _label_columns(table)
    # A column named just "demand" holds amounts, unless no other column can be the clients.
    ranked = sorted(labels, key=lambda at: word(names[at]) == "demand")
    clients, sites = _with(names, CLIENTS, ranked), _with(names, SITES, ranked)
    starts, stops = _with(names, STARTS | {"in"}, labels), _with(names, STOPS, labels)
    clients, sites = (
        [at for at in a if at not in b] for a, b in [(clients, sites), (sites, clients)]
    )
    if len(sites) > 2 or (starts and stops and {starts[0], stops[0]} <= set(sites)):
        sites = []
    others = [at for at in labels if at not in clients + sites]
    partners = [at for at in others if at in starts + stops] or others * (len(labels) == 2)
    if sites and (not clients or word(names[clients[0]]) == "demand"):
        clients = _with(names, _LIKELY_CLIENTS, others) or partners or clients
    elif clients and not sites and word(names[clients[0]]) != "demand":
        sites = _with(names, LIKELY_SITES, others) or partners
    elif not sites:
        clients, sites = _with(names, _LIKELY_CLIENTS, others), _with(names, LIKELY_SITES, others)
    if clients and sites and clients[0] != sites[0]:
        return clients[0], sites[0], False
    # Whatever follows an origin is its destination.
    after = [
        at for at in labels if starts and at == starts[0] + 1 and "origin" in word(names[starts[0]])
    ]
    stops = [at for at in stops if at not in starts[:1]] or after
    twins = [pair for pair in twin_columns(names) if set(pair) <= set(labels)]
    return next(((*pair, True) for pair in [*zip(starts, stops, strict=False), *twins]), None)


def _distance_columns(table: Table, sides: tuple[int, int, bool]) -> list[int]:
    names, columns = table.names, table.head.columns
    numeric = [at for at, c in enumerate(columns) if c.has_numbers and at not in sides[:2]]
    named = [at for at in _with(names, DISTANCES, numeric) if columns[at].filled]
    # A table with a column for each site may have sites called Time Square or To Let.
    may_be_matrix = columns[0].is_unique and len(numeric) >= table.width - 3
    is_plain = any(has_part(names[at], LENGTHS) or word(names[at]) in DISTANCES for at in named)
    if may_be_matrix and not (is_plain or names_sides(names) or sides[2]):
        return []
    return named or (numeric if table.width == 3 and not columns[sides[0]].is_distinct else [])


def _is_od_table(table: Table, origins: int, destinations: int) -> bool:
    """Whether the pairs are an origin-destination table and no network: the two sides differ, or
    the places are paired with themselves, or with most others."""
    tails, heads = table.labels(origins), table.labels(destinations)
    sides = set(map(str, tails)), set(map(str, heads))
    fewer, possible, shared = (
        min(map(len, sides)),
        len(sides[0]) * len(sides[1]),
        sides[0] & sides[1],
    )
    loops = sum(str(tail) == str(head) for tail, head in zip(tails, heads, strict=True))
    return len(tails) >= 4 and (
        len(shared) <= 0.05 * fewer
        or loops >= max(2, 0.8 * len(shared))
        or len(tails) >= max(6, 0.9 * (possible - len(shared)))
        or len(tails) > max(5 * fewer, 0.45 * possible)
    )


def _pairs(table: Table, sides: tuple[int, int, bool], values: list[int]) -> Schema:
    head, names, (client, site, by_direction) = table.head, table.names, sides
    bare = [at for at in values if word(names[at]) in DISTANCES]
    bare = [at for at in bare if word(names[at]) == "distance"] or bare
    if len(values) > 1 and len(bare) != 1:
        raise GraphError(
            f"the columns {head.titles(values)} may each be the distance; name one, as in "
            + head.option(client, site, values[0], format="distances")
        )
    value = (bare or values)[0]
    for other in [at for at in values if at != value and has_part(names[at], LENGTHS | TIMES)][:1]:
        warn(
            f"the reach applies to column {head.title(value)}; for the other, say "
            + head.option(client, site, other, format="distances")
        )
    if by_direction:
        # Origins are read as the clients, which usually outnumber the sites.
        clients, sites = set(table.labels(client)), set(table.labels(site))
        if len(clients) <= len(sites) and len(clients & sites) < 0.8 * len(sites) - 1:
            warn(
                f"{head.title(client)} was read as the clients and {head.title(site)} as the "
                f"sites; for the other way round, say "
                + head.option(site, client, value, format="distances")
            )
    named = "origins, destinations" if by_direction else "clients, sites"
    return Schema(
        "distances", f"the header names {named} and a distance", "pairs", (client, site, value)
    )


def evident_distances(table: Table, options: ReadOptions) -> Schema | None:
    is_open = options.may_be_places and options.columns is None and table.width > 2
    if not is_open or not table.has_header or (sides := two_sides(table)) is None:
        return None
    values = _distance_columns(table, sides)
    if sides[2]:
        values = _with(table.names, DISTANCES, values)
        values = values if values and _is_od_table(table, *sides[:2]) else []
    return _pairs(table, sides, values) if values else None


def distance_pairs(table: Table, options: ReadOptions) -> Schema | None:
    if options.names is not None:
        return None
    if (columns := options.columns) is not None:
        used = () if isinstance(columns, str) else tuple(map(table.find, columns))
        if len(used) != 3 or len(set(used)) != 3:
            raise GraphError(
                f"columns must be those of the client, the site and the distance, not {columns!r}"
            )
        return Schema("distances", "the columns were named", "pairs", used)
    sides = two_sides(table) if table.has_header and table.width > 2 else None
    if sides is not None and (values := _distance_columns(table, sides)):
        return _pairs(table, sides, values)
    # Two columns of labels before one of numbers are origins, destinations and distances.
    are_numbers = [column.has_numbers for column in table.head.columns]
    if are_numbers[1:] == [False, True] and not table.head.columns[0].is_unique:
        return _pairs(table, (0, 1, True), [2])
    last = table.width - 1
    is_typed = table.width and len(table) and not table.is_text and last not in table.index_columns
    if is_typed and is_time(cell := table.cells(last)[0]):
        raise time_refusal("the first distance", cell)
    return None


def set_pairs(table: Table, options: ReadOptions) -> Schema | None:
    if options.names is not None:
        return None
    if (columns := options.columns) is not None:
        if isinstance(columns, str) or len(columns) != 2:
            raise GraphError(f"columns must be those of the set and the member, not {columns!r}")
        return Schema("sets", "the columns were named", "pairs", tuple(map(table.find, columns)))
    head, is_named = table.head.columns, names_sides(table.names)
    entries = [column for at, column in enumerate(head) if at and at not in table.index_columns]
    are_bits = all(c.is_bits or set(map(str.lower, c.values)) <= TRUTHS.keys() for c in entries)
    if are_bits and not (table.width == 2 and is_named and not head[0].is_distinct):
        return None
    if table.origin == "array" or not table.head.rows or not (table.width == 2 or is_named):
        return None
    sets = _with(table.names, _SETS | LIKELY_SITES, range(table.width))
    members = _with(table.names, _MEMBERS | _LIKELY_CLIENTS, range(table.width))
    members = [at for at in members if at not in sets]
    if table.width == 2:
        used = (1, 0) if (sets == [1] or members == [0]) and 0 not in sets else (0, 1)
        return Schema("sets", "the format was given, and it has two columns", "pairs", used)
    if len(sets) != 1 or len(members) != 1:
        raise GraphError(
            f"{table.listing()}; name those of the set and the member with columns= (--columns)"
        )
    return Schema("sets", "the header names sets and members", "pairs", (sets[0], members[0]))
