"""Siting problems against spopt and a direct HiGHS model, one thread each; and a million points."""

import argparse
import lzma
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import domset
import networkx as nx
import numpy as np
import pandas as pd
import pulp
import scipy.sparse
from scipy.optimize import LinearConstraint
from scipy.spatial.distance import cdist
from spopt import locate

from .harness import THREADS, Score, heading, isolated, require_agreement, row, speedup
from .peers import score_of, solve_milp

# Past this many pairs, spopt's model of p-center does not fit in memory.
MAX_CENTER_PAIRS = 1_000_000


@dataclass(frozen=True)
class Siting:
    name: str
    # Makes our input, which counts in our time. The peers are handed `far`, of clients by sites.
    make: Callable[[], Any]
    far: Any
    reach: float
    demand: Any
    budget: int
    keywords: dict[str, Any]


def seeded(clients: int, sites: int, budget: int, seed: int) -> Siting:
    """Half of the people live in towns. The reach lets the budget cover most of them."""
    rng = np.random.default_rng([seed, clients, sites])
    towns = rng.random((12, 2))[rng.integers(12, size=clients // 2)] + rng.normal(
        0, 0.05, (clients // 2, 2)
    )
    homes = np.concatenate([towns % 1, rng.random((clients - len(towns), 2))])
    lots = rng.random((sites, 2))
    far = cdist(homes, lots)
    reach = max((0.25 / budget) ** 0.5, np.partition(far, 1)[:, 1].max() * 1.001)
    make = partial(domset.Points, homes, sites=lots)
    return Siting(
        f"{clients} x {sites}, p = {budget}",
        make,
        far,
        reach,
        rng.integers(1, 100, clients),
        budget,
        {},
    )


def real(folder: Path) -> Iterator[Siting]:
    pairs = pd.read_csv(folder / "san_francisco.csv.xz")
    wide = pairs.pivot(index="DestinationName", columns="name", values="distance").to_numpy()
    people = pairs.groupby("DestinationName")["demand"].first().to_numpy()
    yield Siting("San Francisco", partial(domset.Distances, wide), wide, 5000, people, 4, {})
    with lzma.open(folder / "piedmont.graphml.xz") as file:
        town = nx.read_graphml(file)
    for *_, attributes in town.edges(data=True):
        attributes["length"] = float(attributes["length"])
    far = np.minimum(nx.floyd_warshall_numpy(town, weight="length").T, 1e6)
    yield Siting(
        "Piedmont",
        partial(domset.Graph, town),
        far,
        500,
        np.ones(len(town), dtype=int),
        5,
        {"length": "length"},
    )


def ours(case: Siting, question: str, limit: float) -> Score:
    keywords = {"time_limit": limit, "threads": 1, "progress": False, **case.keywords}
    if question == "center":
        centers = domset.k_center(case.make(), case.budget, **keywords)
        return Score(centers.radius, centers.optimal, centers.lower_bound)
    if question == "coverage":
        found = domset.maximum_coverage(
            case.make(), case.budget, demand=case.demand, distance=case.reach, **keywords
        )
        return Score(found.total - found.covered, found.optimal, found.total - found.upper_bound)
    return score_of(
        domset.solve(case.make(), distance=case.reach, times=1 + (question == "twice"), **keywords)
    )


def covering(near: Any, times: int, limit: float) -> Score:
    return solve_milp(
        np.ones(near.shape[1]), [LinearConstraint(scipy.sparse.csr_array(near), lb=times)], limit
    )


def direct_center(case: Siting, limit: float) -> Score:
    """A bisection over the distances, with a covering model for each."""
    deadline, radii = time.perf_counter() + limit, np.unique(case.far)
    low, high = int(np.searchsorted(radii, case.far.min(axis=1).max())), len(radii) - 1
    while low < high and (left := deadline - time.perf_counter()) > 0:
        middle, count = (low + high) // 2, np.ones(case.far.shape[1])
        rows = [
            LinearConstraint(scipy.sparse.csr_array(case.far <= radii[middle]), lb=1),
            LinearConstraint(count, ub=case.budget),
        ]
        found = solve_milp(0 * count, rows, left)
        if found.value is None:
            break
        low, high = (middle + 1, high) if found.value == np.inf else (low, middle)
    return Score(radii[high], low == high, radii[low])


def direct(case: Siting, question: str, limit: float) -> Score:
    if question == "center":
        return direct_center(case, limit)
    near = case.far <= case.reach
    if question != "coverage":
        return covering(near, 1 + (question == "twice"), limit)
    clients, sites = near.shape
    reached = scipy.sparse.hstack([scipy.sparse.csr_array(near), scipy.sparse.eye_array(clients)])
    picks = np.r_[np.ones(sites), np.zeros(clients)]
    rows = [LinearConstraint(reached, lb=1), LinearConstraint(picks, ub=case.budget)]
    return solve_milp(np.r_[np.zeros(sites), case.demand], rows, limit)


def with_spopt(case: Siting, question: str, limit: float) -> Score:
    if question == "center":
        model = locate.PCenter.from_cost_matrix(case.far, case.budget)
    elif question == "coverage":
        model = locate.MCLP.from_cost_matrix(case.far, case.demand, case.reach, case.budget)
    else:
        model = locate.LSCP.from_cost_matrix(case.far, case.reach)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=limit, gapRel=0, threads=1))
    if model.problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Score()
    picked = np.array([variable.value() > 0.5 for variable in model.fac_vars])
    nearest = case.far[:, picked].min(axis=1, initial=np.inf)
    values = {"center": nearest.max(), "coverage": case.demand[nearest > case.reach].sum()}
    return Score(
        values.get(question, picked.sum()), model.problem.sol_status == pulp.LpSolutionOptimal
    )


def race(limit: float, task: tuple[Siting, str]) -> list[Score]:
    case, question = task
    fits = question != "twice" and (question != "center" or case.far.size <= MAX_CENTER_PAIRS)
    contestants = [ours, direct, with_spopt][: 2 + fits]
    scores = [
        isolated(partial(contestant, case, question, limit), limit + 3, 5)
        for contestant in contestants
    ]
    return [*scores, Score()][:3]


def first_answer(count: int) -> Score:
    """Points with about 20 in reach of each."""

    def stop(lower: float, upper: float) -> None:
        raise KeyboardInterrupt

    spots, started = np.random.default_rng(1).random((count, 2)), time.perf_counter()
    try:
        found = domset.solve(
            domset.Points(spots),
            distance=(20 / np.pi / count) ** 0.5,
            threads=THREADS,
            progress=stop,
        )
    except domset.Interrupted as stopped:
        found = stopped.result
    return replace(score_of(found), seconds=time.perf_counter() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--places", type=Path, help="a folder with San Francisco and Piedmont")
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    heading("A first answer", "points", "seconds", "peak MB")
    for count in 100_000, 1_000_000:
        score = isolated(partial(first_answer, count), 60)
        row(count, f"{score.seconds:.2f}", f"{score.megabytes:.0f}")
    cases = [
        *(real(options.places) if options.places else ()),
        *(seeded(*shape, options.seed) for shape in SHAPES),
    ]
    tasks = [
        (case, question) for case in cases for question in ("cover", "twice", "coverage", "center")
    ]
    # A client with one site in reach cannot be covered twice.
    tasks = [(c, q) for c, q in tasks if q != "twice" or (c.far <= c.reach).sum(axis=1).min() > 1]
    heading(
        f"{options.limit:g} s each; coverage is the demand missed",
        "problem",
        "question",
        "domset",
        "HiGHS",
        "spopt",
    )
    table = []
    with ProcessPoolExecutor(THREADS) as pool:
        for (case, question), scores in zip(
            tasks, pool.map(partial(race, options.limit), tasks), strict=True
        ):
            require_agreement(case.name, scores)
            row(case.name, question, *scores)
            table.append(scores)
    ours, *peers = zip(*table, strict=True)
    print(f"\ndomset proves {sum(score.proved for score in ours)} of {len(ours)}")
    for name, theirs in zip(("HiGHS", "spopt"), peers, strict=True):
        print(
            f"{name} proves {sum(score.proved for score in theirs)}; speed-up "
            f"{speedup(ours, theirs)}"
        )


# Clients, sites and the budget.
SHAPES = (1000, 200, 10), (2000, 1000, 30), (5000, 500, 20), (20_000, 1000, 40)

if __name__ == "__main__":
    main()
