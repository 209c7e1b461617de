"""Road networks in the TNTP format of transport research."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import TextError
from ..._errors import GraphError
from ..edges import flat
from ..readings import Reading
from ..table import Table
from .delimited import Delimited, read_delimited
from .dialect import Row, sniff
from .document import Document
from .preamble import with_isolated

# The format fixes the order of the columns; files spell their names in many ways.
_COLUMNS = [
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
]


def read_tntp(document: Document) -> Reading | Table:
    """A file of links is a directed graph. One of nodes or flows is a plain table."""
    text, options = document.text.replace(b";", b" "), document.options
    if b"<TOTAL OD FLOW>" in text or re.search(rb"^\s*Origin\s+\d", text, re.MULTILINE):
        raise GraphError(
            "this holds trips, which are no distances; give the file of links, _net.tntp"
        )
    facts = {k.decode(): int(v) for k, v in re.findall(rb"<([A-Z ]+)>[ \t]*(\d{1,18})", text)}
    if "NUMBER OF LINKS" not in facts:
        return read_delimited(replace(document, text=text, options=replace(options, delimiter=" ")))
    plain = replace(options, delimiter=" ", comments="<~#", header=True, columns=None)
    dialect = sniff(replace(document, text=text, options=plain))
    if not (rows := dialect.rows(titled=False)):
        raise GraphError("there are no links; is the file cut off?")
    if not all(field.isdecimal() for field in rows[0].fields[:2]):
        rows = rows[1:]
    # The length follows the capacity, unless the file has no room for both.
    width = len(rows[0].fields)
    names = ["init_node", "term_node", "length"] if width == 3 else _COLUMNS[:width]
    header = Row(rows[0].line, rows[0].offset, names, width)
    table = Delimited(dialect, [header, *rows], header=True, edges=True)
    edges = replace(table.pairs((0, 1)), values=table.edge_values((0, 1)))
    if (found := len(edges.ends) // 2) != facts["NUMBER OF LINKS"]:
        raise TextError(
            document.last_line(),
            f"the header declares {facts['NUMBER OF LINKS']} links, but the file has {found}",
        )
    edges = with_isolated(document, edges, facts.get("NUMBER OF NODES", 0), (1, 0))
    first_through = facts.get("FIRST THRU NODE", 1)
    is_zone = [first_through > 1 and type(n) is int and n < first_through for n in edges.labels]
    zones = flat(np.flatnonzero(is_zone)) if any(is_zone) else None
    return replace(edges, directed=True, origin="tntp", zones=zones)
