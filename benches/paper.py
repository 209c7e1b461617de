"""Prints the paper's three tables with our figures."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import domset
from domset._io.generate import random_edges

from . import peers
from .baselines import paper as baseline
from .baselines.msc import msc
from .harness import THREADS, Score, heading, isolated, require_agreement, row, side_by_side
from .instances import Instance, load

# The order and size of each row.
# fmt: off
TABLES = {
    1: {201: 8081, 207: 8569, 209: 8735, 215: 9243, 217: 9415, 221: 9765, 226: 10211, 230: 10575,
        233: 10852, 238: 11322, 242: 11705, 250: 12491, 257: 13199, 264: 13927, 269: 14459,
        275: 15111, 283: 16002, 290: 16803, 296: 17505, 300: 17981},
    2: {50: 286, 60: 357, 70: 524, 80: 678, 90: 842, 100: 1031, 101: 1051, 106: 1154, 113: 1306,
        117: 1398, 121: 1493},
    3: {600: 84557, 610: 87490, 620: 90472, 630: 93505, 640: 96587, 650: 102571, 660: 105798,
        670: 109076, 680: 109417, 690: 117488, 700: 116132, 710: 120941, 720: 127996,
        730: 131598, 740: 130162, 750: 137096, 760: 138953, 770: 141210},
}
# fmt: on


def rows_of(table: int, folder: Path | None) -> list[Instance]:
    if folder is not None:
        return [load(path) for path in sorted(folder.glob(f"t{table}_*.gr"))]
    sizes = enumerate(TABLES[table].items(), 1)
    return [Instance(f"t{table}_{at:02}", n, random_edges(n, m, seed=n)) for at, (n, m) in sizes]


def bds(graph: Instance, threads: int = THREADS) -> Score:
    return peers.score_of(domset.solve_bds(graph.edges, threads=threads, progress=False))


def python_bds(graph: Instance) -> Score:
    return Score(len(baseline.bds(graph.neighbourhoods())), True)


def python_msc(graph: Instance) -> Score:
    return Score(msc(graph.neighbourhoods()), True)


def total(scores: list[Score]) -> float:
    return sum(score.seconds or 0 for score in scores)


def exact_table(
    table: int,
    graphs: list[Instance],
    rivals: dict[str, Callable[[Instance, float], Score]],
    limit: float,
) -> list[Score]:
    terms = ["n/(Δ+1)", "(d+1)/3", "2r/3", "supports", "optimum", "greedy", "n-Δ"]
    names = ["BDS", "solve", *rivals]
    heading(f"Table {table}", "row", "n", "m", *terms, *names)
    _ = [(graph.nodes, graph.closed) for graph in graphs]
    scores: dict[str, list[Score]] = {}
    for name, solver in {"BDS": lambda graph, _: bds(graph), "solve": peers.ours, **rivals}.items():
        contestants = [partial(solver, graph, limit) for graph in graphs]
        if name in ("yardstick", "HiGHS"):
            scores[name] = side_by_side(contestants, 1.2 * limit, 5)
        else:
            scores[name] = [isolated(contestant, 1.2 * limit, 5) for contestant in contestants]
    for graph, *latest in zip(graphs, *scores.values(), strict=True):
        require_agreement(graph.name, latest)
        b = domset.bounds(graph.edges)
        bounds = b.by_degree, b.by_diameter, b.by_radius, b.supports, latest[0].value, b.greedy
        row(graph.name, graph.count, len(graph.edges), *bounds, b.n_minus_max_degree, *latest)
    print()
    for name in names:
        ratio, proved = (
            total(scores[name]) / total(scores["BDS"]),
            sum(s.proved for s in scores[name]),
        )
        print(f"{name}: {proved} proved, {total(scores[name]):.3f} s, {ratio:.2f}x the time of BDS")
    return scores["BDS"]


def heuristic_table(graphs: list[Instance], optima: list[Score]) -> None:
    heading("DBS, 1 s", "row", "n", "m", "greedy", "improvements (β, bases, s, size)", "optimum")
    improvable = improved = worst = 0
    for graph, optimum in zip(graphs, optima, strict=True):
        result = domset.solve_dbs(
            graph.edges, time_limit=1, max_bases=None, threads=THREADS, progress=False
        )
        start, steps = result.stats["greedy_size"], result.stats["improvements"]
        spelt = "; ".join("{beta}, {bases}, {seconds:.3f}, {size}".format(**step) for step in steps)
        row(graph.name, graph.count, len(graph.edges), start, spelt or "none", optimum.value)
        improvable += start != optimum.value
        improved += result.size < start
        worst = max(worst, result.size - int(optimum.value or 0))
    print(
        f"\nimproved {improved} of {improvable} greedy sets that were not optimal; "
        f"at most {worst} above the optimum"
    )


def baselines(table_2: list[Instance]) -> None:
    heading(
        "Pure Python: BDS has 60 s, MSC 30 s",
        "graph",
        "our BDS",
        "Python BDS",
        "Python MSC",
        "Python BDS / ours",
    )

    def compare(graph: Instance) -> Score:
        limits = {bds: 60, python_bds: 60, python_msc: 30}
        scores = [isolated(partial(solver, graph), limit, 5) for solver, limit in limits.items()]
        require_agreement(graph.name, scores)
        row(
            graph.name,
            *scores,
            f"{total(scores[1:2]) / total(scores[:1]):.0f}x" if scores[1].proved else "-",
        )
        return scores[1]

    for density in (0.4, 0.2):
        for count in (30, 40):
            edges = random_edges(count, round(density * count * (count - 1) / 2), seed=count)
            compare(Instance(f"n={count}, density {density}", count, edges))
    for graph in table_2:
        if not compare(graph).proved:
            break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=Path, help="t1_01.gr to t3_18.gr; by default, drawn anew")
    parser.add_argument("--yardstick", type=Path, help="a compiled exact search to compare with")
    parser.add_argument("--tables", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--no-peers", action="store_true", help="skip HiGHS, CP-SAT and Python")
    options = parser.parse_args()
    tables = {table: rows_of(table, options.graphs) for table in options.tables}
    optima: list[Score] = []
    for table, graphs in tables.items():
        rivals: dict[str, Callable[[Instance, float], Score]] = {}
        if options.yardstick:
            rivals["yardstick"] = partial(peers.yardstick, options.yardstick)
        if table == 2 and not options.no_peers:
            rivals |= {"HiGHS": peers.highs, "CP-SAT": peers.cp_sat}
        optima += exact_table(table, graphs, rivals, 600 if table == 3 else 60)
    graphs = [graph for rows in tables.values() for graph in rows]
    heuristic_table(graphs, optima)

    heading("The longest proofs", "row", "one thread", "two threads", "speed-up")
    for graph, two in sorted(zip(graphs, optima, strict=True), key=lambda pair: -total([pair[1]]))[
        :2
    ]:
        one = isolated(partial(bds, graph, 1), 600, 5)
        row(graph.name, one, two, f"{total([one]) / total([two]):.2f}x")
    if 2 in tables and not options.no_peers:
        baselines(tables[2])


if __name__ == "__main__":
    main()
