"""Each variant against a model for HiGHS or CP-SAT, and `roles` against a program a vertex."""

import argparse
import math
import random
import time
from functools import partial
from pathlib import Path
from typing import Any

import domset
import networkx as nx
import numpy as np
import scipy.sparse
from scipy.optimize import LinearConstraint

from . import peers
from .harness import THREADS, Score, heading, isolated, require_agreement, row, speedup
from .instances import Instance, load

VARIANTS = (
    "weights",
    "distance",
    "total",
    "targets",
    "candidates",
    "include",
    "independent",
    "connected",
)


def keywords_for(variant: str, graph: Instance) -> dict[str, Any]:
    rng = random.Random(graph.count)
    shares = {"targets": 0.5, "candidates": 0.9, "include": 0.05}
    if variant in shares:
        chosen = rng.sample(range(graph.count), math.ceil(shares[variant] * graph.count))
        if variant == "candidates":
            # Those that the sample cannot reach join it, so that there is a solution.
            chosen += np.flatnonzero(graph.closed[:, chosen].sum(axis=1) == 0).tolist()
        return {variant: chosen}
    if variant == "weights":
        return {"weights": np.array([rng.randint(1, 100) for _ in range(graph.count)])}
    return {variant: 2 if variant == "distance" else True}


def highs(graph: Instance, limit: float, keywords: dict[str, Any]) -> Score:
    reach, everyone = graph.closed, np.arange(graph.count)
    if "distance" in keywords:
        reach = (reach @ reach).astype(bool).astype(int)
    if "total" in keywords:
        reach = reach - scipy.sparse.eye_array(graph.count)
    constraints = [LinearConstraint(reach[keywords.get("targets", everyone)], lb=1)]
    if "independent" in keywords and len(graph.edges):
        pairs = np.repeat(np.arange(len(graph.edges)), 2), graph.edges.ravel()
        incidence = scipy.sparse.csr_array(
            (np.ones(len(pairs[0])), pairs), (len(graph.edges), graph.count)
        )
        constraints.append(LinearConstraint(incidence, ub=1))
    low = np.isin(everyone, keywords.get("include", []))
    high = np.isin(everyone, keywords.get("candidates", everyone))
    return peers.solve_milp(
        keywords.get("weights", np.ones(graph.count)), constraints, limit, low, high
    )


def cp_sat_connected(graph: Instance, limit: float, threads: int = THREADS) -> Score:
    """One root, near a vertex of least degree; every other pick has a shallower picked parent."""
    model, picks = peers.covering_model(graph)
    closed = graph.neighbourhoods()
    depths = [model.new_int_var(0, graph.count, "") for _ in closed]
    roots = {vertex: model.new_bool_var("") for vertex in min(closed, key=len)}
    model.add_exactly_one(roots.values())
    for vertex, around in enumerate(closed):
        parents = {other: model.new_bool_var("") for other in around - {vertex}}
        for other, is_parent in parents.items():
            model.add_implication(is_parent, picks[other])
            model.add(depths[other] < depths[vertex]).only_enforce_if(is_parent)
        model.add(sum(parents.values()) + roots.get(vertex, 0) == picks[vertex])
    return peers.solve_cp(model, limit, provers=True, threads=threads)


def ours(graph: Instance, limit: float, keywords: dict[str, Any]) -> Score:
    try:
        return peers.ours(graph, limit, **keywords)
    except domset.Infeasible:
        return Score(math.inf, proved=True)


def race(variant: str, graphs: list[Instance], limit: float) -> None:
    mine, theirs = [], []
    for graph in graphs:
        keywords = keywords_for(variant, graph)
        peer = (
            partial(cp_sat_connected, graph, limit)
            if variant == "connected"
            else partial(highs, graph, limit, keywords)
        )
        scores = [
            isolated(c, 1.2 * limit, 3) for c in (partial(ours, graph, limit, keywords), peer)
        ]
        require_agreement(f"{graph.name}, {variant}", scores)
        if scores[0].value != math.inf:
            mine.append(scores[0])
            theirs.append(scores[1])
        if scores[1].proved and not scores[0].proved:
            print(f"{graph.name}, {variant}: only the peer has a proof, in {scores[1]}")
    proved = [sum(score.proved for score in scores) for scores in (mine, theirs)]
    row(
        variant,
        "CP-SAT" if variant == "connected" else "HiGHS",
        len(mine),
        *proved,
        speedup(mine, theirs),
    )


def roles(count: int = 10_000, sample: int = 10) -> None:
    graph = Instance(
        "scale-free", count, np.array(nx.barabasi_albert_graph(count, 2, seed=1).edges)
    )
    started = time.perf_counter()
    found = domset.roles(graph.edges, threads=THREADS, time_limit=200)
    took = time.perf_counter() - started
    best = domset.solve(graph.edges, progress=False)
    seconds = 0.0
    for vertex in random.Random(0).sample(range(count), sample):
        picked = vertex in best.vertices
        keywords = (
            {"candidates": np.delete(np.arange(count), vertex)} if picked else {"include": [vertex]}
        )
        score = isolated(partial(highs, graph, 60, keywords), 70)
        role = "sometimes" if score.value == best.size else "always" if picked else "never"
        if not score.proved or role != found[vertex]:
            raise SystemExit(f"vertex {vertex}: {found[vertex]}, but HiGHS says {role}: {score}")
        seconds += (score.seconds or 0) / sample
    print(
        f"\nroles: {took:.2f} s; HiGHS: {seconds:.2f} s a vertex, "
        f"{seconds * count / took:.0f}x as long"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--only", nargs="+", default=[*VARIANTS, "roles"])
    options = parser.parse_args()
    graphs = [load(path) for path in sorted(options.folder.glob("*.gr*"))]
    for graph in graphs:
        _ = graph.nodes, graph.closed
    heading("Variants", "variant", "peer", "feasible", "we prove", "it proves", "speed-up")
    for variant in options.only:
        roles() if variant == "roles" else race(variant, graphs, options.limit)


if __name__ == "__main__":
    main()
