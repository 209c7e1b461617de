"""How far a proof in tasks has come, from random dives into the branches that are left."""

from __future__ import annotations

import time

from ..progress import Forecast
from .ledger import Ledger

_INTERVAL = 1.0

# Each estimate is noisy, so the earlier ones count too.
_NEWEST_WEIGHT = 0.3


class Forecaster:
    """Estimates the remaining time. It is created when the searches begin, and called for the
    latest forecast."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._began = ledger, time.perf_counter()
        self._due, self._dives = self._began + _INTERVAL, 0
        self._is_resumed = any(part.branches != [([], b"")] for part in ledger.open_parts())
        # The incumbent's cost, and at that cost the work of earlier runs and the total work of this
        # run.
        self._upper, self._inherited, self._total = -1, 0.0, 0.0
        self._latest: Forecast | None = None

    def __call__(self) -> Forecast | None:
        now = time.perf_counter()
        if now >= self._due and self._ledger.work:
            self._latest = self._forecast(now - self._began)
            self._due = now + max(_INTERVAL, 30 * (time.perf_counter() - now))
        return self._latest

    def _work(self, from_the_start: bool) -> float | None:
        total = 0.0
        for part in self._ledger.open_parts():
            if (branches := part.unsearched()) is None:
                return None
            upper, self._dives = self._ledger.kernel.bounds_of(part.index)[1], self._dives + 1
            component = self._ledger.component(part)
            work = component.work_in(
                [([], b"")] if from_the_start else branches, upper, self._dives
            )
            if work is None:
                return None
            total += work
        return total

    def _forecast(self, seconds: float) -> Forecast | None:
        left, done = self._work(from_the_start=False), self._ledger.work
        if left is None:
            return None
        upper = self._ledger.kernel.bounds()[1]
        if upper != self._upper:
            whole = self._work(from_the_start=True) if self._is_resumed else None
            self._upper, self._inherited = upper, max(0.0, (whole or 0.0) - left - done)
        elif self._total > done:
            left = _NEWEST_WEIGHT * left + (1 - _NEWEST_WEIGHT) * (self._total - done)
        self._total = done + left
        return (self._inherited + done) / (self._inherited + self._total), seconds * left / done
