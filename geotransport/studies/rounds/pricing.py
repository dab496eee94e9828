"""Put km, hours, money and CO₂ on rounds, from the network's own figures. The solver gives only the order."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geotransport.geo.hops import Ways
from geotransport.model.arrays import Floats, Ints
from geotransport.model.emissions import known_sum
from geotransport.model.methods import BY_ROUNDS
from geotransport.model.outcome import Outcome
from geotransport.model.rounding import tidy, tidy_sum
from geotransport.planning.carbon import by_mode
from geotransport.studies.rounds.allocation import Allocation
from geotransport.studies.rounds.days import Days
from geotransport.studies.rounds.drops import Calls
from geotransport.studies.rounds.legs import LastLegs, Van
from geotransport.studies.rounds.routing import customers_of
from geotransport.studies.rounds.tables import Tables

FIGURES = ("cost", "km", "hours", "fuel_l", "co2_kg", "co2_wtw_kg", "unit_km")


class Stop(NamedTuple):
    row: int
    """The first of the sites' rows at that facility."""
    parts: tuple[tuple[int, float], ...]
    """A row of the sites, and the units for it."""

    @property
    def units(self) -> float:
        return round(sum(units for _, units in self.parts), 12)


@dataclass(frozen=True, eq=False)
class Round:
    day: int
    base: int
    stops: list[Stop]
    ways: Ways
    """To each stop, and then back."""
    loads: Floats
    """On board along each."""
    van: Van
    cost: float
    km: float
    hours: float
    """With the time at its stops."""
    fuel_l: float
    co2_kg: float
    co2_wtw_kg: float
    unit_km: float

    @property
    def units(self) -> float:
        return float(self.loads[0])

    @property
    def rows(self) -> list[int]:
        return [self.base, *(stop.row for stop in self.stops), self.base]


@dataclass(frozen=True, eq=False)
class Delivery:
    """Rounds, and the plan of the whole period that they are the last legs of."""

    allocation: Allocation
    days: Days
    calls: list[Calls]
    rounds: list[Round]

    @property
    def legs(self) -> LastLegs:
        return self.allocation.legs

    @cached_property
    def weights(self) -> Floats:
        """How often each round is driven in the period."""
        return self.days.weights[np.array([each.day for each in self.rounds], dtype=np.int64)]

    @cached_property
    def figures(self) -> dict[str, Floats]:
        return {name: np.array([getattr(each, name) for each in self.rounds], float) for name in FIGURES}

    def total(self, name: str) -> float:
        """Over the period. NaN is unknown."""
        return tidy_sum(self.figures[name] * self.weights)

    @property
    def count(self) -> float:
        return round(float(self.weights.sum()), 6)

    @property
    def cost(self) -> float:
        return self.plan.totals.cost

    @cached_property
    def plan(self) -> Outcome:
        """Each last leg bears its share of the rounds, so that the totals are those of the whole network."""
        legs, old = self.legs, self.allocation.plan
        problem, flows, used = old.problem, old.flows, np.flatnonzero(self.allocation.units > 0)
        at = np.searchsorted(problem.lanes.find(flows.as_given), legs.lane[used])
        shares = {name: values[used] for name, values in self._shares().items()}
        shares |= {"vehicle_km": shares.pop("km"), "unit_cost": shares["cost"] / flows.units[at]}
        shares["tonne_km"] = shares.pop("unit_km") * (problem.fleet.vehicles[0].unit_kg or np.nan) / 1000
        columns: dict[str, Any] = {name: getattr(flows, name).copy() for name in shares}
        for name, values in shares.items():
            columns[name][at] = tidy(values)
        flows, sites = replace(flows, **columns), problem.sites
        handling_kg = (old.moved * sites.handling_co2_kg)[sites.handling_co2_kg > 0]
        co2_kg = np.append(flows.co2_kg, handling_kg)
        carbon = tidy_sum(np.nan_to_num(co2_kg) * problem.settings.tariff.carbon_price / 1000)
        costs = replace(old.totals.costs, transport=tidy_sum(flows.cost), carbon=carbon)
        totals = replace(
            old.totals,
            cost=_rounded(sum(astuple(costs))),
            costs=replace(costs, transport=_rounded(costs.transport)),
            vehicle_km=known_sum(flows.vehicle_km),
            fuel_l=known_sum(flows.fuel_l),
            co2_kg=known_sum(co2_kg),
            co2_wtw_kg=known_sum(np.append(flows.co2_wtw_kg, handling_kg)),
            by_mode=by_mode(problem, flows, handling_kg),
        )
        unit_cost = problem.lanes.unit_cost.copy()
        unit_cost[legs.lane] *= self.correction
        unit_cost[legs.lane[used]] = flows.unit_cost[at]
        return replace(
            old,
            problem=replace(problem, lanes=replace(problem.lanes, unit_cost=unit_cost)),
            status="feasible",
            method=BY_ROUNDS,
            lower_bound=None,
            is_bound_checked=True,
            flows=flows,
            totals=totals,
            find_prices=lambda: np.full(len(sites), np.nan),
            potentials=None,
        )

    @cached_property
    def estimates(self) -> Floats:
        """What each last leg was taken to cost."""
        return self.allocation.units * self.allocation.unit_cost

    @property
    def correction(self) -> float:
        """The rounds' cost over its estimate."""
        return self.total("cost") / self.estimates.sum() if self.estimates.any() else 1.0

    def by_base(self) -> tuple[Floats, Floats]:
        """For each row of the sites, what its rounds cost and what they were estimated to."""
        count, bases = (
            len(self.legs.problem.sites),
            np.array([each.base for each in self.rounds], dtype=np.int64),
        )
        paid = np.bincount(bases, self.figures["cost"] * self.weights, count).astype(float)
        return paid, np.bincount(self.legs.base, self.estimates, count) * (paid > 0).astype(float)

    def corrections(self) -> Floats:
        """For each row of the sites, its rounds' cost over their estimate; that of all rounds where it has none."""
        paid, estimated = self.by_base()
        return np.asarray(
            np.divide(paid, estimated, out=np.full(len(paid), self.correction), where=estimated > 0)
        )

    def _shares(self) -> dict[str, Floats]:
        """Of each figure, for each last leg: in proportion to its estimate, within a round where all are known."""
        figures = {name: values for name, values in self.figures.items() if name != "hours"}
        figures["trips"] = np.ones(len(self.rounds))
        unit_cost = self.allocation.unit_cost + 1e-12 * (self.allocation.unit_cost.max(initial=0) or 1)
        if not self.days.is_whole:
            share = self.allocation.units * unit_cost
            return {name: share / share.sum() * (values @ self.weights) for name, values in figures.items()}
        parts = [(at, *part) for at, calls in enumerate(self.calls) for drop in calls for part in drop.parts]
        number, leg, units = np.reshape(parts, (-1, 3)).T
        number, leg = number.astype(np.int64), leg.astype(np.int64)
        share = units * unit_cost[leg]
        share *= self.weights[number] / np.bincount(number, share)[number]
        return {
            name: np.bincount(leg, share * values[number], len(unit_cost)).astype(float)
            for name, values in figures.items()
        }


def _rounded(money: float) -> float:
    """Shares that add up to a whole figure give it again."""
    return float(f"{money:.12g}")


def priced(allocation: Allocation, days: Days, tables: Tables, rounds: list[Calls]) -> Delivery:
    legs = allocation.legs
    found = [_either_way(legs, tables, _merged(calls)) for calls in rounds]
    found.sort(key=lambda pair: (pair[1].day, pair[1].base, pair[1].stops[0].row, -pair[1].units))
    return Delivery(allocation, days, [calls for calls, _ in found], [each for _, each in found])


def _merged(calls: Calls) -> Calls:
    """Two drops for one customer, one after the other, are one stop."""
    merged = calls[:1]
    for drop in calls[1:]:
        is_same = drop.customer == merged[-1].customer
        merged.append(drop._replace(parts=merged.pop().parts + drop.parts) if is_same else drop)
    return merged


def _either_way(legs: LastLegs, tables: Tables, calls: Calls) -> tuple[Calls, Round]:
    """Where the other way round is no longer, the one that is rid of its load sooner emits less."""
    one = _round(legs, tables, calls)
    if len(calls) > 1:
        other = _round(legs, tables, calls[::-1])
        if other.km <= one.km and other.hours <= one.hours and other.unit_km < one.unit_km:
            return calls[::-1], other
    return calls, one


def _round(legs: LastLegs, tables: Tables, calls: Calls) -> Round:
    first, last, options = calls[0], calls[-1], legs.options
    pieces = legs.out.take([first.leg]), tables.along(customers_of(calls)), legs.back.take([last.leg])
    ways, van = Ways.joined(pieces), legs.vans[first.base]
    rows: Ints = legs.rows
    stops = [
        Stop(
            int(rows[drop.customer]),
            tuple((int(rows[legs.recipient[leg]]), units) for leg, units in drop.parts),
        )
        for drop in calls
    ]
    loads = np.cumsum([0.0, *(drop.units for drop in calls[::-1])])[::-1]
    km, hours = ways.km.sum(), ways.hours.sum() + len(stops) * options.stop_minutes / 60
    figures = [
        options.round_cost + van.km_rate * km,
        km,
        hours,
        *van.footprint(ways.km, loads),
        ways.km @ loads,
    ]
    loads = np.array([*map(_rounded, loads)])
    return Round(first.day, first.base, stops, ways, loads, van, *map(_rounded, figures))
