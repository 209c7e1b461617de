"""Reads the rows of a text file as edges, and warns of the ambiguities that only text has."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._core import Pairs, TextError
from ..advice import SAY_COLUMNS
from ..edges import Edges, flat, from_integers
from ..infer.names import end_columns
from ..input_warnings import warn
from ..labels import with_whole_numbers
from ..numbers import is_number
from ..sample import Sample
from .dialect import Dialect, Row
from .header import SAY_HEADER
from .lists import SAY_LISTS, as_lists, check_not_multiline
from .matrix import is_matrix, read_matrix
from .preamble import apply_preamble, check_counts, check_not_sets, is_metis, with_counts

_COMMENT_OR_EDGE = 'this may be a comment or an edge; say comments="#%" or comments="" (--comments)'


def _check_rows(dialect: Dialect, pairs: Pairs, sample: Sample) -> None:
    """Checks for rows that may have been split in the wrong places."""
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
    """Checks a first row of numbers above rows of words, which may not be an edge."""
    picked = [first.fields[at] for at in columns]
    others = (pairs.names or [])[len(set(picked)) :][:1000]
    if (
        others
        and all(map(str.isdecimal, picked))
        and not any(map(is_number, others))
        and not np.isin(pairs.ends[:2], pairs.ends[2:]).any()
    ):
        warn(f"the first row has numbers above words, and was read as an edge; {SAY_HEADER}")


def other_layout(dialect: Dialect, rows: list[Row]) -> Edges | None:
    """The graph, if the table has a layout other than an edge list."""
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
    check_not_sets(document, rows)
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
    """Checks whether a comment above the first row is really an edge. A comment that names the
    columns is not."""
    above = dialect.document.text[: first.offset]
    for line, text in enumerate(above.decode().split("\n"), 1):
        fields = text.split(None if dialect.delimiter is None else chr(dialect.delimiter))
        glued = re.match(r"\s*[#%][^\s#%]", text) and len(fields) == len(first.fields)
        if glued and dialect.document.options.comments is None and end_columns(fields) is None:
            raise TextError(line, _COMMENT_OR_EDGE)


def to_edges(
    dialect: Dialect, first: Row, header: bool, sample: Sample, ends: tuple[int, int], pairs: Pairs
) -> Edges:
    """Reads the table as an edge list. `first` is its first row, which is skipped if it is the
    `header`."""
    document = dialect.document
    if document.options.header is None and not header:
        check_counts(document, first, pairs)
        _check_first_row(first, ends, pairs)
    _check_rows(dialect, pairs, sample)
    if not len(pairs.ends):
        warn("there is a header but no edge, so the graph is empty")
    if pairs.names is None:
        edges = from_integers(pairs.ends)
    else:
        if header or sample.names is None:
            _check_preamble(dialect, first)
        edges = with_whole_numbers(Edges(tuple(pairs.names), flat(pairs.ends)))
        _check_placeholders(sample, ends, pairs.names)
    edges = with_counts(document, first, pairs, edges) if header else edges
    return apply_preamble(document, first.offset, edges)
