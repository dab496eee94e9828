"""Write the Europe, USA and wholesaler examples: real towns from the gazetteer, with made-up quantities.

python scripts/build_examples.py
"""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from geotransport.geo.places import Place, towns_in
from geotransport.geo.roads import BuiltinRouter

EXAMPLES = Path(__file__).parents[1] / "data" / "examples"
EUROPE = "AT BE BG CH CZ DE DK EE ES FR GR HR HU IT LT LU LV NL PL PT RO RS SI SK BA ME MK AL"
# Boxes of west, south, east and north around the islands, which no truck reaches by road.
ISLANDS = [(1, 38, 5, 40.3), (8, 38.5, 10, 43), (12, 36, 15.6, 38.4), (23, 34, 29, 37)]
# Their nearest supplier would reach them by ferry, for which the example has no fare.
OVER_THE_WATER = [(name, "Washington") for name in ("Port Angeles", "Port Townsend", "Sequim")]


def spread(towns: Iterable[Place], count: int, apart_km: float) -> list[Place]:
    """The first towns that keep their distance, so that one city's suburbs do not fill the list."""
    chosen: list[Place] = []
    lon_lat = np.empty((count, 2))
    for town in towns:
        east, north = (lon_lat[: len(chosen)] - (town.lon, town.lat)).T
        if (111.2 * np.hypot(east * math.cos(math.radians(town.lat)), north) >= apart_km).all():
            lon_lat[len(chosen)] = town.lon, town.lat
            chosen.append(town)
            if len(chosen) == count:
                return chosen
    raise SystemExit(f"Only {len(chosen)} towns lie {apart_km} km apart, not {count}.")


def write(name: str, suppliers: Sequence[Place], recipients: Sequence[Place], *, seed: int) -> None:
    """Demand grows with population. Each supplier holds roughly what the towns nearest to it need."""
    random = np.random.default_rng(seed)
    population = np.array([town.population for town in recipients])
    demand = np.ceil(np.sqrt(population) / 30 * random.lognormal(0, 0.3, len(recipients)))
    at, to = (np.array([(t.lon * 0.7, t.lat) for t in towns]) for towns in (suppliers, recipients))
    nearest = np.linalg.norm(to[:, None] - at, axis=2).argmin(axis=1)
    supply = np.bincount(nearest, demand, len(suppliers)) * random.uniform(0.85, 1.2, len(suppliers))
    supply = np.ceil(supply * 1.05 * demand.sum() / supply.sum() / 10) * 10

    (EXAMPLES / name).mkdir(parents=True, exist_ok=True)
    with (EXAMPLES / name / "towns.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["name", "country", "region", "lat", "lon", "supply", "demand"])
        quantities = [(int(units), "") for units in supply] + [("", int(units)) for units in demand]
        for town, units in zip([*suppliers, *recipients], quantities, strict=True):
            if (town.name, town.region) in OVER_THE_WATER:
                continue
            table.writerow(
                [town.name, town.country, town.region, f"{town.lat:.4f}", f"{town.lon:.4f}", *units]
            )


def on_the_road_to(hub: Place, towns: Sequence[Place]) -> list[Place]:
    """Without the towns that the built-in roads do not reach, or reach only by ferry."""
    ends = np.array([(town.lon, town.lat) for town in towns])
    found = BuiltinRouter().measure(np.array([(hub.lon, hub.lat)]), ends)
    by_land = np.isfinite(found.km) & (True if found.ferry_km is None else ~(found.ferry_km > 0))
    return [town for town, reached in zip(towns, by_land[0], strict=True) if reached]


def pick(towns: Sequence[Place], names: str) -> list[Place]:
    return [next(town for town in towns if town.name == name) for name in names.split(", ")]


def write_wholesaler() -> None:
    """A week of a drinks wholesaler: a customer in each town, who takes one to five deliveries."""
    random = np.random.default_rng(3)
    every = towns_in(-2.1, 53.5, -0.1, 54.45, min_population=2_500)
    towns = spread(every, 60, 8.5)
    (leeds,), others = pick(every, "Leeds"), pick(every, "York, Beverley, Malton, Thirsk, Goole")

    def spot(town: Place) -> list[str]:
        return [town.name, f"{town.lat:.4f}", f"{town.lon:.4f}"]

    customers = []
    for town in towns:
        deliveries = int(
            np.clip(round(math.log10(town.population) * 1.6 - 3.8 + random.normal(0, 0.6)), 1, 5)
        )
        crates = int(np.clip(round(random.lognormal(2.3, 0.5)), 3, 30))
        kind = random.choice(["pub", "hotel", "shop", "café", "club"])
        customers.append([f"{town.name} {kind}", *spot(town), "", deliveries * crates, crates])
    tables = {
        "customers.csv": [
            ["name", "town", "lat", "lon", "supply", "demand", "shipment_units"],
            ["Leeds warehouse", *spot(leeds), 3000, "", ""],
            *customers,
        ],
        "depots.csv": [
            ["name", "town", "lat", "lon", "throughput", "fixed_cost", "candidate"],
            *([f"{town.name} depot", *spot(town), 1200, 150, "yes"] for town in others),
        ],
    }
    (EXAMPLES / "wholesaler").mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (EXAMPLES / "wholesaler" / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def main() -> None:
    write_wholesaler()
    europe = [
        town
        for town in towns_in(-10, 36, 29, 60, min_population=40_000)
        if town.country in EUROPE.split()
        and not any(
            west < town.lon < east and south < town.lat < north for west, south, east, north in ISLANDS
        )
    ]
    plants = pick(
        europe,
        "Madrid, Zaragoza, Lyon, Orléans, Duisburg, Leipzig, Verona, Naples, Łódź, Győr, Sofia, Kaunas",
    )
    write(
        "europe",
        plants,
        spread([*plants, *on_the_road_to(plants[4], europe)], 300, 60)[len(plants) :],
        seed=1,
    )

    usa = [town for town in towns_in(-125, 24, -66, 49.5, min_population=1_000) if town.country == "US"]
    hubs = spread(usa, 24, 420)
    write("usa", hubs, spread([*hubs, *on_the_road_to(hubs[2], usa)], 5_000, 14)[len(hubs) :], seed=2)


if __name__ == "__main__":
    main()
