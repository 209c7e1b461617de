"""`domset power`."""

from __future__ import annotations

from argparse import Namespace
from time import perf_counter
from typing import Any

from .._solve.power import power_domination
from .exits import Exit
from .inputs import announce, load_graph, load_propagating, load_variant
from .output import check_files, check_showable, limits, solve_and_print


def run(options: Namespace) -> Exit:
    started = perf_counter()
    check_files(options)
    graph = load_graph(options)
    keywords: Any = load_variant(options, graph)
    keywords = keywords | {"propagating": load_propagating(options, graph), "seed": options.seed}
    check_showable(options, graph)
    if not options.quiet:
        announce(graph, options)
    return solve_and_print(
        lambda: power_domination(graph, **keywords, **limits(options, started)), options, graph, {}
    )
