"""What the user has said about an input."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """See `read_graph`."""

    format: str | None = None
    directed: bool | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    delimiter: str | None = None
    comments: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    at_least: float | None = None
    value: str | int | None = None
    # Whether the edges' values will serve as lengths.
    measured: bool = False

    @property
    def uses_values(self) -> bool:
        return self.measured or self.at_least is not None
