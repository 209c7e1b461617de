"""The named kinds on seeded graphs, beside HiGHS and CP-SAT on the same 0/1 programs.

Each solver has one thread. Our time includes the translation, and the peers' does not.
"""

import argparse
import math
import time
from functools import partial
from itertools import pairwise, product
from typing import Any

import domset
import networkx as nx
import numpy as np
from domset._model.building import to_question
from domset._model.kinds import KINDS
from ortools.sat.python import cp_model
from scipy import sparse

from . import models
from .harness import Score, heading, require_agreement, row, side_by_side, speedup
from .workloads import radios, town


def graphs(seed: int) -> dict[str, Any]:
    rng = np.random.default_rng(seed)
    return {
        "torus": nx.grid_2d_graph(7 + seed % 3, 9, periodic=True),
        "regular": nx.random_regular_graph(4, 70, seed),
        "random": nx.gnp_random_graph(50, 0.2, seed),
        "town": town(13, rng),
        "radios": radios(250, 9, rng),
        "hubs": nx.barabasi_albert_graph(1000, 2, seed),
    }


def ours(graph: Any, keywords: dict[str, Any], limit: float) -> Score:
    try:
        result = domset.solve(graph, **keywords, time_limit=limit, threads=1, progress=False)
    except domset.Infeasible:
        return Score(math.inf, True)
    return Score(result.cost, result.optimal, result.lower_bound)


def highs(variant: Any, limit: float) -> Score:
    rows, model = variant.rows, models.Model(len(variant.costs), {})
    shape = len(rows.right_hand_sides), len(variant.costs)
    model.require(
        {0: sparse.csr_array((rows.coefficients, rows.vertices, rows.starts), shape)},
        rows.right_hand_sides,
    )
    model.costs[:] = variant.costs
    return model.solve(limit)


def cp_sat(variant: Any, limit: float) -> Score:
    rows, model, solver = variant.rows, cp_model.CpModel(), cp_model.CpSolver()
    picks = np.array([model.new_bool_var("") for _ in variant.costs])
    total = cp_model.LinearExpr.weighted_sum
    for (first, end), least in zip(
        pairwise(rows.starts), rows.right_hand_sides.tolist(), strict=True
    ):
        model.add(
            total(list(picks[rows.vertices[first:end]]), rows.coefficients[first:end].tolist())
            >= least
        )
    model.minimize(total(list(picks), variant.costs.tolist()))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 1
    # Its default for one worker leaves clauses out of the LP, which is far weaker here.
    solver.parameters.linearization_level = 2
    started, status = time.perf_counter(), solver.solve(model)
    seconds = time.perf_counter() - started
    if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
        return Score(math.inf, True, seconds=seconds) if status == cp_model.INFEASIBLE else Score()
    return Score(
        solver.objective_value, status == cp_model.OPTIMAL, solver.best_objective_bound, seconds
    )


def peer(solve: Any, graph: Any, keywords: dict[str, Any], limit: float) -> Score:
    variant = to_question(domset.Graph(graph), keywords)[1]
    score = solve(variant, limit)
    value, lower = (
        cost if cost in (None, math.inf) else variant.encoding.value(math.ceil(cost - 1e-6))
        for cost in (score.value, score.lower)
    )
    return Score(value, score.proved, lower, score.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=5)
    options = parser.parse_args()
    cases, contestants = list(product(KINDS, graphs(options.seed).items())), []
    for kind, (_, graph) in cases:
        problem = graph, {"kind": kind} | ({"k": 2} if KINDS[kind].takes_k else {}), options.limit
        contestants += [
            partial(ours, *problem),
            *(partial(peer, solve, *problem) for solve in (highs, cp_sat)),
        ]
    scores = side_by_side(contestants, 2 * options.limit + 5)
    columns = [scores[at::3] for at in range(3)]
    heading("Named kinds", "kind", "graph", "domset", "HiGHS", "CP-SAT")
    for (kind, (shape, _)), *each in zip(cases, *columns, strict=True):
        row(kind, shape, *each)
        require_agreement(f"{kind} on {shape}", each)
    row("proved", len(cases), *(sum(score.proved for score in column) for column in columns))
    row("our speed-up", "", "", *(speedup(columns[0], column) for column in columns[1:]))


if __name__ == "__main__":
    main()
