"""The best that a budget can do: the most demand met, or the least reach."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._errors import Infeasible
from .._io.edges import Indices
from .._model.arguments import seed_bits
from .._model.budget import to_budgeted
from .._model.demand import to_demand
from .._model.graph import Graph
from .._model.keywords import BudgetedKeywords, VariantKeywords
from .._model.places import Points
from .._model.reading import as_graph
from .._model.validation import check_lengths_used
from .._model.variant import explain
from .._model.verify import keeps_apart
from .._result import Centers, Coverage, Status
from .call import CHECK_FAILED, Call
from .progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _picks(
    call: Call, graph: Graph, chosen: Indices, room: int
) -> tuple[frozenset[Any], int, float]:
    """The labels, the size and the cost of `chosen`, which is checked against the budget."""
    weights, include = call.variant.weights, call.variant.include
    added = np.setdiff1d(chosen, [] if include is None else include).astype(np.intp)
    vertices = frozenset(graph._named(chosen))
    if (len(added) if weights is None else int(weights.costs[added].sum())) > room or len(
        vertices
    ) < len(chosen):
        raise RuntimeError(CHECK_FAILED)
    return vertices, len(chosen), len(chosen) if weights is None else weights.weigh(chosen)


def maximum_coverage(
    graph: Any,
    budget: float,
    *,
    demand: Any = None,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Progress = None,
    **variant: Unpack[BudgetedKeywords],
) -> Coverage:
    """Meet the most demand with picks that number, or with `weights` weigh, `budget` at most.

    Args:
        demand: What each target counts, given as `weights` are. By default, one each.
        progress: As for `solve`; it hears the demand met and the upper bound.

    It takes the variant keywords of `solve` but `connected` and `share`. With `times`, a target
    counts once it is reached that often. Included vertices count towards the budget. It runs and
    stops as `solve` does.

    >>> best = maximum_coverage([(0, 1), (1, 2), (2, 3), (3, 4)], 1, demand=[1, 1, 1, 1, 5])
    >>> best.vertices, best.covered, best.optimal
    (frozenset({3}), 7, True)
    """
    with Call(time_limit, threads, progress, maximising=True) as call:
        if variant.get("connected") or variant.get("share") is not None:
            name = "connected" if variant.get("connected") else "share"
            raise ValueError(f"{name} cannot be combined with maximum_coverage; use solve")
        graph = as_graph(graph, nodes, variant)
        call.variant, room = to_budgeted(graph, budget, "budget", variant)
        demands = to_demand(graph, call.variant.targets, demand)
        with call.explaining(graph):
            problem = _core.Coverage(graph._core, call.variant, room, demands.costs, call.run)
        most = int(demands.costs.sum()) - problem.lost()
        call.shown = lambda lower, upper: (demands.value(most - upper), demands.value(most - lower))
        found, lower, report = problem.solve(call.run, seed_bits(seed))
        chosen = np.empty(0, dtype=np.uint32) if found is None else found
        stats = call.facts(graph, demand) | report

        def result(unproved: Status) -> Coverage:
            everyone = np.arange(len(graph.clients), dtype=np.uint32)
            met = np.setdiff1d(
                everyone, graph._core.undominated(call.variant, chosen), assume_unique=True
            )
            covered, optimal = demands.weigh(met), int(demands.costs[met].sum()) == most - lower
            if int(demands.costs[met].sum()) > most - lower or not keeps_apart(
                graph, call.variant, chosen
            ):
                raise RuntimeError(CHECK_FAILED)
            total = demands.weigh(everyone)
            bound = min(demands.most(most - lower), total)
            optimal = optimal and (
                not demands.rounded or bound - covered <= demands.tolerance * covered
            )
            return Coverage(
                *_picks(call, graph, chosen, room),
                covered=covered,
                upper_bound=covered if optimal else max(bound, covered),
                total=total,
                optimal=optimal,
                status="optimal" if optimal else unproved,
                seconds=call.elapsed(),
                stats=stats | call.reaches_of(graph, chosen),
            )

        return call.deliver(result)


def k_center(
    graph: Any,
    k: float,
    *,
    nodes: Iterable[Any] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Progress = None,
    **variant: Unpack[VariantKeywords],
) -> Centers:
    """Find the least reach at which `k` picks, or with `weights` picks that weigh `k`, do for all.

    It takes the variant keywords of `solve` but `distance`; between points, it takes neither
    `independent` nor `connected`. Included vertices count towards `k`. It runs and stops as `solve`
    does.

    Raises:
        Infeasible: No reach is enough.

    >>> best = k_center([(0, 1), (1, 2), (2, 3), (3, 4)], 1)
    >>> best.vertices, best.radius, best.optimal
    (frozenset({2}), 2, True)
    """
    with Call(time_limit, threads, progress) as call:
        if "distance" in variant:
            raise ValueError("distance cannot be given to k_center, which finds the least one")
        graph = as_graph(graph, nodes, {**variant, "distance": math.inf})
        check_lengths_used(graph, variant.get("length"), None)
        if graph.is_hypergraph and graph._fixed_oracle is None:
            raise ValueError("k_center needs distances, and sets have none; use maximum_coverage")
        for name in ("independent", "connected") if isinstance(graph, Points) else ():
            if variant.get(name):
                raise ValueError(
                    f"{name} cannot be combined with k_center on points, which are adjacent by "
                    "the reach that it looks for"
                )
        call.variant, room = to_budgeted(graph, k, "k", {**variant, "distance": math.inf})
        number = int if call.variant.oracle is None else float

        def shown(*bounds: int) -> tuple[float, float]:
            lower, upper = (np.array(bounds, dtype=np.uint64) * np.uint64(2)).view(float).tolist()
            return number(lower), number(upper)

        call.shown = shown
        with call.explaining(graph):
            chosen, radius, lower, rounds, sample = _core.centers(
                graph._core, call.variant, room, call.run, seed_bits(seed)
            )
        if radius == math.inf:
            call.raise_error()
            if lower < math.inf:
                raise explain(graph, call.variant, "stopped", [])
            raise Infeasible(
                f"no reach is enough: with k={k}, some target has no way to enough picks"
            )
        call.variant = call.variant.reaching(radius)
        stats = call.facts(graph, variant.get("demand")) | {
            "rounds": rounds,
            "sampled_targets": sample,
        }

        def result(unproved: Status) -> Centers:
            return Centers(
                *_picks(call, graph, chosen, room),
                radius=number(radius),
                lower_bound=number(lower),
                optimal=lower == radius,
                status="optimal" if lower == radius else unproved,
                stats=stats | call.checked(graph, chosen),
                seconds=call.elapsed(),
            )

        return call.deliver(result)
