"""Plots instances proved against time, from the files of `benches.race --times`."""

import argparse
import json
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("times", type=Path, nargs="+")
    options = parser.parse_args()
    figure = Figure(figsize=(5 * len(options.times), 3.8), layout="constrained")
    for ax, path in zip(
        figure.subplots(1, len(options.times), squeeze=False)[0], options.times, strict=True
    ):
        race = json.loads(path.read_text())
        for name, times in race["times"].items():
            counts = [0, *range(1, len(times) + 1), len(times)]
            ax.step(
                [0, *times, race["limits"][name]],
                counts,
                where="post",
                label=name,
                lw=2.5 if name == "domset" else 1.5,
            )
        ax.set(xscale="log", xlim=(1e-3, max(race["limits"].values())), title=race["title"])
        ax.set(xlabel="seconds for each graph", ylabel="graphs proved")
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
        ax.grid(alpha=0.3)
        ax.legend(frameon=False, loc="upper left")
    figure.savefig(options.picture, dpi=110)


if __name__ == "__main__":
    main()
