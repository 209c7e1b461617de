"""The short commands: describe, bounds, generate, sets and roles."""

from __future__ import annotations

import json
import shlex
import sys
from argparse import Namespace
from dataclasses import asdict, replace
from itertools import islice
from typing import Any

from .._io.atomic import write_atomically
from .._io.generate import random_edges
from .._model.arguments import whole_number
from .._model.describing import describe_source
from .._model.graph import Graph
from .._report.text import printable
from .._solve.bounds import bounds as find_bounds
from .._solve.enumeration import minimal_sets, minimum_sets
from .._solve.enumeration import roles as find_roles
from .exits import Exit
from .inputs import announce, load_graph, load_variant, read_options
from .spelling import as_line, spell_cell


def _announce_in_a_terminal(graph: Graph, options: Namespace) -> None:
    """Says what was read, but only in a terminal, since these commands have no --quiet."""
    if sys.stderr.isatty():
        announce(graph, options)


def _as_flags(keywords: dict[str, Any]) -> list[str]:
    """The flags that say the same as these options of `read_graph`."""
    flags = []
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(
                flag if value else "--undirected" if name == "directed" else f"--no-{name}"
            )
        elif name == "columns":
            flags.append(f"{flag}={','.join(map(str, value))}")
        else:
            flags += [f"{flag}={each}" for each in (value if isinstance(value, list) else [value])]
    return flags


def describe(options: Namespace) -> Exit:
    reading = read_options(options)
    schema = describe_source(options.file, replace(reading, reach=reading.reach or None))
    flags = _as_flags(schema.keywords)
    if options.json:
        columns = {str(name): role for name, role in schema.columns.items()}
        print(json.dumps(vars(schema) | {"columns": columns, "flags": flags}, default=str))
    else:
        print(*map(printable, [*str(schema).split("\n"), f"flags: {shlex.join(flags)}"]), sep="\n")
    return Exit.OK


def bounds(options: Namespace) -> Exit:
    found = find_bounds(load_graph(options))
    print(json.dumps(asdict(found)) if options.json else found)
    return Exit.OK


def generate(options: Namespace) -> Exit:
    count, edges = options.vertices, options.edges
    if (edges is None) == (options.density is None):
        raise ValueError("give either the number of edges or --density")
    if edges is None:
        if not 0 <= options.density <= 1:
            raise ValueError(f"--density must lie between 0 and 1, not {options.density}")
        edges = round(options.density * count * (count - 1) / 2)
    ends = (random_edges(count, edges, options.seed) + 1).reshape(-1).tolist()
    text = f"p ds {count} {edges}\n" + "%d %d\n" * edges % tuple(ends)
    if options.output:
        write_atomically(options.output, text.encode())
    else:
        sys.stdout.write(text)
    return Exit.OK


def sets(options: Namespace) -> Exit:
    limit = None if options.limit is None else whole_number(options.limit, "--limit", least=0)
    if options.max_size is not None and not options.minimal:
        raise ValueError("--max-size needs --minimal")
    graph = load_graph(options)
    variant: Any = {**load_variant(options, graph), "time_limit": options.time_limit}
    _announce_in_a_terminal(graph, options)
    found: Any = (
        minimal_sets(graph, max_size=options.max_size, **variant)
        if options.minimal
        else minimum_sets(graph, threads=options.threads, **variant)
    )
    printed = 0
    for solution in islice(found, limit):
        print(as_line(solution, options.json), flush=True)
        printed += 1
    return Exit.OK if found.complete or printed == limit else Exit.NO_ANSWER


def roles(options: Namespace) -> Exit:
    graph = load_graph(options)
    _announce_in_a_terminal(graph, options)
    found = find_roles(
        graph,
        time_limit=options.time_limit,
        threads=options.threads,
        partial=options.partial,
        **load_variant(options, graph),
    )
    if options.json:
        print(json.dumps({str(label): role for label, role in found.items()}))
    else:
        sys.stdout.writelines(f"{spell_cell(label)}\t{role}\n" for label, role in found.items())
    return Exit.OK
