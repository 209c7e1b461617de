"""What inference concludes about a source. The builders follow it, and `describe` shows it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["edges", "points", "distances", "sets", "amounts"]
Layout = Literal["pairs", "matrix", "lines", "degrees", "coordinates", "cell", "shapes", "none"]


@dataclass(frozen=True, eq=False)
class Schema:
    """What `describe` returns: how a source is read. Printing it gives a summary.

    Attributes:
        kind (str): "edges", "points", "distances", "sets" or "amounts".
        evidence (str): Why it is read as that.
        columns (dict): The role of each column, such as "source", "latitude" or "distance". A
            column that is "unused" can still be named, for example in `weights` or `length`.
        size (str): How many vertices and edges, or clients and sites, it has.
        left_out (dict): How many rows were left out or merged, by the reason.
        warnings (tuple of str): The doubts about this reading.
        keywords (dict): The options of `read_graph` that state this reading outright. With them,
            nothing is inferred and no warning is given.
        layout (str): How a table is laid out. "pairs" has a row for each edge or pair, "matrix" a
            column for each site, and "lines" a street in each row. Points are in columns of
            "degrees" or other "coordinates", in one "cell", or in "shapes". Other sources have
            "none".
        used (tuple of int): The positions of the columns that hold the data.
        label (int or None): The position of the column that names the rows.
        metric (str or None): For points, "euclidean" or "haversine".
        crs (str, pyproj.CRS or None): For points and lines, their coordinate reference system.
        latitude_first (bool): For points, whether the latitude comes before the longitude.

    Examples:
        >>> schema = describe([{"from": "a", "to": "b", "km": 3}])
        >>> schema.kind, schema.columns
        ('edges', {'from': 'source', 'to': 'target', 'km': 'unused'})
    """

    kind: Kind
    evidence: str
    layout: Layout = "none"
    used: tuple[int, ...] = ()
    label: int | None = None
    metric: str | None = None
    crs: Any = None
    latitude_first: bool = False
    columns: dict[Any, str] = field(default_factory=dict)
    size: str = ""
    left_out: dict[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    keywords: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        by_role: dict[str, list[Any]] = {}
        for name, role in self.columns.items():
            by_role.setdefault(role, []).append(name)
        lines = [f"read as {self.kind}: {self.size}", f"evidence: {self.evidence}"]
        for role, names in by_role.items():
            more = f" and {len(names) - 12:,} more" * (len(names) > 12)
            lines.append(f"{role}: {', '.join(map(repr, names[:12]))}{more}")
        lines += [f"left out: {count:,} {reason}" for reason, count in self.left_out.items()]
        lines += [f"warning: {warning}" for warning in self.warnings]
        keywords = ", ".join(f"{name}={value!r}" for name, value in self.keywords.items())
        return "\n".join([*lines, f"keywords: {keywords or 'none are needed'}"])
