"""Brute force from the definitions, and graphs to try it on."""

import os
import subprocess
import sys
from itertools import combinations

import networkx as nx
from domset._io.generate import random_edges
from hypothesis import strategies as st

COMMAND = [sys.executable, "-m", "domset"]

# Multiplies the number of random cases.
DEPTH = int(os.environ.get("DOMSET_DEPTH", 1))


def command(*arguments, stdin=None, **keywords):
    line = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        line, input=stdin, capture_output=True, encoding="utf-8", timeout=60, **keywords
    )


def subsets(items):
    items = list(items)
    return (frozenset(s) for size in range(len(items) + 1) for s in combinations(items, size))


def solutions(
    graph,
    *,
    distance=1,
    total=False,
    independent=False,
    connected=False,
    targets=None,
    candidates=None,
    include=(),
    weights=None,
):
    reach = {
        v: set(nx.single_source_shortest_path_length(graph, v, distance))
        - ({v} if total else set())
        for v in graph
    }
    links = nx.Graph(graph)
    links.remove_edges_from(list(nx.selfloop_edges(links)))
    wanted = set(graph if targets is None else targets)
    return [
        chosen
        for chosen in subsets(set(graph if candidates is None else candidates) | set(include))
        if chosen >= set(include)
        and wanted <= set().union(*(reach[v] for v in chosen))
        and not (independent and any(links.has_edge(a, b) for a, b in combinations(chosen, 2)))
        and not (connected and chosen and not nx.is_connected(links.subgraph(chosen)))
    ]


def domination_number(graph):
    return next(len(chosen) for chosen in subsets(graph) if nx.is_dominating_set(graph, chosen))


def is_minimal(graph, chosen):
    spare = any(nx.is_dominating_set(graph, chosen - {vertex}) for vertex in chosen)
    return nx.is_dominating_set(graph, chosen) and not spare


@st.composite
def graphs(draw, most=10, directed=False):
    rng = draw(st.randoms(use_true_random=True))
    count = draw(st.integers(0, most))
    graph = nx.gnp_random_graph(count, rng.choice([0.1, 0.2, 0.3, 0.6]), rng, directed)
    if rng.random() < 0.5:
        graph.add_edges_from((rng.randrange(vertex), vertex) for vertex in range(1, count))
    return graph


@st.composite
def variants(draw, most=8):
    """A graph, and keywords for it."""
    graph = draw(graphs(most, directed=draw(st.booleans())))
    rng = draw(st.randoms(use_true_random=True))
    options = {
        "weights": {v: rng.randint(0, rng.choice([2, 50])) for v in graph},
        "distance": rng.choice([2, 3]),
        "total": True,
        "independent": True,
        "connected": True,
        "targets": [v for v in graph if rng.random() < 0.6],
        "candidates": [v for v in graph if rng.random() < 0.8],
        "include": [v for v in graph if rng.random() < 0.2],
    }
    return graph, {name: value for name, value in options.items() if rng.random() < 0.3}


def hard_edges():
    """No method proves this graph in the life of a test."""
    return random_edges(400, 4000, seed=1)


def pace_text(edges):
    return f"p ds {edges.max() + 1} {len(edges)}\n" + "".join(f"{a} {b}\n" for a, b in edges + 1)
