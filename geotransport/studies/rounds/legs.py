"""The lanes that rounds take over: those by road to a recipient."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.geo.hops import Ways, ways_out_and_back
from geotransport.model.arrays import Bools, Floats, Ints, column, distinct_part
from geotransport.model.fleet import Fleet
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import ROAD
from geotransport.model.options import Rounds
from geotransport.model.problem import Problem
from geotransport.model.sites import Sites
from geotransport.model.vehicle import Factors, Vehicle
from geotransport.planning.parts import require

SLACK = 1e-9
"""Of a limit, for the last digits of floating point."""


def first_rows(sites: Sites) -> Ints:
    """For each row, the first one at its facility: all its products share a stop, or a round."""
    _, first, number = np.unique(sites.place, return_index=True, return_inverse=True)
    return first[number]


@dataclass(frozen=True, eq=False)
class Van:
    """The vehicle of a base, whatever its size."""

    vehicle: Vehicle
    capacity: float
    km_rate: float
    empty: Floats
    """Fuel, CO₂ and CO₂ from well to wheel, for a km."""
    full: Floats

    def footprint(self, km: Floats, load: Floats) -> Floats:
        """Of some legs, each with the units that are on board."""
        return np.asarray(km.sum() * self.empty + (km @ load) / self.capacity * (self.full - self.empty))


def _vans(problem: Problem, usual_km: float) -> list[Van]:
    """One for each vehicle of the fleet. A round knows its real load and its empty km, so no average holds."""
    fleet, truck_rate = problem.fleet, problem.settings.tariff.truck_rate
    plain = tuple(
        replace(v, return_empty=False, empty_running=None, load_factor=None) for v in fleet.vehicles
    )
    count, capacities = len(plain), fleet.capacities
    haulage = Haulage(
        problem.settings,
        Fleet(plain, np.arange(count, dtype=np.int32)),
        column(ROAD, count, object),
        *[column(usual_km, count, float)] * 2,
    )
    empty, per_unit = np.array([haulage.per_km(name) for name in Factors._fields]).transpose(1, 2, 0)
    rates = problem.rates * capacities if truck_rate is None else np.full(count, truck_rate)
    return [
        Van(
            vehicle,
            float(capacities[at]),
            float(rates[at]),
            empty[at],
            empty[at] + per_unit[at] * capacities[at],
        )
        for at, vehicle in enumerate(plain)
    ]


@dataclass(frozen=True, eq=False)
class LastLegs:
    """The arrays have one value for each such lane.

    A base is where rounds start, and goes by its first row. Recipients and customers go by their place among
    the recipients' rows, which stays the same whichever depots are open.
    """

    problem: Problem
    options: Rounds
    lane: Ints
    origin: Ints
    base: Ints
    recipient: Ints
    out: Ways
    back: Ways
    vans: dict[int, Van]
    """By base."""

    @classmethod
    def of(cls, problem: Problem, options: Rounds) -> Self:
        sites, every = problem.sites, problem.lanes
        lane = np.flatnonzero(sites.is_recipient[every.destination] & (distinct_part(every.mode) == ROAD))
        lanes, km = every.take(lane), np.zeros(len(every))
        km[lane] = np.where(lanes.max_units > 0, lanes.km, 0)
        require(problem, km, "A round", "have only a cost", "Give their km, or the sites' positions")
        base, vehicle = first_rows(sites)[lanes.origin], problem.fleet.of_lane[lane]
        number_of = np.zeros(len(sites), dtype=np.int64)
        number_of[base] = vehicle
        if len(differing := lane[number_of[base] != vehicle]):
            cause = (
                f"A site's rounds all take one vehicle, which differs for {problem.name_lanes(differing)}."
            )
            raise InputError(Fault("rival-values", cause, "Name the vehicle in the table of sites instead."))
        vans = _vans(problem, float(np.median(km[lane])) if len(lane) else 0.0)
        return cls(
            problem,
            options,
            lane,
            lanes.origin.astype(np.int64),
            base,
            (np.cumsum(sites.is_recipient) - 1)[lanes.destination],
            *ways_out_and_back(problem, lanes),
            {row: vans[number_of[row]] for row in np.unique(base).tolist()},
        )

    @cached_property
    def rows(self) -> Ints:
        """Of the recipients."""
        return np.flatnonzero(self.problem.sites.is_recipient)

    @cached_property
    def customer_of(self) -> Ints:
        """For each recipient, the first at its facility."""
        return np.searchsorted(self.rows, first_rows(self.problem.sites)[self.rows])

    def km_cost(self, base: int) -> float:
        """What a search takes a km to cost: with the price of its CO₂, half laden."""
        van, price = self.vans[base], self.problem.settings.tariff.carbon_price
        return van.km_rate + (price and price * float(np.nan_to_num(van.empty[1] + van.full[1])) / 2000)

    def of_base(self, values: dict[int, float]) -> Floats:
        """From one value a base to one a leg."""
        by_row = np.zeros(len(self.problem.sites))
        by_row[list(values)] = list(values.values())
        return by_row[self.base]

    @cached_property
    def capacity(self) -> Floats:
        return self.of_base({base: van.capacity for base, van in self.vans.items()})

    @cached_property
    def trip_cost(self) -> Floats:
        """There and back, for one stop."""
        km_cost = self.of_base({base: self.km_cost(base) for base in self.vans})
        return self.options.round_cost + km_cost * (self.out.km + self.back.km)

    @cached_property
    def fits_shift(self) -> Bools:
        hours = self.out.hours + self.options.stop_minutes / 60 + self.back.hours
        return np.asarray(~(hours > (self.options.shift_hours or np.inf) * (1 + SLACK)))

    @cached_property
    def is_usable(self) -> Bools:
        rules = self.problem.settings.rules
        is_usable = (
            self.fits_shift & ~np.isnan(self.trip_cost) & (self.problem.lanes.max_units[self.lane] > 0)
        )
        for length, most in ((self.out.km, rules.max_km), (self.out.hours, rules.max_hours)):
            is_usable &= most is None or length <= most
        return is_usable

    def priced(self, unit_cost: Floats) -> Problem:
        """The network in which these legs cost so much a unit, and those that no round can drive are barred."""
        lanes = self.problem.lanes
        cost, most = lanes.unit_cost.copy(), lanes.max_units
        cost[self.lane] = np.where(self.is_usable, unit_cost, 0)
        if len(barred := self.lane[~self.fits_shift | np.isnan(self.trip_cost)]):
            most = most.copy()
            most[barred] = 0
        return replace(self.problem, lanes=replace(lanes, unit_cost=cost, max_units=most))

    @cached_property
    def _by_ends(self) -> tuple[Ints, Ints]:
        usable = np.flatnonzero(self.is_usable)
        keys, first = np.unique(
            self.base[usable] * len(self.rows) + self.recipient[usable], return_index=True
        )
        return np.append(keys, np.iinfo(np.int64).max), np.append(usable[first], -1)

    def find(self, base: int, recipients: Ints) -> Ints:
        """A usable leg from the base to each; -1 where there is none."""
        (keys, legs), sought = self._by_ends, base * len(self.rows) + recipients
        at = np.searchsorted(keys, sought)
        return np.where(keys[at] == sought, legs[at], -1)
