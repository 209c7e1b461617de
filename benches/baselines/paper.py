"""BDS and DBS as the paper writes them, with only the corrections that make them right."""

import math
import random
from collections.abc import Iterable
from itertools import combinations

Closed = list[set[int]]


def dominates(closed: Closed, chosen: Iterable[int]) -> bool:
    return len(set().union(*(closed[vertex] for vertex in chosen))) == len(closed)


def purified(closed: Closed, chosen: list[int]) -> list[int]:
    for vertex in chosen[::-1]:
        rest = [other for other in chosen if other != vertex]
        if dominates(closed, rest):
            chosen = rest
    return chosen


def extended(closed: Closed, base: list[int], most: int) -> list[int] | None:
    """Adds the vertex that newly dominates most, until all is dominated or there are `most`."""
    chosen = list(base)
    missing = set(range(len(closed))).difference(*(closed[vertex] for vertex in chosen))
    while missing and len(chosen) < most:
        chosen.append(max(range(len(closed)), key=lambda vertex: len(closed[vertex] & missing)))
        missing -= closed[chosen[-1]]
    return None if missing or len(chosen) > most else chosen


def greedy(closed: Closed) -> list[int]:
    return purified(closed, extended(closed, [], len(closed)) or [])


def supports_and_leaves(closed: Closed) -> tuple[set[int], set[int]]:
    supports: set[int] = set()
    leaves: set[int] = set()
    for vertex, around in enumerate(closed):
        if len(around) == 2 and vertex not in supports:
            leaves.add(vertex)
            supports |= around - {vertex}
    return supports, leaves


def lower_bound(closed: Closed, supports: set[int]) -> int:
    eccentricities: dict[frozenset[int], list[int]] = {}
    for vertex in range(len(closed)):
        seen, rim, depth = {vertex}, {vertex}, 0
        while rim := set().union(*(closed[other] for other in rim)) - seen:
            seen, depth = seen | rim, depth + 1
        eccentricities.setdefault(frozenset(seen), []).append(depth)
    return sum(
        max(
            math.ceil(len(part) / max(len(closed[vertex]) for vertex in part)),
            math.ceil(2 * min(depths) / 3),
            math.ceil((max(depths) + 1) / 3),
            len(supports & part),
        )
        for part, depths in eccentricities.items()
    )


def bds(closed: Closed) -> list[int]:
    supports, leaves = supports_and_leaves(closed)
    best, low = greedy(closed), lower_bound(closed, supports)
    covered = set().union(*(closed[vertex] for vertex in supports))
    free = [vertex for vertex in range(len(closed)) if vertex not in supports | leaves]
    while low < len(best):
        size = (low + len(best)) // 2
        priority = sorted(free, key=lambda v: (v not in best, -len(closed[v] - covered)))
        trials = ([*supports, *rest] for rest in combinations(priority, size - len(supports)))
        found = next((trial for trial in trials if dominates(closed, trial)), None)
        if found is None:
            low = size + 1
        else:
            best = found
    return best


def dbs(closed: Closed, alpha: float = 1 / 3, max_bases: int = 1000, seed: int = 0) -> list[int]:
    rng = random.Random(seed)
    supports, leaves = supports_and_leaves(closed)
    best, low = greedy(closed), lower_bound(closed, supports)
    free = [vertex for vertex in range(len(closed)) if vertex not in supports | leaves]
    turn = 0
    for _ in range(max_bases):
        if len(best) == low:
            break
        free_picks = [vertex for vertex in best if vertex in free]
        count = min(int(alpha * (len(best) - len(supports))), len(free_picks))
        base = rng.sample(free_picks if turn % 2 else free, count) if turn else free_picks[:count]
        found = extended(closed, [*supports, *base], len(best) - 1)
        best, turn = (best, turn + 1) if found is None else (purified(closed, found), 0)
    return best
