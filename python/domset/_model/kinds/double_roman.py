"""Double Roman domination (Beeler, Haynes and Hedetniemi, 2016)."""

from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    two, three = program.variables(2), program.variables(3)
    own = [program.own(two, 2), program.own(three, 2)]
    # Some optimum has no 1, since that can be moved to the 2 or 3 beside it.
    if not program.may_relax:
        own.append(program.own(program.variables(1)))
    program.require(*own, program.around(two), program.around(three, 2), at_least=2)


def _violations(network: Network, labels: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        around = [labels[u] for u in neighbours]
        twos_needed = {0: 2, 1: 1}.get(labels[v], 0)
        if 3 not in around and around.count(2) < twos_needed:
            yield v


KIND: Kind = Kind(
    "double Roman dominating function",
    "the labels are 0 to 3, every 0 is next to a 3 or two 2s, and every 1 is next to a 2 or a 3",
    _translate,
    _violations,
    solution="numbers",
    largest_label=3,
)
