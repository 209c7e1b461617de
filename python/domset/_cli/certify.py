"""`domset certify`."""

from __future__ import annotations

from argparse import Namespace
from time import perf_counter

from .._certificate.certify import certify
from .._certificate.model import files_of
from .._result import Result
from .exits import Exit
from .inputs import announce, load_graph, load_variant
from .output import check_files, check_showable, limits, solve_and_print
from .spelling import Reader


def run(options: Namespace) -> Exit:
    started = perf_counter()
    check_files(options, dict(zip(("the model", "the proof"), files_of(options.path), strict=True)))
    graph = load_graph(options)
    variant = load_variant(options, graph)
    check_showable(options, graph)
    initial = options.initial and Reader(graph._sites).solution_of_kind(
        options.initial, options.kind
    )
    if not options.quiet:
        announce(graph, options)

    def answer() -> Result:
        keywords = limits(options, started) | {
            "size_limit": options.size_limit,
            "seed": options.seed,
        }
        return certify(graph, options.path, initial=initial, **keywords, **variant)

    return solve_and_print(answer, options, graph, variant)
