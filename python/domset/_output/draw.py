"""A picture of a dominating set, and of who dominates whom."""

from __future__ import annotations

import importlib.util
import io
import os
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import GraphError
from .._graph import Graph
from .._input.edges import Indices
from .._places import Points
from .._problem.keywords import VariantKeywords
from .._problem.observing import propagating_of, to_propagating
from .._problem.variant import to_variant
from .._problem.verify import to_chosen, with_reach_of
from .._reading import as_graph
from .._result import Answer, Centers, Coverage
from .atomic import write_atomically
from .scene import Scene, to_power_scene, to_scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_MAX_VERTICES = 50_000
_MAX_ALL_LABELLED = 70
_MAX_PICKS_LABELLED = 40
_PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7a4fb3", "#8c6d31", "#a3b81e")
_PLAIN, _MISSED = "#c8c8c8", "#d62728"


def check_drawable(graph: Graph) -> None:
    for module in ("matplotlib", "networkx", "scipy"):
        if importlib.util.find_spec(module) is None:
            raise ImportError(f"drawing needs {module}: install domset with its extra `plot`")
    if graph.is_hypergraph and not isinstance(graph, Points):
        raise GraphError(
            "distances, sets and a hitting-set instance cannot be drawn: they have no places"
        )
    if (count := max(len(graph.nodes), len(graph.clients))) > _MAX_VERTICES:
        raise GraphError(f"{count} vertices are too many to draw; the limit is {_MAX_VERTICES}")


def _colours(owner: dict[int, int], ends: list[list[int]]) -> dict[int, str]:
    """A colour for each pick, unlike those of the territories beside its own."""
    beside: dict[int, set[int]] = {pick: set() for pick in owner.values()}
    for a, b in ends:
        if a in owner and b in owner:
            beside[owner[a]].add(owner[b])
            beside[owner[b]].add(owner[a])
    colours: dict[int, str] = {}
    for turn, pick in enumerate(beside):
        taken = [colours.get(other) for other in beside[pick]]
        shift = turn % len(_PALETTE)
        colours[pick] = min(_PALETTE[shift:] + _PALETTE[:shift], key=taken.count)
    return colours


def _short(number: float) -> str:
    return f"{min(number, sys.float_info.max):g}"


def _title(result: Any, size: int) -> str:
    title = f"{size} {'vertex' if size == 1 else 'vertices'} picked"
    if not isinstance(result, Answer):
        return title
    title += "" if result.cost == size else f", cost {_short(result.cost)}"
    if isinstance(result, Coverage):
        title += f", covering {_short(result.covered)} of {_short(result.total)}"
        bound = f"upper bound {_short(result.upper_bound)}"
    else:
        title += f", radius {_short(result.radius)}" if isinstance(result, Centers) else ""
        bound = f"lower bound {_short(result.lower_bound)}"
    return f"{title}, {'proved optimal' if result.optimal else bound}"


def _paint(ax: Axes, scene: Scene, chosen: Indices, labels: bool | None) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    points, ends, owner, links, missed = (
        scene.points,
        scene.edges,
        scene.owner,
        scene.links,
        scene.missed,
    )
    count, colours = len(points), _colours(owner, scene.beside)
    size = float(np.clip(5000 / max(count, 1), 2, 70))
    width = float(np.clip(size / 25, 0.5, 2))

    ax.add_collection(
        LineCollection(list(points[ends]), colors="#d9d9d9", linewidths=width / 2, zorder=1)
    )
    tails, heads = np.array(links, dtype=np.intp).reshape(-1, 2).T
    link_colours = [colours[owner[tail]] for tail in tails.tolist()]
    if scene.arrows and links:
        arrows = (points[heads] - points[tails]) * 0.93
        style: dict[str, Any] = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1,
            "width": 0.002 * width,
        }
        ax.quiver(*points[tails].T, *arrows.T, color=link_colours, zorder=2, **style)
    else:
        segments = np.stack([points[tails], points[heads]], axis=1)
        ax.add_collection(
            LineCollection(list(segments), colors=link_colours, linewidths=width, zorder=2)
        )
    fills = [colours[owner[vertex]] if vertex in owner else _PLAIN for vertex in range(count)]
    ax.scatter(points[:, 0], points[:, 1], s=size, c=fills, linewidths=0, zorder=3)
    if scene.spread:
        spread = np.array(scene.spread)
        rims = [fills[vertex] for vertex in spread[:, 1].tolist()]
        dashes = LineCollection(
            list(points[spread]), colors=rims, linewidths=width, linestyles=":", zorder=2
        )
        ax.add_collection(dashes)
        ax.scatter(
            points[spread[:, 1], 0],
            points[spread[:, 1], 1],
            s=size,
            c="white",
            edgecolors=rims,
            linewidths=width / 1.5,
            zorder=3,
        )
    pick_fills = [fills[pick] for pick in chosen.tolist()]
    ax.scatter(
        points[chosen, 0],
        points[chosen, 1],
        s=3.5 * size,
        c=pick_fills,
        marker="s",
        edgecolors="black",
        linewidths=width / 1.5,
        zorder=4,
    )
    ax.scatter(points[missed, 0], points[missed, 1], s=2 * size, c=_MISSED, marker="X", zorder=5)

    picks = set(chosen.tolist())
    everyone = labels or (labels is None and count <= _MAX_ALL_LABELLED)
    few = labels is None and len(picks) <= _MAX_PICKS_LABELLED
    for vertex in range(count) if everyone else sorted(picks) if few else ():
        text = "".join(c if c.isprintable() else " " for c in str(scene.labels[vertex]))
        ax.annotate(
            text if len(text) <= 24 else text[:23] + "…",
            tuple(points[vertex]),
            xytext=(0, 2 + size**0.5 * (1 if vertex in picks else 0.5)),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=9 if vertex in picks else 8,
            fontweight="bold" if vertex in picks else "normal",
            bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.7, "linewidth": 0},
            parse_math=False,
            usetex=False,
            zorder=6,
        )
    keys = [
        ("picked", "s", "gray", "black"),
        ("dominated by the pick of its colour", "o", "gray", "none"),
    ]
    if scene.spread:
        keys[1:] = [
            ("observed directly", "o", "gray", "none"),
            ("observed by propagation", "o", "white", "gray"),
        ]
    keys += [("not observed" if scene.spread else "not dominated", "X", _MISSED, "none")] * bool(
        len(missed)
    )
    handles = [
        Line2D([], [], label=name, marker=mark, mfc=face, mec=edge, ls="")
        for name, mark, face, edge in keys
    ]
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3,
        frameon=False,
        fontsize=9,
    )


def draw(
    graph: Any,
    result: Answer | Iterable[Any],
    *,
    nodes: Iterable[Any] | None = None,
    pos: Mapping[Any, Any] | None = None,
    ax: Axes | None = None,
    labels: bool | None = None,
    path: str | os.PathLike[str] | None = None,
    propagating: Any = None,
    **variant: Unpack[VariantKeywords],
) -> Axes:
    """Draw the picked vertices as squares, and every other in the colour of its nearest pick.

    It needs the extra `plot`, and returns the Matplotlib axes.

    Args:
        result: What a solver returned, or any set of vertices. Undominated ones are crossed out.
        pos: A point for each vertex. By default the labels if they are pairs of numbers, the
            attribute "pos", attributes such as x and y or lat and lon, or else a computed layout.
        ax: The axes to draw on; by default a new figure's.
        labels: Whether to write the labels; by default as many as stay legible.
        path: A file to save the figure to, of the type that its suffix names.
        propagating: Draw by the rules of `power_domination`, as its results are in any case.

    It takes the variant keywords of `solve`; a result brings its own `distance` and `length`.
    """
    given = with_reach_of(result, variant)
    graph = as_graph(graph, nodes, given)
    check_drawable(graph)
    chosen = to_chosen(graph, result)
    if propagating is not None or (
        isinstance(result, Answer) and result.stats.get("method") == "power"
    ):
        graph = graph._undirected_for("power_domination")
        flags = to_propagating(graph, propagating_of(result, propagating))
        scene = to_power_scene(graph, chosen, flags, pos)
    else:
        scene = to_scene(graph, chosen, to_variant(graph, **given), pos)
    if ax is None:
        from matplotlib.figure import Figure

        if path is None:
            from matplotlib import pyplot

        # A figure that only goes to a file needs no window, and no display.
        side = 8 if len(graph.nodes) <= 1000 else 14
        ax = (pyplot.figure if path is None else Figure)(
            figsize=(side, 0.8 * side), layout="constrained"
        ).add_subplot()
    _paint(ax, scene, chosen, labels)
    ax.set_title(_title(result, len(chosen)), fontsize=11)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06)
    ax.set_axis_off()
    if path is not None:
        figure: Any = ax.figure
        if not isinstance(path, (str, os.PathLike)):
            figure.savefig(path, dpi=130)
            return ax
        picture, kind = io.BytesIO(), os.path.splitext(path)[1][1:].lower()
        figure.savefig(picture, dpi=130, format=kind or "png")
        write_atomically(path if kind else f"{os.fspath(path).rstrip('.')}.png", picture.getvalue())
    return ax
