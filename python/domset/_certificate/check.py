"""Checks a certificate with VeriPB, against a model that is written anew from the problem."""

from __future__ import annotations

import math
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from .. import _core
from .._docs import with_shared_docs
from .._errors import CertificateError
from .._model.graph import Graph
from .._model.keywords import VariantKeywords
from .._model.reading import as_graph
from .model import Model, files_of, to_certifiable, to_model

if TYPE_CHECKING:
    from typing_extensions import Unpack

_INSTALL = "cargo install veripb --version 3.0.2 --locked"

# Only printable ASCII is allowed: with other bytes, programs disagree on where a line ends.
_PLAIN_LINE = re.compile(rb"[\t\x20-\x7e]*\r?\n?")


def _statements(path: str) -> Iterator[tuple[int, list[bytes]]]:
    """Yields the line number and the words of each line that is not a comment."""
    with open(path, "rb") as file:
        for number, line in enumerate(file, 1):
            if not _PLAIN_LINE.fullmatch(line):
                raise CertificateError(
                    f"{path}, line {number}: a model has only printable ASCII, so this one has "
                    "been changed; write the certificate again"
                )
            if line.strip() and not line.startswith(b"*"):
                yield number, line.split()


def _compare(stored_path: str, fresh_path: str) -> None:
    """Checks that the stored model equals the fresh one, since others will check the proof against
    it."""
    for stored, fresh in zip_longest(_statements(stored_path), _statements(fresh_path)):
        if stored is None or fresh is None or stored[1] != fresh[1]:
            place = "it ends early" if stored is None else f"line {stored[0]} differs"
            wanted = b" ".join(fresh[1]).decode() if fresh else "its end"
            raise CertificateError(
                f"{stored_path} is not the model of this problem: {place}; expected {wanted:.80}. "
                "Give the keywords or flags that it was made with"
            )


def _find_checker() -> str:
    folders = [
        os.environ.get("PATH", ""),
        sysconfig.get_path("scripts"),
        os.path.expanduser("~/.cargo/bin"),
    ]
    if (checker := shutil.which("veripb", path=os.pathsep.join(folders))) is None:
        raise FileNotFoundError(
            f"the model is this problem's, but checking the proof needs veripb: {_INSTALL}"
        )
    return checker


def _run_checker(model_path: str, proof_path: str) -> tuple[float, float]:
    """The bounds on the objective that VeriPB confirms."""
    done = subprocess.run(
        [_find_checker(), "--opb", model_path, os.path.abspath(proof_path)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"RUST_BACKTRACE": "0"},
        check=False,
    )
    output = done.stdout + done.stderr
    verdicts = "\n".join(line for line in done.stdout.splitlines() if line.startswith("s "))
    bounds = re.fullmatch(r"s VERIFIED BOUNDS (\d+|INF) <= obj <= (\d+|INF)", verdicts)
    if done.returncode or bounds is None or re.search(r"(?i)warning.*assum", output):
        raise CertificateError(
            f"veripb does not accept {proof_path}: {' '.join(output.split())[-400:]}"
        )
    lower, upper = (math.inf if bound == "INF" else int(bound) for bound in bounds.groups())
    return lower, upper


def fresh_model(graph: Graph, keywords: VariantKeywords) -> Model:
    return to_model(*to_certifiable(graph, keywords), _core.Run(None, 1, None))


def certified_bounds(model: Model, path: str | os.PathLike[str]) -> tuple[float, float]:
    stored_path, proof_path = files_of(path)
    os.stat(proof_path)
    with tempfile.TemporaryDirectory() as folder:
        fresh_path = os.path.join(folder, "model.opb")
        model.write(fresh_path)
        _compare(stored_path, fresh_path)
        return model.bounds(*_run_checker(fresh_path, proof_path))


@with_shared_docs(without=("connected",))
def check_certificate(
    graph: Any,
    path: str | os.PathLike[str],
    *,
    nodes: Iterable[Any] | None = None,
    **variant: Unpack[VariantKeywords],
) -> tuple[float, float]:
    """Check a certificate with the program `veripb`, against a model written anew from `graph`.

    Give the same keywords as `certify` was given. If the weights had to be rounded, it warns, and
    the bounds allow for that.

    Args:
        path (path): The name of the files PATH.opb and PATH.pbp, without their suffixes.

    Returns:
        tuple[float, float]: The lower and the upper bound that are proved. Both are infinite if it
        is proved that there is no solution.

    Raises:
        GraphError
        ValueError
        CertificateError: PATH.opb is the model of another problem, or the proof is not accepted.
        FileNotFoundError: A file or the checker is missing.

    Examples:
        >>> edges = [(0, 1), (1, 2), (2, 3)]
        >>> result = certify(edges, "path")
        >>> check_certificate(edges, "path")
        (2, 2)
    """
    model = fresh_model(as_graph(graph, nodes, variant), variant)
    bounds = certified_bounds(model, path)
    model.warn_of_rounding()
    return bounds
