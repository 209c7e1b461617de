"""What a solver returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ._classes import public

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


@public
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
