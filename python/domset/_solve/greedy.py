"""The greedy start and its purification."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import _core
from .._docs import with_shared_docs
from .._errors import Infeasible
from .._io.edges import Indices
from .._model.graph import Graph, require_edges
from .._model.reading import as_graph
from .._result import Result
from .call import Call

# Knuth's multiplicative hash scatters ties, so that a long path is not covered from one end, one
# vertex at a time.
_SCATTER = 2654435761

# A graph is dense if a vertex reaches more than one in this many targets, on average.
_DENSE = 24


def _pick_in_rounds(starts: Indices, targets: Indices, target_count: int) -> Indices:
    """Each round picks every vertex that gains more than all with which it shares a target.

    The one-at-a-time greedy would pick each of those before its competitors too.
    """
    count = len(starts) - 1
    ties = np.arange(count, dtype=np.int64) * _SCATTER % 2**32
    pickers = np.repeat(np.arange(count), np.diff(starts))
    open_targets = targets.astype(np.intp)
    best = np.zeros(target_count, dtype=np.int64)
    covered = np.zeros(target_count, dtype=bool)
    picks = [np.empty(0, dtype=np.intp)]
    while len(pickers):
        firsts = np.flatnonzero(np.diff(pickers, prepend=-1))
        gains = np.diff(firsts, append=len(pickers))
        keys = np.repeat(gains << 32 | ties[pickers[firsts]], gains)
        best[open_targets] = 0
        np.maximum.at(best, open_targets, keys)
        wins = np.logical_and.reduceat(best[open_targets] == keys, firsts)
        picks.append(pickers[firsts[wins]])
        covered[open_targets[np.repeat(wins, gains)]] = True
        left = ~covered[open_targets]
        pickers, open_targets = pickers[left], open_targets[left]
    return np.concatenate(picks).astype(np.uint32)


def _pick_from_matrix(starts: Indices, targets: Indices, target_count: int) -> Indices:
    count = len(starts) - 1
    matrix = np.zeros((count, target_count), dtype=np.uint8)
    matrix.reshape(-1)[np.repeat(np.arange(count) * target_count, np.diff(starts)) + targets] = 1
    picks = []
    while matrix.shape[1]:
        picks.append(matrix.sum(axis=1, dtype=np.uint32).argmax())
        matrix = matrix.compress(matrix[picks[-1]] == 0, axis=1)
    return np.array(picks, dtype=np.uint32)


def _purify(starts: Indices, targets: Indices, picks: Indices) -> Indices:
    """Drop, latest first, each pick whose targets all have another dominator."""
    lengths = (starts[picks + 1] - starts[picks]).astype(np.intp)
    firsts = np.cumsum(lengths) - lengths
    reached = targets[np.arange(lengths.sum()) + np.repeat(starts[picks] - firsts, lengths)]
    counts = np.bincount(reached)
    kept = np.minimum.reduceat(counts[reached], firsts) == 1
    for at in np.flatnonzero(~kept)[::-1].tolist():
        its_targets = reached[firsts[at] : firsts[at] + lengths[at]]
        if counts[its_targets].min() == 1:
            kept[at] = True
        else:
            counts[its_targets] -= 1
    return picks.compress(kept)


def greedy_vertices(graph: Graph) -> Indices:
    """A minimal dominating set, in the order of picking."""
    starts, targets = graph._core.reach()
    target_count = graph.num_edges if graph.is_hypergraph else len(graph.nodes)
    if graph.is_hypergraph and len(np.unique(targets)) < target_count:
        raise Infeasible("a hyperedge holds no vertex")
    if target_count == 0:
        return np.empty(0, dtype=np.uint32)
    # Each pick takes a pass over the matrix, so this pays only if few picks are needed.
    dense = len(graph.nodes) * target_count <= _DENSE * len(targets)
    easy = dense and np.count_nonzero(np.diff(starts) * 4 * _DENSE < target_count) < 32
    pick = _pick_from_matrix if easy else _pick_in_rounds
    return _purify(starts, targets, pick(starts, targets, target_count))


@with_shared_docs()
def greedy(graph: Any, *, nodes: Iterable[Any] | None = None) -> Result:
    """Find a minimal dominating set quickly, by the greedy algorithm.

    It picks the vertex that dominates the most new ones until all are dominated, and then removes
    the redundant picks. The size is within a factor 1 + ln(Δ + 1) of the optimum, where Δ is the
    greatest degree.

    Args:
        graph (graph, table, path or Graph): A graph or a set cover problem, in any form that
            `solve` takes.

    Returns:
        Result: The set, with a lower bound that takes no search.

    Raises:
        GraphError
        Infeasible: A client is covered by no set.

    Examples:
        >>> greedy([(0, 1), (0, 2), (0, 3)]).vertices
        frozenset({0})

    References:
        Chvátal, Mathematics of Operations Research 4, 1979.
    """
    with Call(None, 1, False) as call:
        graph = as_graph(graph, nodes)
        require_edges(graph, "greedy")
        chosen = greedy_vertices(graph)
        if graph.directed or graph.is_hypergraph:
            target_count = graph.num_edges if graph.is_hypergraph else len(graph.nodes)
            lower = -(-target_count // int(np.diff(graph._core.reach()[0]).max(initial=1)))
        else:
            facts = _core.shapes(graph._core, 0, call.run)[1].reshape(-1, 10)
            lower = int(facts[:, :4].max(axis=1).sum())
        return call.finish(graph, chosen, lower, {"method": "greedy"}, "feasible")
