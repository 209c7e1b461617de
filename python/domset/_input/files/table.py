"""Edge lists, CSV and TSV."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from .._convert import end_columns, first_two_are_ends
from .._core import Pairs, TextError, scan_pairs
from .._edges import Edges, flat, from_integers
from .._errors import GraphError
from .dialect import Dialect, Row, is_number, sniff
from .document import Document
from .matrix import is_matrix, read_matrix
from .preamble import apply_preamble, count_line

_MAX_TYPED = 100_000
_SAY_HEADER = "say header=True or header=False (--header, --no-header)"
_COMMENT_OR_EDGE = 'this may be a comment or an edge; say comments="#%" or comments="" (--comments)'
_SAY_COLUMNS = "name the two that hold the edges with columns= (--columns)"


def _shape(label: str) -> str:
    """What labels from one scheme have in common: v12 and v7 give v#, and b and c give a."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "#", label)


def _looks_like_header(sample: list[Row]) -> bool | None:
    """Judges by the first rows. None where those cannot tell."""
    first, body = sample[0].fields, [row.fields for row in sample[1:]]
    named = end_columns(first)
    if not first[0] or (named is not None and any(len(first[at]) > 2 for at in named)):
        return True
    if all(map(is_number, first[:2])):
        return False
    for at, name in enumerate(first):
        numeric = bool(body) and all(at < len(row) and is_number(row[at]) for row in body)
        if at >= 2 and numeric and name and name.upper() not in ("NA", "NAN"):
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


def _columns(document: Document, first: Row, header: bool) -> tuple[int, int]:
    wanted, names = document.options.columns, first.fields
    if wanted is None:
        if not header:
            return 0, 1
        # A nameless first column is the row numbers that pandas and R write.
        skipped = int(not names[0])
        if end_columns(names) is None and not first_two_are_ends(names[skipped:]):
            raise TextError(first.line, f"the columns are {names}; {_SAY_COLUMNS}")
        return end_columns(names) or (skipped, skipped + 1)
    if isinstance(wanted, str) or len(wanted) != 2 or wanted[0] == wanted[1]:
        raise GraphError(f"columns must be two different names or positions, not {wanted!r}")
    places = []
    for column in wanted:
        found = [at for at, name in enumerate(names) if header and name == column]
        found += [
            at
            for at, name in enumerate(names)
            if header and name.lower() == str(column).lower() and isinstance(column, str)
        ]
        if str(column).isdecimal() and int(column) < 2**31:
            found.append(int(column))
        if not found:
            raise TextError(first.line, f"there is no column {column!r}; the first row is {names}")
        places.append(found[0])
    return places[0], places[1]


def _check_rows(dialect: Dialect, pairs: Pairs, header: Row | None) -> None:
    """Refuses rows that may have been split in the wrong places."""
    options = dialect.document.options
    if pairs.doubtful_comment is not None and pairs.names is not None and options.comments is None:
        raise TextError(pairs.doubtful_comment, _COMMENT_OR_EDGE)
    if options.columns is not None:
        return
    width, line = pairs.widest
    if dialect.delimiter is not None:
        expected = pairs.width if header is None else len(header.fields)
        if width > expected and (header is not None or pairs.names is not None):
            raise TextError(
                line,
                f"this row has {width} fields, but the first has {expected}; put quotes around "
                f"labels that hold the delimiter, or {_SAY_COLUMNS}",
            )
    elif pairs.ragged is not None:
        raise TextError(
            pairs.ragged[0],
            f"this row has {pairs.ragged[1]} fields, but the first has {pairs.width}; put quotes "
            f'around labels with spaces, say format="metis" (--format) if it is, or {_SAY_COLUMNS}',
        )
    elif pairs.wordy is not None and pairs.names is not None and header is None:
        raise TextError(
            pairs.wordy,
            "there are more than two words here; put quotes around labels with spaces, "
            f"or {_SAY_COLUMNS}",
        )


def _warn_of_lookalikes(document: Document, names: list[str]) -> None:
    """Labels that were typed by hand often name one thing in two ways."""
    seen: dict[str, str] = {}
    for name in names if len(names) <= _MAX_TYPED else ():
        plain = " ".join(unicodedata.normalize("NFKC", name).split())
        other = seen.setdefault(plain.casefold().rstrip(".") if len(plain) > 3 else plain, name)
        if other != name:
            document.warn(f"the labels {other!a} and {name!a} look alike, but are two vertices")
            return


def read_table(document: Document) -> Edges:
    dialect, options = sniff(document), document.options
    sample = dialect.rows()
    if not sample:
        return apply_preamble(document, len(document.text), Edges((), flat(np.empty(0))))
    hinted = options.columns is not None or (options.format or "").lower() == "edgelist"
    if not hinted and is_matrix(dialect, sample):
        return read_matrix(document)
    first = sample[0]
    header = options.header
    if header is None and any(
        isinstance(c, str) and not c.isdecimal() for c in options.columns or ()
    ):
        header = True
    if header is None:
        header = _looks_like_header(sample)

    def scan(header: bool) -> Pairs:
        place = dialect.place(first)
        if header:
            place = dialect.place(sample[1]) if len(sample) > 1 else (b"", 0, first.line + 1)
        return scan_pairs(
            place, dialect.delimiter, dialect.comments, _columns(document, first, header)
        )

    pairs = scan(bool(header))
    if header is None:
        picked = [first.fields[at] for at in _columns(document, first, False)]
        header = _is_header(picked, first.line, pairs)
        pairs = scan(True) if header else pairs
    _check_rows(dialect, pairs, first if header else None)
    if not len(pairs.ends):
        document.warn("there is a header but no edge, so the graph is empty")
    if pairs.names is None:
        edges = from_integers(pairs.ends)
        edges = count_line(document, first, header, pairs, edges)
    else:
        _check_preamble(dialect, first)
        _warn_of_lookalikes(document, pairs.names)
        edges = Edges(tuple(pairs.names), flat(pairs.ends))
    return apply_preamble(document, first.offset, edges)


def _check_preamble(dialect: Dialect, first: Row) -> None:
    """A comment above the first row may be an edge too, unless it names the columns."""
    above = dialect.document.text[: first.offset]
    for line, text in enumerate(above.decode().split("\n"), 1):
        fields = text.split(None if dialect.delimiter is None else chr(dialect.delimiter))
        glued = re.match(r"\s*[#%][^\s#%]", text) and len(fields) == len(first.fields)
        if glued and dialect.document.options.comments is None and end_columns(fields) is None:
            raise TextError(line, _COMMENT_OR_EDGE)
