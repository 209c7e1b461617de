"""From parsed arguments to a graph, a variant and an executor."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from .._graph import Graph
from .._input.options import ReadOptions
from .._places import read_places
from .._problem.keywords import DEFAULTS, KEYWORDS, VariantKeywords, named
from .._reading import read_file
from .labels import Reader, printable
from .values import load_values

_CONNECT_SECONDS = 10


def split(names: str | None) -> list[str] | None:
    return [name.strip() for name in names.split(",")] if names else None


def read_options(options: Namespace) -> ReadOptions:
    return ReadOptions(
        options.format,
        options.directed,
        options.header,
        split(options.columns),
        options.delimiter,
        options.comments,
        options.encoding,
        options.sheet,
        options.at_least,
        options.value,
        measured=getattr(options, "length", None) is not None,
    )


def load_graph(options: Namespace, path: str | None = None) -> Graph:
    if options.format == "points":
        return read_places(
            path or options.file, read_options(options), options.sites, options.metric
        )
    if options.sites or options.metric:
        raise ValueError("--sites and --metric need --format points")
    return read_file(path or options.file, read_options(options))


def announce(graph: Graph) -> None:
    """Says what was read, so that a misreading shows before a long run does."""
    kind = "directed" if graph.directed else "undirected"
    links = f"{graph.num_edges:,} " + ("hyperedges" if graph.is_hypergraph else f"edges, {kind}")
    summary = f"read {len(graph.nodes):,} vertices, {links} ({graph._origin})"
    if graph._own_ruler is not None or graph._client_facts is not None:
        summary = (
            f"read {len(graph.clients):,} clients, {len(graph.nodes):,} sites ({graph._origin})"
        )
    print(printable(summary), file=sys.stderr, flush=True)


def structure(options: Namespace) -> VariantKeywords:
    """The variant keywords that name no vertex, where they differ from the default."""
    given = {k.name: getattr(options, k.name) for k in KEYWORDS if not k.names_vertices}
    return cast(VariantKeywords, {k: v for k, v in given.items() if v is not DEFAULTS[k]})


def load_variant(options: Namespace, graph: Graph) -> VariantKeywords:
    keywords: Any = structure(options)
    for name in named("vertices"):
        if (value := getattr(options, name)) is not None:
            side = graph._clients if name == "targets" else graph
            keywords[name] = Reader(side).vertices(value, f"--{name}", options.encoding)
    if options.weights is not None:
        columns = split(options.weight_columns)
        keywords["weights"] = load_values(
            options.weights, "--weights", graph, columns, options.encoding
        )
    elif options.weight_columns is not None:
        raise ValueError("--weight-columns needs --weights")
    return cast(VariantKeywords, keywords)


@contextmanager
def connect(address: str | None) -> Iterator[Any]:
    """A Dask client for the scheduler at `address`, if there is one."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: install domset with its extra `dask`") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client
