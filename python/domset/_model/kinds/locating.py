"""Locating-dominating sets (Slater, 1987)."""

from collections.abc import Iterator

import numpy as np

from .identifying import clashes
from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    picked, network = program.dominating_set(), program.network
    one, other = network.near_pairs()
    pairs = np.arange(len(one))
    # Two vertices are told apart by a pick that is next to just one of them, or is one of them.
    rows, vertices, _ = network.united(network.separators(one, other), (pairs, one), (pairs, other))
    program.require((rows, picked[vertices], 1), at_least=1, count=len(pairs))


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    outside = (v for v in range(len(picked)) if not picked[v])
    return clashes({v: frozenset(u for u in network.neighbours[v] if picked[u]) for v in outside})


KIND: Kind = Kind(
    "locating-dominating set",
    "the set dominates, and no two vertices outside it have the same neighbours in it",
    _translate,
    _violations,
)
