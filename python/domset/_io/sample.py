"""A table's first rows as text: the evidence of its values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, zip_longest
from typing import Any

from .numbers import is_blank, is_number

SAMPLE_ROWS = 300
# Columns beyond this many are assumed to be sites or dimensions, and are not sampled.
SAMPLE_COLUMNS = 1000

_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?|[-+]?\d[.,\d]*[eE]-\d+")
_BITS = {"0", "1", "0.0", "1.0", "true", "false", ""}


def is_fraction(field: str) -> bool:
    return _FRACTION.fullmatch(field) is not None


def as_text(cells: Iterable[Any]) -> list[str]:
    texts = ((cell, str(cell)) for cell in cells)
    absent = ("None", "nan", "<NA>", "NaT")
    return ["" if text in absent and not isinstance(cell, str) else text for cell, text in texts]


class Column:
    def __init__(self, cells: list[str]) -> None:
        self.cells, self.values = cells, set(cells) - {""}

    @cached_property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.values))

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_blank(cell)]

    @cached_property
    def has_numbers(self) -> bool:
        """Whether most of the column's values are numbers."""
        numbers = sum(is_number(cell) or cell.lower() == "inf" for cell in self.filled)
        return 2 * numbers >= len(self.filled)

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and not any(map(is_fraction, self.values))

    @cached_property
    def is_measure(self) -> bool:
        """Whether the column holds numbers, many of which are not whole."""
        fractions = sum(map(is_fraction, self.values))
        return self.is_numeric and 4 * fractions > len(self.values)

    @property
    def is_bits(self) -> bool:
        return len(self.values) < 7 and {value.lower() for value in self.values} <= _BITS

    @property
    def is_unique(self) -> bool:
        return len(self.values) == len(self.cells)

    @property
    def is_distinct(self) -> bool:
        return self.is_unique and len(self.cells) > 1

    @property
    def counts_up(self) -> bool:
        whole = all(cell.isdecimal() and len(cell) < 19 for cell in self.cells)
        return whole and all(int(b) - int(a) == 1 for a, b in pairwise(self.cells))

    def runs_into(self, other: Column) -> bool:
        """Whether the two columns share values across rows, as the ends of edges do."""
        pairs = [(a, b) for a, b in zip(self.cells, other.cells, strict=True) if a != b]
        ones, others = (Column([pair[side] for pair in pairs]) for side in (0, 1))
        return 2 * len(pairs) > len(self.cells) and ones.overlap(others) > 0

    def overlap(self, other: Column) -> float:
        """The fraction of the smaller column's values that also occur in the other."""
        return len(self.values & other.values) / max(1, min(len(self.values), len(other.values)))


@dataclass(frozen=True, eq=False)
class Sample:
    """A table's first rows as text, and the names of its columns if it has any."""

    names: Sequence[Any] | None
    rows: Sequence[Sequence[str]]

    @cached_property
    def width(self) -> int:
        return max(map(len, [self.names or (), *self.rows]))

    @cached_property
    def columns(self) -> list[Column]:
        count = min(self.width, SAMPLE_COLUMNS)
        filled = islice(zip_longest(*self.rows, fillvalue=""), count)
        columns = list(map(Column, map(list, filled)))
        return columns + [Column([""] * len(self.rows)) for _ in range(count - len(columns))]

    def title(self, at: int) -> str:
        named = self.names is not None and at < len(self.names) and self.names[at] != ""
        return repr(self.names[at]) if self.names is not None and named else str(at)

    def titles(self, columns: Iterable[int]) -> str:
        *others, last = map(self.title, columns)
        return f"{', '.join(others)} and {last}" if others else last

    def option(self, *columns: int, format: str = "") -> str:
        """The keywords and the flags that choose these columns."""
        titles = [str(at) if "," in self.title(at) else self.title(at) for at in columns]
        flags = ",".join(title.strip("'") for title in titles)
        names = ", ".join(titles) + "," * (len(titles) == 1)
        option = f"columns=({names}) (--columns {flags!r})"
        return f'format="{format}" (--format) and {option}' if format else option

    def say_names(self, at: int | None) -> str:
        return (
            "say names=False (--no-names)"
            if at is None
            else f"say names={self.title(at)} (--names)"
        )
