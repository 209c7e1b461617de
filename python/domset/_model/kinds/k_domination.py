"""k-domination (Fink and Jacobson, 1985)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, k: int) -> None:
    picked = program.variables()
    program.require(program.own(picked, k), program.around(picked), at_least=k)


def _violations(network: Network, picked: Labels, k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if not picked[v] and sum(picked[u] for u in neighbours) < k:
            yield v


KIND: Kind = Kind(
    "{k}-dominating set",
    "every vertex outside the set has at least {k} of its neighbours in it",
    _translate,
    _violations,
    takes_k=True,
)
