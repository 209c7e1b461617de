"""`domset solve`."""

from __future__ import annotations

import json
import os
import sys
import warnings
from argparse import Namespace
from dataclasses import fields
from time import perf_counter
from typing import Any, cast

from .._errors import Interrupted
from .._graph import Graph
from .._input.edges import Indices
from .._output.atomic import is_same, is_stream, write_atomically
from .._output.draw import check_drawable, draw
from .._problem.keywords import DEFAULTS, KEYWORDS, VariantKeywords
from .._problem.options import seconds
from .._result import Result
from .._solving.greedy import greedy
from .._solving.paper import solve_bds, solve_dbs
from .._solving.progress import Observer, Progress
from .._solving.solve import solve
from .exits import Exit
from .inputs import announce, connect, load_graph, load_variant
from .labels import Reader, in_order, solution_text
from .outputs import check_outputs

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
    inputs = [options.file, *(getattr(options, k.name) for k in KEYWORDS if k.names_vertices)]
    outputs = {"--plot": options.plot, "--checkpoint": options.checkpoint}
    # Only --output may be the file that --initial reads, to go on from it.
    check_outputs(outputs, [options.initial])
    check_outputs({"--output": options.output} | outputs, inputs)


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

    failures: list[OSError] = []

    def keep(best: Indices) -> None:
        try:
            write_atomically(options.output, solution_text(graph._named(best)).encode())
        except OSError as error:
            if not failures:
                warnings.warn(f"{error.filename}: {error.strerror}; the run goes on", stacklevel=1)
            failures.append(error)

    progress: Progress = False if options.quiet else options.progress
    if options.output and not is_stream(options.output):
        progress = Observer(False if options.quiet else options.progress, on_best=keep)
    if time_limit is not None:
        time_limit = max(0.0, time_limit - (perf_counter() - started))
    stop = None
    try:
        result = _run(
            options,
            graph,
            variant,
            {"time_limit": time_limit, "threads": options.threads, "progress": progress},
        )
    except (Exception, Interrupted) as error:
        if getattr(error, "result", None) is None:
            raise
        result, stop = cast(Any, error).result, error
    _deliver(result, options)
    if stop is not None:
        raise stop
    if options.plot:
        draw(graph, result, path=options.plot, **variant)
    return Exit.OK


def _deliver(result: Result, options: Namespace) -> None:
    """Prints the result and writes its file; a failure of either does not prevent the other."""
    text = solution_text(result.vertices) if options.output or not options.json else ""
    try:
        if options.output and (options.json or not is_same(options.output, 1)):
            write_atomically(options.output, text.encode())
    finally:
        sys.stdout.write(
            json.dumps(as_fields(result), default=str) + "\n" if options.json else text
        )
        sys.stdout.flush()
        if not options.quiet:
            print(_summary(result), file=sys.stderr)
