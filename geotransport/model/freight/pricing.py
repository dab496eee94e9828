"""Put a rate card's costs on a network's lanes, and bar those that it has none for."""

from dataclasses import replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools, Floats
from geotransport.model.fleet import Fleet
from geotransport.model.freight.lane_costs import card_costs
from geotransport.model.lanes import ROAD, Lanes
from geotransport.model.notices import Notice, counted
from geotransport.model.options import option
from geotransport.model.problem import Problem
from geotransport.model.settings import Settings

NO_RATE = "no-rate"


def priced_by_card(problem: Problem) -> Problem:
    """Its sites have their zones. A lane that lacks only a road goes quietly, as it does without a card."""
    if (card := problem.draft.carriage.card) is None:
        return problem
    problem = replace(problem, lanes=with_card_costs(problem, problem.lanes))
    plain = problem.with_rules(maximise=False)
    if not (is_unpriced := np.isnan(plain.unit_cost)).any():
        return problem
    lanes, warnings = problem.lanes, tuple(each for each in problem.warnings if each.code != NO_RATE)
    if len(required := np.flatnonzero(is_unpriced & (lanes.min_units > 0))):
        cause = f"No rate applies to {problem.name_lanes(required)}, which must be used."
        raise InputError(Fault(NO_RATE, cause, "Add a row to the rate card, or give a unit_cost."))
    if len(
        barred := np.flatnonzero(
            is_unpriced & ~(np.isnan(lanes.km) & card.needs("km")) & (lanes.max_units > 0)
        )
    ):
        message = f"No row of {card.source[0]} applies to {counted(len(barred), 'lane')}, barred for that: "
        message += f"{problem.name_lanes(barred)}."
        if (
            problem.sites.is_depot[lanes.pairs.take(barred).destination] & (lanes.mode[barred] == ROAD)
        ).any():
            message += f" {option('truck_rate')} would price those into depots."
        warnings += (Notice(NO_RATE, message, problem.ends_of(barred[:1000])),)
    return replace(problem, lanes=lanes.take(~is_unpriced), warnings=warnings)


def with_card_costs(problem: Problem, lanes: Lanes) -> Lanes:
    carriage, sites = problem.draft.carriage, problem.sites
    if carriage.card is None:
        return lanes
    vehicle = carriage.loading(problem.settings.vehicle)
    if carriage.card.needs("kg") and vehicle.unit_kg is None:
        cause = f"{carriage.card.source[0]} goes by weight, and nothing says what a unit weighs."
        raise InputError(
            Fault(
                "option-lacking",
                cause,
                f"Give it with {option('unit_kg', 'KG')}; 1 if the quantities are kg.",
            )
        )
    cost: Floats = card_costs(
        carriage, sites, lanes, Fleet.of(sites, lanes, replace(problem.settings, vehicle=vehicle))
    )
    cost[_stays_on_site(problem, lanes)] = 0
    return replace(lanes, card_cost=cost)


def changes_card_costs(problem: Problem, settings: Settings) -> bool:
    def basis(of: Settings) -> object:
        return of.vehicle, of.fleet, of.tariff.inbound_rate is None, of.tariff.truck_rate is None

    return problem.draft.carriage.card is not None and basis(settings) != basis(problem.settings)


def _stays_on_site(problem: Problem, lanes: Lanes) -> Bools:
    """Between a depot of the history and its own supply or demand."""
    sites, ids = problem.sites, problem.draft.carriage.ids
    stays = np.zeros(len(lanes), dtype=bool)
    known = sites.rows_of(ids) if ids is not None and sites.is_depot.any() else np.empty(0, dtype=np.int32)
    for depot in (row for row in known[known >= 0] if sites.is_depot[row]):
        is_here = (sites.name == sites.name[depot]) & np.isclose(
            sites.lon_lat, sites.lon_lat[depot], equal_nan=True
        ).all(axis=1)
        if is_here.sum() > 1:
            stays |= (
                is_here[lanes.origin]
                & is_here[lanes.destination]
                & (sites.is_depot[lanes.origin] != sites.is_depot[lanes.destination])
            )
    return stays
