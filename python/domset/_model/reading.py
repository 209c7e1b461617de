"""From an input and its options to a `Graph`, `Points` or `Distances`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._docs import with_shared_docs
from .._errors import GraphError
from .._io import to_reading
from .._io.edges import Edges
from .._io.input_warnings import filtered
from .._io.read_options import ReadOptions
from .._io.readings import Reading
from .graph import Graph
from .keywords import ONE_EDGE, SolvedDistance, is_unstated
from .places import to_places


@with_shared_docs()
def read_graph(
    path: Any,
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    at_least: float | Mapping[Any, float] | None = None,
    value: str | int | None = None,
    metric: str | None = None,
    names: str | int | bool | None = None,
    skip_missing: bool = False,
    crs: Any = None,
    sites_in_rows: bool = False,
    diagonal: float | None = None,
    confirmed: bool = False,
) -> Graph:
    """Read a file, which may be compressed, or any other input. Each option overrules what is
    inferred, and `describe` shows what that is.

    Args:
        path (path, open file or table): The file, "-" for standard input, or anything else that
            `solve` takes as a graph.

    Returns:
        Graph: The graph. It is `Points`, `Distances` or `Amounts` if the options say so, and for
        a GIS layer, a TSPLIB file or a Marxan table.

    Raises:
        GraphError: The file cannot be opened, is malformed or is ambiguous.

    Examples:
        >>> import io
        >>> read_graph(io.StringIO("from,to\\na,b\\nb,c\\n"))
        Graph(3 vertices, 2 edges)
    """
    options = ReadOptions(**{name: v for name, v in locals().items() if name != "path"})
    return with_options(to_reading(path, options), options)


def with_options(
    reading: Reading, options: ReadOptions, nodes: Iterable[Any] | None = None
) -> Graph:
    if isinstance(reading, Edges):
        directed, at_least, value = options.directed, options.at_least, options.value
        return Graph(reading, nodes=nodes, directed=directed, at_least=at_least, value=value)
    if options.directed is not None or options.at_least is not None:
        raise GraphError("places take neither a direction nor at_least; give a distance")
    places = to_places(reading)
    return places if nodes is None else Graph(places, nodes=nodes)


def options_for(variant: Mapping[str, Any] | None) -> ReadOptions:
    """The reading options that follow from a question's keywords."""
    if not variant:
        return ReadOptions()
    measured = variant.get("length") is not None and variant["length"] is not False
    distance = variant.get("distance", ONE_EDGE)
    reach = not (
        is_unstated(distance) or (isinstance(distance, SolvedDistance) and distance.in_edges)
    )
    if variant.get("need") is not None or variant.get("need_share") is not None:
        return ReadOptions("amounts")
    return ReadOptions(measured=measured, reach=measured or reach)


def _with_hint(message: str) -> str:
    """The solvers take no reading options, so advice to give one must say where it goes."""
    is_option = ReadOptions.__dataclass_fields__.__contains__
    if any(map(is_option, re.findall(r"(\w+)=", message))):
        return f"{message}. Reading options go to domset.read_graph"
    return message


def as_graph(
    data: Any, nodes: Iterable[Any] | None = None, variant: Mapping[str, Any] | None = None
) -> Graph:
    if isinstance(data, Graph):
        return data if nodes is None else Graph(data, nodes=nodes)
    options = options_for(variant)
    try:
        with filtered(_with_hint):
            return with_options(to_reading(data, options), options, nodes)
    except GraphError as error:
        raise GraphError(_with_hint(str(error))) from None
