"""A plan's CO₂: its split by mode, and what the user should know of it."""

from collections.abc import Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, distinct_part
from geotransport.model.emissions import MODE_FIGURES, ModeTotals, totals_by_mode
from geotransport.model.factors import shipped_factors
from geotransport.model.fleet import has_assumed_payload, no_payload
from geotransport.model.haulage import Haulage, counts_tonnes, has_handling_co2
from geotransport.model.lanes import ROAD
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.options import option
from geotransport.model.outcome import Flows
from geotransport.model.problem import Problem


def give_weight() -> str:
    return terms.say("Give the weight of a unit with {}", option("unit_kg", "KG"))


def by_mode(problem: Problem, flows: Flows, handling_kg: Floats) -> ModeTotals:
    """Empty for someone who gave no weight, mode or the like."""
    if not counts_tonnes(problem):
        return {}
    figures = (getattr(flows, name) for name in MODE_FIGURES)
    return totals_by_mode(
        flows.mode, *figures, handling_kg=handling_kg if has_handling_co2(problem) else None
    )


def require_payload(problem: Problem) -> None:
    """A weight alone is for other modes and factors. With only trucks it says too little.

    This is asked of what the user gave, so that a study may still close the last terminal.
    """
    vehicle = problem.draft.carriage.loading(problem.settings.vehicle)
    has_other_use = problem.lanes.has_modes or problem.settings.factors or problem.sites.modes.any()
    if has_assumed_payload(vehicle) and not has_other_use:
        raise no_payload(vehicle)


def carbon_cautions(problem: Problem, haulage: Haulage) -> Iterator[Notice]:
    """Of the lanes in use."""
    yield from haulage_cautions(haulage)
    vehicles = {vehicle.name: vehicle for vehicle in problem.fleet.vehicles}
    main = problem.draft.carriage.loading(problem.settings.vehicle)
    if has_assumed_payload(main) and (capacity := vehicles[main.name].capacity) and main.unit_kg:
        yield Notice(
            "payload-assumed",
            f"A truck is taken to carry {amount(capacity * main.unit_kg / 1000)} t, or {terms.units(capacity)}. "
            f"Give {option('capacity')} or {option('vehicle')} for the load that you really carry.",
        )
    if problem.settings.factors:
        yield from factor_cautions(Haulage.of(problem))


def factor_cautions(haulage: Haulage) -> Iterator[Notice]:
    """An unused factor may be misspelt. One for a mode of ours may just not be needed."""
    yield from haulage.settings.factor_warnings
    ours = {ROAD, *(factor.mode for factor in shipped_factors())}
    used = {(factor.mode, factor.carrier) for factor in haulage.used_factors}
    idle = [
        factor
        for factor in haulage.settings.factors
        if factor.km_to is None
        and (factor.carrier or factor.mode not in ours)
        and (factor.mode, factor.carrier) not in used
    ]
    if idle:
        message = (
            f"Nothing goes by {listing([factor.scope for factor in idle])}, so those factors are not used."
        )
        if haulage.carrier is None and any(factor.carrier for factor in idle):
            message += " A plan's lanes have no carrier: only shipments that are priced as they were do."
        yield Notice("factor-unused", message)


def haulage_cautions(haulage: Haulage) -> Iterator[Notice]:
    has_factor = haulage.factor >= 0
    modes = sorted(set(distinct_part(haulage.mode)) - {ROAD})
    if own := [mode for mode in modes if not has_factor[haulage.mode == mode].all()]:
        remedy = f"Give a factor with {option('factors', 'FILE')}."
        yield Notice("no-factor", f"The CO₂ of {listing(own)} is counted as if by road. {remedy}")
    if weightless := sorted(set(haulage.mode[has_factor & np.isnan(haulage.unit_tonnes)])):
        yield Notice(
            "weight-missing",
            terms.say(
                "Total CO₂ is unknown: that of {} goes by weight and distance. {}.",
                listing(weightless),
                give_weight(),
            ),
        )
    is_loaded = any(
        one.load_factor or one.empty_running or one.return_empty for one in haulage.fleet.vehicles
    )
    if is_loaded and (has_factor & haulage.is_truck).any():
        yield Notice(
            "loading-unused",
            terms.say(
                "Your factor for road already holds a load factor and empty running, so those that you gave "
                "change only the trips and vehicle-km."
            ),
        )
