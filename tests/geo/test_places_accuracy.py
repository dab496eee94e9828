"""Seeded random sheets, drawn from the gazetteer and given back to it as bare names.

Run this file as a script for the table in docs/geocoding.md.
"""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from geotransport.geo.places import Query, match_places, towns_in
from geotransport.model.names import fold

KINDS = ["100 km", "400 km", "country", "2,500 km", "two clusters", "world", "all ambiguous", "villages"]


@cache
def world():
    places = towns_in(-180, -90, 180, 90, min_population=500)
    keys = [fold(place.name) for place in places]
    counts = Counter(keys)
    largest = dict(zip(reversed(keys), reversed(places), strict=True))
    columns = {field: np.array([getattr(p, field) for p in places]) for field in ("population", "country")}
    lon, lat = np.radians([(p.lon, p.lat) for p in places]).T
    columns["xyz"] = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    columns["shared"] = np.array([counts[key] > 1 for key in keys])
    return places, largest, columns


def draw_sheet(kind, rng):
    """4 to 30 places with different names, around a random town of 5,000 or more."""
    places, _, columns = world()
    population = columns["population"]
    centre, second = rng.choice(np.flatnonzero(population >= 5000), 2)

    def within(km, middle=centre):
        return columns["xyz"] @ columns["xyz"][middle] >= np.cos(km / 6371)

    pool = np.flatnonzero(
        {
            "100 km": lambda: within(100),
            "400 km": lambda: within(400),
            "country": lambda: columns["country"] == columns["country"][centre],
            "2,500 km": lambda: within(2500),
            "two clusters": lambda: within(300) | within(300, second),
            "world": lambda: population > 0,
            "all ambiguous": lambda: within(400) & columns["shared"],
            "villages": lambda: within(200),
        }[kind]()
    )
    if len(pool) < 4:
        return draw_sheet(kind, rng)
    odds = np.ones(len(pool)) if kind == "villages" else population[pool]
    drawn = rng.choice(pool, min(rng.integers(4, 31), len(pool)), replace=False, p=odds / odds.sum())
    return list({fold(places[i].name): (places[i], columns["shared"][i]) for i in drawn}.values())


def measure(kind, sheets, seed):
    """Counts over the names that several places share."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    largest = world()[1]
    tally = Counter()
    for _ in range(sheets):
        sheet = draw_sheet(kind, rng)
        matches = match_places([Query(place.name) for place, _ in sheet])
        for (place, shared), match in zip(sheet, matches, strict=True):
            assert match.place is not None, match.problem
            if shared:
                tally["names"] += 1
                tally["largest"] += largest[fold(place.name)] == place
                tally["right"] += match.place == place
                tally["warned"] += match.rival is not None
                tally["silently wrong"] += match.place != place and match.rival is None
    return tally


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "floor"), [("400 km", 0.85), ("two clusters", 0.85), ("all ambiguous", 0.85), ("villages", 0.7)]
)
def test_the_sheet_settles_namesakes_better_than_size_alone(kind, floor):
    tally = measure(kind, sheets=30, seed=7)
    assert tally["right"] > tally["largest"]
    assert tally["right"] >= floor * tally["names"]
    assert tally["silently wrong"] <= 0.05 * tally["names"]


if __name__ == "__main__":
    for kind in KINDS:
        tally = measure(kind, sheets=300, seed=2)
        shares = [
            f"{tally[key] / tally['names']:.1%}" for key in ("largest", "right", "warned", "silently wrong")
        ]
        print("|", " | ".join([kind, f"{tally['names']:,}", *shares]).replace("%", " %"), "|")
