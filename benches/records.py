"""The benchmarks of programs made for one problem each, beside their published values.

TABLE is tab-separated, with the columns family, name, file, keys and record. Each file is in
FOLDER, xz-compressed. Every answer is checked here from the file's own numbers.
"""

import argparse
import csv
import lzma
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import domset
import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from .harness import THREADS, heading, row

# The cities' published distances are on a sphere of this radius, and ours on the mean one.
CITY_EARTH, EARTH = 6_378_100, 6_371_008.8

# Radii are published with two decimals.
RADIUS_SLACK = 0.011


def centers(text: str, keys: dict[str, str], run: dict[str, Any]) -> tuple[float, float, Any]:
    spots = np.array(re.findall(r"^ *\d+ +(\S+) +(\S+) *$", text, re.MULTILINE), float)
    result = domset.k_center(domset.Points(spots), int(keys["k"]), **run)
    assert result.size <= int(keys["k"])
    radius = KDTree(spots[list(result.vertices)]).query(spots)[0].max()
    return round(radius, 2), round(result.lower_bound, 2), result


def coverage(text: str, keys: dict[str, str], run: dict[str, Any]) -> tuple[float, float, Any]:
    reach = chord = float(keys["reach"])
    if keys["form"] == "square":
        rng = np.random.default_rng(int(keys["seed"]))
        clients, sites = 30 * rng.random((int(keys["clients"]), 2)), 30 * rng.random((100, 2))
        points, demand = domset.Points(clients, sites=sites), rng.integers(1, 101, len(clients))
    else:
        lines = list(filter(None, map(str.split, text.splitlines())))
        count = int(lines[3][-1])
        degrees = np.array(lines[5:][:count], float)
        demand = np.array([int(line[0]) for line in lines[6 + count :][:count]])
        north, east = np.radians(degrees).T
        clients = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        points, sites = domset.Points(degrees, metric="haversine"), clients
        reach, chord = reach * EARTH / CITY_EARTH, 2 * np.sin(reach / CITY_EARTH / 2)
    result = domset.maximum_coverage(points, int(keys["k"]), demand=demand, distance=reach, **run)
    assert result.size <= int(keys["k"])
    is_met = KDTree(sites[list(result.vertices)]).query(clients)[0] <= chord
    return int(demand[is_met].sum()), result.upper_bound, result


def covers(text: str, keys: dict[str, str], run: dict[str, Any]) -> tuple[float, float, Any]:
    numbers = map(int, text.split())

    def take(count: int) -> Iterator[int]:
        return (next(numbers) for _ in range(count))

    first, second = take(2)
    if keys["form"] == "rail":
        priced = [(next(numbers), list(take(next(numbers)))) for _ in range(second)]
        costs, sets = (list(column) for column in zip(*priced, strict=True))
    else:
        is_triples = keys["form"] == "triples"
        costs = [1] * first if is_triples else list(take(second))
        sets = [[] for _ in costs]
        for element in range(second if is_triples else first):
            for owner in take(3 if is_triples else next(numbers)):
                sets[owner - 1].append(element)
    costs = costs if keys["costs"] == "file" else [1] * len(costs)
    result = domset.solve(domset.Graph.from_sets(sets), weights=costs, **run)
    assert set().union(*(sets[pick] for pick in result.vertices)) == set().union(*sets)
    return sum(costs[pick] for pick in result.vertices), result.lower_bound, result


def connected(text: str, _: dict[str, str], run: dict[str, Any]) -> tuple[float, float, Any]:
    edges = np.array(text.split()[2:], int).reshape(-1, 2)
    result, graph = domset.solve(edges, connected=True, **run), nx.Graph(edges.tolist())
    assert nx.is_dominating_set(graph, result.vertices)
    assert nx.is_connected(graph.subgraph(result.vertices))
    return len(result.vertices), result.lower_bound, result


FAMILIES = {family.__name__: family for family in (centers, coverage, covers, connected)}


def attempt(folder: Path, run: dict[str, Any], case: dict[str, str]) -> dict[str, Any]:
    packed = case["file"] and (folder / f"{case['file']}.xz").read_bytes()
    text = lzma.decompress(packed).decode().replace("\r", "") if packed else ""
    keys = dict(pair.split("=") for pair in case["keys"].split())
    value, bound, result = FAMILIES[case["family"]](text, keys, run)
    record = float(case["record"] or value)
    short = record - value if case["family"] == "coverage" else value - record
    behind = 0 if abs(short) <= RADIUS_SLACK else short / record
    return case | {"value": value, "bound": bound, "proved": result.optimal, "behind": behind}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--threads", type=int, choices=range(1, THREADS + 1), default=1)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    run = {"time_limit": options.limit, "threads": options.threads, "seed": options.seed}
    with options.table.open() as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    for family in options.families:
        heading(family, "problem", "record", "domset", "bound", "behind")
        known, proved, in_family = [], 0, [case for case in cases if case["family"] == family]
        with ProcessPoolExecutor(THREADS // options.threads) as pool:
            for done in pool.map(
                partial(attempt, options.folder, run | {"progress": False}), in_family
            ):
                bound = "proved" if done["proved"] else done["bound"]
                row(done["name"], done["record"], done["value"], bound, f"{done['behind']:.3%}")
                known += [done["behind"]] if done["record"] else []
                proved += done["proved"]
        print(
            f"\n{sum(behind <= 0 for behind in known)} of {len(known)} records met, "
            f"{fmean(known):.3%} behind in the mean; {proved} of {len(in_family)} proved"
        )


if __name__ == "__main__":
    main()
