"""One siting problem, in any source and layout, gives the same picks or is questioned."""

import json
import random
import warnings
from collections import Counter

import domset
import geopandas
import numpy as np
import pandas as pd
import polars
import pyarrow
import pyproj
import pytest
from domset import Distances, Points
from scipy.optimize import Bounds, LinearConstraint, milp

from .support import DEPTH

SPHERE = pyproj.Geod(a=6_371_008.8, b=6_371_008.8)
# A middle, and systems that are in use there: in feet, in metres, and for the web.
TOWNS = [
    ((40.7, -73.9), [2263, 32618, 3857]),
    ((59.3, 18.0), [3006, 3857]),
    ((-33.9, 151.2), [28356]),
]
ANGLES = [
    ("lat", "lon"),
    ("Latitude", "Longitude"),
    ("stop_lat", "stop_lng"),
    ("Y", "X"),
    ("BREITE", "LÄNGE"),
]
IDS = ["name", "id", "site_id", "Station Name", "CODE", "nom", "place"]
SIDES = [("client", "site"), ("origin", "destination"), ("from_id", "to_id"), ("tract", "facility")]


class Problem:
    def __init__(self, rng):
        middle, self.systems = rng.choice(TOWNS)
        numbers = np.random.default_rng(rng.getrandbits(32))
        self.clients, self.sites = (
            (middle + numbers.uniform(-0.05, 0.05, (count, 2))).round(6) for count in (14, 9)
        )
        c, s = np.indices((14, 9))
        self.metres = SPHERE.inv(*self.clients.T[::-1][:, c], *self.sites.T[::-1][:, s])[2].round(1)
        # Halfway between two distances, so that no rounding can matter.
        above = np.unique(self.metres[self.metres >= self.metres.min(axis=1).max()])[:12]
        self.reach = above[np.diff(above).argmax()] + np.diff(above).max() / 2
        # Each set of sites has a price of its own, so that there is one optimum.
        self.prices = [1000 + 2**at for at in numbers.permutation(9).tolist()]
        rows = LinearConstraint((self.metres <= self.reach) * 1.0, lb=1)
        best = milp(
            self.prices,
            constraints=rows,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        numeric = rng.random() < 0.4
        self.site_ids = (
            rng.sample(range(100, 200), 9) if numeric else [f"Hall {c}" for c in "ABCDEFGHI"]
        )
        self.client_ids = (
            rng.sample(range(500, 900), 14) if numeric else [f"h{at}" for at in range(14)]
        )
        self.picks = {self.site_ids[at] for at in np.flatnonzero(best.x > 0.5)}


def with_spares(rng, columns, first=()):
    count = len(next(iter(columns.values())))
    spares = {
        "population": rng.sample(range(100, 9000), count),
        "ward": [rng.randint(1, 3) for _ in range(count)],
        "note": [rng.choice(["", "new", "old, shut"]) for _ in range(count)],
        "area": [round(rng.uniform(1, 60), 4) for _ in range(count)],
    }
    columns = columns | {name: spares[name] for name in rng.sample(list(spares), rng.randint(0, 4))}
    return pd.DataFrame(columns)[
        [*first, *rng.sample([n for n in columns if n not in first], len(columns) - len(first))]
    ]


def as_source(rng, frame, path):
    kind = rng.choice(
        ["csv", "de", "tsv", "xlsx", "parquet", "json", "dicts", "pandas", "polars", "arrow"]
    )
    writers = {
        "csv": lambda file: frame.to_csv(file, index=False),
        "de": lambda file: frame.to_csv(file, index=False, sep=";", decimal=","),
        "tsv": lambda file: frame.to_csv(file, index=False, sep="\t"),
        "xlsx": lambda file: frame.to_excel(file, index=False, startrow=rng.choice([0, 2])),
        "parquet": lambda file: frame.rename(columns=str).to_parquet(file),
        "json": lambda file: file.write_text(json.dumps({"rows": frame.to_dict("records")})),
    }
    if kind in writers:
        file = path.with_suffix(".csv" if kind == "de" else f".{kind}")
        writers[kind](file)
        return file
    named = frame.rename(columns=str)
    objects = {
        "dicts": frame.to_dict("records"),
        "pandas": frame,
        "polars": polars.from_pandas(named),
    }
    return objects.get(kind) if kind in objects else pyarrow.Table.from_pandas(named)


def as_points(rng, problem, spots, ids, path):
    name, (lat, lon) = rng.choice(IDS), spots.T
    form = rng.choice(["angles", "angles", "layer", "layer", "wkt", "cell"])
    if form != "layer":
        columns = {
            "angles": dict(zip(rng.choice(ANGLES), (lat, lon), strict=True)),
            "wkt": {"the_geom": [f"POINT ({x} {y})" for y, x in spots]},
            "cell": {"location": [f"({y}, {x})" for y, x in spots]},
        }[form]
        return as_source(rng, with_spares(rng, {name: ids} | columns), path)
    shapes = geopandas.points_from_xy(lon, lat, crs=4326)
    layer = geopandas.GeoDataFrame(
        with_spares(rng, {name.replace(" ", "")[-8:]: ids}), geometry=shapes
    )
    layer = layer.to_crs(rng.choice([4326, *problem.systems]))
    suffix = rng.choice([None, ".geojson", ".shp", ".gpkg", ".parquet"])
    if suffix is None:
        return layer
    (layer.to_parquet if suffix == ".parquet" else layer.to_file)(path.with_suffix(suffix))
    return path.with_suffix(suffix)


def as_distances(rng, problem, path):
    (client, site), metres = rng.choice(SIDES), problem.metres.copy()
    metres[(metres > problem.reach) & (rng.random() < 0.3)] = np.nan
    if rng.random() < 0.5:
        wide = pd.DataFrame(metres, columns=problem.site_ids)
        wide.insert(0, rng.choice([client, "zone", "id"]), problem.client_ids)
        return as_source(rng, wide, path)
    columns = {
        client: np.repeat(problem.client_ids, 9),
        site: np.tile(problem.site_ids, 14),
        rng.choice(["distance", "dist_m", "Total_Metres", "Entfernung"]): metres.ravel(),
    }
    return as_source(rng, with_spares(rng, columns), path)


def outcome(seed, folder):
    rng = random.Random(seed)
    problem = Problem(rng)
    if rng.random() < 0.6:
        clients = as_points(rng, problem, problem.clients, problem.client_ids, folder / f"c{seed}")
        sites = as_points(rng, problem, problem.sites, problem.site_ids, folder / f"s{seed}")
        read = lambda: Points(clients, sites=sites)  # noqa: E731
    else:
        table = as_distances(rng, problem, folder / f"d{seed}")
        read = lambda: Distances(table)  # noqa: E731
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", domset.GraphWarning)
        try:
            places = read()
            price = dict(zip(map(str, problem.site_ids), problem.prices, strict=True))
            weights = [price.get(str(site), 1) for site in places.nodes]
            picks = domset.solve(places, distance=problem.reach, weights=weights).vertices
        except domset.GraphError:
            return "refused"
        except domset.Infeasible:
            picks = None
    if picks == problem.picks:
        return "right"
    return "warned" if heard else "silent"


@pytest.mark.parametrize("first", range(0, 100 * DEPTH, 100))
def test_it_is_never_another_problem_in_silence(first, tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(first, first + 100)}
    assert [seed for seed, outcome in outcomes.items() if outcome == "silent"] == []
    assert Counter(outcomes.values())["right"] >= 85
