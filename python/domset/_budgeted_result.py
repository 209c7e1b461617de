"""What the solvers with a budget return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ._classes import public
from ._result import Answer, Status


@public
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


@public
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
