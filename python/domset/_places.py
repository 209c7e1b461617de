"""Inputs that are no graphs: points, and tables of distances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from . import _core
from ._errors import GraphError
from ._graph import Graph
from ._input import opened
from ._input.coordinates import Cloud, to_cloud
from ._input.distances import to_distances
from ._input.edges import Edges
from ._input.options import ReadOptions
from ._input.values import edge_values

METRICS = ("euclidean", "haversine")
PLACE_FORMATS = ("points", "distances")


class Points(Graph):
    """Points in space. A pick reaches those within `distance` of it in a straight line.

    Args:
        clients: A row of coordinates for each point: an array, a dict, a frame or a CSV file.
            Further columns are attributes, for `weights` and `demand`.
        sites: Where picks may be, in the same form. By default, at the clients.
        metric: "euclidean", or "haversine" for (latitude, longitude) in degrees and distances
            in metres.
        columns: The columns of the coordinates, where their names do not tell.

    >>> import domset
    >>> towns = Points({"a": (0, 0), "b": (3, 4), "c": (6, 8)})
    >>> domset.solve(towns, distance=5).vertices
    frozenset({'b'})
    """

    def __init__(
        self,
        clients: Any,
        *,
        sites: Any = None,
        metric: str = "euclidean",
        columns: Sequence[Any] | None = None,
    ) -> None:
        self._read(clients, sites, metric, ReadOptions(columns=columns))

    def _read(self, clients: Any, sites: Any, metric: str | None, options: ReadOptions) -> None:
        if metric is not None and metric not in METRICS:
            raise ValueError(f"metric must be 'euclidean' or 'haversine', not {metric!r}")
        with opened(clients, options) as sheet:
            own = to_cloud(
                sheet, None if metric is None else metric == "haversine", options.columns
            )
        if sites is None:
            return self._place(own, None)
        with opened(sites, options) as sheet:
            self._place(own, to_cloud(sheet, own.haversine, options.columns))

    def _place(self, clients: Cloud, sites: Cloud | None) -> None:
        widths = [cloud.coordinates.shape[1] for cloud in (clients, sites or clients)]
        if widths[0] != widths[1]:
            raise GraphError(
                "the clients have {} coordinates each, but the sites have {}".format(*widths)
            )
        edges = clients.vertices
        if sites is not None:
            edges = replace(sites.vertices, hyperedges=len(edges.labels), clients=edges)
        unit = "on the globe, in metres" if clients.haversine else f"with {widths[0]} coordinates"
        super().__init__(replace(edges, origin=f"points {unit}"))
        self._clouds = clients, sites
        own = None if sites is None else sites.coordinates.reshape(-1)
        self._own_ruler = _core.Ruler.points(
            own, clients.coordinates.reshape(-1), widths[0], clients.haversine
        )

    def __repr__(self) -> str:
        return f"Points({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        clients, sites = self._clouds
        sides = [(c.vertices.plain(), c.coordinates) for c in (clients, sites) if c is not None]
        return Points._restore_points, (sides, clients.haversine)

    @staticmethod
    def _restore_points(sides: list[tuple[Any, Any]], haversine: bool) -> Points:
        clients, *sites = (Cloud(Edges.of_plain(own), at.copy(), haversine) for own, at in sides)
        points = Points.__new__(Points)
        points._place(clients, sites[0] if sites else None)
        return points


class Distances(Graph):
    """The distances between clients and sites. A site reaches the clients within `distance`.

    Args:
        table: An array, sparse matrix, frame, dict of dicts or CSV file with a row for each client
            and a column for each site; or a long table with a row for each pair. A pair that is
            infinite, or not listed or stored, is out of reach.
        columns: In a long table, the columns of the client, the site and the distance.

    >>> import domset
    >>> domset.solve(Distances([[1, 9], [4, 3], [8, 2]]), distance=4).size
    2
    """

    def __init__(self, table: Any, *, columns: Sequence[Any] | None = None) -> None:
        self._take(to_distances(table, ReadOptions(columns=columns)))

    def _take(self, edges: Edges) -> None:
        super().__init__(replace(edges, ends=edges.ends[:0], values=None))
        self._table = edges
        lengths = edge_values(edges, True, "length")
        self._own_ruler = _core.Ruler.table(len(self.nodes), len(self.clients), edges.ends, lengths)

    def __repr__(self) -> str:
        return f"Distances({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        return Distances._restore_table, (self._table.plain(),)

    @staticmethod
    def _restore_table(plain: dict[str, Any]) -> Distances:
        distances = Distances.__new__(Distances)
        distances._take(Edges.of_plain(plain))
        return distances


def read_places(
    source: Any, options: ReadOptions, sites: Any = None, metric: str | None = None
) -> Graph:
    """A file in one of `PLACE_FORMATS`. Without a metric, the names of the columns decide."""
    if options.directed is not None or options.at_least is not None:
        raise GraphError(f"{options.format} take neither a direction nor at_least; give a distance")
    if options.format == "points":
        points = Points.__new__(Points)
        points._read(source, sites, metric, options)
        return points
    distances = Distances.__new__(Distances)
    distances._take(to_distances(source, options))
    return distances
