"""The graph that every function works on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import GraphError
from .._io import is_file, masks, sets, to_edges
from .._io.directions import both_ways
from .._io.edge_values import edge_rounding, edge_values, keep_at_least
from .._io.edges import Attributes, Edges, Indices, flat, positions, renumbered
from .._io.input_warnings import warn
from .._io.libraries import is_a
from .._io.read_options import ReadOptions


class Graph:
    """A graph, converted once so that it can be solved many times.

    Args:
        data: Anything that `solve` takes as a graph.
        nodes: Vertices to add. Where `data` is only edges, they also set the order of `nodes`.
        directed: True reads each pair (u, v) as u → v, so that u dominates v. False ignores
            direction. By default the data decides, and bare edges are undirected.
        columns: The two columns of a table that hold the edges, by name or by position from 0.
        at_least: Keep only the pairs whose value, such as a similarity, is this or more. A dict
            gives a threshold for each of several values, all of which must be met.
        value: The attribute or column that holds that value, where the edges have several.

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
        at_least: float | Mapping[Any, float] | None = None,
        value: str | int | None = None,
    ) -> None:
        if isinstance(data, Graph) and data._fixed_oracle is not None:
            raise GraphError(f"{type(data).__name__} are complete as they are, and take no nodes=")
        edges = data._source() if isinstance(data, Graph) else data
        if not isinstance(edges, Edges):
            edges = to_edges(
                data, ReadOptions(directed=directed, columns=columns, at_least=at_least)
            )
        if at_least is not None:
            edges = keep_at_least(edges, at_least, value)
        elif value is not None:
            raise GraphError("value= (--value) names what at_least= (--at-least) compares")
        if nodes is not None:
            edges = _with_nodes(edges, listed(nodes, "nodes"))
        if directed and edges.hyperedges is not None:
            raise GraphError("a hitting-set instance has no direction")
        if directed and edges.directed is False and not edges.one_way:
            edges = both_ways(edges, np.arange(len(edges.ends) // 2))
        self._labels = edges.labels
        self._directed = bool(edges.directed if directed is None else directed)
        self._hyperedges = edges.hyperedges
        self._attribute = edges.attribute
        self._origin, self._rows, self._crs = edges.origin, edges.rows, edges.crs
        self._typed = edges.typed and directed is None
        self._client_facts, self._own_weights = edges.clients, edges.own_weights
        self._files = edges.files + (edges.clients.files if edges.clients else ())
        self._zones = edges.zones
        # The edges as they were given, which only their values need.
        self._valued: Edges | None = None
        if edges.values is not None:
            one_way = edges.one_way and directed is not False
            self._valued = replace(
                edges, directed=self._directed, one_way=one_way, typed=self._typed
            )
        self._oracles: dict[Any, _core.DistanceOracle] = {}
        self._roundings: dict[Any, float] = {}
        # Points and tables measure their own distances.
        self._fixed_oracle: _core.DistanceOracle | None = None
        try:
            self._core = _core.Graph(
                len(self._labels), edges.ends, self._directed, self._hyperedges
            )
        except ValueError as error:
            raise GraphError(str(error)) from None

    @staticmethod
    def from_sets(
        covers: Any,
        *,
        clients: Iterable[Any] | None = None,
        columns: Sequence[Any] | None = None,
        sites_in_rows: bool = False,
    ) -> Graph:
        """A set cover problem: pick sites that cover every client.

        Args:
            covers: A dict from each site to its clients, a list of such sets, a 0/1 table of
                clients by sites, a table with a row for each site and client, or a file.
            clients: Further clients, which no site may cover.
            columns: In a table of pairs, the columns of the site and of the client.
            sites_in_rows: The 0/1 table has a row for each site.

        >>> Graph.from_sets({"north": [1, 2], "south": [2, 3]}).clients
        (1, 2, 3)
        """
        if not (is_file(covers) or sets.is_table(covers)):
            return Graph(sets.from_sets(covers.T if sites_in_rows else covers, clients))
        if clients is not None:
            raise GraphError("clients= is for sets; a table has a row for each client already")
        options = ReadOptions("sets", columns=columns, sites_in_rows=sites_in_rows)
        return Graph(to_edges(covers, options))

    @staticmethod
    def from_hyperedges(family: Any) -> Graph:
        """A hitting set problem: pick vertices that hit every set of a list or a dict.

        The sets are the clients. Those of a list are counted from 1.
        """
        return Graph(sets.from_hyperedges(family))

    @property
    def nodes(self) -> Sequence[Any]:
        """The labels of the vertices. An array of weights follows this order."""
        return self._labels

    @property
    def clients(self) -> Sequence[Any]:
        """The labels of what is to be dominated. An array of demands follows this order."""
        return self._clients.nodes

    @property
    def num_edges(self) -> int:
        """The number of distinct edges, arcs or hyperedges."""
        return self._core.edge_count()

    @property
    def directed(self) -> bool:
        """Whether a vertex dominates only the heads of its arcs."""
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
        return Graph._restore_plain, (self._source().plain(),)

    @staticmethod
    def _restore_plain(plain: dict[str, Any]) -> Graph:
        return Graph(Edges.of_plain(plain))

    @staticmethod
    def _restore(
        labels: Sequence[Any],
        ends: Indices,
        directed: bool,
        hyperedges: int | None,
    ) -> Graph:
        """Opens the pickles of the first release."""
        return Graph(Edges(labels, flat(ends), directed, hyperedges))

    def _source(self) -> Edges:
        """All that makes this graph again."""
        return self._valued or replace(
            self._edges(),
            clients=self._client_facts,
            own_weights=self._own_weights,
            rows=self._rows,
            typed=self._typed,
            crs=self._crs,
            files=self._files,
            zones=self._zones,
        )

    @property
    def _clients(self) -> Graph:
        return self._own_clients if self.is_hypergraph else self

    @cached_property
    def _own_clients(self) -> Graph:
        return Graph(
            self._client_facts or Edges(range(1, (self._hyperedges or 0) + 1), flat(np.empty(0)))
        )

    def _weights_or_own(self, weights: Any) -> Any:
        """False stands for no weights, even where the format has its own."""
        return self._own_weights if weights is None else None if weights is False else weights

    def _lengths(self, length: Any) -> tuple[Edges, NDArray[np.float64]]:
        edges = self._valued or self._edges()
        return edges, edge_values(edges, length, "length")

    def _oracle(self, length: Any) -> _core.DistanceOracle | None:
        """What measures distances, unless they are counted in edges."""
        if length is None:
            return self._fixed_oracle
        if self.is_hypergraph or self._fixed_oracle is not None:
            raise GraphError(
                "length is for the edges of a graph; points, distances and sets have none"
            )
        if length not in self._oracles:
            edges, lengths = self._lengths(length)
            undirected = not (self._directed or edges.one_way)
            self._oracles[length] = _core.DistanceOracle.paths(
                len(self._labels), edges.ends, lengths, undirected, self._zones
            )
        return self._oracles[length]

    def _rounding(self, length: Any) -> float:
        """The relative error of the distances, if they come from single floats."""
        if length is None or self._valued is None:
            return 0.0
        if length not in self._roundings:
            self._roundings[length] = edge_rounding(self._valued, length, "length")
        return self._roundings[length]

    def _among_sites(self) -> _core.DistanceOracle | None:
        """What measures the spacing of picks, where the reach is measured by something else."""
        if self.is_hypergraph and self._fixed_oracle is None:
            raise GraphError("spacing does not apply to sets, which have no distances")
        return None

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
        return list(map(labels.__getitem__, vertices.tolist()))

    def _numbered(self, labels: Iterable[Any], what: str) -> Indices:
        """The distinct positions of `labels`, ascending. `what` names them in an error."""
        labels, own = listed(labels, what), self._labels
        # A table of millions of labels is worth avoiding.
        if isinstance(own, range) and all(type(label) is int and label in own for label in labels):
            return _distinct([label - own.start for label in labels])
        try:
            return _distinct(list(map(self._places.__getitem__, labels)))
        except KeyError as error:
            alike = [label for label in own if str(label) == str(error.args[0])]
            hint = f"; did you mean {alike[0]!r}?" if alike else ""
            raise GraphError(f"{what}: {error} is not a vertex of the graph{hint}") from None
        except TypeError as error:
            raise GraphError(f"{what}: a vertex label must be hashable: {error}") from None

    def _by_label(self, series: Any) -> dict[Any, Any]:
        return masks.by_label(series, self._labels, lambda: self._places, self._rows)

    def _selected(self, given: Any, what: str) -> Indices:
        """As `_numbered`, but `given` may also be a mask, or name an attribute that is one."""
        if isinstance(given, (set, frozenset, range)):
            return self._numbered(given, what)
        if isinstance(given, str) and self._attribute and given in self._attribute.names():
            flags = masks.truths(list(self._attribute.get(given)), f"{what}={given!r}")
            return flat(np.flatnonzero(flags))
        given = only_column(given, what)
        series = is_a(given, "pandas", "Series")
        values = list(given.values()) if isinstance(given, Mapping) else listed(given, what)
        is_mask = masks.are_booleans(values) and not masks.are_booleans(self._labels[:2])
        if isinstance(given, Mapping) and not is_mask:
            return self._numbered(given, what)
        kept = masks.of_kept_rows(values, self._rows)
        fits = len(kept) == len(self._labels)
        if not is_mask and not (fits and masks.may_be_mask(values, what, lambda: self._places)):
            return self._numbered(values, what)
        if series or isinstance(given, Mapping):
            keyed = self._by_label(given) if series else given
            self._numbered(keyed, f"{what}, a mask that goes by its index")
            return self._numbered(compress(keyed, masks.truths(list(keyed.values()), what)), what)
        if not fits:
            raise GraphError(
                f"{what}: the mask has {len(values)} entries for {len(self._labels)} vertices"
            )
        return flat(np.flatnonzero(masks.truths(kept, what)))

    def _require_edges(self, function: str) -> None:
        if self._fixed_oracle is not None:
            raise GraphError(f"{function} takes graphs, not {type(self).__name__}; use solve")

    def _undirected_for(self, function: str) -> Graph:
        self._require_edges(function)
        if self.is_hypergraph:
            raise GraphError(f"{function} takes graphs, not hitting-set instances; use solve")
        if self._typed:
            warn(
                f"{function} takes undirected graphs, so the column Type was passed over; solve "
                "follows it. To say so, give domset.Graph(graph, directed=False) (--undirected)"
            )
            return Graph(self, directed=False)
        if self.directed:
            raise GraphError(
                f"{function} takes undirected graphs; use solve, or ignore the directions with "
                "domset.Graph(graph, directed=False) (--undirected on the command line)"
            )
        return self


def _distinct(numbers: list[int]) -> Indices:
    return np.unique(np.array(numbers, dtype=np.uint32))


def only_column(given: Any, what: str) -> Any:
    """The column of a frame that has one. A loop over a frame would give its column names."""
    is_pandas, is_polars = is_a(given, "pandas", "DataFrame"), is_a(given, "polars", "DataFrame")
    if not (is_pandas or is_polars or is_a(given, "pyarrow", "Table", "RecordBatch")):
        return given
    if given.shape[1] != 1:
        raise GraphError(
            f'{what}: this table has {given.shape[1]} columns; give one: table["name"]'
        )
    return given.iloc[:, 0] if is_pandas else given.to_series() if is_polars else given.column(0)


def listed(labels: Any, what: str) -> list[Any]:
    if type(labels) in (list, tuple, set, frozenset, dict):
        return list(labels)
    labels = only_column(labels, what)
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "m":
        # `tolist` would turn durations into their nanoseconds.
        return list(labels)
    if isinstance(labels, np.ndarray) or is_a(labels, "pandas", "Series"):
        return list(labels.tolist())
    if isinstance(labels, (str, bytes)) or not isinstance(labels, Iterable):
        raise GraphError(f"{what} must be a collection of vertices, such as [{labels!r:.40}]")
    return list(labels.to_pylist() if hasattr(labels, "to_pylist") else labels)


def _with_nodes(edges: Edges, nodes: list[Any]) -> Edges:
    if edges.directed is None:
        return renumbered(edges, nodes)
    labels, attribute = tuple(positions([*edges.labels, *nodes])), edges.attribute
    padding = [None] * (len(labels) - len(edges.labels))
    if attribute is None:
        return replace(edges, labels=labels)
    padded = Attributes(attribute.names, lambda name: attribute.get(name) + padding)
    return replace(edges, labels=labels, attribute=padded)
