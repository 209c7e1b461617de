"""Efficient domination, or perfect codes (Biggs, 1973; Bange, Barkauskas and Slater, 1988)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    picked = program.dominating_set()
    program.require(program.own(picked, -1), program.around(picked, -1), at_least=-1)


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if picked[v] + sum(picked[u] for u in neighbours) != 1:
            yield v


KIND: Kind = Kind(
    "efficient dominating set",
    "every closed neighbourhood holds exactly one pick",
    _translate,
    _violations,
)
