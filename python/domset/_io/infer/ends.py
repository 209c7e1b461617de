"""Which two columns of a table hold its edges, if any do. Files, frames and arrays all ask here.

Names or values must speak for a choice. What they speak against is refused, or read with a warning
if it could have been meant.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._errors import GraphError
from ..advice import COVER_TABLE, POINTS, SAY_COLUMNS, SAY_VALUES
from ..input_warnings import warn
from ..sample import Sample
from .axis_names import plane_pairs
from .names import directed_columns, end_columns, is_amount, names_no_vertex, twin_columns, word


def _question(sure: bool, looks: str, sample: Sample, first: int = 0) -> None:
    if sure:
        raise GraphError(looks)
    warn(
        f"{looks}. Columns {sample.title(first)} and {sample.title(first + 1)} were read as "
        "edges; if they are, name them with columns= (--columns)"
    )


def _check_bits(sample: Sample, first: int) -> None:
    columns = sample.columns
    labelled = not columns[0].is_bits
    cells = columns[labelled:]
    if not all(column.is_bits for column in cells) or (labelled and not columns[0].is_distinct):
        return
    spelt = any(value.isalpha() for column in cells for value in column.values)
    worded = labelled and not columns[0].is_numeric
    varied = len(set().union(*(column.values for column in cells))) > 1
    if spelt or (len(sample.rows) >= 3 and (varied or not labelled)) or (worded and len(cells) > 1):
        wide = len(cells) > (1 if worded or sample.names is not None else 2)
        _question(
            spelt or (wide and sample.width > 2), f"this looks like {COVER_TABLE}", sample, first
        )


def _check_measures(sample: Sample, first: int) -> None:
    one, other = sample.columns[first : first + 2]
    names = sample.names or ()
    if one.is_measure and other.is_measure:
        sure = one.overlap(other) < 0.3 and len(sample.rows) > 1
        _question(sure, f"these look like {POINTS}", sample, first)
    elif one.is_measure or other.is_measure:
        at = first + (not one.is_measure)
        looks = f"column {sample.title(at)} looks like a measurement, not like vertices"
        if sample.width > first + 2:
            placed = plane_pairs(names) and at > 0
            looks = f"these look like {POINTS}" if placed else f"{looks}; {SAY_COLUMNS}"
        _question(not one.overlap(other), looks, sample, first)
    elif plane_pairs(names)[:1] == [(first, first + 1)] and len(sample.rows) > 3:
        # Small graphs may name their ends x and y too, but then both columns share many values.
        apart = one.overlap(other) < 0.5
        if apart and one.is_numeric and other.is_numeric:
            _question(False, f"these look like {POINTS}", sample, first)


def _check_third(sample: Sample, spaced: bool) -> bool:
    """Whether there are signs that the third column holds vertices, and one before it does not."""
    first, middle, third = sample.columns[:3]
    if third.is_measure or not third.values:
        return False
    joined = first.overlap(middle)
    few = len(middle.values) <= max(1, len(sample.rows) // 3) or first.overlap(third) > 0
    alike = first.is_numeric == third.is_numeric
    if not joined and not middle.is_numeric and alike and few:
        linked = first.overlap(third) > 0 and (not first.is_numeric or len(middle.values) == 1)
        if linked or len(third.values) > len(middle.values):
            looks = (
                f"column {sample.title(1)} looks like names of relations; for the two beside it, "
                f"say {sample.option(0, 2)}"
            )
            _question(linked and len(sample.rows) > 2, looks, sample)
            return True
    if first.is_distinct and middle.is_numeric == third.is_numeric:
        shared = middle.overlap(third)
        numbered = first.counts_up and (
            not middle.is_numeric
            or (first.cells[0] == "0" and (shared > 0 or not spaced))
            or shared > joined
            or (not joined and not third.is_bits and len(sample.rows) > 3)
        )
        if numbered or (not joined and shared >= 0.3):
            looks = (
                f"column {sample.title(0)} looks like row ids; for the next two, say "
                f"{sample.option(1, 2)}"
            )
            _question(not joined and shared >= 0.3 and len(sample.rows) > 3, looks, sample)
            return True
    return False


def _check_records(sample: Sample, first: int) -> None:
    """Checks whether the header suggests that the first two columns are records of something other
    than edges."""
    one, other = sample.columns[first : first + 2]
    if sample.width < first + (5 if sample.names is None else 3) or len(sample.rows) < 3:
        return
    names, wide = sample.names or (), sample.width > first + 4
    amounts = [at for at in (first, first + 1) if at < len(names) and is_amount(names[at])]
    if amounts and sample.columns[amounts[0]].is_numeric:
        _question(
            False, f"column {sample.title(amounts[0])} is named like an amount", sample, first
        )
    elif not one.runs_into(other) and (one.is_distinct or (wide and names)):
        looks = "no column is named as an end of an edge, and the first two share no vertex"
        _question(False, looks, sample, first)
    elif wide and names and one.is_distinct and one.overlap(other) < 0.8:
        looks = f"no column is named as an end of an edge, and {sample.title(first)} looks like ids"
        _question(False, looks, sample, first)


def _directed(sample: Sample) -> list[tuple[int, int]]:
    """Columns such as init_node and term_node, where their values could be vertices."""
    columns = sample.columns
    pairs = [pair for pair in directed_columns(sample.names or ()) if max(pair) < len(columns)]
    return [(a, b) for a, b in pairs if columns[a].values and columns[b].values]


def _twins(sample: Sample) -> tuple[int, int] | None:
    """Finds end columns such as "Interactor A" and "Interactor B", unless the first two columns are
    equally plausible."""
    columns = sample.columns
    pairs = [
        pair
        for pair in [*_directed(sample), *twin_columns(sample.names or ())]
        if max(pair) < len(columns)
        and not any(columns[at].is_measure or "-" in columns[at].values for at in pair)
    ]
    if not pairs or pairs[0] == (0, 1):
        return pairs[0] if pairs else None
    one, other = (columns[at] for at in pairs[0])
    if pairs[0] in _directed(sample):
        if min(pairs[0]) < 2 or not columns[0].runs_into(columns[1]):
            if min(pairs[0]) < 2 or one.runs_into(other) or columns[0].is_distinct:
                return pairs[0]
        elif columns[0].is_distinct and one.runs_into(other):
            return pairs[0]
    elif columns[0].overlap(columns[1]) > 0 and not (pairs[0][0] == 1 and columns[0].counts_up):
        return None
    if min(pairs[0]) < 2 or (columns[0].is_distinct and "id" in str(sample.title(0)).lower()):
        return pairs[0]
    _question(False, f"the edges may be in {sample.option(*pairs[0])}", sample)
    return 0, 1


def choose_ends(sample: Sample, spaced: bool = False) -> tuple[int, int]:
    """Chooses the two columns that hold the ends of edges. `spaced` says that the table is
    separated by blanks, as bare edge lists are."""
    names = sample.names
    if names is not None and (named := end_columns(names)) is not None:
        return named
    if sample.width < 2:
        return 0, 1
    # A nameless first column is the row numbers or labels that pandas and R write.
    first = int(names is not None and names[0] == "" and sample.width > 2)
    if sample.rows:
        _check_bits(sample, first)
    if (twins := _twins(sample)) is not None:
        return twins
    if sample.rows:
        _check_measures(sample, first)
    if (
        names is not None
        and len(names) > first + 2
        and any(map(names_no_vertex, names[first : first + 2]))
    ):
        placed = plane_pairs(names) and len(sample.rows) > 3
        looks = f"these look like {POINTS}. If they are edges, " if placed else ""
        raise GraphError(f"the columns are {list(names)!r:.300}; {looks}{SAY_COLUMNS}")
    if names is not None and any(word(name) == "type" for name in names[first : first + 2]):
        _question(False, "a column named type seldom holds vertices", sample, first)
    elif sample.width > 2 and sample.rows and (first or not _check_third(sample, spaced)):
        _check_records(sample, first)
    return first, first + 1


def check_all_pairs(sample: Sample, ends: tuple[int, int], vertices: int, pairs: Any) -> None:
    """A row for every pair is a table of values, and makes a graph in which one pick is enough.

    `pairs` has the numbered ends of each row.
    """
    values = [
        at
        for at, column in enumerate(sample.columns)
        if at not in ends and column.is_numeric and len(column.values) > 1 and not column.counts_up
    ]
    if not values or len(pairs) < 6 or 16 * len(pairs) < vertices:
        return
    tails, heads = (np.count_nonzero(np.bincount(side)) for side in pairs.T)
    two_sided = min(tails, heads) > 1 and tails * heads == len(pairs)
    whole = vertices * (vertices - 1)
    if (two_sided or len(pairs) in (whole // 2, whole // 2 + vertices, whole)) and len(
        np.unique(pairs[:, 0].astype(np.int64) * vertices + pairs[:, 1])
    ) == len(pairs):
        warn(
            f"every pair has a row, so column {sample.title(values[0])} looks like distances "
            "or similarities, yet each row was read as an edge; " + SAY_VALUES
        )
