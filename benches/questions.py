"""Shares, needs, reaches, backup and spacing on seeded siting problems, beside a HiGHS model.

Each solver has one thread, and two problems run at a time. HiGHS is handed who reaches whom.
"""

import argparse
import math
import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import domset
import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from . import models
from .harness import THREADS, Score, heading, isolated, row, speedup

SIZES = (1_000, 200), (4_000, 500), (20_000, 1_000)
QUESTIONS = (
    *("share", "priced share", "needs", "reaches", "backup budget", "backbone"),
    *("spacing", "spaced budget", "spaced share", "independent budget", "total budget"),
)


def within(clients: Any, sites: Any, reach: Any) -> Any:
    near = KDTree(clients).query_ball_point(sites, reach)
    columns = np.repeat(np.arange(len(sites)), list(map(len, near)))
    pairs = (np.concatenate(near).astype(int), columns)
    return sparse.csr_array((np.ones(len(columns)), pairs), (len(clients), len(sites)))


def problem(question: str, size: int, seed: int) -> tuple[Any, Any, Any, dict[str, Any]]:
    """The clients, the sites, any budget, and the keywords."""
    rng, (count, places) = (
        np.random.default_rng([seed, size, QUESTIONS.index(question)]),
        SIZES[size],
    )
    towns = rng.random((count // 200, 2))
    clients = np.where(
        rng.random((count, 1)) < rng.uniform(0, 0.8),
        towns[rng.integers(len(towns), size=count)] + rng.normal(0, 0.05, (count, 2)),
        rng.random((count, 2)),
    )
    are_clients = question in ("backbone", "independent budget", "total budget")
    sites = clients if are_clients else clients[rng.choice(count, places, replace=False)]
    reach = math.sqrt(rng.uniform(8, 16) / math.pi / len(sites))
    keywords: dict[str, Any] = {"distance": reach}
    if question in ("priced share", "reaches") or (rng.random() < 0.4 and question != "share"):
        keywords["weights"] = rng.integers(50, 150, len(sites))
    if "share" in question or "budget" in question:
        keywords["demand"] = np.ceil(rng.lognormal(4, 1, count)).astype(int)
    if "share" in question:
        keywords["share"] = float(rng.choice([0.6, 0.75, 0.9]))
    if question == "needs":
        keywords["times"] = rng.choice([0, 1, 2, 3], count, p=[0.1, 0.7, 0.15, 0.05])
    if question == "reaches":
        keywords["distance"] = reach * rng.choice([0.6, 1, 1.4], len(sites))
        keywords["weights"] = (keywords["weights"] * keywords["distance"] / reach).astype(int)
    if question in ("backup budget", "backbone"):
        keywords["times"] = 2
    if "spac" in question:
        keywords["spacing"] = reach * (
            rng.uniform(0.4, 0.7) if question == "spacing" else rng.uniform(1, 1.6)
        )
    keywords |= {name: True for name in ("independent", "total") if name in question}
    reached = within(clients, sites, keywords["distance"])
    if question == "backbone":
        labels = sparse.csgraph.connected_components(reached)[1]
        keywords |= {
            "connected": True,
            "targets": np.flatnonzero(labels == np.bincount(labels).argmax()).tolist(),
        }
    elif "budget" not in question:
        keywords["targets"] = np.flatnonzero(
            reached.sum(axis=1) >= keywords.get("times", 1)
        ).tolist()
    picks = rng.uniform(0.1, 0.4) / reach**2 / math.pi
    budget = int(picks * (100 if "weights" in keywords else 1)) if "budget" in question else None
    return clients, None if are_clients else sites, budget, keywords


def ours(clients: Any, sites: Any, budget: Any, keywords: dict[str, Any], limit: float) -> Score:
    points, run = domset.Points(clients, sites=sites), {"time_limit": limit, "threads": 1}
    try:
        if budget is None:
            result = domset.solve(points, **keywords, **run)
            return Score(result.cost, result.optimal, result.lower_bound)
        plan = domset.maximum_coverage(points, budget, **keywords, **run)
        return Score(plan.covered, plan.optimal, plan.upper_bound)
    except domset.Infeasible:
        return Score(math.inf, True)
    except domset.NoSolutionFound:
        return Score()


def highs(clients: Any, sites: Any, budget: Any, keywords: dict[str, Any], limit: float) -> Score:
    sites = clients if sites is None else sites
    reach = within(clients, sites, keywords["distance"])
    near = within(sites, sites, keywords["spacing"]) if "spacing" in keywords else None
    links = reach - sparse.eye_array(len(sites)) if sites is clients else None
    return models.solve(reach, links, budget, keywords, limit, near)


def trial(limit: float, case: tuple[str, int, int]) -> tuple[Score, Score, bool]:
    """Both scores, and whether ours is no worse."""
    posed = problem(*case)
    one, other = (isolated(partial(solver, *posed, limit), limit + 15) for solver in (ours, highs))
    sign = 1 if posed[2] is None else -1
    for a, b in (one, other), (other, one):
        if (
            a.value is not None
            and b.lower is not None
            and sign * (b.lower - a.value) > 1e-6 * a.value
        ):
            raise SystemExit(f"{case}: the contestants disagree: {one!r}, {other!r}")
    is_level = one.value is not None and sign * (one.value - (other.value or 0)) <= 1e-6 * one.value
    return one, other, other.value is None or is_level or one.proved


def squares(seed: int) -> Iterator[tuple[float, Any, float]]:
    """100 sites and a million clients, spread over a square of 30."""
    for reach in 3, 4, 5.5:
        rng = np.random.default_rng(seed)
        clients, sites, demand = (
            30 * rng.random((10**6, 2)),
            30 * rng.random((100, 2)),
            rng.integers(1, 101, 10**6),
        )
        started = time.perf_counter()
        points = domset.Points(clients, sites=sites)
        result = domset.solve(
            points, distance=reach, share=0.7, demand=demand, threads=1, time_limit=30
        )
        yield reach, result, time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--match", default="", help="only the questions that match")
    options = parser.parse_args()
    questions = [question for question in QUESTIONS if re.search(options.match, question)]
    cases = [
        (keywords, size, seed)
        for seed in options.seeds
        for keywords in questions
        for size in range(len(SIZES))
    ]
    heading(f"{options.limit:g} s each", "question", "clients", "seed", "domset", "HiGHS")
    # The readers are imported on first use, which is no part of any problem.
    done, _ = [], domset.Points(np.eye(2))
    with ProcessPoolExecutor(THREADS) as pool:
        for (question, size, seed), scores in zip(
            cases, pool.map(partial(trial, options.limit), cases), strict=True
        ):
            row(question, SIZES[size][0], seed, *scores[:2])
            done.append(scores)
    mine, theirs, no_worse = zip(*done, strict=True)
    ratios = [b.seconds / a.seconds for a, b, _ in done if a.proved and b.proved]
    print(
        f"\nOf {len(done)}, domset proves {sum(score.proved for score in mine)} and HiGHS "
        f"{sum(score.proved for score in theirs)}, "
        f"{sum(b.proved > a.proved for a, b, _ in done)} of "
        f"them alone. Speed-up {speedup(mine, theirs)}, at worst {min(ratios, default=1):.2f}x. "
        f"Our answer is worse on {no_worse.count(False)}."
    )
    heading("70% of a million clients", "reach", "result", "with making the input")
    for reach, result, seconds in squares(options.seeds[0]) if "share" in questions else ():
        row(reach, result, f"{seconds:.1f} s")


if __name__ == "__main__":
    main()
