"""Checks, before a long run, that its outputs can be written and will harm nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from .._io.atomic import check_writable, is_same


def check_outputs(outputs: Mapping[str, str | None], inputs: Iterable[str | None]) -> None:
    """Checks the output paths, given by flag, against each other and the inputs. An input need not
    name a file."""
    taken: list[str | int] = [0 if path == "-" else path for path in inputs if path]
    taken = [path for path in taken if os.path.isfile(path)]
    for flag, path in outputs.items():
        if not path:
            continue
        if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
            raise ValueError(
                f"{path}: cannot write there: it is a folder, or its folder is missing"
            )
        if any(is_same(path, other) for other in taken):
            raise ValueError(
                f"{path}: {flag} would overwrite a file in use; name one that is no input and no "
                "other output"
            )
        check_writable(path)
        taken.append(path)
