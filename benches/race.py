"""`solve` against its peers on a folder of PACE files."""

import argparse
import json
from functools import partial
from pathlib import Path

from . import peers
from .harness import Score, heading, isolated, require_agreement, row, side_by_side, speedup
from .instances import load, references

# Time to build a model and to wind down, on top of the limit.
GRACE = 1.15

TWO_THREADS = ("domset", "CP-SAT")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=float, default=30)
    parser.add_argument(
        "--peers",
        default="RC2,CP-SAT,HiGHS",
        help="NetworkX is one more; HiGHS:10 sets a peer's own limit",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--match", default="*", help="a pattern for the graphs' names")
    parser.add_argument("--yardstick", type=Path, help="a compiled exact search, as a further peer")
    parser.add_argument("--times", type=Path, help="write the proof times here, for benches.plot")
    options = parser.parse_args()
    solvers = {
        "domset": partial(peers.ours, seed=options.seed),
        "CP-SAT": peers.cp_sat,
        "HiGHS": peers.highs,
        "NetworkX": peers.networkx,
    }
    entries = [
        entry.partition(":") for entry in ["domset", *filter(None, options.peers.split(","))]
    ]
    limits = {name: float(seconds or options.limit) for name, _, seconds in entries}
    if options.yardstick:
        solvers["yardstick"] = partial(peers.yardstick, options.yardstick)
        limits["yardstick"] = options.limit
    names = list(limits)

    known = references(options.folder)
    graphs = [load(path) for path in sorted(options.folder.glob(f"{options.match}.gr*"))]
    _ = [(graph.nodes, graph.closed) for graph in graphs]
    scores: dict[str, list[Score]] = {}
    for name, limit in limits.items():
        if name == "RC2":
            contestants = [partial(peers.rc2, peers.three_rules(graph)) for graph in graphs]
        else:
            contestants = [partial(solvers[name], graph, limit) for graph in graphs]
        kill_after = limit * (1 if name in ("RC2", "yardstick") else GRACE) + 0.2
        if name in TWO_THREADS:
            scores[name] = [isolated(contestant, kill_after, 3) for contestant in contestants]
        else:
            scores[name] = side_by_side(contestants, kill_after, 3)

    heading(f"{options.folder.name}, {options.limit:g} s", "graph", "reference", "value", *names)
    for graph, *latest in zip(graphs, *scores.values(), strict=True):
        reference = known.get(graph.name, {})
        value = int(reference["value"]) if reference else None
        optimum = [Score(value, True)] * (reference.get("kind") == "optimum")
        require_agreement(graph.name, latest + optimum, value)
        noted = " ".join(
            filter(None, [reference.get(key) for key in ("kind", "value", "root_30s")])
        )
        row(graph.name, noted, latest[0].value, *latest)

    heading(
        "Summary", "solver", "limit", "proved", "seconds for those", "domset's speed-up", "peak MB"
    )
    times = {name: sorted(s.seconds or 0 for s in scores[name] if s.proved) for name in names}
    for name in names:
        peak = max((s.megabytes for s in scores[name] if s.value is not None), default=0)
        ratio = speedup(scores["domset"], scores[name])
        row(name, limits[name], len(times[name]), f"{sum(times[name]):.2f}", ratio, f"{peak:.0f}")
    if options.times:
        title = f"{options.folder.name}: {len(scores['domset'])} graphs"
        options.times.write_text(json.dumps({"title": title, "limits": limits, "times": times}))


if __name__ == "__main__":
    main()
