"""The graph that every function works on."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import IO, Any

import numpy as np

from . import _core
from ._errors import GraphError
from ._input import to_edges
from ._input.edges import Attributes, Edges, Indices, flat, positions, renumbered
from ._input.options import ReadOptions


class Graph:
    """A graph, converted once so that it can be solved many times.

    Args:
        data: Anything that `solve` takes as a graph.
        nodes: Vertices to add. Where `data` is only edges, they also set the order of `nodes`.
        directed: True reads each pair (u, v) as u → v, so that u dominates v. False ignores
            direction. By default the data decides, and bare edges are undirected.
        columns: The two columns of a table that hold the edges, by name or by position from 0.

    Loops and repeated edges make no difference to domination, and are dropped.

    >>> graph = Graph([(1, 2), (2, 1), (2, 3)], nodes=[4])
    >>> sorted(graph.nodes), graph.num_edges
    ([1, 2, 3, 4], 2)
    """

    def __init__(
        self,
        data: Any,
        *,
        nodes: Iterable[Any] | None = None,
        directed: bool | None = None,
        columns: Sequence[Any] | None = None,
    ) -> None:
        options = ReadOptions(directed=directed, columns=columns)
        edges = data._edges() if isinstance(data, Graph) else to_edges(data, options)
        if nodes is not None:
            edges = _with_nodes(edges, listed(nodes, "nodes"))
        ends = edges.ends
        if directed and edges.hyperedges is not None:
            raise GraphError("a hitting-set instance has no direction")
        if directed and edges.directed is False:
            ends = flat(np.concatenate([ends, ends[::-1]]))
        self._labels = edges.labels
        self._directed = bool(edges.directed if directed is None else directed)
        self._hyperedges = edges.hyperedges
        self._attribute = edges.attribute
        self._origin = edges.origin
        try:
            self._core = _core.Graph(len(self._labels), ends, self._directed, self._hyperedges)
        except ValueError as error:
            raise GraphError(str(error)) from None

    @property
    def nodes(self) -> Sequence[Any]:
        """The labels of the vertices. An array of weights follows this order."""
        return self._labels

    @property
    def num_edges(self) -> int:
        """The number of distinct edges, arcs or hyperedges."""
        return self._core.edge_count()

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def is_hypergraph(self) -> bool:
        """Whether it is a hitting-set instance, whose hyperedges are what must be dominated."""
        return self._hyperedges is not None

    def edges(self) -> list[tuple[Any, ...]]:
        """The edges as pairs of labels; for a hypergraph, the vertices of each hyperedge."""
        tails, heads = self._edges().ends.reshape(-1, 2).T
        if self._hyperedges is None:
            return list(zip(self._named(tails), self._named(heads), strict=True))
        members: list[list[Any]] = [[] for _ in range(self._hyperedges)]
        for label, hyperedge in zip(self._named(tails), heads.tolist(), strict=True):
            members[hyperedge].append(label)
        return [tuple(labels) for labels in members]

    def __repr__(self) -> str:
        kind = "hyperedges" if self.is_hypergraph else "arcs" if self.directed else "edges"
        return f"Graph({len(self.nodes)} vertices, {self.num_edges} {kind})"

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._labels, self._edges().ends, self._directed, self._hyperedges
        columns = {} if self._attribute is None else self._attribute.plain_columns()
        return Graph._restore, (*state, columns) if columns else state

    @staticmethod
    def _restore(
        labels: Sequence[Any],
        ends: Indices,
        directed: bool,
        hyperedges: int | None,
        columns: dict[Any, list[Any]] | None = None,
    ) -> Graph:
        attribute = None if columns is None else Attributes.of_columns(columns, len(labels))
        # An array that came over a network may be misaligned.
        return Graph(Edges(labels, flat(ends), directed, hyperedges, attribute))

    def _edges(self) -> Edges:
        starts, heads = self._core.reach()
        tails = np.repeat(np.arange(len(self._labels), dtype=np.uint32), np.diff(starts))
        ends = np.column_stack([tails, heads])
        if not self.is_hypergraph:
            ends = ends[tails != heads if self._directed else tails < heads]
        return Edges(self._labels, flat(ends), self._directed, self._hyperedges, self._attribute)

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return positions(self._labels)

    def _named(self, vertices: Indices) -> list[Any]:
        labels = self._labels
        if isinstance(labels, range) and abs(labels.start) < 2**62:
            return list((vertices.astype(np.int64) + labels.start).tolist())
        return [labels[vertex] for vertex in vertices.tolist()]

    def _numbered(self, labels: Iterable[Any], what: str) -> Indices:
        """The distinct positions of `labels`, ascending. `what` names them in an error."""
        labels, own = listed(labels, what), self._labels
        # A table of millions of labels is worth avoiding.
        if isinstance(own, range) and all(type(label) is int and label in own for label in labels):
            return np.unique(np.array([label - own.start for label in labels], dtype=np.uint32))
        try:
            return np.unique(np.array([self._places[label] for label in labels], dtype=np.uint32))
        except KeyError as error:
            alike = [label for label in own if str(label) == str(error.args[0])]
            hint = f"; did you mean {alike[0]!r}?" if alike else ""
            raise GraphError(f"{what}: {error} is not a vertex of the graph{hint}") from None
        except TypeError as error:
            raise GraphError(f"{what}: a vertex label must be hashable: {error}") from None

    def _require_undirected(self, function: str) -> None:
        if self.is_hypergraph:
            raise GraphError(f"{function} takes graphs, not hitting-set instances; use solve")
        if self.directed:
            raise GraphError(
                f"{function} takes undirected graphs; use solve, or ignore the directions with "
                "domset.Graph(graph, directed=False) (--undirected on the command line)"
            )


def listed(labels: Any, what: str) -> list[Any]:
    if isinstance(labels, np.ndarray):
        return list(labels.tolist())
    if isinstance(labels, (str, bytes)) or not isinstance(labels, Iterable):
        raise GraphError(f"{what} must be a collection of vertices, such as [{labels!r:.40}]")
    return list(labels)


def _with_nodes(edges: Edges, nodes: list[Any]) -> Edges:
    if edges.directed is None:
        return renumbered(edges, nodes)
    labels, attribute = tuple(positions([*edges.labels, *nodes])), edges.attribute
    padding = [None] * (len(labels) - len(edges.labels))
    if attribute is None:
        return replace(edges, labels=labels)
    padded = Attributes(attribute.names, lambda name: attribute.get(name) + padding)
    return replace(edges, labels=labels, attribute=padded)


def as_graph(data: Any, nodes: Iterable[Any] | None = None) -> Graph:
    return data if isinstance(data, Graph) and nodes is None else Graph(data, nodes=nodes)


def read_graph(
    path: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Graph:
    """Read a graph file, which may be compressed. Each option overrules what is detected.

    Args:
        path: A file name, "-" for standard input, or an open file.
        format: pace, hgr, dimacs, edgelist, csv, tsv, xlsx, matrix, metis, mtx, adjlist, sif,
            arrows, graph6, sparse6, digraph6, graphml, gexf, gml, pajek, dot or json.
        directed: As for `Graph`.
        header: Whether a table's first row is a header.
        columns: The two columns that hold the edges, by name or by position from 0.
        delimiter: The character between a table's fields; " " for any run of blanks.
        comments: The characters that start a comment line in a table; "" for none.
        encoding: The text encoding.
        sheet: The sheet of a workbook, by name or by position from 0.

    Raises:
        GraphError: The file cannot be opened, is malformed or is ambiguous.
    """
    from ._input.files import read

    options = ReadOptions(format, directed, header, columns, delimiter, comments, encoding, sheet)
    return Graph(read(path, options), directed=directed)
