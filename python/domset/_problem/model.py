"""The plain model that a certificate is about, and the check of a certificate."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from .. import _core
from .._classes import record
from .._errors import CertificateError
from .._graph import Graph
from .._reading import as_graph
from .keywords import VariantKeywords
from .posing import to_variant
from .variant import Variant, explain

if TYPE_CHECKING:
    from typing_extensions import Unpack

INSTALL = "cargo install veripb --version 3.0.2 --locked"


@record
class Model:
    graph: Graph
    variant: Variant
    core: _core.Model
    # A cost of one in the objective, and one of the objective in the user's weights.
    unit: int
    worth: Fraction

    def write(self, path: str) -> None:
        def quoted(labels: Sequence[Any]) -> list[str]:
            return [str(own) if type(own) is int else json.dumps(str(own)) for own in labels]

        heading = [
            "Pick the least weight. A variable is 1 if its vertex is picked.",
            "Each row lists the candidates that are within reach of one target.",
        ]
        if self.worth != 1:
            rounded = " They were rounded down." * bool(
                self.variant.weights and self.variant.weights.rounded
            )
            heading.append(f"The weights are in units of {self.worth}.{rounded}")
        clients = self.graph.clients if self.graph.is_hypergraph else ()
        self.core.write(path, heading, quoted(self.graph.nodes), quoted(clients))


def to_certifiable(graph: Graph, keywords: VariantKeywords) -> Variant:
    for name, is_given in (
        ("connected", keywords.get("connected")),
        ("share", keywords.get("share") is not None),
    ):
        if is_given:
            raise ValueError(f"{name} cannot be combined with a certificate; use solve")
    # A weight that was lowered for being out of the question would not be the one that was given.
    return to_variant(graph, lowers_weights=False, **keywords)


def to_model(graph: Graph, variant: Variant, run: _core.Run) -> Model:
    weights = variant.weights
    unit = (
        1 if weights is None or weights.rounded or weights.numerator >= 2**64 else weights.numerator
    )
    worth = (
        Fraction(1) if weights is None else Fraction(weights.numerator, weights.denominator * unit)
    )
    try:
        return Model(graph, variant, _core.Model(graph._core, variant, unit, run), unit, worth)
    except _core.Refused as refusal:
        raise run.take_error() or explain(graph, variant, *refusal.args) from None


def files_of(path: str | os.PathLike[str]) -> tuple[str, str]:
    """The model and the proof."""
    stem = re.sub(r"\.(opb|pbp)$", "", os.fspath(path))
    return f"{stem}.opb", f"{stem}.pbp"


def _statements(path: str) -> Iterator[tuple[int, list[bytes]]]:
    # A lone carriage return ends a comment too, for some readers.
    with open(path, encoding="latin-1") as file:
        for number, line in enumerate(file, 1):
            if line.strip() and not line.startswith("*"):
                yield number, line.encode("latin-1").split()


def _compare(model: Model, path: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model.write(own := os.path.join(folder, "model.opb"))
        for theirs, ours in zip_longest(_statements(path), _statements(own)):
            if theirs is None or ours is None or theirs[1] != ours[1]:
                place = "it ends early" if theirs is None else f"line {theirs[0]} differs"
                wanted = b" ".join(ours[1]).decode() if ours else "its end"
                raise CertificateError(
                    f"{path} is not the model of this problem: {place}; expected {wanted:.80}. "
                    "Give the keywords or flags that it was made with"
                )


def _run_checker(files: tuple[str, str]) -> tuple[str, str]:
    places = [
        os.environ.get("PATH", ""),
        sysconfig.get_path("scripts"),
        os.path.expanduser("~/.cargo/bin"),
    ]
    if (checker := shutil.which("veripb", path=os.pathsep.join(places))) is None:
        raise FileNotFoundError(
            f"the model is this problem's, but checking the proof needs veripb: {INSTALL}"
        )
    command = [checker, "--opb", *map(os.path.abspath, files)]
    quiet = os.environ | {"RUST_BACKTRACE": "0"}
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", env=quiet, check=False
    )
    said = done.stdout + done.stderr
    found = re.findall(r"^s VERIFIED BOUNDS (\w+) <= obj <= (\w+)$", done.stdout, re.MULTILINE)
    if done.returncode or len(found) != 1 or re.search(r"(?i)warning.*assum", said):
        raise CertificateError(
            f"veripb does not accept {files[1]}: {' '.join(said.split())[-400:]}"
        )
    return found[0][0], found[0][1]


def check_certificate(
    graph: Any,
    path: str | os.PathLike[str],
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> tuple[float, float]:
    """Check that PATH.opb is the model of this problem, and have `veripb` check PATH.pbp.

    It returns the lower and the upper bound that are proved. Both are infinite if it is proved that
    there is no solution.

    Raises:
        CertificateError: The model is another, or the proof is not accepted.
        FileNotFoundError: A file or the checker is missing.
    """
    graph, files = as_graph(graph, nodes, variant), files_of(path)
    model = to_model(graph, to_certifiable(graph, variant), _core.Run(None, 1, None))
    os.stat(files[1])
    _compare(model, files[0])
    is_whole = model.variant.weights is None or model.variant.weights.integral
    lower, upper = (
        float(own) if own == "INF" else (int if is_whole else float)(int(own) * model.worth)
        for own in _run_checker(files)
    )
    return lower, upper
