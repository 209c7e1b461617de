"""Paired domination (Haynes and Slater, 1998)."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from .kind import Kind, Labels
from .network import Network
from .program import Program


def _translate(program: Program, _k: int) -> None:
    """Picks edges whose ends dominate."""
    network = program.network
    edges = np.column_stack([network.tails, network.heads])[network.tails < network.heads]
    picked = program.variables(edges=edges)
    numbers, reached, _ = network.united(*map(network.closed, edges.T))
    program.require((reached, picked[numbers], 1), at_least=1)
    # Edges that share an end can be repaired at no cost, unless the vertices differ in standing.
    if not program.may_relax:
        program.require(*((ends, picked, -1) for ends in edges.T), at_least=-1)


def _repair(network: Network, edges: list[list[int]]) -> set[int]:
    """An end whose partner is taken gets another. If it has none, the picks around it make it
    redundant."""
    picked: set[int] = set()
    for ends in edges:
        if free := [v for v in ends if v not in picked]:
            others = (u for u in network.neighbours[free[0]] if u not in picked)
            pair = free if len(free) == 2 else [*free, *islice(others, 1)]
            picked.update(pair if len(pair) == 2 else ())
    return picked


def _violations(network: Network, picked: Labels, _k: int) -> Iterator[int]:
    for v, neighbours in enumerate(network.neighbours):
        if not picked[v] and not any(picked[u] for u in neighbours):
            yield v
    yield from network.core.unmatched(np.flatnonzero(picked).astype(np.uint32)).tolist()


def _obstacle(network: Network, _k: int) -> tuple[list[int], str] | None:
    isolated = np.flatnonzero(network.degrees == 0).tolist()
    return (isolated, "vertex {0!r} has no neighbour to pair with") if isolated else None


KIND: Kind = Kind(
    "paired dominating set",
    "the set dominates, and its vertices can be matched in adjacent pairs",
    _translate,
    _violations,
    obstacle=_obstacle,
    repair=_repair,
)
