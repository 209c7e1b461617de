"""Identifying codes (Karpovsky, Chakrabarty and Levitin, 1998)."""

from collections import Counter
from collections.abc import Iterator

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    picked, (one, other) = program.dominating_set(), program.network.near_pairs()
    rows, vertices = program.network.separators(one, other)
    program.require((rows, picked[vertices], 1), at_least=1, count=len(one))


def clashes(codes: dict[int, frozenset[int]]) -> Iterator[int]:
    """The vertices whose code is empty, or is not theirs alone."""
    counts = Counter(codes.values())
    return (v for v, code in codes.items() if not code or counts[code] > 1)


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    closed = ([v, *neighbours] for v, neighbours in enumerate(network.neighbours))
    return clashes({around[0]: frozenset(u for u in around if picked[u]) for around in closed})


def _obstacle(network: Network, _k: int) -> tuple[list[int], str] | None:
    first_with: dict[frozenset[int], int] = {}
    for v, neighbours in enumerate(network.neighbours):
        if (twin := first_with.setdefault(frozenset([v, *neighbours]), v)) != v:
            return [twin, v], "{0!r} and {1!r} are twins, with the same closed neighbourhood"
    return None


KIND: Kind = Kind(
    "identifying code",
    "the set dominates, and no two closed neighbourhoods hold the same picks",
    _translate,
    _violations,
    obstacle=_obstacle,
)
