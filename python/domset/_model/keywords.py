"""The one definition of the variant keywords, from which checks, digest and flags derive."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

# "values" has one number for each vertex. An "amount" is a single number, or such values.
Kind = Literal["values", "number", "amount", "name", "switch", "vertices"]


@dataclass(frozen=True, eq=False)
class Keyword:
    name: str
    kind: Kind
    default: Any
    # The help text of the command-line flag.
    help: str
    metavar: str | None = None
    is_of_clients: bool = False

    @property
    def names_vertices(self) -> bool:
        return self.kind in ("values", "vertices")


class _Unstated(int):
    """The type of the default distance, so that it can be told from a 1 that the user gave."""


ONE_EDGE = _Unstated(1)
MAX_COUNT = 2**32 - 1


class SolvedDistance(float):
    """The distance that a result was found for. It is not checked for plausibility again."""

    in_edges = False

    @staticmethod
    def of(distance: float) -> SolvedDistance:
        settled = SolvedDistance(distance)
        settled.in_edges = isinstance(distance, int)
        return settled


class SolvedReaches(dict[Any, float]):
    """As `SolvedDistance`, where each pick has a different reach."""

    def __missing__(self, _: Any) -> float:
        return 0


# A checkpoint's digest follows this order within each kind.
KEYWORDS = (
    Keyword(
        "weights", "values", None, "rows of a label and a weight; or a vertex attribute", "FILE"
    ),
    Keyword(
        "distance",
        "amount",
        ONE_EDGE,
        "the reach: in edges, or in the units of the lengths or places; or one for each site, "
        "given as --weights are",
        "D",
    ),
    Keyword(
        "length",
        "name",
        None,
        "measure paths by this edge attribute or column; alone, by the only one",
        "NAME",
    ),
    Keyword(
        "times",
        "amount",
        1,
        "each target is within reach of K picks; or a need for each, given as --weights are",
        "K",
        is_of_clients=True,
    ),
    Keyword("share", "number", None, "reach only this part of the demand: 0.9, 90%% or 9/10", "S"),
    Keyword(
        "demand",
        "values",
        None,
        "what each target counts, given as --weights are",
        "FILE",
        is_of_clients=True,
    ),
    Keyword("spacing", "number", None, "no two picks are this near, measured as the reach is", "D"),
    Keyword("total", "switch", False, "a vertex does not dominate itself"),
    Keyword("independent", "switch", False, "no two picked vertices are adjacent"),
    Keyword("connected", "switch", False, "the picked vertices are connected"),
    Keyword(
        "targets",
        "vertices",
        None,
        "who must be dominated: a,b,c or a file, one a line",
        "LIST",
        is_of_clients=True,
    ),
    Keyword("candidates", "vertices", None, "who may be picked", "LIST"),
    Keyword("include", "vertices", None, "who is already picked", "LIST"),
)
DEFAULTS = {keyword.name: keyword.default for keyword in KEYWORDS}


class BudgetedKeywords(TypedDict, total=False):
    """The variant keywords for type checkers, without `demand`, which some functions name."""

    weights: Any
    distance: Any
    length: str | int | bool | None
    times: Any
    share: float | None
    spacing: float | None
    total: bool
    independent: bool
    connected: bool
    targets: Iterable[Any] | None
    candidates: Iterable[Any] | None
    include: Iterable[Any] | None


class VariantKeywords(BudgetedKeywords, total=False):
    demand: Any


def is_unstated(value: Any) -> bool:
    return isinstance(value, _Unstated)


def named(kind: Kind) -> tuple[str, ...]:
    return tuple(keyword.name for keyword in KEYWORDS if keyword.kind == kind)


def stated(given: dict[str, Any]) -> dict[str, Any]:
    """The keywords that are not at their defaults."""
    try:
        return {name: value for name, value in given.items() if value is not DEFAULTS[name]}
    except KeyError as error:
        raise TypeError(f"unexpected keyword argument {error}") from None
