"""Roman domination (Cockayne, Dreyer, Hedetniemi and Hedetniemi, 2004)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    one, two = program.variables(1), program.variables(2)
    program.require(program.own(one), program.own(two), program.around(two), at_least=1)


def _violations(network: Network, labels: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if labels[v] == 0 and not any(labels[u] == 2 for u in neighbours):
            yield v


KIND: Kind = Kind(
    "Roman dominating function",
    "the labels are 0, 1 and 2, and every 0 is next to a 2",
    _translate,
    _violations,
    solution="numbers",
    largest_label=2,
)
