"""Labels as text that no terminal and no spreadsheet acts on."""

from __future__ import annotations

import re

# Control codes, line breaks, bidirectional overrides, lone surrogates, and two more characters that
# XML forbids.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Escapes what a terminal would act on. Spaces and joiners are parts of names, and stay."""
    return _ACTIVE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def is_formula(text: str) -> bool:
    return text.lstrip()[:1] in ("=", "+", "-", "@")


def cell(text: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula, and no terminal acts on."""
    text = printable(text)
    return "'" + text if is_formula(text) else text


def shortened(label: object, most: int) -> str:
    text = printable(str(label))
    return text if len(text) <= most else text[: most - 1] + "…"
