"""k-rainbow domination (Brešar, Henning and Rall, 2008)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, k: int) -> None:
    colours = [program.variables(colour) for colour in range(1, k + 1)]
    for colour in colours:
        program.require(*map(program.own, colours), program.around(colour), at_least=1)


def _violations(network: Network, colours: Labels, k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if not colours[v] and len({colour for u in neighbours for colour in colours[u]}) < k:
            yield v


KIND: Kind = Kind(
    "{k}-rainbow dominating function",
    "each vertex has some of {k} colours, and every vertex with none sees them all around it",
    _translate,
    _violations,
    solution="colours",
    takes_k=True,
)
