"""Shows how a source is read, without solving."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._docs import with_shared_docs
from .._io import to_reading
from .._io.input_warnings import recorded
from .._io.read_options import ReadOptions
from .._io.readings import Cloud, Reading, edges_of, kind_of
from .._io.schema import Schema
from .graph import Graph
from .reading import options_for, with_options


def size_of(graph: Graph) -> str:
    if graph._metric.is_given or graph._source.clients is not None:
        return f"{len(graph.clients):,} clients, {len(graph.nodes):,} sites"
    direction = "directed" if graph.directed else "undirected"
    links = "hyperedges" if graph.is_hypergraph else f"edges, {direction}"
    return f"{len(graph.nodes):,} vertices, {graph.num_edges:,} {links}"


def _left_out(reading: Reading, graph: Graph, options: ReadOptions) -> dict[str, int]:
    edges = edges_of(reading)
    if isinstance(reading, Cloud):
        rows = len(reading.source.table if reading.source else edges.labels)
        return {"rows without coordinates": rows - len(edges.labels)}
    if edges.hyperedges is not None:
        return {}
    rows, loops = len(edges.ends) // 2, int(np.count_nonzero(edges.ends[::2] == edges.ends[1::2]))
    reason = "edges that repeat another" + ", or are below at_least" * (
        options.at_least is not None
    )
    return {"loops": loops, reason: rows - loops - graph.num_edges}


def describe_source(source: Any, options: ReadOptions) -> Schema:
    with recorded() as warnings:
        reading = to_reading(source, options)
        graph = with_options(reading, options)
    edges = edges_of(reading)
    schema = edges.schema or Schema(kind_of(reading), f"it is a {type(source).__name__}")
    keywords = options.stated() | schema.keywords
    if options.kind is not None:
        keywords["format"] = options.kind
    if schema.kind == "edges" and schema.layout == "pairs" and edges.directed is None:
        keywords["directed"] = graph.directed
    if warnings:
        keywords["confirmed"] = True
    left_out = schema.left_out | _left_out(reading, graph, options)
    return replace(
        schema,
        size=size_of(graph),
        left_out={reason: count for reason, count in left_out.items() if count > 0},
        warnings=tuple(warnings),
        keywords=keywords,
    )


@with_shared_docs()
def describe(
    source: Any, *, distance: Any = None, length: Any = None, **read_options: Any
) -> Schema:
    """Show how a file or a table is read, without solving anything.

    Args:
        source (path, open file or table): Anything that `solve` takes as a graph.
        distance (float, optional): The reach that you will ask for. The reading is the same with
            and without it. But a question with no reach takes no places: `solve` then refuses
            points, and reads a table of pairs as edges.
        length (str or bool, optional): The `length` that you will ask for. With one, a table of
            pairs or a layer of lines is a network.
        read_options (keywords): Any options of `read_graph`.

    Returns:
        Schema: What the source is read as, the role of each column, the rows left out, any doubts,
        and the `keywords` of `read_graph` that state all this outright.

    Raises:
        GraphError: The source cannot be read, or is ambiguous.

    Examples:
        >>> towns = [{"name": "Ash", "lat": 48.1, "lon": 9.2, "people": 900}]
        >>> print(describe(towns))
        read as points: 1 clients, 1 sites
        evidence: it has coordinates, in 'lat' and 'lon'
        names: 'name'
        latitude: 'lat'
        longitude: 'lon'
        unused: 'people'
        keywords: format='points', columns=('lat', 'lon'), names='name', metric='haversine'
        >>> read_graph(towns, **describe(towns).keywords)
        Points(1 clients, 1 sites)
    """
    measured = options_for({"length": length}).measured
    reach = True if measured or distance is not None else None
    return describe_source(source, ReadOptions(**read_options, measured=measured, reach=reach))
