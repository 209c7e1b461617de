"""Inputs that are no graphs: points, and tables of distances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from .. import _core
from .._errors import GraphError
from .._io import to_reading
from .._io.edge_values import edge_values
from .._io.edges import Edges
from .._io.geo import crs, degrees
from .._io.input_warnings import warn
from .._io.read_options import METRICS, ReadOptions
from .._io.readings import Cloud, Measured, Reading
from .graph import Graph

if TYPE_CHECKING:
    from typing_extensions import Unpack


class FileKeywords(TypedDict, total=False):
    """See `read_graph`."""

    header: bool | None
    delimiter: str | None
    comments: str | None
    encoding: str | None
    sheet: str | int | None


class _Unstated(str):
    """The default metric, which serves only where the data names no other."""


_BY_THE_DATA = _Unstated("euclidean")


def _options(kind: str, file: FileKeywords, **own: Any) -> ReadOptions:
    for name in file.keys() - FileKeywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return ReadOptions(kind, **file, **own)


def _check_sides(clients: Cloud, sites: Cloud) -> Cloud:
    """The sites, in the system of the clients."""
    if clients.haversine != sites.haversine:
        globe, plane = ("clients", "sites") if clients.haversine else ("sites", "clients")
        raise GraphError(
            f"the {globe} are on the globe, but the {plane} name no CRS; give it with crs= (--crs)"
        )
    if not clients.haversine and None not in (clients.crs, sites.crs):
        return replace(sites, coordinates=crs.transform(sites.crs, clients.crs)(sites.coordinates))
    if clients.haversine and len(clients.coordinates) and len(sites.coordinates):
        middles = np.array([np.median(cloud.coordinates, axis=0) for cloud in (clients, sites)])
        apart, swapped = degrees.metres_between(
            middles[[0, 0]], np.array([middles[1], middles[1, ::-1]])
        )
        if apart > max(500_000, 10 * swapped) and len(clients.coordinates) > 2:
            warn(
                f"latitude and longitude look swapped in the sites or in the clients: they lie "
                f"{apart / 1000:,.0f} km apart, and would lie together"
            )
    return sites


class Points(Graph):
    """Points in space. A pick reaches those within `distance` of it in a straight line.

    Args:
        clients: A table or a file with a row for each point, a GIS layer or GeoDataFrame, an
            array, or a dict of coordinates. Further columns serve as `weights` and `demand`.
        sites: Where picks may be, in any of those forms. By default, at the clients.
        metric: "euclidean", or "haversine" for (latitude, longitude) in degrees. Unless it is
            given, the data decides: with a CRS, or with columns named for latitude and longitude,
            distances are metres on the ground.
        columns: The columns of the coordinates, where their names do not tell.
        names: The column that names the points; False for their row numbers or a frame's index.
        skip_missing: Leave out the rows that have no coordinates, and warn how many they are.
        crs: The coordinate reference system, such as "EPSG:2263", where the data names none.

    For a file it also takes `header`, `delimiter`, `comments`, `encoding` and `sheet`, as
    `read_graph` does.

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
        metric: str = _BY_THE_DATA,
        columns: Sequence[Any] | None = None,
        names: str | int | bool | None = None,
        skip_missing: bool = False,
        crs: Any = None,
        **file: Unpack[FileKeywords],
    ) -> None:
        stated = None if isinstance(metric, _Unstated) else metric
        if stated is not None and stated not in METRICS:
            raise ValueError(f"metric must be 'euclidean' or 'haversine', not {metric!r}")
        options = _options(
            "points",
            file,
            metric=stated,
            columns=columns,
            names=names,
            skip_missing=skip_missing,
            crs=crs,
        )
        self._place(*read_clouds(clients, sites, options))

    def _place(self, clients: Cloud, sites: Cloud | None) -> None:
        widths = [cloud.coordinates.shape[1] for cloud in (clients, sites or clients)]
        if widths[0] != widths[1]:
            raise GraphError(
                "the clients have {} coordinates each, but the sites have {}".format(*widths)
            )
        edges = clients.vertices
        if sites is not None:
            edges = replace(sites.vertices, hyperedges=len(edges.labels), clients=edges)
        sources = [cloud.vertices.origin for cloud in (clients, sites) if cloud is not None]
        super().__init__(replace(edges, origin="; sites: ".join(sources) + f"; in {clients.unit}"))
        self._clouds = clients, sites
        own = None if sites is None else sites.coordinates.reshape(-1)
        self._fixed_oracle = _core.DistanceOracle.points(
            own, clients.coordinates.reshape(-1), widths[0], clients.haversine
        )

    def __repr__(self) -> str:
        return f"Points({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        clients, sites = self._clouds
        sides = [(c.vertices.plain(), c.coordinates) for c in (clients, sites) if c is not None]
        return Points._restore_points, (sides, clients.haversine, clients.crs, clients.unit)

    @staticmethod
    def _restore_points(sides: list[tuple[Any, Any]], haversine: bool, *system: Any) -> Points:
        clients, *sites = (
            Cloud(Edges.of_plain(own), at.copy(), haversine, *system) for own, at in sides
        )
        return to_points(clients, *sites)


class Distances(Graph):
    """The distances between clients and sites. A site reaches the clients within `distance`.

    Args:
        table: A table, file, array, sparse matrix or dict of dicts with a row for each client and
            a column for each site; or a long table with a row for each pair. A pair that is
            infinite, blank, or not listed or stored, is out of reach.
        columns: In a long table, the columns of the client, the site and the distance.
        sites_in_rows: The table has a row for each site and a column for each client.
        diagonal: The distance of each place to itself, where the table lists none.

    For a file it also takes `header`, `delimiter`, `comments`, `encoding` and `sheet`, as
    `read_graph` does.

    >>> import domset
    >>> domset.solve(Distances([[1, 9], [4, 3], [8, 2]]), distance=4).size
    2
    """

    def __init__(
        self,
        table: Any,
        *,
        columns: Sequence[Any] | None = None,
        sites_in_rows: bool = False,
        diagonal: float | None = None,
        **file: Unpack[FileKeywords],
    ) -> None:
        options = _options(
            "distances", file, columns=columns, sites_in_rows=sites_in_rows, diagonal=diagonal
        )
        reading = to_reading(table, options)
        assert isinstance(reading, Measured)
        self._take(reading.pairs)

    def _take(self, edges: Edges) -> None:
        super().__init__(replace(edges, ends=edges.ends[:0], values=None))
        self._table = edges
        lengths = edge_values(edges, True, "length")
        self._fixed_oracle = _core.DistanceOracle.table(
            len(self.nodes), len(self.clients), edges.ends, lengths
        )

    def _rounding(self, length: Any) -> float:
        return self._table.rounding

    def _among_sites(self) -> _core.DistanceOracle:
        """Only a place that is at no distance from itself is surely both a site and a client."""
        sites = np.array([self._places.get(label, -1) for label in self.clients], dtype=np.int64)
        tails, heads = self._table.ends[::2], sites[self._table.ends[1::2]]
        lengths = edge_values(self._table, True, "length")
        if len(np.unique(tails[(tails == heads) & (lengths == 0)])) < len(self.nodes):
            raise GraphError(
                "spacing needs the distances among the sites: each must be a client too, at a "
                "distance of 0 from itself"
            )
        ends = np.column_stack([tails, heads])[heads >= 0].astype(np.uint32).reshape(-1)
        return _core.DistanceOracle.table(
            len(self.nodes), len(self.nodes), ends, lengths[heads >= 0]
        )

    def __repr__(self) -> str:
        return f"Distances({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        return Distances._restore_table, (self._table.plain(),)

    @staticmethod
    def _restore_table(plain: dict[str, Any]) -> Distances:
        return to_distances(Edges.of_plain(plain))


def read_clouds(clients: Any, sites: Any, options: ReadOptions) -> tuple[Cloud, Cloud | None]:
    def read(data: Any, options: ReadOptions) -> Cloud:
        reading: Reading = (
            data._clouds[0] if isinstance(data, Points) else to_reading(data, options)
        )
        assert isinstance(reading, Cloud)
        return reading

    own = read(clients, options)
    if sites is None:
        return own, None
    return own, _check_sides(own, read(sites, replace(options, beside=(own.haversine, own.crs))))


def to_places(reading: Cloud | Measured) -> Points | Distances:
    return to_points(reading) if isinstance(reading, Cloud) else to_distances(reading.pairs)


def to_points(clients: Cloud, sites: Cloud | None = None) -> Points:
    points = Points.__new__(Points)
    points._place(clients, sites)
    return points


def to_distances(pairs: Edges) -> Distances:
    distances = Distances.__new__(Distances)
    distances._take(pairs)
    return distances
