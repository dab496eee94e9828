"""Hold finished rounds to every limit, by the network's own data. It takes no word of PyVRP's."""

import math
from collections.abc import Iterator

import numpy as np

from geotransport.errors import Fault, GeotransportError
from geotransport.model.lanes import ROAD
from geotransport.planning.compiling import violations
from geotransport.planning.given import shipment_for
from geotransport.studies.rounds.legs import SLACK, first_rows
from geotransport.studies.rounds.pricing import Delivery, Round


def require_sound(delivery: Delivery) -> None:
    if fault := next(faults_in(delivery), None):
        cause = f"The rounds failed our own check, so they are withheld: {fault}."
        raise GeotransportError(Fault("failed-check", cause, "Please report this."))


def faults_in(delivery: Delivery) -> Iterator[str]:
    for number, each in enumerate(delivery.rounds, 1):
        yield from (f"round {number} {fault}" for fault in _faults_of(each, delivery))
    yield from _faults_in_amounts(delivery)
    plan = delivery.plan
    shipment = shipment_for(plan.problem, plan.flows.as_given)
    shipment = type(shipment)(shipment.lanes, shipment.units, 1e-11)
    yield from (notice.message.rstrip(".") for notice in violations(plan, shipment))


def _faults_of(each: Round, delivery: Delivery) -> Iterator[str]:
    options, km = delivery.legs.options, math.fsum(each.ways.km)
    if not math.isfinite(km):
        yield "goes where no way is known"
    if math.fsum(units for stop in each.stops for _, units in stop.parts) > each.van.capacity * (1 + SLACK):
        yield "is overloaded"
    if len(each.stops) > (options.max_stops or math.inf):
        yield "has too many stops"
    hours = math.fsum(each.ways.hours) + len(each.stops) * options.stop_minutes / 60
    if options.shift_hours is not None and not hours <= options.shift_hours * (1 + SLACK):
        yield "is longer than the shift"
    if not math.isclose(each.cost, options.round_cost + km * each.van.km_rate, rel_tol=SLACK):
        yield "does not cost what its km do"


def _faults_in_amounts(delivery: Delivery) -> Iterator[str]:
    """The plan is held to supply, throughput and the other rules. So the rounds must carry what it says."""
    days, flows, sites = delivery.days, delivery.plan.flows, delivery.plan.problem.sites
    is_last = sites.is_recipient[flows.destination] & (flows.mode == ROAD)
    planned, carried = dict[tuple[int, int], float](), dict[tuple[int, int], float]()
    ends = zip(
        first_rows(sites)[flows.origin[is_last]].tolist(), flows.destination[is_last].tolist(), strict=True
    )
    for key, units in zip(ends, flows.units[is_last].tolist(), strict=True):
        planned[key] = planned.get(key, 0.0) + units
    rows = np.flatnonzero(sites.is_recipient)[days.recipient].tolist()
    owed = dict(zip(zip(days.day.tolist(), rows, strict=True), days.units.tolist(), strict=True))
    for each in delivery.rounds:
        for row, units in (part for stop in each.stops for part in stop.parts):
            carried[each.base, row] = carried.get((each.base, row), 0.0) + units * days.weights[each.day]
            owed[each.day, row] = owed.get((each.day, row), 0.0) - units
    for (_, row), units in owed.items():
        is_served = not delivery.plan.unmet[row] and not (flows.mode != ROAD).any()
        if units < -(crumb := 10 * SLACK * sites.quantity[row]) or (is_served and units > crumb):
            yield f"{sites.label[row]} does not get what it orders on a day"
    for base, row in carried.keys() | (planned.keys() if days.is_whole else ()):
        brought, due = carried.get((base, row), 0.0), planned.get((base, row), 0.0)
        if not due or (days.is_whole and abs(brought - due) > 10 * SLACK * sites.quantity[row]):
            yield f"{sites.label[row]} gets {brought:g} from {sites.label[base]}, where the plan has {due:g}"
