"""Boards, grids and codes with published domination numbers, shuffled, against HiGHS."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, product
from typing import Any

import numpy as np

from . import peers
from .harness import (
    Score,
    heading,
    isolated,
    require_agreement,
    row,
    side_by_side,
    speedup,
)
from .instances import Instance

# The vertices, as rows of numbers, and which pairs are joined, from the differences of their rows.
Shape = tuple[Any, Callable[[Any], Any]]


def words(length: int, letters: int) -> Any:
    return np.array(list(product(range(letters), repeat=length)))


def code(length: int, letters: int) -> Shape:
    return words(length, letters), lambda gaps: (gaps > 0).sum(-1) == 1


def kneser(points: int) -> Shape:
    triples = [np.isin(range(points), triple) for triple in combinations(range(points), 3)]
    return np.array(triples, dtype=int), lambda gaps: gaps.sum(-1) == 6


def board(is_move: Callable[[Any, Any, int], Any]) -> Callable[[int], Shape]:
    """`is_move` gets the shorter and the longer side of a move, and the side of the board."""
    return lambda side: (words(2, side), lambda gaps: is_move(gaps.min(-1), gaps.max(-1), side))


FAMILIES: dict[str, tuple[Callable[[int], Shape], dict[int, int]]] = {
    "queens": (board(lambda a, b, _: (a == 0) | (a == b)), {12: 6, 13: 7, 14: 8, 15: 9, 16: 9}),
    "knights": (board(lambda a, b, _: a * b == 2), {11: 21, 12: 24, 13: 28, 14: 32, 15: 36}),
    "rooks": (partial(code, 2), {10: 10, 12: 12, 16: 16}),
    "bishops": (board(lambda a, b, _: a == b), {12: 12, 16: 16, 20: 20}),
    "grid": (board(lambda a, b, _: a + b == 1), {16: 60, 18: 76, 20: 92, 22: 111, 24: 131}),
    "torus": (
        board(lambda a, b, side: (a == 0) & ((b == 1) | (b == side - 1))),
        {11: 27, 12: 32, 13: 38, 14: 42},
    ),
    "hypercube": (partial(code, letters=2), {7: 16, 8: 32, 9: 62}),
    "football": (partial(code, letters=3), {4: 9, 5: 27}),
    "hamming3": (partial(code, 3), {5: 13, 6: 18, 7: 25}),
    "hamming4": (partial(code, 4), {4: 24}),
    "kneser3": (kneser, {8: 7, 9: 7, 10: 6, 11: 5}),
}


def graphs(seed: int) -> Iterator[tuple[Instance, int]]:
    rng = np.random.default_rng(seed)
    for family, (shape, known) in FAMILIES.items():
        for size, value in known.items():
            vertices, is_joined = shape(size)
            vertices = rng.permutation(vertices)
            edges = np.argwhere(np.triu(is_joined(abs(vertices[:, None] - vertices)), 1))
            yield Instance(f"{family}_{size}", len(vertices), edges), value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    problems, limit = list(graphs(options.seed)), options.limit
    ours = [isolated(partial(peers.ours, graph, limit), limit + 5) for graph, _ in problems]
    rivals = [partial(peers.highs, graph, limit) for graph, _ in problems]
    theirs = [Score()] * len(ours) if options.no_peers else side_by_side(rivals, limit + 5)
    heading(f"Families, {limit:g} s", "graph", "known", "domset", "HiGHS")
    for (graph, value), *scores in zip(problems, ours, theirs, strict=True):
        require_agreement(graph.name, [*scores, Score(value, True)])
        row(graph.name, value, *scores)
    row("proved", len(problems), *(sum(s.proved for s in scores) for scores in (ours, theirs)))
    print(f"\nspeed-up where both have a proof: {speedup(ours, theirs)}")


if __name__ == "__main__":
    main()
