"""The named kinds of domination. Each has a file with its translation and its definition."""

from . import (
    double_roman,
    efficient,
    identifying,
    italian,
    k_domination,
    k_tuple,
    locating,
    paired,
    perfect,
    rainbow,
    restrained,
    roman,
    signed,
)
from .kind import Kind

KINDS: dict[str, Kind] = {
    "k_tuple": k_tuple.KIND,
    "k_domination": k_domination.KIND,
    "perfect": perfect.KIND,
    "efficient": efficient.KIND,
    "restrained": restrained.KIND,
    "paired": paired.KIND,
    "locating": locating.KIND,
    "identifying": identifying.KIND,
    "signed": signed.KIND,
    "roman": roman.KIND,
    "italian": italian.KIND,
    "double_roman": double_roman.KIND,
    "rainbow": rainbow.KIND,
}
