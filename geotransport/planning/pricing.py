"""Put money, distance and CO₂ on a shipment."""

import math
from collections.abc import Callable
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from geotransport.model.arrays import Bools, Floats
from geotransport.model.emissions import FOOTPRINT, known_sum
from geotransport.model.haulage import Haulage
from geotransport.model.lanes import KM_SOURCES
from geotransport.model.notices import Notice
from geotransport.model.outcome import Costs, Flows, Outcome, Status, Totals
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy, tidy_sum
from geotransport.model.service import Service, Target
from geotransport.model.sites import Sites
from geotransport.planning.carbon import by_mode, carbon_cautions
from geotransport.planning.cautions import cautions
from geotransport.planning.costs import COSTS, Work, costs_in
from geotransport.planning.service import demand_in
from geotransport.planning.shortages import explain_barred_inbound, explain_shortages
from geotransport.solvers.design import whole_trucks
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.transport import Shipment, Transport


def price(
    problem: Problem,
    transport: Transport,
    shipment: Shipment,
    *,
    status: Status,
    method: str,
    gap: float | None,
    find_prices: Callable[[], Floats] | None = None,
    is_open: Bools | None = None,
) -> Outcome:
    """`gap` is the most by which another plan could be cheaper, where that is known."""
    work, unused = work_of(problem, transport, shipment, is_open)
    warnings = (
        *explain_shortages(problem, transport, work.unmet, work.is_open),
        *explain_barred_inbound(problem, work.unmet, work.is_open),
    )
    plan = outcome_of(problem, work, unused, costs_of(problem, work), status, method, gap)
    return replace(
        plan,
        find_prices=find_prices or plan.find_prices,
        warnings=(*problem.warnings, *warnings, *doubts(problem, work.flows, shipment)),
    )


def doubts(problem: Problem, flows: Flows, shipment: Shipment) -> list[Notice]:
    return [*cautions(problem, flows), *carbon_cautions(problem, Haulage.of(problem, shipment.lanes))]


def work_of(
    problem: Problem,
    transport: Transport,
    shipment: Shipment,
    is_open: Bools | None,
    stock: tuple[Floats, Floats] | None = None,
) -> tuple[Work, Floats]:
    """With the supply that is unused. `stock` is what each site makes and what it keeps, in one of several periods."""
    sites, ledger = problem.sites, Ledger.of(transport, shipment)
    moved = tidy(np.where(ledger.left == 0, transport.quantity, ledger.moved))
    made, kept = stock or (moved, np.zeros(len(sites)))
    left = np.where(sites.is_supplier, transport.quantity - made, ledger.left) if stock else ledger.left
    left = tidy(np.maximum(left, 0), like=transport.quantity)
    is_open = ~sites.candidate | sites.facilities.whole(moved > 0) if is_open is None else is_open
    unused = _within_shared_supply(
        sites, np.where(sites.is_supplier & is_open & np.isfinite(left), left, 0.0), made
    )
    handling_kg = (moved * sites.handling_co2_kg)[sites.handling_co2_kg > 0]
    unmet = np.where(sites.is_recipient, left, 0.0)
    return Work(price_flows(problem, shipment), moved, unmet, is_open, handling_kg, made, kept), unused


def costs_of(problem: Problem, work: Work) -> Costs:
    paid = {cost.kind: tidy_sum(cost.paid(work, problem)) for cost in costs_in(problem)}
    return Costs(**{cost.kind: paid.get(cost.kind, 0.0) for cost in COSTS})


def outcome_of(
    problem: Problem, work: Work, unused: Floats, costs: Costs, status: Status, method: str, gap: float | None
) -> Outcome:
    """With no warnings and no prices."""
    sites, flows, handling_kg = problem.sites, work.flows, work.handling_co2_kg
    totals = Totals(
        cost=tidy_sum(np.array(astuple(costs))),
        units=tidy_sum(work.moved[sites.is_recipient]),
        unit_km=known_sum(flows.units * flows.km),
        vehicle_km=known_sum(flows.vehicle_km),
        fuel_l=known_sum(flows.fuel_l),
        co2_kg=known_sum(np.append(flows.co2_kg, handling_kg)),
        co2_wtw_kg=known_sum(np.append(flows.co2_wtw_kg, handling_kg)),
        unmet=tidy_sum(work.unmet),
        unused=tidy_sum(unused),
        costs=costs,
        longest_km=_longest(flows.km[sites.is_recipient[flows.destination]]),
        service=service_of(problem, flows),
        by_mode=by_mode(problem, flows, handling_kg),
    )
    has_bound = gap is not None and math.isfinite(gap)
    return Outcome(
        problem=problem,
        status=status,
        method=method,
        lower_bound=tidy_sum(np.array([totals.cost, -(gap or 0.0)])) if has_bound else None,
        flows=flows,
        totals=totals,
        moved=work.moved,
        unmet=work.unmet,
        unused=unused,
        is_open=work.is_open,
        find_prices=partial(np.full, len(sites), np.nan),
    )


def _within_shared_supply(sites: Sites, unused: Floats, moved: Floats) -> Floats:
    """What is left of a shared supply counts once, not for each product."""
    if np.isinf(sites.shared_supply).all():
        return unused
    total = sites.facilities.total
    left = np.maximum(sites.shared_supply - total(moved), 0)
    return tidy(
        unused * np.divide(left, total(unused), out=np.ones(len(left)), where=total(unused) > left),
        like=sites.shared_supply,
    )


def price_flows(problem: Problem, shipment: Shipment) -> Flows:
    settings, fleet, units = problem.settings, problem.fleet, shipment.units
    lanes, unit_cost = problem.lanes.take(shipment.lanes), problem.unit_cost[shipment.lanes]
    haulage = Haulage.of(problem, shipment.lanes)
    is_truck, truck_units = haulage.is_truck, haulage.truck_units
    link = problem.links(lanes)
    load = np.bincount(link, units).astype(float)[link]
    trips, paid_units = units / truck_units, units
    if settings.rules.whole_trucks:
        trips = whole_trucks(load, truck_units) * (units / load)
        paid_units = np.where(is_truck, trips * truck_units, units)
    counted_trips = units / load if settings.emissions == "per-lane" else trips
    names = np.array([*(vehicle.name for vehicle in fleet.vehicles), ""], dtype=object)
    return Flows(
        origin=lanes.origin,
        destination=lanes.destination,
        mode=lanes.mode,
        product=lanes.product,
        units=units,
        km=lanes.km,
        km_source=np.array(KM_SOURCES, dtype=object)[lanes.km_source],
        ferry_km=lanes.ferry_km,
        hours=lanes.hours,
        unit_cost=tidy(unit_cost),
        cost=tidy(paid_units * unit_cost),
        vehicle=names[np.where(is_truck, haulage.fleet.of_lane, -1)],
        trips=tidy(trips * is_truck),
        **{name: tidy(haulage.footprint(name, units, counted_trips)) for name in FOOTPRINT},
        tonne_km=tidy(haulage.tonne_km(units)),
    )


def _longest(km: Floats) -> float | None:
    return None if np.isnan(km).any() or not len(km) else float(km.max())


def service_of(problem: Problem, flows: Flows) -> tuple[Service, ...]:
    return tuple(target.met_by(share_of(problem, flows, target)) for target in problem.targets)


def share_of(problem: Problem, flows: Flows, target: Target) -> float | None:
    """Of all demand, what comes within this reach. None where the length of a last leg is unknown."""
    is_last, demand = problem.sites.is_recipient[flows.destination], demand_in(problem)
    if np.isnan(lengths := getattr(flows, target.unit)[is_last]).any():
        return None
    return round(float(flows.units[is_last][lengths <= target.reach].sum() / demand), 12) if demand else 1.0


def under(outcome: Outcome, problem: Problem) -> Outcome:
    """The same plan of the same network, with other rules that do not change its price."""
    totals = replace(outcome.totals, service=service_of(problem, outcome.flows))
    if (timetable := outcome.timetable) is not None:
        timetable = replace(timetable, plans=tuple(map(under, timetable.plans, problem.by_period)))
    return replace(outcome, problem=problem, totals=totals, timetable=timetable)
