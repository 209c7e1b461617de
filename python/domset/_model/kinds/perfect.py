"""Perfect domination (Weichsel, 1994)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    picked, degrees = program.dominating_set(), program.network.degrees
    # At most one neighbour is picked, or any number if the vertex is.
    program.require(program.own(picked, degrees - 1), program.around(picked, -1), at_least=-1)


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if not picked[v] and sum(picked[u] for u in neighbours) != 1:
            yield v


KIND: Kind = Kind(
    "perfect dominating set",
    "every vertex outside the set has exactly one neighbour in it",
    _translate,
    _violations,
)
