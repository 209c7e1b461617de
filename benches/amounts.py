"""Reserve selection on seeded landscapes, beside HiGHS. Each feature needs a share of itself."""

import argparse
from functools import partial
from typing import Any

import domset
import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter

from . import models
from .harness import Score, heading, require_agreement, row, side_by_side


def landscape(side: int, features: int, presence: float, rng: Any) -> tuple[Any, Any]:
    """The amounts, in patches that cover about this part of the map, and the cost of each cell."""

    def field() -> Any:
        smooth = gaussian_filter(rng.normal(size=(side, side)), rng.uniform(2, 10)).ravel()
        return (smooth - smooth.mean()) / smooth.std()

    def feature() -> Any:
        suitability = field()
        extent = min(1.0, presence * rng.uniform(0.3, 1.7))
        return np.maximum(suitability - np.quantile(suitability, 1 - extent), 0)

    costs = np.exp(0.5 * field() + rng.normal(0, 0.2, side * side))
    return np.array([feature() for _ in range(features)]), costs


def ours(amounts: Any, keywords: dict[str, Any], limit: float) -> Score:
    result = domset.solve(
        domset.Amounts(amounts), **keywords, time_limit=limit, threads=1, progress=False
    )
    return Score(result.cost, result.optimal, result.lower_bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--limit", type=float, default=10)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    heading("10,000 sites by 200 features", "presence", "costs", "domset", "HiGHS")
    for presence, kind in (
        (0.02, "floats"),
        (0.1, "whole"),
        (0.1, "unit"),
        (0.3, "floats"),
        (0.8, "whole"),
    ):
        amounts, costs = landscape(100, 200, presence, rng)
        if kind != "floats":
            amounts, costs = (
                amounts.round(2),
                np.ceil(100 * costs) if kind == "whole" else 0 * costs + 1,
            )
        keywords = {"weights": costs, "need_share": 0.17}
        amounts = sparse.csr_array(amounts)
        contestants = [
            partial(ours, amounts, keywords, options.limit),
            partial(models.solve, amounts, None, None, keywords, options.limit),
        ]
        scores = side_by_side(contestants, 3 * options.limit)
        require_agreement(f"{presence} {kind}", scores)
        row(presence, kind, *scores)


if __name__ == "__main__":
    main()
