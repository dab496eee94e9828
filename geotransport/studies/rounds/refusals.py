"""What rounds cannot go with, and what they take in place of a missing rate."""

from dataclasses import replace

from geotransport.errors import Fault, InputError
from geotransport.model.extras import require
from geotransport.model.options import DEFAULT_RATE, Rules, is_priced_by_default, option
from geotransport.model.problem import Problem
from geotransport.model.vehicle import specification

_WHY_NOT = {
    "maximise": "a round has a cost and no profit",
    "whole_trucks": "a round is paid in full anyway, and inbound legs by the unit",
    "co2_cap_kg": "the search for rounds cannot hold a cap on CO₂, though it heeds a price",
    "max_changes": "a round is no lane, to be counted against today's",
    "gap": "rounds come from a heuristic, which has no bound",
}


def ready_for_rounds(problem: Problem) -> Problem:
    require("rounds", "pyvrp")
    settings, vehicle = problem.settings, problem.settings.vehicle
    reasons = {
        option(n): why for n, why in _WHY_NOT.items() if getattr(settings.rules, n) is not getattr(Rules, n)
    }
    if settings.emissions == "per-lane":
        reasons[option("emissions", "per-lane")] = "a round's CO₂ goes by its km and its load"
    if problem.periods:
        reasons[option("periods")] = "they go by days, which a history or shipment_units give"
    if reasons:
        raise InputError(
            Fault("rival-options", f"Rounds take no {name}: {why}.", "Leave it out.")
            for name, why in reasons.items()
        )
    has_size = vehicle.capacity or vehicle.unit_kg or problem.draft.carriage.has_history
    if not (has_size or (problem.fleet.capacities != 1).any()):
        payload = f", or {option('unit_kg', 'KG')}" * bool(specification(vehicle).payload_kg)
        remedy = f"Give {option('capacity', 'UNITS')}{payload}."
        raise InputError(Fault("option-lacking", "Rounds need to know what one vehicle carries.", remedy))
    if is_priced_by_default(settings.tariff) and not problem.draft.carriage.is_used:
        # The default is the price of a whole truck for a km.
        return replace(
            problem, settings=replace(settings, tariff=replace(settings.tariff, truck_rate=DEFAULT_RATE))
        )
    return problem
