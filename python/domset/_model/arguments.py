"""Checks on the numbers that steer a call."""

from __future__ import annotations

import os
from numbers import Integral, Real
from typing import Any

_MAX_THREADS = 1024


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of {least} or more, not {value!r}")
    return int(value)


def seed_bits(seed: Any) -> int:
    if not isinstance(seed, Integral):
        raise ValueError(f"seed must be a whole number, not {seed!r}")
    return int(seed) % 2**64


def seconds(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise ValueError(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    return None if float(time_limit) > 1e15 else float(time_limit)


def thread_count(threads: Any) -> int:
    if threads is not None:
        return min(whole_number(threads, "threads", least=1), _MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
