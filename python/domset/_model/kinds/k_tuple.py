"""k-tuple domination (Harary and Haynes, 2000)."""

from collections.abc import Iterator

import numpy as np

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, k: int) -> None:
    picked = program.variables()
    program.require(program.own(picked), program.around(picked), at_least=k)


def _violations(network: Network, picked: Labels, k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if picked[v] + sum(picked[u] for u in neighbours) < k:
            yield v


def _obstacle(network: Network, k: int) -> tuple[list[int], str] | None:
    poor = np.flatnonzero(network.degrees + 1 < k).tolist()
    return (poor, "the closed neighbourhood of vertex {0!r} is too small") if poor else None


KIND: Kind = Kind(
    "{k}-tuple dominating set",
    "every closed neighbourhood holds at least {k} of the picks",
    _translate,
    _violations,
    takes_k=True,
    obstacle=_obstacle,
)
