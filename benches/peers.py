"""What users would run instead. Each peer builds its own model from the instance."""

import math
import subprocess
import time
from pathlib import Path
from typing import Any

import domset
import networkx as nx
import numpy as np
from ortools.sat.python import cp_model
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from scipy.optimize import Bounds, LinearConstraint, milp

from .harness import THREADS, Score
from .instances import Instance, rows_of


def score_of(result: domset.Result) -> Score:
    return Score(result.cost, result.optimal, result.lower_bound)


def ours(graph: Instance, limit: float, **keywords: Any) -> Score:
    keywords = {"threads": THREADS, "progress": False} | keywords
    return score_of(domset.solve(graph.edges, nodes=graph.nodes, time_limit=limit, **keywords))


def solve_milp(
    costs: Any, constraints: list[Any], limit: float, low: Any = 0, high: Any = 1, whole: Any = 1
) -> Score:
    options = {"time_limit": limit, "mip_rel_gap": 0}
    found = milp(
        costs, constraints=constraints, integrality=whole, bounds=Bounds(low, high), options=options
    )
    if found.x is None:
        return Score(math.inf, proved=True) if found.status == 2 else Score()
    return Score(
        round(found.fun), found.status == 0, math.ceil(max(0, found.mip_dual_bound) - 1e-4)
    )


def highs(graph: Instance, limit: float) -> Score:
    return solve_milp(np.ones(graph.count), [LinearConstraint(graph.closed, lb=1)], limit)


def solve_cp(model: Any, limit: float, provers: bool = False, threads: int = THREADS) -> Score:
    """With `provers`, two workers run searches that raise the bound, and one runs the LP search."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = threads
    if provers and threads == 1:
        solver.parameters.linearization_level = 2
    elif provers:
        solver.parameters.num_full_subsolvers = THREADS
        solver.parameters.subsolvers.extend(["core", "max_lp"])
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Score(math.inf, proved=True) if status == cp_model.INFEASIBLE else Score()
    return Score(
        round(solver.objective_value),
        status == cp_model.OPTIMAL,
        round(solver.best_objective_bound),
    )


def covering_model(graph: Instance) -> tuple[Any, list[Any]]:
    model = cp_model.CpModel()
    picks = [model.new_bool_var("") for _ in range(graph.count)]
    for around in rows_of(graph.closed):
        model.add_bool_or([picks[vertex] for vertex in around])
    model.minimize(cp_model.LinearExpr.sum(picks))
    return model, picks


def cp_sat(graph: Instance, limit: float) -> Score:
    return solve_cp(covering_model(graph)[0], limit)


def three_rules(graph: Instance) -> tuple[int, list[list[int]]]:
    """Forced pick, dominated set and dominated element: the picks made, and the elements left."""
    members, owners = (
        dict(enumerate(graph.neighbourhoods())),
        dict(enumerate(graph.neighbourhoods())),
    )

    def delete(key: int, side: dict[int, set[int]], other: dict[int, set[int]]) -> None:
        for item in side.pop(key):
            other[item].discard(key)

    def supersets(key: int, side: dict[int, set[int]], other: dict[int, set[int]]) -> list[int]:
        rarest = min((other[item] for item in side[key]), key=len)
        return [rival for rival in rarest if rival != key and side[key] <= side[rival]]

    picks, size = 0, -1
    while size != len(members) + len(owners):
        size = len(members) + len(owners)
        for element in (element for element in list(owners) if element in owners):
            for implied in supersets(element, owners, members):
                delete(implied, owners, members)
            if len(owners[element]) == 1:
                picks += 1
                delete(element, owners, members)
        for name in list(members):
            if not members[name] or supersets(name, members, owners):
                delete(name, members, owners)
    return picks, [sorted(holders) for holders in owners.values()]


def rc2(reduced: tuple[int, list[list[int]]]) -> Score:
    """It is given the reduced graph, and the reduction is not counted in its time."""
    picks, elements = reduced
    started = time.perf_counter()
    number = {name: at for at, name in enumerate(sorted({n for row in elements for n in row}), 1)}
    formula = WCNF()
    formula.extend([[number[name] for name in holders] for holders in elements])
    formula.extend([[-at] for at in number.values()], weights=[1] * len(number))
    with RC2(formula, solver="cadical195", adapt=True, exhaust=True, minz=True) as solver:
        solver.compute()
        return Score(picks + solver.cost, True, seconds=time.perf_counter() - started)


def networkx(graph: Instance, _limit: float) -> Score:
    built = nx.empty_graph(graph.count)
    built.add_edges_from(graph.edges.tolist())
    return Score(len(nx.dominating_set(built)))


def yardstick(program: Path, graph: Instance, _limit: float) -> Score:
    """A program that reads a PACE graph and prints the optimum and its search time."""
    lines = [f"p ds {graph.count} {len(graph.edges)}", *(f"{a} {b}" for a, b in graph.edges + 1)]
    words = subprocess.check_output([program], input="\n".join(lines), text=True).split()
    return Score(int(words[0]), True, seconds=max(float(words[1]), 1e-5))
