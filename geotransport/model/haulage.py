"""What moving goods emits, lane by lane. The model, the priced plan and a history's audit all ask here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Indices, Ints, Texts, column, distinct_part, rows_of
from geotransport.model.emissions import FOOTPRINT, counted_km, emission_rates
from geotransport.model.factors import Factor, in_force
from geotransport.model.fleet import Fleet
from geotransport.model.lanes import ROAD
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem
from geotransport.model.settings import Settings
from geotransport.model.vehicle import Vehicle


@dataclass(frozen=True, eq=False)
class Haulage:
    """A lane goes by the tonne-km where its mode has a factor, and otherwise by the km of its trucks.

    `name` is one of `FOOTPRINT` throughout. Unknown is NaN.
    """

    settings: Settings
    fleet: Fleet
    mode: Texts
    km: Floats
    unit_cost: Floats
    carrier: Texts | None = None

    @classmethod
    def of(cls, problem: Problem, rows: Ints | Indices | None = None) -> Self:
        """These lanes, or all."""
        whole = cls(problem.settings, problem.fleet, problem.lanes.mode, problem.lanes.km, problem.unit_cost)
        return whole if rows is None else whole.take(rows)

    @classmethod
    def of_flows(cls, problem: Problem, flows: Flows) -> Self:
        """Enough to tell which factors a plan rests on."""
        number = {vehicle.name: at for at, vehicle in enumerate(problem.fleet.vehicles)}
        of_flow = np.fromiter((number.get(name, 0) for name in flows.vehicle), np.int32, len(flows))
        return cls(
            problem.settings, Fleet(problem.fleet.vehicles, of_flow), flows.mode, flows.km, flows.unit_cost
        )

    def take(self, rows: Ints | Indices | Bools) -> Self:
        fleet = Fleet(self.fleet.vehicles, rows_of(self.fleet.of_lane, rows))
        mode, km, unit_cost = (rows_of(values, rows) for values in (self.mode, self.km, self.unit_cost))
        carrier = None if self.carrier is None else self.carrier[rows]
        return type(self)(self.settings, fleet, mode, km, unit_cost, carrier)

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        modes = set(distinct_part(self.mode))
        return tuple(
            factor
            for factor in in_force(self.settings.factors)
            if factor.mode in modes and not (factor.carrier and self.carrier is None)
        )

    @cached_property
    def factor(self) -> Indices:
        """A place in `factors`; -1 where the trucks are counted."""
        if not self.factors:
            return column(-1, len(self.km), np.int32)
        place = np.full(len(self.km), -1, np.int32)
        for number, factor in enumerate(self.factors):
            fits = (place < 0) & (self.mode == factor.mode)
            if factor.carrier:
                fits &= self._folded_carrier == factor.carrier.casefold()
            place[fits if factor.km_to is None else fits & (self.km <= factor.km_to)] = number
        return place

    @property
    def used_factors(self) -> tuple[Factor, ...]:
        return tuple(self.factors[at] for at in np.unique(distinct_part(self.factor)) if at >= 0)

    @property
    def counted_trucks(self) -> tuple[Vehicle, ...]:
        """Those whose km give the CO₂ of a lane."""
        return tuple(self.fleet.vehicles[at] for at in np.unique(self.fleet.of_lane[self.factor < 0]))

    def scope_of(self, factor: Factor) -> str:
        """`air over 3,700 km`, for the factor that has no bound of its own."""
        kin = [
            each.km_to for each in self.factors if (each.mode, each.carrier) == (factor.mode, factor.carrier)
        ]
        longest = max(filter(None, kin), default=None)
        return factor.scope + (
            f" over {terms.length(longest, 0)}" if longest and factor.km_to is None else ""
        )

    @cached_property
    def _folded_carrier(self) -> Texts:
        assert self.carrier is not None
        return np.array([name.casefold() for name in self.carrier], dtype=object)

    @cached_property
    def is_truck(self) -> Bools:
        """By road, or by a mode that has no factor."""
        if not self.factors:
            return column(True, len(self.km), bool)
        return np.array([*(factor.mode == ROAD for factor in self.factors), True])[self.factor]

    @property
    def unit_tonnes(self) -> Floats:
        return self.fleet.for_lanes(np.array([(one.unit_kg or np.nan) / 1000 for one in self.fleet.vehicles]))

    @property
    def truck_units(self) -> Floats:
        """On an average trip."""
        filled = [vehicle.load_factor or 1.0 for vehicle in self.fleet.vehicles]
        return self.fleet.for_lanes(self.fleet.capacities * np.array(filled))

    @cached_property
    def counted_km(self) -> Floats:
        """Only a truck's cost may stand in for its km."""
        km = counted_km(self.km, self.unit_cost, self.settings.emissions)
        return np.where(self.factor < 0, km, self.km) if self.factors else km

    def per_km(self, name: str) -> tuple[Floats, Floats]:
        """What a km adds for each trip, and for each unit."""
        per_trip, per_unit = (
            self.fleet.for_lanes(rates[:, FOOTPRINT.index(name)])
            for rates in emission_rates(self.fleet.vehicles, self.settings.emissions)
        )
        if not self.factors:
            return per_trip, per_unit
        if name == "vehicle_km":
            return per_trip * self.is_truck, per_unit
        if name == "fuel_l":
            # A factor does not tell what a truck burns.
            own = np.where(self.is_truck, np.nan, 0.0)
        else:
            grams = [factor.ttw_g if name == "co2_kg" else factor.wtw_g for factor in self.factors]
            own = np.array(grams, dtype=float)[self.factor] / 1000 * self.unit_tonnes
        return np.where(self.factor < 0, per_trip, 0.0), np.where(self.factor < 0, per_unit, own)

    def footprint(self, name: str, units: Floats, trips: Floats) -> Floats:
        per_trip, per_unit = self.per_km(name)
        total = (trips * per_trip + units * per_unit) * self.counted_km
        return np.where(self.is_truck, total, 0.0) if name in ("vehicle_km", "fuel_l") else total

    def tonne_km(self, units: Floats) -> Floats:
        return units * self.unit_tonnes * self.km


def counts_tonnes(problem: Problem) -> bool:
    """Whether the user gave a weight, a mode or the like, and so is shown tonne-km and the split by mode."""
    return bool(
        problem.lanes.has_modes
        or problem.settings.factors
        or any(vehicle.unit_kg for vehicle in problem.fleet.vehicles)
        or has_handling_co2(problem)
    )


def has_handling_co2(problem: Problem) -> bool:
    """In any period."""
    return bool(problem.in_time("handling_co2_kg").any())
