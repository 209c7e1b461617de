"""A picture of how often each vertex is in a minimum set."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .scene import Scene


def are_frequencies(given: Any) -> bool:
    is_filled = isinstance(given, Mapping) and len(given) > 0
    return is_filled and all(isinstance(value, Fraction) for value in given.values())


def shade(
    ax: Any, scene: Scene, frequencies: Mapping[Any, Fraction]
) -> tuple[list[Any], tuple[float, float]]:
    """Returns the keys of the legend, and the areas of the largest and the usual marker."""
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D
    from matplotlib.ticker import PercentFormatter

    values = np.array([float(frequencies.get(label, 0)) for label in scene.service.graph.nodes])
    values = np.pad(values, (0, len(scene.points) - len(values)))
    area = float(np.clip(5000 / len(values), 2, 60))
    ax.add_collection(
        LineCollection(list(scene.points[scene.edges]), colors="#d0d0d0", linewidths=0.6, zorder=1)
    )
    colours, keys = colormaps["viridis_r"], []
    ax.scatter(*scene.points[values == 0].T, s=area, c="#b8b8b8", linewidths=0, zorder=2)
    for marker, is_shown in ("o", (values > 0) & (values < 1)), ("s", values == 1):
        style = {
            "cmap": colours,
            "vmin": 0,
            "vmax": 1,
            "edgecolors": "black",
            "linewidths": min(0.5, area / 30),
        }
        dots = ax.scatter(
            *scene.points[is_shown].T,
            s=3 * area,
            c=values[is_shown],
            marker=marker,
            zorder=3,
            **style,
        )
    ax.figure.colorbar(
        dots, ax=ax, shrink=0.6, format=PercentFormatter(1), label="of the minimum sets"
    )
    for label, marker, colour in (
        ("in all", "s", colours(1.0)),
        ("in some", "o", colours(0.4)),
        ("in none", ".", "#b8b8b8"),
    ):
        keys.append(Line2D([], [], label=label, marker=marker, color=colour, linestyle="", ms=8))
    return keys, (3 * area, area)
