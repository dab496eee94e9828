"""A plan's CO₂: its split by mode, and what the user should know of it."""

from collections.abc import Iterator

import numpy as np

from geotransport.model.arrays import Floats, distinct_part
from geotransport.model.emissions import ModeTotals, totals_by_mode
from geotransport.model.factors import SITES
from geotransport.model.fleet import has_assumed_payload
from geotransport.model.haulage import Haulage, counts_tonnes
from geotransport.model.lanes import ROAD
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.options import option
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy_sum


def give_weight() -> str:
    return f"Give the weight of a unit with {option('unit_kg', 'KG')}"


def by_mode(problem: Problem, flows: Flows, handling_kg: Floats) -> ModeTotals:
    """Empty for someone who gave no weight, mode or the like."""
    if not counts_tonnes(problem):
        return {}
    totals = totals_by_mode(flows.mode, flows.tonne_km, flows.cost, flows.co2_kg, flows.co2_wtw_kg)
    if distinct_part(problem.sites.handling_co2_kg).any():
        kg = tidy_sum(handling_kg)
        totals[SITES] = {"tonne_km": 0.0, "cost": 0.0, "co2_kg": kg, "co2_wtw_kg": kg}
    return totals


def carbon_cautions(problem: Problem, haulage: Haulage) -> Iterator[Notice]:
    """Of the lanes in use."""
    yield from haulage_cautions(haulage)
    vehicles = {vehicle.name: vehicle for vehicle in problem.fleet.vehicles}
    main = problem.draft.carriage.loading(problem.settings.vehicle)
    if has_assumed_payload(main) and (capacity := vehicles[main.name].capacity) and main.unit_kg:
        yield Notice(
            "payload-assumed",
            f"A truck is taken to carry {amount(capacity * main.unit_kg / 1000)} t, or {amount(capacity)} units. "
            f"Give {option('capacity')} or {option('vehicle')} for the load that you really carry.",
        )
    if named := sorted({factor.carrier for factor in problem.settings.factors} - {""}):
        yield Notice(
            "factor-unused",
            f"A plan's lanes have no carrier, so the factors of {listing(named)} are not used. They hold for "
            "shipments that are priced as they were.",
        )


def haulage_cautions(haulage: Haulage) -> Iterator[Notice]:
    has_factor = haulage.factor >= 0
    modes = sorted(set(distinct_part(haulage.mode)) - {ROAD})
    if own := [mode for mode in modes if not has_factor[haulage.mode == mode].all()]:
        remedy = f"Give a factor with {option('factors', 'FILE')}."
        yield Notice("no-factor", f"The CO₂ of {listing(own)} is counted as if by road. {remedy}")
    if weightless := sorted(set(haulage.mode[has_factor & np.isnan(haulage.unit_tonnes)])):
        yield Notice(
            "weight-missing",
            f"Total CO₂ is unknown: that of {listing(weightless)} goes by the tonne-km. {give_weight()}.",
        )
    is_loaded = any(
        one.load_factor or one.empty_running or one.return_empty for one in haulage.fleet.vehicles
    )
    if is_loaded and (has_factor & haulage.is_truck).any():
        yield Notice(
            "loading-unused",
            "Your factor for road already holds a load factor and empty running, so those that you gave "
            "change only the trips and vehicle-km.",
        )
