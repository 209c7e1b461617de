"""Seeded problems shaped like users' own: priced sites, radio ranges, a reach along streets.

Each is a name, a NetworkX graph on 0..n-1, and keywords for `domset.solve`.
"""

import importlib.util
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

Workload = tuple[str, Any, dict[str, Any]]


def giant(count: int, edges: Any) -> Any:
    """The largest component, renumbered in order."""
    graph = nx.empty_graph(count)
    graph.add_edges_from(np.asarray(edges).tolist())
    kept = sorted(max(nx.connected_components(graph), key=len))
    number = {vertex: at for at, vertex in enumerate(kept)}
    part = nx.empty_graph(len(kept))
    part.add_edges_from((number[a], number[b]) for a, b in graph.edges(kept))
    return part


def radios(count: int, degree: int, rng: Any) -> Any:
    """Points in a square, each within range of about `degree` others."""
    tree = KDTree(rng.random((count, 2)))
    return giant(count, tree.query_pairs((degree / np.pi / count) ** 0.5, output_type="ndarray"))


def grid_edges(rows: int, columns: int) -> Any:
    cells = np.arange(rows * columns).reshape(columns, rows)
    pairs = (cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:])
    return np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])


def town(side: int, rng: Any) -> Any:
    """A grid of streets, of which a quarter are closed."""
    edges = grid_edges(side, side)
    return giant(side * side, edges[rng.random(len(edges)) >= 0.25])


def prices(graph: Any, rng: Any, low: int = 20, high: int = 70) -> dict[str, Any]:
    return {"weights": dict(enumerate(rng.integers(low, high + 1, len(graph)).tolist()))}


def covering(seed: int) -> Iterator[Workload]:
    rng = np.random.default_rng(seed)
    for count, edges in (250, 750), (500, 1000), (300, 3000), (1000, 5000):
        graph = nx.gnm_random_graph(count, edges, seed)
        yield f"priced_random_{count}_{edges}", graph, prices(graph, rng)
    shapes: list[Workload] = [
        *((f"hubs_{n}_{m}", nx.barabasi_albert_graph(n, m, seed), {}) for n, m in HUBS),
        *((f"radios_{n}_{degree}", radios(n, degree, rng), {}) for n, degree in RADIOS),
        *((f"town_{side}_reach_{r}", town(side, rng), {"distance": r}) for side, r in TOWNS),
    ]
    for name, graph, keywords in shapes:
        yield name, graph, keywords
        yield f"priced_{name}", graph, keywords | prices(graph, rng)
    yield "total_radios_1000_12", radios(1000, 12, rng), {"total": True}


def constrained(seed: int) -> Iterator[Workload]:
    rng = np.random.default_rng(seed)
    independent = {
        "town_50": town(50, rng),
        "radios_1000_12": radios(1000, 12, rng),
        "hubs_2000_2": nx.barabasi_albert_graph(2000, 2, seed),
        "friends_3000": nx.powerlaw_cluster_graph(3000, 4, 0.8, seed),
    }
    connected = {
        **{f"radios_{n}_12": radios(n, 12, rng) for n in (300, 700, 2000)},
        **{f"town_{side}": town(side, rng) for side in (12, 20, 50)},
        **{f"grid_{side}": giant(side * side, grid_edges(side, side)) for side in (10, 14)},
        **{
            f"random_150_{edges}": giant(150, nx.gnm_random_graph(150, edges, seed).edges)
            for edges in (225, 600)
        },
        "hubs_2000_2": independent["hubs_2000_2"],
    }
    for kind, graphs in ("independent", independent), ("connected", connected):
        for name, graph in graphs.items():
            yield f"{kind}_{name}", graph, {kind: True}


def dense(seed: int) -> Iterator[Workload]:
    """A few hundred vertices with small optima, with and without structure."""
    rng = np.random.default_rng(seed)
    for rewired in 0.05, 0.3:
        count = int(rng.integers(250, 350))
        yield f"ring_{count}", nx.watts_strogatz_graph(count, count // 5, rewired, seed), {}
    for count, density in (200, 0.18), (400, 0.32):
        yield f"random_{count}", nx.gnp_random_graph(count, density, seed), {}
    yield "regular_200_44", nx.random_regular_graph(44, 200, seed), {}
    yield "hubs_300_25", nx.barabasi_albert_graph(300, 25, seed), {}
    yield "blocks_270", nx.planted_partition_graph(3, 90, 0.5, 0.1, seed), {}


HUBS = (2000, 3), (10_000, 2), (10_000, 4)
RADIOS = (1000, 15), (1000, 40), (2000, 25), (5000, 12), (3000, 100)
TOWNS = (40, 2), (40, 4), (60, 6), (100, 10)


def from_file(path: Path | None) -> Any:
    """A module with the same generators as this one; by default, this one."""
    spec = importlib.util.spec_from_file_location("workloads", path or __file__)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
