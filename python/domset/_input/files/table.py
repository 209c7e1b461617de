"""Edge lists, CSV and TSV."""

from __future__ import annotations

import ast
import re
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..._core import Pairs, TextError, scan_pairs
from ..._errors import GraphError
from ..columns import SAMPLE_ROWS, SAY_COLUMNS, Sample, check_all_pairs, choose_ends, is_number
from ..directions import type_column, with_types
from ..doubts import warn
from ..edges import Attributes, Edges, flat, from_integers
from ..labels import with_whole_numbers
from ..libraries import edge_payloads
from ..names import end_columns, find_pair, globe_columns, twin_columns
from .dialect import Dialect, Row, sniff
from .document import Document
from .lists import SAY_LISTS, as_lists, check_not_multiline
from .matrix import is_matrix, read_matrix
from .preamble import apply_preamble, check_counts, is_metis, with_counts

_TOTAL_ROW = re.compile(rb'"?(?:grand )?(?:totals?|sum)"?[,;\t]', re.IGNORECASE)
_DICT = re.compile(rb"[^\n{]*(\{.*\})")
_TRUTHS = ("true", "false")
_SAY_HEADER = "say header=True or header=False (--header, --no-header)"
_COMMENT_OR_EDGE = 'this may be a comment or an edge; say comments="#%" or comments="" (--comments)'


def _shape(label: str) -> str:
    """What labels from one scheme have in common: v12 and v7 give v#, and b and c give a."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "#", label)


def _are_indexed(rows: list[list[str]]) -> bool:
    """Whether the rows start with their own numbers."""
    return any(
        [row[0] for row in rows] == [str(base + at) for at in range(len(rows))] for base in (0, 1)
    )


def _looks_like_header(sample: list[Row]) -> bool | None:
    """Judges by the first rows. None where those cannot tell."""
    first, body = sample[0].fields, [row.fields for row in sample[1:]]
    named = end_columns(first)
    if not first[0] or (named is not None and any(len(first[at]) > 2 for at in named)):
        return True
    if all(map(is_number, first[:2])):
        return False
    twins = [pair for pair in twin_columns(first) if len(first[pair[0]]) > 2]
    cells = {cell for row in body for cell in row}
    if twins and len(first) > 2 and not {_shape(name) for name in first} & set(map(_shape, cells)):
        return True
    if globe_columns(first) or (
        len(first) == len(body[0] if body else ()) - 1 > 1 and _are_indexed(body)
    ):
        return True
    for at, name in enumerate(first):
        numeric = bool(body) and all(
            at < len(row) and (is_number(row[at]) or row[at].lower() in _TRUTHS) for row in body
        )
        if at >= 2 and numeric and name and name.lower() not in ("na", "nan", *_TRUTHS):
            return not is_number(name)
    return None


def _is_header(first: list[str], line: int, pairs: Pairs) -> bool:
    """Judges the two labels of the first row by all rows, the first among them."""
    if np.isin(pairs.ends[:2], pairs.ends[2:]).any():
        return False
    others = (pairs.names or [])[len(set(first)) :][:1000]
    if {_shape(label) for label in first} <= {_shape(label) for label in others}:
        return False
    if end_columns(first) is not None:
        return True
    if not others or any(map(is_number, first)):
        return False
    if all(map(is_number, others)):
        return True
    doubt = f"{first[0]!r} and {first[1]!r} occur in no other row, so this may be a header"
    raise TextError(line, f"{doubt} or an edge; {_SAY_HEADER}")


def _commented_names(dialect: Dialect, first: Row) -> list[str] | None:
    """The last comment above the rows, if it names their columns."""
    above = dialect.document.text[dialect.start : first.offset].decode().strip().rpartition("\n")[2]
    if not above.startswith(("#", "%")):
        return None
    mark = None if dialect.delimiter is None else chr(dialect.delimiter)
    names = [name.strip(' "') for name in above.lstrip("#% ").split(mark)]
    if len(names) != len(first.fields) and mark is not None:
        names, mark = above.lstrip("#% ").split(), None
    wanted = dialect.document.options.columns or ()
    pairs = [end_columns(names), globe_columns(names), *twin_columns(names)]
    # In a sentence, "from" and "to" have words between them.
    telling = any(pair and (mark or abs(pair[0] - pair[1]) == 1) for pair in pairs)
    asked = any(isinstance(name, str) and name in names for name in wanted)
    fits = len(names) == len(first.fields) or (mark is not None and len(names) > len(first.fields))
    return names if fits and (telling or asked) else None


def _sample(rows: list[Row], header: bool, commented: list[str] | None) -> Sample:
    body = [row.fields for row in rows[header:]]
    if not header or (
        all(map(is_number, rows[0].fields)) and len(rows[0].fields) != len(body[0] if body else ())
    ):
        return Sample(commented, body)
    names = rows[0].fields
    shifted = bool(body) and {len(row) for row in body} == {len(names) + 1} and _are_indexed(body)
    return Sample([""] * shifted + names, body)


def _columns(dialect: Dialect, sample: Sample, line: int) -> tuple[int, int]:
    wanted = dialect.document.options.columns
    try:
        if wanted is not None:
            return find_pair(wanted, sample.names or ())
        return choose_ends(sample, spaced=dialect.delimiter is None)
    except GraphError as error:
        sif = "relations" in str(error) and dialect.delimiter in (None, ord("\t"))
        hint = ', or format="sif" (--format)' if sif and sample.names is None else ""
        raise TextError(line, f"{error}{hint}") from None


def _check_rows(dialect: Dialect, pairs: Pairs, sample: Sample) -> None:
    """Questions rows that may have been split in the wrong places."""
    options = dialect.document.options
    if pairs.doubtful_comment is not None and pairs.names is not None and options.comments is None:
        raise TextError(pairs.doubtful_comment, _COMMENT_OR_EDGE)
    if options.columns is not None:
        return
    width, line = pairs.widest
    if dialect.delimiter is not None:
        expected = pairs.width if sample.names is None else len(sample.names)
        if width > expected and (sample.names is not None or pairs.names is not None):
            raise TextError(
                line,
                f"this row has {width} fields, but the first has {expected}; put quotes around "
                f"labels that hold the delimiter, or {SAY_COLUMNS}; {SAY_LISTS}",
            )
        if pairs.ragged is not None and sample.names is None:
            warn(
                "the rows differ in length, and the first two fields of each were read as an "
                f"edge; {SAY_LISTS}"
            )
    elif pairs.ragged is not None:
        raise TextError(
            pairs.ragged[0],
            f"this row has {pairs.ragged[1]} fields, but the first has {pairs.width}; put quotes "
            f"around labels with spaces; {SAY_LISTS}; if they are edges, {SAY_COLUMNS}",
        )
    elif pairs.wordy is not None and pairs.names is not None and sample.names is None:
        raise TextError(
            pairs.wordy,
            "there are more than two words here; put quotes around labels with spaces, "
            f"or {SAY_COLUMNS}",
        )


def _check_first_row(first: Row, columns: tuple[int, int], pairs: Pairs) -> None:
    """Questions a row of numbers above rows of words."""
    picked = [first.fields[at] for at in columns]
    others = (pairs.names or [])[len(set(picked)) :][:1000]
    if (
        others
        and all(map(str.isdecimal, picked))
        and not any(map(is_number, others))
        and not np.isin(pairs.ends[:2], pairs.ends[2:]).any()
    ):
        warn(f"the first row has numbers above words, and was read as an edge; {_SAY_HEADER}")


def _other_layout(dialect: Dialect, rows: list[Row]) -> Edges | None:
    """The graph of a table that is no list of edges."""
    document, first = dialect.document, rows[0]
    check_not_multiline(document)
    if is_matrix(dialect, rows):
        if not document.says_edges:
            return read_matrix(document)
        warn(
            f'this looks like an adjacency matrix; say format="matrix" (--format), or {SAY_COLUMNS}'
        )
        return None
    counted = 2 <= len(first.fields) <= 4 and all(map(str.isdecimal, first.fields))
    if counted and len({len(row.fields) for row in rows}) > 1 and is_metis(document):
        raise TextError(first.line, 'this looks like METIS; say format="metis" (--format)')
    if not document.options.header and (lists := as_lists(dialect)) is not None:
        return replace(lists, origin="adjlist")
    if (
        len(first.fields) == 1
        and first.fields[0].isdecimal()
        and document.options.header is None
        and len(rows) > 1
        and all(len(row.fields) > 1 for row in rows[1:])
    ):
        raise TextError(first.line, "if this is the number of vertices, say header=True (--header)")
    return None


def _values(
    dialect: Dialect, sample: Sample, ends: tuple[int, int], header: bool
) -> Attributes | None:
    """The other columns, or the dicts that NetworkX writes; read only when they are asked for."""

    @cache
    def rows() -> list[Row]:
        return dialect.rows(2**62)[header:]

    def written(row: Row) -> Any:
        found = _DICT.match(dialect.document.text, row.offset)
        try:
            return found and ast.literal_eval(found[1].decode())
        except (ValueError, SyntaxError, TypeError, RecursionError):
            return None

    first = dialect.rows(12)[header:]
    if first and isinstance(written(first[0]), dict):
        return edge_payloads(lambda: map(written, rows()))
    names = [*(sample.names or ()), *range(len(sample.names or ()), sample.width)]
    places = {name: at for at, name in enumerate(names) if at not in ends and name != ""}

    def get(name: Any) -> list[str | None]:
        at = places[name]
        cells = [row.fields[at] if at < len(row.fields) else None for row in rows()]
        dialect.check_points(cell for cell in cells[:SAMPLE_ROWS] if cell)
        return cells

    return Attributes(places.keys, get) if places else None


def read_table(document: Document) -> Edges:
    dialect, options = sniff(document), document.options
    rows = dialect.rows()
    if not rows:
        return apply_preamble(document, len(document.text), Edges((), flat(np.empty(0))))
    if options.columns is None and (other := _other_layout(dialect, rows)) is not None:
        return other
    first, commented, header = rows[0], _commented_names(dialect, rows[0]), options.header
    named = any(isinstance(c, str) and not c.isdecimal() for c in options.columns or ())
    if header is None:
        header = _looks_like_header(rows)
        header = header or False if commented else True if named else header

    def scan(header: bool, columns: tuple[int, int]) -> Pairs:
        place = dialect.place(first)
        if header:
            place = dialect.place(rows[1]) if len(rows) > 1 else (b"", 0, first.line + 1)
        return scan_pairs(place, dialect.delimiter, dialect.comments, columns)

    pairs, scanned = (
        None,
        (0, 1) if options.columns is None or named else find_pair(options.columns, ()),
    )
    if header is None:
        pairs = scan(False, scanned)
        try:
            header = _is_header([first.fields[at] for at in scanned], first.line, pairs)
        except TextError:
            # What is wrong with the rows either way comes before the doubt about the first.
            _columns(dialect, _sample(rows, True, None), first.line)
            raise
    sample = _sample(rows, header, commented)
    columns = _columns(dialect, sample, first.line)
    if pairs is None or header or columns != scanned:
        pairs = scan(header, columns)
    if options.header is None and not header:
        check_counts(document, first, pairs)
        _check_first_row(first, columns, pairs)
    _check_rows(dialect, pairs, sample)
    if sample.width > 2 and _TOTAL_ROW.match(document.text[-1000:].rstrip().rpartition(b"\n")[2]):
        warn("the last row looks like totals, but was read as an edge; if it is none, drop it")
    if not len(pairs.ends):
        warn("there is a header but no edge, so the graph is empty")
    if pairs.names is None:
        edges = from_integers(pairs.ends)
    else:
        if commented is None:
            _check_preamble(dialect, first)
        edges = with_whole_numbers(Edges(tuple(pairs.names), flat(pairs.ends)))
        _check_placeholders(sample, columns, pairs.names)
    if options.columns is None and sample.width > 2 and not options.uses_values:
        check_all_pairs(sample, columns, len(edges.labels), edges.ends.reshape(-1, 2))
    edges = with_counts(document, first, pairs, edges) if header else edges
    edges = apply_preamble(document, first.offset, edges)
    edges = replace(edges, values=_values(dialect, sample, columns, header))
    if (typed := type_column(sample)) is not None and options.directed is None:
        kinds = scan(header, (typed, typed))
        edges = with_types(edges, kinds.names or [], kinds.ends[::2])
    kind = {None: "edgelist", ord("\t"): "tsv"}.get(dialect.delimiter, "csv")
    return replace(edges, origin="{}, columns {} and {}".format(kind, *map(sample.title, columns)))


def _check_placeholders(sample: Sample, columns: tuple[int, int], labels: list[str]) -> None:
    if sample.names is not None and sample.width > 2 and "-" in labels:
        warn('"-" was read as a vertex; if it stands for a missing one, drop its rows')
    titles = [str(sample.names[at]) for at in columns if sample.names and at < len(sample.names)]
    if len(titles) == 2 and len(titles[0]) > 1 and all(title in labels for title in titles):
        warn(
            f"{titles[0]!r} and {titles[1]!r} are vertices too; is the header repeated, above a "
            "second graph?"
        )


def _check_preamble(dialect: Dialect, first: Row) -> None:
    """A comment above the first row may be an edge too, unless it names the columns."""
    above = dialect.document.text[: first.offset]
    for line, text in enumerate(above.decode().split("\n"), 1):
        fields = text.split(None if dialect.delimiter is None else chr(dialect.delimiter))
        glued = re.match(r"\s*[#%][^\s#%]", text) and len(fields) == len(first.fields)
        if glued and dialect.document.options.comments is None and end_columns(fields) is None:
            raise TextError(line, _COMMENT_OR_EDGE)
