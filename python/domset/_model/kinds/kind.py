"""What the file of each kind defines."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from .network import Network
from .program import Program

# The label of each vertex, by position. It is 0 or 1 for a set, and a set of colours for "rainbow".
Labels: TypeAlias = list[Any]


@dataclass(frozen=True)
class Kind:
    # What a solution is called, and the rule that it obeys. "{k}" stands for the parameter.
    title: str
    rule: str
    # Adds the variables and the rows of a 0/1 program. Its second argument is `k`.
    translate: Callable[[Program, int], None]
    # The vertices at which labels break the rule. It knows nothing of the program.
    violations: Callable[[Network, Labels, int], Iterable[int]]
    # A solution is a set, or labels the vertices with signs, whole numbers or sets of colours.
    solution: Literal["set", "signs", "numbers", "colours"] = "set"
    largest_label: int = 1
    takes_k: bool = False
    # A simple reason why a graph has no solution: some vertices, and a sentence about them.
    obstacle: Callable[[Network, int], tuple[list[int], str] | None] = lambda _network, _k: None
    # Turns the vertices of the chosen variables into a solution, if the program is a relaxation.
    repair: Callable[[Network, list[list[int]]], Iterable[int]] | None = None
