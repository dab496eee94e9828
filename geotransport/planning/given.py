"""Price the flows that the user gives, such as today's, and hold them against the rules."""

from dataclasses import replace

import numpy as np

from geotransport.geo.measuring import measure
from geotransport.model.arrays import Floats
from geotransport.model.freight.pricing import with_card_costs
from geotransport.model.lanes import ROAD, GivenFlows, Lanes
from geotransport.model.methods import OWN_PLAN
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.rounding import tidy
from geotransport.planning.compiling import bare_transport, violations
from geotransport.planning.periods import price_schedule
from geotransport.planning.pricing import price
from geotransport.planning.shortages import SHORTAGE_CODES
from geotransport.planning.stock import Bins
from geotransport.solvers.timeline import Schedule
from geotransport.solvers.transport import Shipment


def shipment_for(problem: Problem, given: GivenFlows) -> Shipment:
    """The given flows that lie on lanes."""
    lanes = problem.lanes.find(given)
    is_on_lane = (lanes >= 0) & (given.units > 0)
    used, flow = np.unique(lanes[is_on_lane], return_inverse=True)
    return Shipment(used, np.bincount(flow, given.units[is_on_lane], len(used)).astype(float))


def schedule_for(problem: Problem, given: GivenFlows) -> Schedule:
    """Flows that tell no periods are spread as their recipients' demand is."""
    shares = (
        given.by_period if given.by_period.shape[1] == len(problem.periods) else seasons_of(problem, given)
    )
    totals = tidy(shares.sum(axis=1))
    factor = np.divide(given.units, totals, out=np.zeros(len(given)), where=totals > 0)
    in_time = np.where((totals == given.units)[:, None], shares, tidy(shares * factor[:, None]))
    return Bins(problem).schedule_for(
        [shipment_for(problem, replace(given, units=units)) for units in in_time.T]
    )


def seasons_of(problem: Problem, given: GivenFlows) -> Floats:
    """For each flow, a weight for each period: its recipient's demand, or what its depot sends on."""
    sites = problem.sites
    weights = np.where(sites.is_recipient, problem.in_time("quantity"), 0).T
    for _ in range(1 + len(np.unique(given.destination[sites.is_depot[given.destination]]))):
        shares = np.where(weights.any(axis=1, keepdims=True), weights, 1.0)[given.destination]
        shares /= shares.sum(axis=1, keepdims=True)
        weights[~sites.is_recipient] = 0
        np.add.at(weights, given.origin, shares * given.units[:, None])
    return np.asarray(shares)


def price_given(problem: Problem, given: GivenFlows) -> Outcome:
    """The status is `feasible` or `infeasible`: nothing is claimed about how cheap the flows are."""
    rules = problem.settings.rules
    # These two say how to plan; today's flows cannot break them.
    problem, strays = _with_stray_lanes(problem.with_rules(max_changes=None, choose=None), given)
    # Nor is any lane barred to them, or any supply cut: what they break is listed instead.
    transport = replace(bare_transport(problem), shortage_cost=problem.sites.shortage_cost)
    shipment = shipment_for(problem, given)
    if problem.periods:
        shipment = replace(shipment, noise=1e-12)
        schedule = schedule_for(problem, given)
        schedule = replace(
            schedule, shipments=[replace(each, noise=shipment.noise) for each in schedule.shipments]
        )
        outcome = price_schedule(problem, schedule, status="feasible", method=OWN_PLAN, gap=None)
    else:
        outcome = price(problem, transport, shipment, status="feasible", method=OWN_PLAN, gap=None)
    broken = [*strays, *violations(outcome, shipment)]
    warnings = [warning for warning in outcome.warnings if warning.code not in SHORTAGE_CODES]
    if (is_short := (outcome.unmet > 0) & transport.comes_first).any():
        ids, labels = problem.sites.id, problem.sites.label
        named = listing(
            [f"{labels[site]} ({amount(outcome.unmet[site])} short)" for site in np.flatnonzero(is_short)]
        )
        if periods := [
            label for label, plan in zip(problem.periods, outcome.by_period, strict=False) if plan.shortfall
        ]:
            named += f", in {listing(periods)}"
        (broken if rules.meet_demand else warnings).append(
            Notice("unmet-demand", f"It leaves demand unmet at {named}.", tuple(ids[is_short]))
        )
    return replace(
        outcome,
        status="infeasible" if broken else "feasible",
        warnings=tuple(warnings),
        violations=tuple(broken),
    )


def _with_stray_lanes(problem: Problem, given: GivenFlows) -> tuple[Problem, list[Notice]]:
    """Flows may use lanes that the network lacks. Those are measured where they can be, and are violations."""
    stray = given.take((problem.lanes.find(given) < 0) & (given.units > 0))
    if not len(stray):
        return problem, []
    mode = np.where(stray.mode == "", ROAD, stray.mode)
    added = Lanes.create(stray.origin, stray.destination, mode=mode, product=stray.product)
    options = problem.settings.geography
    added = measure(problem.sites, added, problem.router, local_km=options.local_km, pace=options.pace)
    problem = replace(problem, lanes=problem.lanes.overlay(with_card_costs(problem, added)))
    lanes = problem.lanes.find(added)
    message = f"It uses lanes that are barred or not listed: {problem.name_lanes(lanes)}."
    if np.isnan(problem.unit_cost[lanes]).any():
        message += " Where there is no distance or no rate, their cost is unknown and left out of the total."
    return problem, [Notice("no-such-lane", message, problem.ends_of(lanes))]
