"""The two ways of counting vehicle-km, fuel and CO₂."""

import math
from typing import NamedTuple

import numpy as np

from geotransport.model.arrays import Floats, Texts
from geotransport.model.factors import SITES
from geotransport.model.rounding import tidy_sum
from geotransport.model.settings import Accounting
from geotransport.model.vehicle import Factors, Vehicle, factors, specification, units_per_truck

_PER_LANE = Factors(fuel_l=0.28, co2_kg=0.44, co2_wtw_kg=math.nan)
_PER_LANE_SOURCE = "Szkutnik-Rogoż et al., Energies 14(21), 7010, 2021"
FOOTPRINT = ("vehicle_km", *Factors._fields)
MODE_FIGURES = ("tonne_km", "cost", "co2_kg", "co2_wtw_kg")
ModeTotals = dict[str, dict[str, float | None]]
"""For each mode, each of `MODE_FIGURES`."""


class EmissionRates(NamedTuple):
    """What one km of a lane adds to each of `FOOTPRINT`: a row a vehicle."""

    per_trip: Floats
    """For the truck itself, with its empty km."""
    per_unit: Floats
    """For the load."""


def loaded_factors(vehicle: Vehicle, accounting: Accounting) -> Factors:
    return _PER_LANE if accounting == "per-lane" else factors(vehicle, filled=vehicle.load_factor or 1)


def factor_source(vehicle: Vehicle, accounting: Accounting) -> str:
    return _PER_LANE_SOURCE if accounting == "per-lane" else specification(vehicle).source


def emission_rates(vehicles: tuple[Vehicle, ...], accounting: Accounting) -> EmissionRates:
    if accounting == "per-lane":
        return EmissionRates(
            np.tile([1.0, *_PER_LANE], (len(vehicles), 1)), np.zeros((len(vehicles), len(FOOTPRINT)))
        )
    empty, full = (np.array([[1.0, *factors(v, filled=filled)] for v in vehicles]) for filled in (0, 1))
    legs = np.array(
        [[2.0 if vehicle.return_empty else 1 / (1 - (vehicle.empty_running or 0))] for vehicle in vehicles]
    )
    return EmissionRates(
        legs * empty, (full - empty) / np.array([[units_per_truck(vehicle)] for vehicle in vehicles])
    )


def known_sum(values: Floats) -> float | None:
    """A sum with an unknown part is unknown."""
    return None if np.isnan(values).any() else tidy_sum(values)


def totals_by_mode(mode: Texts, *figures: Floats, handling_kg: Floats | None) -> ModeTotals:
    """From `MODE_FIGURES`. The cost is that of the rows that have one."""
    named = dict(zip(MODE_FIGURES, figures, strict=True))
    named["cost"] = np.nan_to_num(named["cost"])
    rows = {name: np.flatnonzero(mode == name) for name in sorted(set(mode))}
    totals = {name: {key: known_sum(v[own]) for key, v in named.items()} for name, own in rows.items()}
    if handling_kg is not None:
        kg = tidy_sum(handling_kg)
        totals[SITES] = dict(zip(MODE_FIGURES, (0.0, 0.0, kg, kg), strict=True))
    return totals


def counted_km(km: Floats, unit_cost: Floats, accounting: Accounting) -> Floats:
    """The case study lets a lane's cost stand in for its length."""
    return np.where(np.isnan(km), np.maximum(unit_cost, 0), km) if accounting == "per-lane" else km
