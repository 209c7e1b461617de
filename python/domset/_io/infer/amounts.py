"""The rules for tables of how much each site gives each client."""

from __future__ import annotations

from dataclasses import replace

from ..._errors import GraphError
from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table
from . import matrices, sides
from .names import has_part, vocabulary, word

_AMOUNTS = vocabulary("amount amounts quantity area supply capacity value")
_FEATURES = vocabulary("species feature features")
_UNITS = vocabulary("pu puid unit")


def marxan_table(table: Table, options: ReadOptions) -> Schema | None:
    """Marxan's puvspr table: how much of each species each planning unit holds."""
    names, wanted = list(map(word, table.names)), ("species", "pu", "amount")
    if options.columns is not None or not set(wanted) <= set(names):
        return None
    return Schema("amounts", "it has Marxan's header", "pairs", tuple(map(names.index, wanted)))


def amount_pairs(table: Table, options: ReadOptions) -> Schema | None:
    if options.names is not None:
        return None
    say = (
        "name the columns of the client, the site and the amount, in that order, "
        "with columns= (--columns)"
    )
    if (columns := options.columns) is not None:
        used = () if isinstance(columns, str) else tuple(map(table.find, columns))
        if len(set(used)) != 3 or len(used) != 3:
            raise GraphError(f"{say}, not {columns!r}")
        return Schema("amounts", "the columns were named", "pairs", used)
    if not table.has_header or table.width < 3:
        return None
    features, units, amounts = (
        [at for at, name in enumerate(table.names) if has_part(name, words)]
        for words in (_FEATURES, _UNITS, _AMOUNTS)
    )
    named = sides.two_sides(table)
    ends = named[:2] if named and not named[2] else (*features, *units)
    values = [at for at in amounts or range(table.width) if at not in ends]
    if len(set(ends)) == len(ends) == 2 and len(values) == 1:
        return Schema("amounts", "the header names clients and sites", "pairs", (*ends, *values))
    # A table with a row for each client would not repeat one.
    first = table.head.columns[0]
    if not first.is_unique and not first.is_measure and (amounts or not first.has_numbers):
        raise GraphError(f"{table.listing()}; {say}")
    return None


def amount_matrix(table: Table, options: ReadOptions) -> Schema | None:
    schema = matrices.distance_matrix(table, options)
    return schema and replace(schema, kind="amounts")
