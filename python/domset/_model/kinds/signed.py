"""Signed domination (Dunbar, Hedetniemi, Henning and Slater, 1995)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    positive, majorities = program.variables(), (program.network.degrees + 1) // 2 + 1
    program.require(program.own(positive), program.around(positive), at_least=majorities)


def _violations(network: Network, signs: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if signs[v] + sum(signs[u] for u in neighbours) < 1:
            yield v


KIND: Kind = Kind(
    "signed dominating function",
    "labels of -1 and 1 sum to 1 or more on every closed neighbourhood",
    _translate,
    _violations,
    solution="signs",
)
