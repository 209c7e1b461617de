"""Italian, or Roman {2}, domination (Chellali, Haynes, Hedetniemi and McRae, 2016)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    one, two = program.variables(1), program.variables(2)
    own = program.own(one, 2), program.own(two, 2)
    program.require(*own, program.around(one), program.around(two, 2), at_least=2)


def _violations(network: Network, labels: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if labels[v] == 0 and sum(labels[u] for u in neighbours) < 2:
            yield v


KIND: Kind = Kind(
    "Italian dominating function",
    "the labels are 0, 1 and 2, and the neighbours of every 0 sum to 2 or more",
    _translate,
    _violations,
    solution="numbers",
    largest_label=2,
)
