"""Proves a connected domination number: `python examples/sequences.py kings 17`."""

import argparse
from collections.abc import Iterable
from itertools import combinations, product

import domset

Square = tuple[int, int]


def board(side: int, moves: Iterable[Square]) -> list[tuple[Square, Square]]:
    """The pairs of squares whose row and column differences are one of `moves`."""
    pairs, moves = combinations(product(range(side), range(side)), 2), set(moves)
    return [(a, b) for a, b in pairs if (abs(a[0] - b[0]), abs(a[1] - b[1])) in moves]


def kings(side: int) -> list[tuple[Square, Square]]:
    return board(side, [(0, 1), (1, 0), (1, 1)])


def zebras(side: int) -> list[tuple[Square, Square]]:
    return board(side, [(2, 3), (3, 2)])


def lucas(order: int) -> list[tuple[str, str]]:
    """Circular binary words with no adjacent ones, joined where they differ in one place."""
    words = map("".join, product("01", repeat=order))
    pairs = combinations([word for word in words if "11" not in word + word[0]], 2)
    return [(a, b) for a, b in pairs if (int(a, 2) ^ int(b, 2)).bit_count() == 1]


FAMILIES = {"kings": kings, "zebras": zebras, "lucas": lucas}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    options = parser.parse_args()
    result = domset.solve(FAMILIES[options.family](options.size), connected=True)
    print(f"{result.size}, with a lower bound of {result.lower_bound}, in {result.seconds:.0f} s")
    print(*sorted(result.vertices))
