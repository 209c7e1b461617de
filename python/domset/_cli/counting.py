"""`domset count`, `polynomial`, `frequencies` and `sample`."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from time import perf_counter
from typing import Any

from .._model.graph import Graph
from .._solve import counting
from .exits import Exit
from .inputs import announce, load_graph, load_variant
from .output import check_files, check_showable, limits, plot
from .spelling import as_line, spell_cell


def _question(options: Namespace) -> tuple[Graph, dict[str, Any]]:
    started = perf_counter()
    check_files(options)
    graph = load_graph(options)
    variant: Any = load_variant(options, graph)
    check_showable(options, graph)
    if not options.quiet:
        announce(graph, options)
    # Python refuses to print very long integers unless it is told otherwise.
    getattr(sys, "set_int_max_str_digits", int)(0)
    return graph, variant | limits(options, started)


def count(options: Namespace) -> Exit:
    graph, keywords = _question(options)
    found = counting.count_sets(graph, options.which, **keywords)
    print(json.dumps({"which": options.which, "count": found}) if options.json else found)
    return Exit.OK


def polynomial(options: Namespace) -> Exit:
    graph, keywords = _question(options)
    counts = counting.domination_polynomial(graph, **keywords)
    rows = (f"{size}\t{found}" for size, found in enumerate(counts))
    print(json.dumps(counts) if options.json else "\n".join(rows))
    return Exit.OK


def frequencies(options: Namespace) -> Exit:
    graph, keywords = _question(options)
    found = counting.frequencies(graph, **keywords)
    if options.json:
        print(json.dumps({str(label): part.as_integer_ratio() for label, part in found.items()}))
    else:
        sys.stdout.writelines(
            f"{spell_cell(label)}\t{float(part):.15g}\n" for label, part in found.items()
        )
    plot(graph, found, options, {})
    return Exit.OK


def sample(options: Namespace) -> Exit:
    graph, keywords = _question(options)
    for solution in counting.sample_sets(graph, options.count, seed=options.seed, **keywords):
        print(as_line(solution, options.json))
    return Exit.OK
