"""Numbers as people and programs write them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import GraphError

Floats: TypeAlias = NDArray[np.float64]
Cells: TypeAlias = Sequence[Any] | NDArray[Any]

_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# Thousands separators that cannot be decimal signs: several of them, one before decimals, or
# blanks.
_GROUPED = (
    r"(-?\d{1,3}(?:(?:,\d{3})+(?=\.)|(?:\.\d{3})+(?=,)|(?:,\d{3}){2,}$|(?:[\s']\d{3})+))"
    r"(?:[.,](\d+))?"
)
_BLANKS = {"", "na", "n/a", "nan", "null", "none", "<na>", "nat", "-", "--", "\\n"}
TRUTHS = {"true": 1, "false": 0, "yes": 1, "no": 0}


def may_mark_thousands(field: str, marks: str = ".,") -> bool:
    """Whether the text has one of `marks` before its last three digits, and so may be a decimal or
    a grouped number."""
    found = _THOUSANDS.fullmatch(field)
    return found is not None and found[1] in marks


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def is_blank(cell: Any) -> bool:
    """Whether the value is one of the usual spellings of a missing number."""
    return str(cell).strip().lower() in _BLANKS


def is_typed(cells: Cells) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"


def is_time(value: Any) -> bool:
    """Whether it is a duration or a date. NumPy and pandas hold those as counts of some unit."""
    return isinstance(value, (timedelta, date, np.timedelta64, np.datetime64))


def time_refusal(subject: str, value: Any) -> GraphError:
    return GraphError(
        f"{subject} is {value}, a duration or a date; give plain numbers in one unit, such as the "
        "minutes that column.dt.total_seconds() / 60 makes of durations"
    )


def rounding_of(values: Cells) -> float:
    """The largest relative error of values stored in single or half precision."""
    types = {values.dtype.type} if is_typed(values) else set(map(type, values))  # type: ignore[union-attr]
    return max((float(np.finfo(t).eps) / 2 for t in types & {np.float16, np.float32}), default=0.0)


def _number(decimal_commas: bool, value: Any) -> float:
    """Parses a number. Returns NaN if the text is not a number, or is ambiguous."""
    if not isinstance(value, str):
        real = isinstance(value, (Number, np.number)) and not isinstance(value, complex)
        return float(value) if real and not is_time(value) else np.nan
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    plain = is_number(text) and (decimal_commas or not may_mark_thousands(text, ","))
    if plain or text.lower() in ("inf", "infinity"):
        return float(text.replace(",", "."))
    grouped = re.fullmatch(_GROUPED, text)
    return (
        float(re.sub(r"[^-\d]", "", grouped[1]) + "." + (grouped[2] or "")) if grouped else np.nan
    )


def as_floats(values: Cells) -> Floats:
    """Converts values to floats, including numbers written as text. Anything else becomes NaN."""
    if is_typed(values):
        return np.ascontiguousarray(values, dtype=np.float64)
    # `float` would turn NumPy's durations into their nanoseconds.
    if not set(map(type, values)) & {np.timedelta64, np.datetime64}:
        with suppress(TypeError, ValueError):
            return np.fromiter(map(float, values), np.float64, len(values))
    commas = (v.strip() for v in values if isinstance(v, str) and "," in v)
    decimal_commas = any(is_number(text) and not may_mark_thousands(text, ",") for text in commas)
    return np.fromiter(map(partial(_number, decimal_commas), values), np.float64, len(values))


def refusal(subject: str, value: Any, wanted: str) -> GraphError:
    if is_time(value) and not is_blank(value):
        return time_refusal(subject, value)
    value = value.item() if isinstance(value, np.generic) else value
    found = "missing" if value is None or str(value) == "" else f"{value!r:.40}"
    if isinstance(value, str) and may_mark_thousands(value.strip(), ","):
        wanted = "free of a comma that may mark decimals or thousands"
    return GraphError(f"{subject} is {found}; it must be {wanted}")


def checked(values: Cells, subject: Callable[[int], str], least: float = -np.inf) -> Floats:
    """The values as finite floats. `subject` names the one at a position, for an error."""
    floats = as_floats(values)
    for at in np.flatnonzero(~((floats >= least) & np.isfinite(floats)))[:1].tolist():
        wanted = "a finite number" + f" of {least:g} or more" * (least > -np.inf)
        raise refusal(subject(at), values[at], wanted)
    return floats
