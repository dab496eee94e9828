"""What is ordered on each day that is routed, and how many days of the period that one stands for."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Floats, Ints
from geotransport.model.freight.bill import Bill
from geotransport.model.options import option
from geotransport.studies.rounds.legs import SLACK, LastLegs

_STOPS_TO_ROUTE = 10_000
_FEWEST_DAYS, _MOST_TYPICAL_DAYS = 5, 20
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Days:
    """`day`, `recipient` and `units` have one value an order, by day."""

    kind: Literal["single", "history", "typical"]
    labels: list[str]
    weights: Floats
    day: Ints
    recipient: Ints
    units: Floats
    visits: Floats
    """For each recipient, the days of the period on which its facility orders."""
    count: int
    """Of the days in the period."""
    is_whole: bool
    """Whether the days, each taken by its weight, are the whole demand and no sample."""


def days_of(legs: LastLegs, seed: int) -> Days:
    problem, options = legs.problem, legs.options
    demand, size = problem.sites.quantity[legs.rows], problem.sites.shipment_units[legs.rows]
    capacity = float(problem.fleet.capacities[0])
    bill, carriage = problem.draft.bill, problem.draft.carriage
    if bill is not None and (days := _of_history(legs, bill, capacity)):
        return days
    if carriage.drops is not None and carriage.ids is not None:
        # A saved plan has the sizes of its history's shipments, and not their dates.
        drops, rows = carriage.drops, problem.sites.rows_of(carriage.ids)
        usual = np.full(len(problem.sites) + 1, np.nan)
        usual[rows] = np.bincount(drops.site, drops.own_units) / np.bincount(drops.site, drops.count)
        size = np.where(np.isnan(size), usual[legs.rows], size)
    if ((size > 0) & (demand > 0)).any():
        return _typical(legs, demand, np.where(size > 0, size, capacity), seed)
    for name in ("days", "delivery_days"):
        if getattr(options, name) is not None:
            cause = f"{option(name)} has no effect, since each demand is one drop."
            raise InputError(Fault("option-unused", cause, "Give a shipment_units column, or a history."))
    ordering = np.flatnonzero(demand > 0)
    day = np.zeros(len(ordering), dtype=np.int64)
    return Days("single", [""], np.ones(1), day, ordering, demand[ordering], np.ones(len(demand)), 1, True)


def _typical(legs: LastLegs, demand: Floats, size: Floats, seed: int) -> Days:
    """Each recipient's deliveries are spread evenly over the period, and take turns with those of others."""
    size = np.minimum(size, demand)
    deliveries = np.divide(demand, size, out=np.zeros(len(size)), where=demand > 0)
    count = legs.options.delivery_days or math.ceil(deliveries.max() * (1 - SLACK))
    visits = np.zeros(len(demand))
    np.maximum.at(visits, legs.customer_of, np.minimum(deliveries, count))
    enough = np.clip(_STOPS_TO_ROUTE * count / 2 // visits.sum(), _FEWEST_DAYS, _MOST_TYPICAL_DAYS)
    routed = min(legs.options.days or int(enough), count)
    turn = np.empty(len(demand))
    turn[np.lexsort((np.random.default_rng(seed).random(len(demand)), visits))] = np.arange(len(demand))
    phase = ((turn * _GOLDEN + 0.5) % 1)[legs.customer_of]
    due = np.diff(np.floor(np.outer(np.arange(routed + 1), deliveries / count) + phase), axis=0)
    if not due.any():
        cause = f"Nobody orders on the first {routed:,} of {count:,} days."
        raise InputError(
            Fault("bad-value", cause, f"Raise {option('days')}, or lower {option('delivery_days')}.")
        )
    _, first, repeats = np.unique(due, axis=0, return_index=True, return_counts=True)
    due, weights = due[np.sort(first)], repeats[first.argsort()] * deliveries.sum() / due.sum()
    day, recipient = np.nonzero(due)
    return Days(
        "typical",
        [f"Day {number + 1}" for number in range(len(due))],
        weights.round(9),
        day,
        recipient,
        due[day, recipient] * size[recipient],
        visits[legs.customer_of],
        count,
        np.allclose(weights @ due, deliveries, rtol=SLACK, atol=0),
    )


def _of_history(legs: LastLegs, bill: Bill, capacity: float) -> Days | None:
    """All its days if they are few. Otherwise they are ranked by their drops, and the middle one of each band goes."""
    date, recipient, units = _orders(legs, bill)
    if not len(date):
        return None
    if legs.options.delivery_days is not None:
        cause = f"A history has its own days, so it takes no {option('delivery_days')}."
        raise InputError(Fault("option-unused", cause, "Leave it out."))
    dates, day = np.unique(date, return_inverse=True)
    width = len(legs.rows)
    calls, call = np.unique(day * width + legs.customer_of[recipient], return_inverse=True)
    drops = np.bincount(calls // width, np.ceil(np.bincount(call, units) / capacity * (1 - SLACK)))
    enough = max(int(_STOPS_TO_ROUTE * len(dates) / len(calls)), 2 * _FEWEST_DAYS)
    weights = np.zeros(len(dates))
    for band in np.array_split(
        np.argsort(drops, kind="stable"), min(legs.options.days or enough, len(dates))
    ):
        weights[band[len(band) // 2]] = drops[band].sum() / drops[band[len(band) // 2]]
    is_routed = weights > 0
    is_kept = is_routed[day]
    return Days(
        "history",
        [str(each) for each in dates[is_routed].astype("datetime64[D]")],
        weights[is_routed].round(9),
        (np.cumsum(is_routed) - 1)[day[is_kept]],
        recipient[is_kept],
        units[is_kept],
        np.bincount(calls % width, minlength=width)[legs.customer_of].astype(float),
        len(dates),
        bool(is_routed.all()),
    )


def _orders(legs: LastLegs, bill: Bill) -> tuple[Ints, Ints, Floats]:
    """The date, recipient and units of each, by date. They add up to each recipient's demand."""
    sites, lines, places = legs.problem.sites, bill.history.kept, bill.history.places
    demand = sites.quantity[legs.rows]
    known = np.flatnonzero(legs.rows < len(bill.place_of_site))
    place = bill.place_of_site[legs.rows[known]]
    # Sites that were edited since may stand in other rows.
    if not np.allclose(sites.lon_lat[legs.rows[known]], places.lon_lat[place], equal_nan=True):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64), np.empty(0)
    order = np.argsort(lines.destination, kind="stable")
    ends = np.searchsorted(lines.destination[order], [place, place + 1])
    taken = [order[:0]] * len(demand)
    for recipient, first, last in zip(known.tolist(), *ends.tolist(), strict=True):
        here = order[first:last]
        own = here[lines.product[here] == sites.product[legs.rows[recipient]]] if sites.has_products else here
        taken[recipient] = own if len(own) else here
    line = np.concatenate(taken)
    recipient = np.repeat(np.arange(len(demand)), [*map(len, taken)])
    date, units = lines.day[line].astype(np.int64), lines.units[line]
    if len(line) and len(
        listed := np.flatnonzero((np.bincount(recipient, units, len(demand)) == 0) & (demand > 0))
    ):
        # One that only the table of sites knows orders on days of the history, evenly.
        dates, size = np.unique(date), sites.shipment_units[legs.rows[listed]]
        size = np.where(size > 0, size, legs.problem.fleet.capacities[0])
        counts = np.clip(np.ceil(demand[listed] / size * (1 - SLACK)), 1, len(dates)).astype(np.int64)
        steps = [(np.arange(n) + turn * _GOLDEN % 1) / n for turn, n in enumerate(counts.tolist())]
        date = np.append(date, dates[(np.concatenate(steps) * len(dates)).astype(np.int64)])
        recipient, units = (
            np.append(recipient, np.repeat(listed, counts)),
            np.append(units, np.ones(counts.sum())),
        )
    is_kept = (units > 0) & (demand[recipient] > 0)
    keys, key = np.unique((date * len(demand) + recipient)[is_kept], return_inverse=True)
    (date, recipient), units = np.divmod(keys, len(demand)), np.bincount(key, units[is_kept]).astype(float)
    scale = demand[recipient] / np.bincount(recipient, units, len(demand))[recipient]
    return date, recipient, np.where(np.abs(scale - 1) < 1e-12, units.round(9), units * scale)
