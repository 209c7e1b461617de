"""`domset solve`."""

from __future__ import annotations

import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import fields
from time import perf_counter
from typing import Any

from .._errors import Interrupted
from .._graph import Graph
from .._output.atomic import write_atomically
from .._output.draw import check_drawable, draw
from .._problem.keywords import DEFAULTS, VariantKeywords
from .._problem.options import seconds
from .._result import Result
from .._solving.greedy import greedy
from .._solving.paper import solve_bds, solve_dbs
from .._solving.progress import Observer, Progress
from .._solving.solve import solve
from .exits import Exit
from .inputs import announce, connect, load_graph, load_variant
from .labels import Reader, in_order, solution_text

_METHODS_OF = {
    **dict.fromkeys([*DEFAULTS, "initial"], ("auto",)),
    **dict.fromkeys(["checkpoint", "scheduler"], ("auto", "bds")),
    **dict.fromkeys(["alpha", "rule", "max_bases"], ("dbs",)),
}


def _check(options: Namespace) -> None:
    """Finds what mistakes it can before a long run, not after."""
    for name, methods in _METHODS_OF.items():
        value = getattr(options, name)
        given = value != DEFAULTS.get(name)
        if given and options.method not in methods:
            raise ValueError(f"--{name.replace('_', '-')} needs --method {' or '.join(methods)}")
    written = [path for path in (options.output, options.plot, options.checkpoint) if path]
    for path in written:
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
            raise ValueError(
                f"{path}: cannot write there: it is a folder, or its folder is missing"
            )
    kept = [os.path.realpath(path) for path in (options.file, options.weights, *written) if path]
    if len(set(kept)) < len(kept):
        raise ValueError(
            "--output, --plot and --checkpoint each need a file that is no other's and no input"
        )


def _check_plot(path: str, graph: Graph) -> None:
    check_drawable(graph)
    from matplotlib.backend_bases import FigureCanvasBase

    kinds = FigureCanvasBase.get_supported_filetypes()
    if os.path.splitext(path)[1][1:].lower() not in kinds:
        raise ValueError(f"{path}: the name of a plot must end in one of {', '.join(kinds)}")


def _run(
    options: Namespace, graph: Graph, variant: VariantKeywords, limits: dict[str, Any]
) -> Result:
    initial = options.initial and Reader(graph).solution(options.initial)
    if not options.quiet:
        announce(graph)
    if options.method == "greedy":
        return greedy(graph)
    if options.method == "dbs":
        tuning = {name: getattr(options, name) for name in ("alpha", "rule", "max_bases")}
        tuning = {name: value for name, value in tuning.items() if value is not None}
        return solve_dbs(graph, seed=options.seed, **tuning, **limits)
    with connect(options.scheduler) as executor:
        limits |= {"executor": executor, "checkpoint": options.checkpoint}
        if options.method == "bds":
            return solve_bds(graph, **limits)
        return solve(graph, seed=options.seed, initial=initial, **limits, **variant)


def as_fields(result: Result) -> dict[str, Any]:
    named = {field.name: getattr(result, field.name) for field in fields(result)}
    return named | {"vertices": in_order(result.vertices)}


def _summary(result: Result) -> str:
    cost = "" if result.cost == result.size else f", cost {result.cost}"
    ending = {"time_limit": " at the time limit", "interrupted": " when interrupted"}.get(
        result.status, ""
    )
    proof = f"lower bound {result.lower_bound}, gap {result.gap:.3%}{ending}"
    verdict = "proved optimal" if result.optimal else proof
    return f"size {result.size}{cost}, {verdict} ({result.seconds:.3f} s)"


def run(options: Namespace) -> Exit:
    started, time_limit = perf_counter(), seconds(options.time_limit)
    _check(options)
    graph = load_graph(options)
    variant = load_variant(options, graph)
    if options.plot:
        _check_plot(options.plot, graph)

    def keep(labels: Iterable[Any]) -> None:
        write_atomically(options.output, solution_text(labels).encode())

    progress: Progress = False if options.quiet else options.progress
    if options.output and (os.path.isfile(options.output) or not os.path.exists(options.output)):
        progress = Observer(
            False if options.quiet else options.progress, lambda best: keep(graph._named(best))
        )
    if time_limit is not None:
        time_limit = max(0.0, time_limit - (perf_counter() - started))
    interrupt = None
    try:
        result = _run(
            options,
            graph,
            variant,
            {"time_limit": time_limit, "threads": options.threads, "progress": progress},
        )
    except Interrupted as stopped:
        if stopped.result is None:
            raise
        result, interrupt = stopped.result, stopped
    if options.output:
        keep(result.vertices)
    sys.stdout.write(
        json.dumps(as_fields(result), default=str) + "\n"
        if options.json
        else solution_text(result.vertices)
    )
    sys.stdout.flush()
    if not options.quiet:
        print(_summary(result), file=sys.stderr)
    if interrupt is not None:
        raise interrupt
    if options.plot:
        draw(graph, result, path=options.plot, **variant)
    return Exit.OK
