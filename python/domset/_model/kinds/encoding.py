"""A kind as a problem that the solver takes, whose vertices are the variables of a 0/1 program."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._core import UNBOUNDED
from ..._errors import GraphError
from ..._io.edges import Edges, Indices, flat
from ..graph import Graph
from ..linear import LinearRows
from ..weights import Weights
from .kind import Labels
from .labelling import Labelling
from .program import Program


@dataclass(frozen=True, eq=False)
class Encoding:
    """Translates between the labels of the user's vertices and the variables of the program."""

    labelling: Labelling
    program: Program
    # The user's keywords, on the user's vertices.
    weights: Weights | None
    pickable: Indices | None
    include: Indices | None
    # A cost of one in the program stands for this many in `weights`.
    scale: int

    @property
    def is_of_vertices(self) -> bool:
        """Whether each variable simply picks the vertex of its number."""
        return (
            self.labelling.kind.solution in ("set", "signs") and self.labelling.kind.repair is None
        )

    @property
    def may_repeat(self) -> bool:
        """Whether different optima of the program may give the same labels."""
        has_free = self.weights is not None and not self.weights.costs.all()
        return self.labelling.kind.repair is not None or (has_free and not self.is_of_vertices)

    def decoded(self, variables: Indices) -> Labels:
        kind, vertices = self.labelling.kind, self.program.vertices[variables]
        if kind.repair is not None:
            return self.labelling.of_set(
                list(kind.repair(self.labelling.network, vertices.tolist()))
            )
        if kind.solution in ("set", "signs"):
            return self.labelling.of_set(vertices.ravel().tolist())
        has_colours = kind.solution == "colours"
        labels: Labels = [frozenset() if has_colours else 0] * len(self.labelling.graph.nodes)
        for vertex, label in zip(
            vertices.ravel().tolist(), self.program.labels[variables].tolist(), strict=True
        ):
            labels[vertex] = labels[vertex] | {label} if has_colours else max(labels[vertex], label)
        return labels

    def encoded(self, labels: Labels) -> Indices:
        """The variables that agree with `labels`."""

        def has(vertex: int, label: int) -> bool:
            return label in labels[vertex] if has_colours else bool(label == labels[vertex])

        has_colours = self.labelling.kind.solution == "colours"
        variables = zip(self.program.vertices.tolist(), self.program.labels.tolist(), strict=True)
        agree = [all(has(vertex, label) for vertex in vertices) for vertices, label in variables]
        return flat(np.flatnonzero(agree))

    def solution(self, variables: Indices) -> Any:
        """In the user's terms: a mapping of labels, or a set of vertices."""
        labels = self.decoded(variables)
        values = self.labelling.values(labels)
        return (
            frozenset(self.labelling.graph._sites.named(self.labelling.picks(labels)))
            if values is None
            else values
        )

    def value(self, cost: int) -> float:
        """The weight of a solution that has this cost in the program."""
        if self.labelling.kind.solution == "signs":
            return 2 * cost - len(self.labelling.graph.nodes)
        return cost * self.scale if self.weights is None else self.weights.value(cost * self.scale)

    def judge(self, labels: Labels, lower: int) -> tuple[float, float, bool]:
        """The weight of `labels`, the program's lower bound as a weight, and whether they meet."""
        amounts = self.labelling.amounts(labels)
        if self.weights is not None:
            paid = np.repeat(np.arange(len(amounts), dtype=np.uint32), amounts)
            return self.weights.judge(paid, lower * self.scale)
        cost = sum(labels) if self.labelling.kind.solution == "signs" else int(amounts.sum())
        return cost, self.value(lower), cost == self.value(lower)

    def variable_names(self, quoted: list[str]) -> Iterator[str]:
        """For a certificate. `quoted` are the labels of the vertices."""
        noun = {"numbers": "label", "colours": "colour"}.get(self.labelling.kind.solution)
        for vertices, label in zip(
            self.program.vertices.tolist(), self.program.labels.tolist(), strict=True
        ):
            names = " paired with ".join(quoted[vertex] for vertex in vertices)
            yield names if noun is None else f"{names} with {noun} {label}"


def encode(
    labelling: Labelling,
    weights: Weights | None,
    pickable: Indices | None,
    include: Indices | None,
    may_relax: bool,
) -> tuple[Graph, dict[str, Any]]:
    """The graph of the variables, and the fields of its `Variant`."""
    is_plain = weights is None and pickable is None and include is None
    program = Program(labelling.network, may_relax and is_plain)
    labelling.kind.translate(program, labelling.k)
    if include is not None:
        variables, ends = np.nonzero(np.isin(program.vertices, include))
        rows = np.searchsorted(include, program.vertices[variables, ends])
        program.require((rows, variables, 1), at_least=1, count=len(include))
    count = len(program.labels)
    prices = program.labels if labelling.kind.solution == "numbers" else np.ones(count)
    each = np.ones(len(labelling.graph.nodes), np.uint64) if weights is None else weights.costs
    if (each[program.vertices].sum(axis=1, dtype=float) * prices).sum() >= 0.99 * UNBOUNDED:
        raise GraphError(
            f"the weights have too many digits for kind {labelling.name!r}; round them"
        )
    costs = each[program.vertices].sum(axis=1) * prices.astype(np.uint64)
    scale = int(np.gcd.reduce(costs)) or 1
    allowed = None if pickable is None else np.isin(program.vertices, pickable).all(axis=1)
    return Graph(Edges(range(count), flat(np.empty(0)), directed=False, hyperedges=0)), {
        "weights": Weights(costs // np.uint64(scale), 1, 1, integral=True),
        "candidates": None if allowed is None else flat(np.flatnonzero(allowed)),
        "kind_rows": LinearRows.joined(program.rows),
        "encoding": Encoding(labelling, program, weights, pickable, include, scale),
    }
