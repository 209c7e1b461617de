"""From parsed arguments to a graph, a variant and an executor."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from .._core import TextError
from .._errors import GraphError
from .._graph import Graph
from .._io import ReadOptions, read, read_document, reporting
from .._io.dialect import is_number, sniff
from .._variant import VariantKeywords
from .labels import Reader

_CONNECT_SECONDS = 10


def read_options(options: Namespace) -> ReadOptions:
    columns = options.columns and [name.strip() for name in options.columns.split(",")]
    return ReadOptions(
        options.format,
        options.directed,
        options.header,
        columns,
        options.delimiter,
        options.comments,
        options.encoding,
    )


def load_graph(options: Namespace) -> Graph:
    return Graph(read(options.file, read_options(options)), directed=options.directed)


def _weight(text: str, line: int, label: Any) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise TextError(
            line, f"the comma in {text!r} may mark decimals or thousands; write it without"
        )
    if not is_number(text) or len(text) > 400:
        raise TextError(line, f"the weight of vertex {label!r} is {text!r:.40}, not a number")
    return int(text) if text.lstrip("+-").isdecimal() else float(text.replace(",", "."))


def _read_weights(path: str, graph: Graph, encoding: str | None) -> dict[Any, float]:
    """Rows of a label and a weight, perhaps under a header."""
    reader = Reader(graph)
    # A label may start with a comment sign.
    signs = "".join(
        sign
        for sign in "#%"
        if not any(isinstance(v, str) and v.startswith(sign) for v in graph.nodes)
    )
    weights: dict[Any, float] = {}
    with reporting(path):
        rows = sniff(read_document(path, ReadOptions(comments=signs, encoding=encoding))).rows(
            2**62
        )
        titled = rows and len(rows[0].fields) == 2 and reader.find(rows[0].fields[0]) is None
        for line, _, fields in rows[bool(titled and not is_number(rows[0].fields[1])) :]:
            if len(fields) != 2:
                raise TextError(line, f"expected a label and a weight, found {fields!r:.80}")
            label = reader.vertex(fields[0], line)
            if label in weights:
                raise TextError(line, f"vertex {label!r} has a weight already")
            weights[label] = _weight(fields[1], line, label)
    return weights


def structure(options: Namespace) -> VariantKeywords:
    """The variant keywords that name no vertex, where they differ from the default."""
    flags = {name: True for name in ("total", "independent", "connected") if getattr(options, name)}
    keywords: Any = flags | ({} if options.distance == 1 else {"distance": options.distance})
    return cast(VariantKeywords, keywords)


def load_variant(options: Namespace, graph: Graph) -> VariantKeywords:
    keywords: Any = structure(options)
    for name in ("targets", "candidates", "include"):
        if (value := getattr(options, name)) is not None:
            keywords[name] = Reader(graph).vertices(value, f"--{name}", options.encoding)
    if options.weights is not None:
        if os.path.exists(options.weights):
            keywords["weights"] = _read_weights(options.weights, graph, options.encoding)
        elif graph._attribute is None or all(v is None for v in graph._attribute(options.weights)):
            raise GraphError(
                f"--weights: {options.weights!r} is neither a file nor a vertex attribute"
            )
        else:
            keywords["weights"] = options.weights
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
