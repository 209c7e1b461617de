"""Restrained domination (Domke, Hattingh, Hedetniemi, Laskar and Markus, 1999)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    picked, degrees = program.dominating_set(), program.network.degrees
    # A vertex whose neighbours are all picked is picked too.
    program.require(program.own(picked), program.around(picked, -1), at_least=1 - degrees)


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if not picked[v] and {picked[u] for u in neighbours} != {0, 1}:
            yield v


KIND: Kind = Kind(
    "restrained dominating set",
    "every vertex outside the set has a neighbour in it, and a neighbour outside it",
    _translate,
    _violations,
)
