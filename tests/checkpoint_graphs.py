"""The problems behind `data/checkpoints/`. No library draws them, so they never change."""

import numpy as np


def _numbers(seed):
    """Knuth's MMIX linear congruential generator, from its upper bits."""
    while True:
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        yield seed >> 33


def dense():
    """A random graph with 200 vertices, for the bitset branch and bound."""
    numbers = _numbers(1)
    return np.array([(a, b) for a in range(200) for b in range(a) if next(numbers) % 100 < 13])


def streets():
    """A grid of 50 by 50 with a tenth of its edges missing, for the LP and local search."""
    numbers = _numbers(2)
    across = [(v, v + 1) for v in range(2500) if v % 50 < 49]
    down = [(v, v + 50) for v in range(2450)]
    return np.array([edge for edge in across + down if next(numbers) % 10])


PRICES = {vertex: 20 + vertex * vertex % 51 for vertex in range(2500)}
PROBLEMS = {
    "dense": (dense, {}),
    "priced": (streets, {"weights": PRICES}),
    "times": (streets, {"weights": PRICES, "times": 2, "distance": 2}),
    "share": (streets, {"weights": PRICES, "share": 0.9, "distance": 2}),
}
