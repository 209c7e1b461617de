"""Formats with a vertex and its neighbours in each row: adjacency lists and Cytoscape's SIF."""

from __future__ import annotations

import re

from ..._core import TextError
from ..adjacency import are_mutual, from_lists
from ..advice import SAY_COLUMNS
from ..edges import Edges
from ..infer.names import end_columns
from ..input_warnings import warn
from ..labels import check_spellings, with_typed_labels
from ..numbers import is_number
from .dialect import Dialect, Row, sniff
from .document import Document
from .parsers import several

ALL_ROWS = 2**62
SAY_LISTS = 'if each row is a vertex and its neighbours, say format="adjlist" (--format)'

# House of Graphs writes "1: 2 3".
COLON_ROWS = (
    rb"\A(?:\s*[#%].*\n)*\s*\w+[ \t]?:(?:[ \t][\w, \t]*)?"
    rb"(?:\n\s*\w+[ \t]?:(?:\s|\Z)|\s*\Z)"
)

_BY_NETWORKX = re.compile(rb"\A#.*\n# GMT .*\n#")
_ATTRIBUTES = re.compile(rb"\A(?:#.*\n)*(?:\S+ 0\n)*\S+ \d+\n\S+ \{")
_DECIMAL = re.compile(r"-?\d*\.\d+")


def _edges(rows: list[list[str]]) -> Edges:
    edges = with_typed_labels(from_lists((row[0], filter(None, row[1:])) for row in rows))
    check_spellings(edges.labels)
    return edges


def _rows(dialect: Dialect) -> list[Row]:
    rows = dialect.rows(ALL_ROWS, titled=False)
    for row in rows:
        if not row.fields[0]:
            raise TextError(row.line, "a row of neighbours must start with its vertex")
    return rows


def _read_colons(document: Document) -> Edges:
    rows: dict[str, list[str]] = {}
    for line, text in enumerate(document.text.decode().split("\n"), 1):
        vertex, colon, others = (part.strip() for part in text.partition(":"))
        if text.strip() and vertex[:1] not in ("#", "%"):
            if not colon or not vertex or ":" in others:
                raise TextError(line, f"expected 'VERTEX: NEIGHBOURS', found {text!r:.60}")
            if vertex in rows:
                raise several(f"rows for vertex {vertex}, and so perhaps several graphs")
            rows[vertex] = [vertex, *others.replace(",", " ").split()]
    return _edges(list(rows.values()))


def read_lists(document: Document) -> Edges:
    if re.search(COLON_ROWS, document.text[:100_000]):
        return _read_colons(document)
    check_not_multiline(document)
    rows = _rows(sniff(document))
    fields = [row.fields for row in rows]
    if len(set(map(len, fields))) == 1 and len(fields[0]) > 2:
        heads = {row[0] for row in fields}
        if len(heads) < len(fields) or any(_DECIMAL.fullmatch(row[2]) for row in fields):
            warn(
                "these rows were read as lists of neighbours, but look like edges with weights; "
                'if so, say format="edgelist" (--format)'
            )
    if fields and end_columns(fields[0]) and document.options.header is None:
        warn(
            f"the first row, {fields[0]!r:.60}, was read as a vertex and its neighbours; if it "
            "is a header, say header=True (--header)"
        )
    return _edges(fields[bool(document.options.header) :])


def check_not_multiline(document: Document) -> None:
    head = document.text[:100_000]
    edgeless = _BY_NETWORKX.match(head) and re.fullmatch(rb"(?:#.*\n)*(?:\S+ 0\n)+", head)
    if _ATTRIBUTES.match(head) or edgeless:
        raise TextError(
            1,
            "NetworkX's multiline adjacency list is not read; give the graph from "
            "networkx.read_multiline_adjlist",
        )


def as_lists(dialect: Dialect) -> Edges | None:
    """The graph of a table whose values, or whose name, show it to be an adjacency list."""
    document = dialect.document
    if any(end_columns(row.fields) for row in dialect.rows(1, titled=False)):
        return None
    sample = [row.fields for row in dialect.rows(titled=False)]
    named = document.suffix in ("adjlist", "lst") or _BY_NETWORKX.match(document.text) is not None
    widths = set(map(len, sample))
    if not sample or (widths == {2} and not named) or not sample[0][0]:
        return None
    heads = {row[0] for row in sample}
    if len(heads) < len(sample) and len(widths) == 1 and not named:
        return None
    if any(_DECIMAL.fullmatch(cell) and cell not in heads for row in sample for cell in row[2:]):
        return None
    rows = [row.fields for row in _rows(dialect)] if _could_be(sample, named) else []
    if not rows or max(map(len, rows)) == 2 == min(map(len, rows)):
        return None
    heads, widths = {row[0] for row in rows}, set(map(len, rows))
    simple = len(heads) == len(rows) and all(len(set(row[1:])) == len(row) - 1 for row in rows)
    closed = simple and all(cell in heads for row in rows for cell in row)
    if len(widths) > 1 or widths == {1}:
        sure = closed and (max(widths) > 2 or named)
        likely = (named and (simple or not all(map(is_number, heads)))) or (
            simple and _are_names(rows, dialect)
        )
    else:
        sure, likely = are_mutual(rows), False
        if not sure and (
            named or (closed and all(len(set(row)) == len(row) for row in rows) and max(widths) > 3)
        ):
            warning = "these rows may be edges with further columns, or lists of neighbours"
            warn(f"{warning}. They were read as edges; {SAY_LISTS}")
    if (sure or likely) and document.says_edges and (len(widths) == 1 or dialect.delimiter is None):
        raise TextError(1, f"this looks like no edge list; {SAY_LISTS}, or else {SAY_COLUMNS}")
    if likely and not sure and not named:
        warn(
            "the rows differ in length, so each was read as a vertex and its neighbours; if "
            f"they are edges, {SAY_COLUMNS}"
        )
    return _edges(rows) if sure or likely else None


def _could_be(sample: list[list[str]], named: bool) -> bool:
    """A quick test on the first rows, so that a long table of edges is not read twice."""
    if named:
        return True
    if len({row[0] for row in sample}) < len(sample):
        return False
    if len(set(map(len, sample))) > 1 or are_mutual(sample, whole=False):
        return True
    return len(sample[0]) > 3 and all(len(set(row)) == len(row) for row in sample)


def _are_names(rows: list[list[str]], dialect: Dialect) -> bool:
    """Whether the rows hold only names and have three or more different lengths, as in Gephi's
    adjacency lists."""
    worded = not any(is_number(cell) or not cell for row in rows for cell in row)
    return worded and dialect.delimiter is not None and len(set(map(len, rows))) > 2


def read_sif(document: Document) -> Edges:
    """Reads SIF, where a row is a vertex, a relation and any neighbours. Rows are split at tabs if
    the file has any."""
    mark = "\t" if b"\t" in document.text else None
    rows, relations = [], {}
    for line, text in enumerate(document.text.decode().split("\n"), 1):
        fields = [field.strip() for field in text.split(mark) if field.strip()]
        if len(fields) == 2 or (len(fields) == 1 and text.count(",") + text.count(";") > 1):
            raise TextError(
                line, f"expected a vertex, a relation and a neighbour, found {text!r:.60}"
            )
        if len(fields) > 2:
            relations[fields[1]] = line
        rows += [[fields[0], *fields[2:]]] if fields else []
    labels = {label for row in rows for label in row}
    doubtful = [name for name in relations if name in labels or is_number(name)]
    if (doubtful or (rows and not relations)) and document.options.format is None:
        raise TextError(
            relations[doubtful[0]] if doubtful else 1,
            "this does not look like SIF, whose second column names relations; name its format "
            "with format= (--format)",
        )
    if document.options.header is None and rows and end_columns(rows[0]):
        warn(f"{rows[0]!r:.60} was read as an edge; if it is a header, say header=True (--header)")
    return _edges(rows[bool(document.options.header) :])
