"""What the user has said about an input."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

METRICS = ("euclidean", "haversine")
# These values of `format` say what a table means, and not which file type it has.
KINDS = ("points", "distances", "sets")


@dataclass(frozen=True, eq=False)
class ReadOptions:
    """See `read_graph`, `Points` and `Distances`."""

    format: str | None = None
    directed: bool | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    delimiter: str | None = None
    comments: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    at_least: Any = None
    value: Any = None
    metric: str | None = None
    names: str | int | bool | None = None
    skip_missing: bool = False
    crs: Any = None
    sites_in_rows: bool = False
    diagonal: float | None = None
    # Whether the edges' values will serve as lengths.
    measured: bool = False
    # Whether the question is about distance, so that places may be meant.
    reach: bool = False
    # When reading sites: whether their clients are in degrees, and the clients' CRS.
    beside: tuple[bool, Any] | None = None

    @property
    def uses_values(self) -> bool:
        return self.measured or self.at_least is not None

    @property
    def keeps_zeros(self) -> bool:
        """Whether a zero in a matrix may meet the threshold."""
        least = self.at_least
        return least is not None and (isinstance(least, (dict, list, tuple)) or not least > 0)

    @cached_property
    def kind(self) -> str | None:
        """One of `KINDS`, if the format says so, or an option was given that only this kind
        takes."""
        if str(self.format).lower() in KINDS:
            return str(self.format).lower()
        if self.skip_missing or (self.metric, self.names, self.crs) != (None, None, None):
            return "points"
        return "distances" if self.sites_in_rows or self.diagonal is not None else None
