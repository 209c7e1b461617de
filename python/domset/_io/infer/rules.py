"""The ordered table of rules that says what a table is.

A rule returns a schema if it finds its evidence, and None otherwise. If it finds evidence of
something that cannot be read, it raises an error that names the remedy. The first schema wins.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..read_options import ReadOptions
from ..schema import Schema
from ..table import Table
from . import amounts, ends, matrices, places, sides

Rule = Callable[[Table, ReadOptions], Schema | None]

# These come before the rules for edges, and are tried before text is split as an edge list.
PLACE_RULES: tuple[Rule, ...] = (
    places.street_lines,
    places.evident_points,
    amounts.marxan_table,
    sides.evident_distances,
    matrices.square_distances,
)
EDGE_RULES: tuple[Rule, ...] = (
    ends.stated_ends,
    matrices.adjacency_matrix,
    ends.refuse_neighbour_lists,
    places.refuse_unnamed_degrees,
    ends.named_ends,
    ends.refuse_cover_table,
    ends.paired_names,
    ends.misplaced_ends,
    ends.shared_labels,
    ends.plain_pairs,
    ends.first_columns_in_doubt,
)
# The rules for each kind that the user may have stated. The last of each always has an answer.
RULES: dict[str | None, tuple[Rule, ...]] = {
    None: PLACE_RULES + EDGE_RULES,
    "lines": (places.street_lines,),
    "points": (places.stated_points,),
    "distances": (sides.distance_pairs, matrices.distance_matrix),
    "amounts": (amounts.marxan_table, amounts.amount_pairs, amounts.amount_matrix),
    "sets": (sides.set_pairs, matrices.cover_matrix),
}


def first_match(rules: Sequence[Rule], table: Table, options: ReadOptions) -> Schema | None:
    with table.about_columns():
        return next(filter(None, (rule(table, options) for rule in rules)), None)


def infer(table: Table, options: ReadOptions) -> Schema:
    schema = first_match(RULES[options.kind], table, options)
    assert schema is not None
    return schema
