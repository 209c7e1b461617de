"""`domset coverage` and `domset center`."""

from __future__ import annotations

from argparse import Namespace
from time import perf_counter

from .._result import Answer
from .._solving.budgeted import k_center, maximum_coverage
from .exits import Exit
from .inputs import announce, load_graph, load_variant, split
from .number_files import load_values
from .report import check_files, check_plot, limits, report


def run(options: Namespace) -> Exit:
    started = perf_counter()
    check_files(options)
    graph = load_graph(options)
    variant = load_variant(options, graph)
    check_plot(options, graph)
    if not options.quiet:
        announce(graph, options)

    def answer() -> Answer:
        own = limits(options, started) | {"seed": options.seed}
        if "k" in options:
            return k_center(graph, options.k, **own, **variant)
        demand = options.demand and load_values(
            options.demand,
            "--demand",
            graph._clients,
            split(options.demand_columns),
            options.encoding,
        )
        return maximum_coverage(graph, options.budget, demand=demand, **own, **variant)

    return report(answer, options, graph, variant)
