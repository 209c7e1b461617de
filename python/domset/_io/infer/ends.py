"""The rules that find the two columns with the ends of edges."""

from __future__ import annotations

import numpy as np

from ..._errors import GraphError
from ..adjacency import are_mutual
from ..advice import COVER_TABLE, DISTANCES, POINTS, SAY_COLUMNS
from ..input_warnings import warn
from ..read_options import ReadOptions
from ..sample import Sample
from ..schema import Schema
from ..table import Table
from .axis_names import plane_pairs
from .names import directed_columns, end_columns, find_pair, is_amount, twin_columns, word

# In a graph, at least this fraction of the labels in one column also occur in the other.
_SHARED = 0.1
_NOT_VERTICES = ("id", "index", "edge", "edgeid", "weight")


def _edges(ends: tuple[int, int], evidence: str) -> Schema:
    return Schema("edges", evidence, "pairs", ends)


def _in_doubt(table: Table, ends: tuple[int, int], doubt: str, is_sure: bool = False) -> Schema:
    """Reads the columns as edges with a warning, or refuses if it `is_sure` that they are none."""
    if is_sure:
        raise GraphError(doubt)
    head = table.head
    warn(f"{doubt}. {head.titles(ends)} were read as edges; if they are, say {head.option(*ends)}")
    return _edges(ends, "none, see the warning")


def _first_two(table: Table) -> tuple[int, int]:
    """A nameless first column holds the row numbers that pandas and R write."""
    first = int(table.width > 2 and table.names[0] == "")
    return first, first + 1


def _share_labels(table: Table, ends: tuple[int, int]) -> bool:
    """Whether the two columns have labels in common, judged by all rows."""
    pairs = table.pairs(ends).ends.reshape(-1, 2)
    is_in = np.zeros((2, int(pairs.max(initial=0)) + 1), dtype=bool)
    is_in[0, pairs[:, 0]] = is_in[1, pairs[:, 1]] = True
    return bool(is_in.all(axis=0).sum() >= _SHARED * is_in.sum(axis=1).min())


def stated_ends(table: Table, options: ReadOptions) -> Schema | None:
    if options.columns is None:
        return None
    ends = find_pair(options.columns, table.names if table.has_header else ())
    return _edges(ends, "the columns were named")


def refuse_neighbour_lists(table: Table, _: ReadOptions) -> None:
    if (
        not table.is_text
        and table.width > 2
        and len(table) > 3
        and end_columns(table.names) is None
        and are_mutual(table.head.rows, whole=False)
        and are_mutual(list(zip(*map(table.objects, range(table.width)), strict=True)))
    ):
        raise GraphError(
            f"each row looks like a vertex and its neighbours; give them as a dict or {SAY_COLUMNS}"
        )


def named_ends(table: Table, _: ReadOptions) -> Schema | None:
    ends = end_columns(table.names, sure=True)
    return ends and _edges(ends, "the header names the two ends")


def refuse_cover_table(table: Table, _: ReadOptions) -> Schema | None:
    head = table.head
    if table.width < 2 or not head.rows:
        return None
    has_labels = not head.columns[0].is_bits
    cells = head.columns[has_labels:]
    if not all(c.is_bits for c in cells) or (has_labels and not head.columns[0].is_distinct):
        return None
    values = set().union(*(column.values for column in cells))
    has_words, has_names = any(map(str.isalpha, values)), not head.columns[0].is_numeric
    is_varied = len(head.rows) >= 3 and (len(values) > 1 or not has_labels)
    if not (has_words or is_varied or (has_names and len(cells) > 1)):
        return None
    is_wide = table.width > 2 and len(cells) > (1 if has_names or table.has_header else 2)
    doubt = f"this looks like {COVER_TABLE}"
    return _in_doubt(table, _first_two(table), doubt, has_words or is_wide)


def paired_names(table: Table, _: ReadOptions) -> Schema | None:
    """Names such as init_node and term_node, or gene1 and gene2, which the values must bear out."""
    names, columns = table.names, table.head.columns
    directed = directed_columns(names)
    for ends in filter(None, [end_columns(names), *directed, *twin_columns(names)]):
        pair = [columns[at] for at in ends if at < len(columns)]
        if len(pair) < 2 or any(c.is_measure or not c.values or "-" in c.values for c in pair):
            continue
        first = _first_two(table)
        one, other = (columns[at] for at in first)
        if ends != first and one.runs_into(other) and not one.counts_up and min(ends) > 1:
            if ends in directed:
                return _in_doubt(table, first, f"the edges may be in {table.head.option(*ends)}")
        elif (ends in directed and min(ends) < 2) or table.width == 2 or _share_labels(table, ends):
            return _edges(ends, "the header names a pair of columns alike")
    return None


def _measurement(head: Sample, first: int) -> tuple[str, bool] | None:
    """A doubt about the first two columns if they hold measurements, and whether it is certain."""
    one, other = head.columns[first : first + 2]
    planes = plane_pairs(head.names or ())
    if one.is_measure and other.is_measure:
        doubt = f"these look like {POINTS}" + f", or if they are {DISTANCES}" * (head.width > 3)
        return doubt, one.overlap(other) < 0.3 and len(head.rows) > 1
    if one.is_measure or other.is_measure:
        doubt = f"column {head.title(first + other.is_measure)} looks like a measurement"
        return f"{doubt}, not like vertices; {SAY_COLUMNS}, or for {DISTANCES}", not one.overlap(
            other
        )
    # Small graphs may name their ends x and y too, but then both columns share many values.
    if planes[:1] == [(first, first + 1)] and len(head.rows) > 3 and one.overlap(other) < 0.5:
        return (f"these look like {POINTS}", False) if one.is_numeric else None
    return None


def _third_column(head: Sample, is_spaced: bool) -> tuple[str, bool] | None:
    """As `_measurement`, if the third column holds vertices and one before it does not."""
    first, middle, third = head.columns[:3]
    if third.is_measure or not third.values:
        return None
    joined, rows = first.overlap(middle), len(head.rows)
    has_few = len(middle.values) <= max(1, rows // 3) or first.overlap(third) > 0
    if not joined and not middle.is_numeric and first.is_numeric == third.is_numeric and has_few:
        is_linked = first.overlap(third) > 0 and (not first.is_numeric or len(middle.values) == 1)
        if is_linked or len(third.values) > len(middle.values):
            doubt = f"column {head.title(1)} looks like names of relations; for the two beside it"
            return f"{doubt}, say {head.option(0, 2)}", is_linked and rows > 2
    if not first.is_distinct or middle.is_numeric != third.is_numeric:
        return None
    shared = middle.overlap(third)
    is_clear = not joined and shared >= 0.3
    if is_clear or (
        first.counts_up
        and (
            not middle.is_numeric
            or (first.cells[0] == "0" and (shared > 0 or not is_spaced))
            or shared > joined
            or (not joined and not third.is_bits and rows > 3)
        )
    ):
        doubt = f"column {head.title(0)} looks like row ids; for the next two"
        return f"{doubt}, say {head.option(1, 2)}", is_clear and rows > 3
    return None


def misplaced_ends(table: Table, _: ReadOptions) -> Schema | None:
    """Evidence that one of the first two columns holds something other than vertices."""
    head, ends = table.head, _first_two(table)
    if table.width < 2 or not head.rows:
        return None
    found, is_wide = _measurement(head, ends[0]), table.width > ends[1] + 1
    if not found and is_wide and any(word(table.names[at]) in _NOT_VERTICES for at in ends):
        raise GraphError(f"{table.listing()}, and none is named as an end; {SAY_COLUMNS}")
    if not found and table.width > max(6, len(head.rows)) and not table.has_header:
        found = "there are more columns than rows; if each column is an edge, transpose them", False
    if not found and is_wide and ends == (0, 1):
        found = _third_column(head, table.spaced)
    for at in () if found else ends:
        if is_amount(table.names[at]) and head.columns[at].is_numeric:
            found = f"column {head.title(at)} is named like an amount", False
    return found and _in_doubt(table, ends, *found)


def shared_labels(table: Table, _: ReadOptions) -> Schema | None:
    ends = _first_two(table)
    if table.width <= 2 or not _share_labels(table, ends):
        return None
    one, other = (table.head.columns[at] for at in ends)
    # In a wide table of records, ids and small counts have numbers in common by chance.
    if table.has_header and table.width > 4 and one.is_distinct and one.overlap(other) < 0.8:
        return None
    return _edges(ends, "the first two columns hold the same labels")


def plain_pairs(table: Table, _: ReadOptions) -> Schema | None:
    """Two columns, perhaps with a weight and a time, are an edge list unless they list records."""
    head, ends = table.head, _first_two(table)
    pair, rest = head.columns[ends[0] : ends[1] + 1], head.columns[ends[1] + 1 :]
    if len(head.rows) < (3 if rest and table.has_header else 5) or table.width < 2:
        return _edges(ends, "it is a short list of pairs")
    is_plain = not table.has_header and len(rest) <= 2 and all(c.is_numeric for c in rest)
    is_star = not rest and any(len(column.values) == 1 for column in pair)
    # A list of records has a column of distinct labels.
    if (is_plain and not any(c.is_distinct for c in pair)) or is_star:
        return _edges(ends, "it is a plain list of pairs")
    return (
        _edges(ends, "it is a list of pairs") if not rest and _share_labels(table, ends) else None
    )


def first_columns_in_doubt(table: Table, _: ReadOptions) -> Schema:
    doubt = (
        "no header names the ends of edges, and the first two columns share almost no labels, so "
        "this may be a list of records; places need coordinates, or a table of distances"
    )
    return _in_doubt(table, _first_two(table), doubt)
