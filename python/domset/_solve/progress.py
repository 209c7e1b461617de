"""Shows bounds as they change: to a callable, or as a bar."""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._result import relative_gap

# The automatic progress bar appears only after this many seconds.
_UNASKED_DELAY = 0.5


@dataclass(frozen=True, eq=False)
class Observer:
    """An internal `progress` callback that also receives the incumbent, or may stop the call."""

    progress: bool | None
    # It gets the positions of the vertices or, for a named kind, the solution in the user's terms.
    on_best: Callable[[Any], None] | None = None
    # Called every few hundredths of a second; what it raises stops the call.
    on_tick: Callable[[], None] | None = None


Progress: TypeAlias = bool | Callable[..., object] | Observer | None

# The part of an exhaustive search that is done, and the seconds that the rest should take.
Forecast: TypeAlias = tuple[float, float]

_UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60))


def _number(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


def _duration(seconds: float) -> str:
    name, length = next((unit for unit in _UNITS if seconds >= 2 * unit[1]), ("s", 1))
    return f"{max(1.0, float(f'{seconds / length:.2g}')):,.6g} {name}"


class Bar:
    def __init__(self, time_limit: float | None, delay: float) -> None:
        self._started = time.perf_counter()
        self._time_limit, self._delay = time_limit, delay
        self._text, self.maximising, self.is_counting = "starting", False, False
        self.forecast: Forecast | None = None
        self._bar: Any = None

    def __call__(self, lower: float, upper: float) -> None:
        if self.is_counting:
            self._text = f"counting: {lower:,} of {upper:,} candidates done"
            return
        gap = relative_gap(lower, upper)
        best, side, bound = (lower, "upper", upper) if self.maximising else (upper, "lower", lower)
        self._text = f"best {_number(best)}, {side} bound {_number(bound)}, gap {gap:.3%}"

    def refresh(self) -> None:
        elapsed = time.perf_counter() - self._started
        if elapsed < self._delay:
            return
        if self._bar is None:
            # The text bar needs no widget support, so it works in every notebook too.
            from tqdm import tqdm

            layout = (
                "{desc} |{bar}| {n:.1f}/{total:g} s" if self._time_limit else "{desc}, {n:.1f} s"
            )
            self._bar = tqdm(
                desc=self._text, total=self._time_limit or None, bar_format=layout, miniters=0
            )
        text = self._text
        if self.forecast is not None:
            done, seconds = self.forecast
            text += f", {min(done, 0.99):.0%} searched, about {_duration(seconds)} left"
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(min(elapsed, self._time_limit or elapsed) - self._bar.n)

    def close(self) -> None:
        self.refresh()
        if self._bar is not None:
            self._bar.close()


def _taking_two(function: Callable[..., object]) -> Callable[[Any, Any], object]:
    """Adapts a callback of one argument, such as a list's `append`, by passing it the bounds as a
    pair."""
    try:
        inspect.signature(function).bind(0, 0)
    except TypeError:
        return lambda lower, upper: function((lower, upper))
    except ValueError:
        pass
    return function


def to_listener(
    progress: Progress, time_limit: float | None
) -> Callable[[Any, Any], object] | None:
    if isinstance(progress, Observer):
        progress = progress.progress
    if progress is None:
        in_terminal = getattr(sys.stderr, "isatty", bool)()
        return Bar(time_limit, _UNASKED_DELAY) if in_terminal else None
    if callable(progress):
        return _taking_two(progress)
    if progress not in (True, False):
        raise ValueError(f"progress must be True, False or a callable, not {progress!r}")
    return Bar(time_limit, 0.0) if progress else None
