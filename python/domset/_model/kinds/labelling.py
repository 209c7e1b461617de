"""A kind on one graph: reads, checks and shows the labels of a solution."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._errors import GraphError, Infeasible
from ..._io.edges import Indices
from ..._result import Answer
from ..arguments import whole_number
from ..graph import Graph
from . import KINDS
from .kind import Kind, Labels
from .network import Network

_MOST_COLOURS = 1_000


@dataclass(frozen=True, eq=False)
class Labelling:
    name: str
    kind: Kind
    k: int
    graph: Graph
    network: Network

    @property
    def title(self) -> str:
        return self.kind.title.format(k=self.k)

    @property
    def rule(self) -> str:
        return self.kind.rule.format(k=self.k)

    @property
    def keywords(self) -> dict[str, Any]:
        return {"kind": self.name} | ({"k": self.k} if self.kind.takes_k else {})

    def of_set(self, vertices: Collection[int]) -> Labels:
        labels = [-1 if self.kind.solution == "signs" else 0] * len(self.graph.nodes)
        for vertex in vertices:
            labels[vertex] = 1
        return labels

    def read(self, given: Any, what: str = "vertices") -> Labels:
        """Converts a result, a mapping of labels, or a set."""
        if isinstance(given, Answer):
            given = getattr(given, "values", None) or given.vertices
        if self.kind.solution in ("set", "signs") and not isinstance(given, Mapping):
            return self.of_set(self.graph._sites.selected(given, what).tolist())
        if not isinstance(given, Mapping) and self.graph.nodes:
            raise GraphError(f"{what}: a {self.title} is a mapping from vertices to their labels")
        self.graph._sites.numbered(given, what)
        given = dict(given)
        if self.kind.solution == "colours":
            return self._colours([given.get(vertex, ()) for vertex in self.graph.nodes], what)
        allowed = (-1, 1) if self.kind.solution == "signs" else range(self.kind.largest_label + 1)
        for vertex, label in given.items():
            if np.ndim(label) or label not in allowed:
                listed = ", ".join(map(str, allowed))
                raise GraphError(
                    f"{what}: the label of {vertex!r} is {label!r:.40}, not one of {listed}"
                )
        return [int(given.get(vertex, allowed[0])) for vertex in self.graph.nodes]

    def _colours(self, labels: list[Any], what: str) -> Labels:
        """Numbers the colours from 1, whatever they were called."""
        if not all(isinstance(label, (set, frozenset, list, tuple)) for label in labels):
            raise GraphError(f"{what}: each label of a {self.title} is a set of colours")
        colours = sorted({colour for label in labels for colour in label}, key=str)
        if len(colours) > self.k:
            raise GraphError(f"{what}: there are {len(colours)} colours, but k={self.k}")
        number = {colour: at for at, colour in enumerate(colours, 1)}
        return [frozenset(map(number.__getitem__, label)) for label in labels]

    def amounts(self, labels: Labels) -> Any:
        """How many times each vertex's weight is paid."""
        sizes = list(map(len, labels)) if self.kind.solution == "colours" else labels
        return np.maximum(np.array(sizes, np.int64), 0)

    def picks(self, labels: Labels) -> Indices:
        """The vertices with a positive label."""
        return np.flatnonzero(self.amounts(labels)).astype(np.uint32)

    def violations(self, labels: Labels) -> Indices:
        found = set(self.kind.violations(self.network, labels, self.k))
        return np.array(sorted(found), np.uint32)

    def values(self, labels: Labels) -> dict[Any, Any] | None:
        """The labels by vertex, unless a solution is just a set."""
        is_set = self.kind.solution == "set"
        return None if is_set else dict(zip(self.graph.nodes, labels, strict=True))

    def infeasible(self, is_restricted: bool) -> Infeasible:
        if (obstacle := self.kind.obstacle(self.network, self.k)) is None:
            among = " with these candidates and included vertices" * is_restricted
            return Infeasible(f"the graph has no {self.title}{among}: one in which {self.rule}")
        labels = self.graph._sites.named(np.array(obstacle[0], np.uint32))
        return Infeasible(
            f"the graph has no {self.title}: {obstacle[1].format(*labels)}", labels[0], labels
        )


def check_kind(name: Any, k: Any) -> Kind:
    if name is None:
        raise ValueError('k needs a kind (--kind) that takes it, such as "k_domination"')
    if not isinstance(name, str) or name not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {name!r:.40}")
    kind = KINDS[name]
    if kind.takes_k != (k is not None):
        raise ValueError(f"kind {name!r} " + ("needs k= (--k)" if kind.takes_k else "takes no k"))
    if (
        kind.takes_k
        and whole_number(k, "k", least=1) > _MOST_COLOURS
        and kind.solution == "colours"
    ):
        raise ValueError(f"k must be at most {_MOST_COLOURS} for kind {name!r}, not {k}")
    return kind


def to_labelling(graph: Graph, name: Any, k: Any) -> Labelling:
    kind = check_kind(name, k)
    if graph._metric.is_given or graph.is_hypergraph:
        raise GraphError(f"kind {name!r} is defined for graphs, not for places, sets or amounts")
    if graph.directed:
        raise GraphError(
            f"kind {name!r} is defined for undirected graphs; to ignore the directions, give "
            "domset.Graph(graph, directed=False) (--undirected)"
        )
    # No neighbourhood is this large, so a larger k would make no difference.
    return Labelling(name, kind, min(int(k or 0), 2**30 - 1), graph, Network(graph))
