"""Power grids as MATPOWER's case files have them (Zimmerman, Murillo-Sánchez and Thomas, 2011)."""

from __future__ import annotations

import re
from typing import Any

from ..._core import TextError
from ..._errors import GraphError
from ..edges import Edges
from ..input_warnings import warn
from ..numbers import is_number
from ..records import Records
from .document import Document

_ISOLATED = 4
# Column positions, counted from 0.
_GENERATOR_STATUS, _BRANCH_STATUS = 7, 10


def _matrix(text: str, name: str, least: int) -> list[tuple[int, list[Any]]] | None:
    """The line and the entries of each row. An entry that is an expression stays text."""
    found = re.search(rf"^[ \t]*(?:mpc\.)?{name}[ \t]*=\s*\[([^\]]*)(\]?)", text, re.MULTILINE)
    if found is None:
        return None
    first, rows = text.count("\n", 0, found.start(1)) + 1, []
    if not found[2]:
        raise TextError(first, f"mpc.{name} is never closed; is the file cut off?")
    for line, row_text in enumerate(re.sub(r"\.\.\..*\n", " ", found[1]).split("\n"), first):
        for entries in filter(None, (row.replace(",", " ").split() for row in row_text.split(";"))):
            if len(entries) < least or not is_number(entries[0]):
                raise TextError(
                    line, f"expected a row of mpc.{name}, found {row_text.strip()!r:.60}"
                )
            rows.append((line, [float(x) if is_number(x) else x for x in entries]))
    return rows


def read_matpower(document: Document) -> Edges:
    """A bus has `zero_injection` if it has neither a load nor a generator in service."""
    text = re.sub(
        r"(?ms)^\s*%\{\s*$.*?^\s*%\}", lambda x: "\n" * x[0].count("\n"), document.text.decode()
    )
    text, records = re.sub("%.*", "", text), Records()
    buses, branches = _matrix(text, "bus", 4), _matrix(text, "branch", 2)
    if branches is None:
        raise GraphError("a MATPOWER case has a matrix mpc.branch, and this has none")
    generators = (row for _, row in _matrix(text, "gen", 1) or ())
    fed = {
        row[0] for row in generators if len(row) <= _GENERATOR_STATUS or row[_GENERATOR_STATUS] > 0
    }
    isolated = {row[0] for _, row in buses or () if row[1] == _ISOLATED}
    for _, (bus, _, real, reactive, *_) in buses or ():
        if bus not in isolated:
            idle = real == reactive == 0 and bus not in fed
            records.add_vertex(int(bus), {"zero_injection": idle, "load": real})
    if isolated:
        warn(f"{len(isolated)} buses are marked as isolated, and were left out")
    for line, row in branches:
        if row[_BRANCH_STATUS:][:1] != [0] and isolated.isdisjoint(row[:2]):
            for bus in row[:2]:
                if isinstance(bus, str) or (buses is not None and bus not in records.vertices):
                    raise TextError(line, f"the branch names bus {bus}, which mpc.bus lacks")
            impedance = dict(zip(("r", "x"), row[2:], strict=False))
            records.add_edge(int(row[0]), int(row[1]), False, impedance)
    return records.finish(False)
