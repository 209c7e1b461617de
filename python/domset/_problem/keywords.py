"""The one definition of the variant keywords, from which checks, digest and flags derive."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

Kind = Literal["values", "number", "name", "switch", "vertices"]


@dataclass(frozen=True)
class Keyword:
    name: str
    kind: Kind
    default: Any
    # For the command line.
    help: str
    metavar: str | None = None

    @property
    def names_vertices(self) -> bool:
        return self.kind in ("values", "vertices")


class _Unstated(int):
    """The default distance, which only serves where edges are counted."""


ONE_EDGE = _Unstated(1)


class Settled(float):
    """The reach of a result, which has been questioned once already."""

    in_edges = False

    @staticmethod
    def of(distance: float) -> Settled:
        settled = Settled(distance)
        settled.in_edges = isinstance(distance, int)
        return settled


# A checkpoint's digest follows this order within each kind.
KEYWORDS = (
    Keyword(
        "weights", "values", None, "rows of a label and a weight; or a vertex attribute", "FILE"
    ),
    Keyword(
        "distance",
        "number",
        ONE_EDGE,
        "the reach: in edges, or in the units of the lengths or places",
        "D",
    ),
    Keyword(
        "length",
        "name",
        None,
        "measure paths by this edge attribute or column; alone, by the only one",
        "NAME",
    ),
    Keyword("times", "number", 1, "each target is within reach of K picks", "K"),
    Keyword("total", "switch", False, "a vertex does not dominate itself"),
    Keyword("independent", "switch", False, "no two picked vertices are adjacent"),
    Keyword("connected", "switch", False, "the picked vertices are connected"),
    Keyword(
        "targets", "vertices", None, "who must be dominated: a,b,c or a file, one a line", "LIST"
    ),
    Keyword("candidates", "vertices", None, "who may be picked", "LIST"),
    Keyword("include", "vertices", None, "who is already picked", "LIST"),
)
DEFAULTS = {keyword.name: keyword.default for keyword in KEYWORDS}


class VariantKeywords(TypedDict, total=False):
    """The same, for type checkers."""

    weights: Any
    distance: float
    length: str | int | bool | None
    times: int
    total: bool
    independent: bool
    connected: bool
    targets: Iterable[Any] | None
    candidates: Iterable[Any] | None
    include: Iterable[Any] | None


def is_unstated(value: Any) -> bool:
    return isinstance(value, _Unstated)


def named(kind: Kind) -> list[str]:
    return [keyword.name for keyword in KEYWORDS if keyword.kind == kind]


def check_names(given: Iterable[str]) -> None:
    for name in given:
        if name not in DEFAULTS:
            raise TypeError(f"unexpected keyword argument {name!r}")
