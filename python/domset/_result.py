"""What a solver returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

Status = Literal["optimal", "feasible", "time_limit", "interrupted", "error"]


class Answer:
    """What every result has. Each lists its fields again, since their order is public."""

    vertices: frozenset[Any]
    size: int
    cost: float
    optimal: bool
    status: Status
    seconds: float
    stats: dict[str, Any]

    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, Any]]

        @property
        def gap(self) -> float: ...


@dataclass(frozen=True, repr=False)
class Result(Answer):
    """A checked dominating set with a proved lower bound.

    Attributes:
        vertices: The set, in the caller's own labels.
        size: The number of vertices in it.
        cost: Its weight, or its size if there are no weights.
        lower_bound: No solution costs less.
        optimal: Whether it is proved that `cost` is the least possible.
        status: "optimal"; "feasible" when a heuristic ended; "time_limit"; "interrupted"; or,
            from `solve_many` alone, "error", with the message in `stats["error"]`.
        seconds: The time that the call took.
        stats: How the answer was reached.
    """

    vertices: frozenset[Any]
    size: int
    cost: float
    lower_bound: float
    optimal: bool
    status: Status
    seconds: float
    stats: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def gap(self) -> float:
        """How much of `cost` the optimum may save, as a fraction."""
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def __repr__(self) -> str:
        cost = "" if self.cost == self.size else f", cost={self.cost}"
        return (
            f"Result(size={self.size}{cost}, lower_bound={self.lower_bound}, "
            f"status={self.status!r}, seconds={self.seconds:.3g})"
        )


@dataclass(frozen=True, repr=False)
class Coverage(Answer):
    """Picks within a budget, with a proved upper bound on the demand that any can meet.

    Attributes:
        covered: The demand of the targets that they reach.
        upper_bound: No picks within the budget meet more.
        total: The demand of all targets.

    The others are those of `Result`.
    """

    vertices: frozenset[Any]
    size: int
    cost: float
    covered: float
    upper_bound: float
    total: float
    optimal: bool
    status: Status
    seconds: float
    stats: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def gap(self) -> float:
        """How much of `upper_bound` may be missed, as a fraction."""
        return (self.upper_bound - self.covered) / self.upper_bound if self.upper_bound else 0.0

    def __repr__(self) -> str:
        return (
            f"Coverage(size={self.size}, covered={self.covered}, upper_bound={self.upper_bound}, "
            f"status={self.status!r}, seconds={self.seconds:.3g})"
        )


@dataclass(frozen=True, repr=False)
class Centers(Answer):
    """Picks within a budget, with a proved lower bound on the reach that any need.

    Attributes:
        radius: How far the farthest target is from its nearest pick.
        lower_bound: No picks within the budget have a smaller radius.

    The others are those of `Result`.
    """

    vertices: frozenset[Any]
    size: int
    cost: float
    radius: float
    lower_bound: float
    optimal: bool
    status: Status
    seconds: float
    stats: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def gap(self) -> float:
        """How much of `radius` the optimum may save, as a fraction."""
        return (self.radius - self.lower_bound) / self.radius if self.radius else 0.0

    def __repr__(self) -> str:
        return (
            f"Centers(size={self.size}, radius={self.radius}, lower_bound={self.lower_bound}, "
            f"status={self.status!r}, seconds={self.seconds:.3g})"
        )
