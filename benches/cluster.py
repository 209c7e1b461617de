"""A long proof on one and two Dask workers, and a sweep of all connected graphs on 9 vertices."""

import argparse
import heapq
import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import domset
import networkx as nx
from distributed import Client, LocalCluster
from domset._io.generate import random_edges
from domset._solve.parallel.ledger import search_seconds

from .harness import heading, row

# The time in which a task is expected to return while there are too few to go round.
SPLITTING_SECONDS = 0.05


def projected_speedup(tasks: list[float], cores: int, latency: float, driver: float) -> float:
    """Deals the measured tasks to the first free core. The driver sends one every `driver`
    seconds, each costs its core `latency` more, and none starts before two rounds of splitting."""
    free = [2 * (SPLITTING_SECONDS + latency)] * cores
    # On a large cluster one task does the work of several of those measured.
    merged = round(search_seconds(2 * cores) / search_seconds(4))
    longer = [sum(tasks[at : at + merged]) for at in range(0, len(tasks), merged)]
    for sent, seconds in enumerate(tasks if len(longer) < 4 * cores else longer):
        heapq.heapreplace(free, max(free[0], sent * driver) + latency + seconds)
    return sum(tasks) / max(free)


def proof(vertices: int, edges: int) -> None:
    graph = random_edges(vertices, edges, seed=1)
    heading(
        f"A proof on {vertices} vertices and {edges} edges", "workers", "size", "seconds", "tasks"
    )
    times = []
    for workers in (1, 2):
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        )
        with cluster, Client(cluster) as client:
            client.run(domset.solve, [])
            result = domset.solve(graph, executor=client, threads=1, progress=False)
            executor, started = client.get_executor(pure=False), time.perf_counter()
            for _ in range(50):
                executor.submit(abs, 0).result()
            latency, started = (time.perf_counter() - started) / 50, time.perf_counter()
            for future in [executor.submit(abs, 0) for _ in range(500)]:
                future.result()
            driver = (time.perf_counter() - started) / 500
        row(
            workers,
            result.size if result.optimal else "unproved",
            f"{result.seconds:.1f}",
            result.stats["tasks"],
        )
        times.append(result.seconds)
    tasks = result.stats["task_seconds"]
    print(
        f"\ntwo workers: {times[0] / times[1]:.2f}x one; "
        f"median task {sorted(tasks)[len(tasks) // 2]:.2f} s"
    )
    print(
        f"a task's round trip takes {1000 * latency:.0f} ms, "
        f"and one can be sent every {1000 * driver:.1f} ms"
    )
    for repeats, name in ((1, "this proof"), (1440, "one 1,440 times as long")):
        ratios = [
            f"{projected_speedup(tasks * repeats, n, latency, driver):.0f}x on {n} cores"
            for n in (64, 1024)
        ]
        print(f"projection for {name}: {', '.join(ratios)}")


def brute_force(graph: nx.Graph) -> int:
    return next(
        k
        for k in range(1, 10)
        if any(nx.is_dominating_set(graph, s) for s in combinations(graph, k))
    )


def sweep() -> None:
    geng = shutil.which("geng") or shutil.which("nauty-geng")
    if geng is None:
        raise SystemExit("the sweep needs geng, from nauty")
    with tempfile.TemporaryDirectory() as folder:
        graphs, rows = Path(folder, "graphs.g6"), Path(folder, "rows.jsonl")
        subprocess.run([geng, "-cq", "9", graphs], check=True)
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "domset", "batch", graphs, "-o", rows], check=True)
        took, lines = time.perf_counter() - started, rows.read_text().splitlines()
    sample = [json.loads(line) for line in random.Random(0).sample(lines, 2000)]
    started = time.perf_counter()
    for record in sample:
        graph = nx.from_graph6_bytes(record["name"].encode())
        if record["size"] != brute_force(graph) or not nx.is_dominating_set(
            graph, record["vertices"]
        ):
            raise SystemExit(f"wrong: {record}")
    ratio = (time.perf_counter() - started) / len(sample) * len(lines) / took
    print(
        f"\n{len(lines)} graphs in {took:.2f} s; {len(sample)} agree with brute force in "
        f"NetworkX, which takes {ratio:.0f}x as long"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=1040)
    parser.add_argument("--edges", type=int, default=248_000)
    options = parser.parse_args()
    sweep()
    proof(options.vertices, options.edges)


if __name__ == "__main__":
    main()
