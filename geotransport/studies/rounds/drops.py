"""From each day's orders to what a vehicle leaves at one stop."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.options import option
from geotransport.studies.rounds.allocation import Allocation
from geotransport.studies.rounds.days import Days
from geotransport.studies.rounds.legs import SLACK

T = TypeVar("T")
MOST_DROPS = 200_000


class Drop(NamedTuple):
    day: int
    base: int
    customer: int
    parts: tuple[tuple[int, float], ...]
    """A last leg and its units, for each product."""

    @property
    def units(self) -> float:
        return math.fsum(units for _, units in self.parts)

    @property
    def leg(self) -> int:
        return self.parts[0][0]


Calls = list[Drop]
"""The drops of one round, in order."""


def drops_of(allocation: Allocation, days: Days) -> list[Drop]:
    """An order that is larger than the vehicle goes as full loads and a rest."""
    legs, drops = allocation.legs, list[Drop]()
    orders = _orders_by_base(allocation, days)
    loads = sum(units / legs.capacity[leg] for parts in orders.values() for leg, units in parts)
    if loads > MOST_DROPS:
        cause = f"The orders fill {loads:,.0f} vehicles, and at most {MOST_DROPS:,} rounds are listed."
        remedy = (
            f"Check {option('capacity')}. If the demand is a year's, give each recipient its shipment_units."
        )
        raise InputError(Fault("too-large", cause, remedy))
    for (day, base, customer), parts in orders.items():
        capacity, units = legs.vans[base].capacity, sum(units for _, units in parts)
        vehicles = [(number, capacity) for number in range(math.ceil(units / capacity * (1 - SLACK / 10)))]
        loaded = defaultdict(list)
        for leg, vehicle, amount in _side_by_side(parts, vehicles) if len(vehicles) > 1 else ():
            loaded[vehicle].append((leg, amount))
        drops += (Drop(day, base, customer, tuple(each)) for each in loaded.values() or [parts])
    return drops


def _orders_by_base(
    allocation: Allocation, days: Days
) -> dict[tuple[int, int, int], list[tuple[int, float]]]:
    """A recipient with two bases has its earlier orders from the first. If it goes short, its last are left out."""
    legs, units = allocation.legs, allocation.units
    shares, orders = defaultdict(list), defaultdict(list)
    for leg in np.flatnonzero(units > 0).tolist():
        shares[int(legs.recipient[leg])].append((leg, float(units[leg])))
    for day, recipient, amount in zip(
        *(c.tolist() for c in (days.day, days.recipient, days.units)), strict=True
    ):
        orders[recipient].append((day, amount))
    demand, weights, found = legs.problem.sites.quantity[legs.rows], days.weights.tolist(), defaultdict(list)
    for recipient, own in shares.items():
        customer, wanted = int(legs.customer_of[recipient]), orders[recipient]
        if len(own) == 1 and own[0][1] >= demand[recipient] * (1 - SLACK / 10):
            parts: Iterable[tuple[int, int, float]] = [(day, own[0][0], amount) for day, amount in wanted]
        else:
            wanted = [(day, amount * weights[day]) for day, amount in wanted]
            scale = 1.0 if days.is_whole else sum(amount for _, amount in wanted) / demand[recipient]
            cut = _side_by_side(wanted, [(leg, amount * scale) for leg, amount in own])
            parts = [(day, leg, _tidy(amount / weights[day])) for day, leg, amount in cut]
        for day, leg, amount in parts:
            found[day, int(legs.base[leg]), customer].append((leg, amount))
    return dict(sorted(found.items()))


def _side_by_side(
    one: list[tuple[T, float]], other: list[tuple[int, float]]
) -> Iterator[tuple[T, int, float]]:
    """Lay both end to end, and cut wherever either has a joint, until the shorter ends."""
    crumb, pieces = 1e-12 * sum(size for _, size in one), iter(other)
    theirs, room = 0, 0.0
    for ours, left in one:
        while left > crumb:
            if room <= crumb:
                theirs, room = next(pieces, (-1, 0.0))
                if theirs < 0:
                    return
            yield ours, theirs, _tidy(amount := min(left, room))
            left, room = left - amount, room - amount


def _tidy(units: float) -> float:
    return float(f"{units:.12g}")
