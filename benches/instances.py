"""The graphs to measure on."""

import csv
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import domset
import numpy as np
import scipy.sparse


@dataclass(frozen=True)
class Instance:
    name: str
    count: int
    # Pairs of 0..count-1.
    edges: Any

    @cached_property
    def closed(self) -> Any:
        """The closed neighbourhoods, as a sparse matrix of ones."""
        loops = np.repeat(np.arange(self.count), 2).reshape(-1, 2)
        pairs = np.concatenate([self.edges, self.edges[:, ::-1], loops]).astype(np.int32)
        shape = (self.count, self.count)
        return scipy.sparse.csr_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape).astype(
            int
        )

    @cached_property
    def nodes(self) -> range | None:
        """What `nodes=` needs to be, for the vertices that no edge names."""
        return None if len(np.unique(self.edges)) == self.count else range(self.count)

    def neighbourhoods(self) -> list[set[int]]:
        return [set(row) for row in rows_of(self.closed)]


def rows_of(matrix: Any) -> list[list[int]]:
    return [row.tolist() for row in np.split(matrix.indices, matrix.indptr[1:-1])]


def load(path: Path) -> Instance:
    """A PACE file."""
    graph = domset.read_graph(path)
    edges = np.array(graph.edges(), dtype=np.int64).reshape(-1, 2) - 1
    return Instance(path.name.split(".gr")[0], len(graph.nodes), edges)


def references(folder: Path) -> dict[str, dict[str, str]]:
    """The rows of a `reference.tsv` in or beside `folder`, by instance name."""
    for path in (folder / "reference.tsv", folder.parent / "reference.tsv"):
        if path.exists():
            rows = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
            return {Path(row["file"]).name.split(".gr")[0]: row for row in rows if row["value"]}
    return {}


def road_like(count: int, seed: int = 0) -> Any:
    """A grid with 30% of its streets missing, and dead ends; mean degree about 2.7."""
    rng = np.random.default_rng(seed)
    side = int((0.9 * count) ** 0.5)
    grid = np.arange(side * side).reshape(side, side)
    across = np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()])
    streets = np.concatenate([across, np.column_stack([grid[:-1].ravel(), grid[1:].ravel()])])
    ends = np.arange(side * side, count)
    stubs = np.column_stack([rng.integers(side * side, size=len(ends)), ends])
    return np.concatenate([streets[rng.random(len(streets)) < 0.7], stubs])


def power_law(count: int, seed: int = 0) -> Any:
    """Each vertex links to two others, drawn so that degrees have exponent 2.5."""
    heads = (count * np.random.default_rng(seed).random(2 * count) ** 3).astype(np.int64)
    return np.column_stack([np.repeat(np.arange(count), 2), heads])
