"""From a table of places to a map, and a curve of coverage against budget."""

from pathlib import Path

import domset
from matplotlib.figure import Figure

homes = domset.Points(Path(__file__).with_name("homes.csv"))
budgets = range(1, domset.solve(homes, distance=2000).size + 1)
plans = {p: domset.maximum_coverage(homes, p, demand="people", distance=2000) for p in budgets}

figure = Figure(figsize=(11, 6.5), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(3, 2))
domset.draw(homes, plans[6], ax=left)
right.plot(budgets, [100 * plan.covered / plan.total for plan in plans.values()], "o-")
right.set(xlabel="clinics", ylabel="% of people within 2 km", ylim=(0, 102), xticks=budgets[1::2])
figure.savefig("clinics.png", dpi=100)
