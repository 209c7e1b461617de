"""Inputs that are no graphs: points, and tables of distances or amounts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._docs import with_shared_docs
from .._errors import GraphError
from .._io import to_reading
from .._io.edge_values import edge_values
from .._io.edges import Edges, Indices, selected
from .._io.geo import crs, degrees
from .._io.input_warnings import warn
from .._io.numbers import Floats
from .._io.read_options import ReadOptions
from .._io.readings import Cloud, Measured, Reading
from .graph import Graph
from .metrics import PointMetric, TableMetric


class _Unstated(str):
    """The type of the default metric, which applies only if the data implies no other."""


_BY_THE_DATA = _Unstated("euclidean")


def _only(format: str, wanted: str) -> str:
    if format != wanted:
        raise ValueError(f"format must be {wanted!r} here, not {format!r}; use read_graph")
    return format


def _check_sides(clients: Cloud, sites: Cloud) -> Cloud:
    """Checks that both sides can be compared, and returns the sites in the CRS of the clients."""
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


@with_shared_docs()
class Points(Graph):
    """Demand points and candidate sites with coordinates, for facility location.

    A picked site reaches the points within `distance` of it, in a straight line or along the globe.

    Args:
        clients (table, path, array or dict): The demand points: a table or a file with a row for
            each, a GIS layer or GeoDataFrame, an array, or a dict of coordinates. Further columns
            can serve as `weights` and `demand`.
        sites (table, path, array or dict, optional): The candidate sites, in any of those forms. By
            default, every client is one.
        columns (sequence of str or int, optional): The columns of the coordinates, if their names
            do not tell.
        format (str): Always "points". It lets the `keywords` of `describe` be passed back.

    Raises:
        GraphError: The points cannot be read, or some have no coordinates.
        ValueError: The metric is unknown.

    Examples:
        >>> towns = Points({"a": (0, 0), "b": (3, 4), "c": (6, 8)})
        >>> solve(towns, distance=5).vertices
        frozenset({'b'})
    """

    _metric: PointMetric
    _is_of_edges = False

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
        header: bool | None = None,
        delimiter: str | None = None,
        comments: str | None = None,
        encoding: str | None = None,
        sheet: str | int | None = None,
        format: Literal["points"] = "points",
        confirmed: bool = False,
    ) -> None:
        stated = None if isinstance(metric, _Unstated) else metric
        options = ReadOptions(
            _only(format, "points"),
            header=header,
            delimiter=delimiter,
            comments=comments,
            encoding=encoding,
            sheet=sheet,
            metric=stated,
            columns=columns,
            names=names,
            skip_missing=skip_missing,
            crs=crs,
            confirmed=confirmed,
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
        self._metric = PointMetric(self._core, self._source, clients, sites)

    def __repr__(self) -> str:
        return f"Points({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        clients, sites = self._metric.clouds
        sides = [(c.vertices.plain(), c.coordinates) for c in (clients, sites) if c is not None]
        return Points._restore_points, (sides, clients.haversine, clients.crs, clients.unit)

    @staticmethod
    def _restore_points(sides: list[tuple[Any, Any]], haversine: bool, *system: Any) -> Points:
        clients, *sites = (
            Cloud(Edges.of_plain(plain), at.copy(), haversine, *system) for plain, at in sides
        )
        return to_points(clients, *sites)


@with_shared_docs()
class Distances(Graph):
    """A table of distances or travel times between clients and sites, for facility location.

    A picked site reaches the clients within `distance` of it.

    Args:
        table (table, path, array, sparse matrix or dict of dicts): A cost matrix with a row for
            each client and a column for each site, or an origin-destination table with a row for
            each pair. A pair that is infinite, blank, or not listed or stored, is out of reach.
        columns (sequence of str or int, optional): In a table of pairs, the columns of the client,
            the site and the distance.
        format (str): Always "distances". It lets the `keywords` of `describe` be passed back.

    Raises:
        GraphError: The table cannot be read, or is ambiguous.

    Examples:
        >>> solve(Distances([[1, 9], [4, 3], [8, 2]]), distance=4).size
        2
    """

    _metric: TableMetric
    _is_of_edges = False

    def __init__(
        self,
        table: Any,
        *,
        columns: Sequence[Any] | None = None,
        sites_in_rows: bool = False,
        diagonal: float | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        comments: str | None = None,
        encoding: str | None = None,
        sheet: str | int | None = None,
        names: str | int | bool | None = None,
        format: Literal["distances"] = "distances",
        confirmed: bool = False,
    ) -> None:
        options = ReadOptions(
            _only(format, "distances"),
            names=names,
            confirmed=confirmed,
            header=header,
            delimiter=delimiter,
            comments=comments,
            encoding=encoding,
            sheet=sheet,
            columns=columns,
            sites_in_rows=sites_in_rows,
            diagonal=diagonal,
        )
        reading = to_reading(table, options)
        assert isinstance(reading, Measured)
        self._take(reading.pairs)

    def _take(self, edges: Edges) -> None:
        super().__init__(replace(edges, ends=edges.ends[:0], values=None))
        self._metric = TableMetric(self._core, self._source, edges)

    def __repr__(self) -> str:
        return f"Distances({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        return Distances._restore_table, (self._metric.table.plain(),)

    @staticmethod
    def _restore_table(plain: dict[str, Any]) -> Distances:
        return to_distances(Edges.of_plain(plain))


@with_shared_docs()
class Amounts(Graph):
    """How much each site gives each client, such as the habitat of each species in each unit.

    `solve` picks sites that together give each client its `need`, or its `need_share`.

    Args:
        table (table, path, array, sparse matrix or dict of dicts): A table with a row for each
            client and a column for each site, or one with a row for each pair, such as Marxan's
            puvspr. A pair that is blank, or not listed or stored, has an amount of zero.
        columns (sequence of str or int, optional): In a table of pairs, the columns of the client,
            the site and the amount.
        format (str): Always "amounts". It lets the `keywords` of `describe` be passed back.

    Raises:
        GraphError: The table cannot be read, or is ambiguous.

    Examples:
        >>> habitat = Amounts({"owl": {"a": 3, "b": 1.5}, "newt": {"b": 2, "c": 4}})
        >>> sorted(solve(habitat, need={"owl": 4, "newt": 2}).vertices)
        ['a', 'b']
    """

    _is_of_edges = False

    def __init__(
        self,
        table: Any,
        *,
        columns: Sequence[Any] | None = None,
        sites_in_rows: bool = False,
        header: bool | None = None,
        delimiter: str | None = None,
        comments: str | None = None,
        encoding: str | None = None,
        sheet: str | int | None = None,
        names: str | int | bool | None = None,
        format: Literal["amounts"] = "amounts",
        confirmed: bool = False,
    ) -> None:
        given: Any = {
            name: v for name, v in locals().items() if name in ReadOptions.__dataclass_fields__
        }
        reading = to_reading(table, ReadOptions(**given | {"format": _only(format, "amounts")}))
        assert isinstance(reading, Measured)
        self._take(reading.pairs)

    def _take(self, pairs: Edges) -> None:
        self._table = selected(pairs, np.flatnonzero(edge_values(pairs, True, "amount")))
        super().__init__(replace(self._table, values=None))

    def _entries(self) -> tuple[Indices, Indices, Floats]:
        """The site, the client and the amount of each pair whose amount is positive."""
        return (
            self._table.ends[::2],
            self._table.ends[1::2],
            edge_values(self._table, True, "amount"),
        )

    def __repr__(self) -> str:
        return f"Amounts({len(self.clients)} clients, {len(self.nodes)} sites)"

    def __reduce__(self) -> tuple[Any, ...]:
        return Amounts._restore_amounts, (self._table.plain(),)

    @staticmethod
    def _restore_amounts(plain: dict[str, Any]) -> Amounts:
        return to_amounts(Edges.of_plain(plain))


def read_clouds(clients: Any, sites: Any, options: ReadOptions) -> tuple[Cloud, Cloud | None]:
    def read(data: Any, options: ReadOptions) -> Cloud:
        reading: Reading = (
            data._metric.clouds[0] if isinstance(data, Points) else to_reading(data, options)
        )
        assert isinstance(reading, Cloud)
        return reading

    client_cloud = read(clients, options)
    if sites is None:
        return client_cloud, None
    return client_cloud, _check_sides(
        client_cloud,
        read(sites, replace(options, beside=(client_cloud.haversine, client_cloud.crs))),
    )


def to_places(reading: Cloud | Measured) -> Points | Distances | Amounts:
    if isinstance(reading, Measured) and reading.kind == "amounts":
        return to_amounts(reading.pairs)
    return to_points(reading) if isinstance(reading, Cloud) else to_distances(reading.pairs)


def to_points(clients: Cloud, sites: Cloud | None = None) -> Points:
    points = Points.__new__(Points)
    points._place(clients, sites)
    return points


def to_amounts(pairs: Edges) -> Amounts:
    amounts = Amounts.__new__(Amounts)
    amounts._take(pairs)
    return amounts


def to_distances(pairs: Edges) -> Distances:
    distances = Distances.__new__(Distances)
    distances._take(pairs)
    return distances
