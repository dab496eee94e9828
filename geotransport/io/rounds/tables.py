"""One row a round, and one row for each product at each stop."""

from typing import Any

import numpy as np

from geotransport.io.tables import Table
from geotransport.model.lanes import KM_SOURCES
from geotransport.studies.rounds.pricing import Delivery, Round


def _table(rows: list[tuple[Any, ...]], **kinds: type) -> Table:
    columns = zip(*rows, strict=True) if rows else [()] * len(kinds)
    return {name: np.array(values, kind) for (name, kind), values in zip(kinds.items(), columns, strict=True)}


def _unless_single(table: Table, delivery: Delivery) -> Table:
    is_single = delivery.days.kind == "single"
    return {name: values for name, values in table.items() if not (is_single and name in ("day", "weight"))}


def km_source_of(each: Round) -> str:
    return ", ".join(KM_SOURCES[code] for code in np.unique(each.ways.km_source) if code)


def arrival_hours(each: Round, stop_minutes: float) -> list[float]:
    """After leaving, at each stop and then back at the base."""
    return list(
        (np.cumsum(each.ways.hours) + np.arange(len(each.loads)) * stop_minutes / 60).round(6).tolist()
    )


def round_table(delivery: Delivery) -> Table:
    ids, days = delivery.plan.problem.sites.facilities.id, delivery.days
    rows = [
        (
            *(number, days.labels[each.day], days.weights[each.day], ids[each.base], len(each.stops)),
            *(each.units, each.km, each.hours, each.cost, each.co2_kg, each.co2_wtw_kg, each.fuel_l),
            *(each.van.vehicle.name, km_source_of(each)),
        )
        for number, each in enumerate(delivery.rounds, 1)
    ]
    figures = dict.fromkeys(("units", "km", "hours", "cost", "co2_kg", "co2_wtw_kg", "fuel_l"), float)
    first: dict[str, type] = {
        "round": np.int64,
        "day": object,
        "weight": float,
        "depot": object,
        "stops": np.int64,
    }
    return _unless_single(_table(rows, **first, **figures, vehicle=object, km_source=object), delivery)


def stop_table(delivery: Delivery) -> Table:
    """`km` is from the stop before, and stands on the first of a stop's products only, so that it can be summed."""
    sites, rows = delivery.plan.problem.sites, list[tuple[Any, ...]]()
    for number, each in enumerate(delivery.rounds, 1):
        arrivals = arrival_hours(each, delivery.legs.options.stop_minutes)
        for at, stop in enumerate(each.stops):
            rows += (
                (
                    *(number, delivery.days.labels[each.day], sites.facilities.id[each.base], at + 1),
                    *(
                        sites.id[row],
                        sites.name[row],
                        sites.product[row],
                        units,
                        each.ways.km[at] * (not part),
                    ),
                    *(arrivals[at], each.loads[at + 1], sites.lat[row], sites.lon[row]),
                )
                for part, (row, units) in enumerate(stop.parts)
            )
    first: dict[str, type] = {"round": np.int64, "day": object, "depot": object, "stop": np.int64}
    figures = dict.fromkeys(("units", "km", "arrival_hours", "load_after", "lat", "lon"), float)
    table = _table(rows, **first, **dict.fromkeys(("id", "name", "product"), object), **figures)
    return _unless_single({n: v for n, v in table.items() if n != "product" or sites.products}, delivery)
