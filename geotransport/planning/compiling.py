"""Turn a network into the arrays that solvers take, and hold a plan to its rules. Lanes keep their order."""

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import column
from geotransport.model.notices import Notice
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.periods import in_period
from geotransport.model.problem import Problem
from geotransport.planning.costs import costs_in, with_co2
from geotransport.planning.parts import Part, require
from geotransport.planning.rules import Audit, rules_in
from geotransport.planning.stock import Bins
from geotransport.solvers.design import Design, Links
from geotransport.solvers.ledger import Ledger
from geotransport.solvers.transport import Shipment, Transport


def parts_in(problem: Problem) -> list[Part]:
    return [*costs_in(problem), *rules_in(problem)]


def is_plain_flow(problem: Problem) -> bool:
    """Whether `compile_transport` holds the whole problem. It is much lighter than a design."""
    return all(part.is_flow for period in problem.by_period for part in parts_in(period))


def bare_transport(problem: Problem) -> Transport:
    """The sites' quantities and the lanes' own limits, at no cost."""
    sites, lanes = problem.sites, problem.lanes
    return Transport(
        is_supplier=sites.is_supplier,
        is_recipient=sites.is_recipient,
        quantity=sites.quantity,
        shortage_cost=column(np.nan, len(sites), float),
        pairs=lanes.pairs,
        cost=column(0.0, len(lanes), float),
        min_units=lanes.min_units,
        max_units=lanes.max_units,
    )


def compile_transport(problem: Problem) -> Transport:
    if problem.periods:
        bins = Bins(problem)
        return bins.timeline.transport([*map(compile_transport, _shipping(bins))])
    if problem.settings.rules.maximise and problem.settings.emissions == "per-lane":
        remedy = "Give their km, or count CO₂ by trips"
        require(problem, problem.lanes.km, "CO₂ per lane", "have only a profit", remedy)
    transport = bare_transport(problem)
    for part in parts_in(problem):
        transport = part.add_to_flow(transport, problem)
    return transport


def compile_design(problem: Problem, *, counts_co2: bool = False) -> Design:
    if problem.periods:
        return _in_time(Bins(problem), counts_co2)
    parts = parts_in(problem)
    needs_links = any(part.needs_links for part in parts) or problem.settings.emissions == "per-lane"
    design = Design.of(
        compile_transport(problem), Links.of(problem.links(problem.lanes)) if needs_links else None
    )
    for part in parts:
        design = part.add_to_design(design, problem)
    return with_co2(design, problem) if counts_co2 else design


def _in_time(bins: Bins, counts_co2: bool) -> Design:
    timeline = bins.timeline
    designs = [compile_design(period, counts_co2=counts_co2) for period in _shipping(bins)]
    first = designs[0]
    counts_links = first.cost_per_truck is not None or (first.co2 and first.co2.per_use is not None)
    if first.max_changes is not None and (counts_links or first.links.has_limits):
        cause = (
            f"{option('max_changes')} counts a lane once for all periods, while whole trucks, CO₂ per lane and the "
            "limits that products share count it in each."
        )
        raise InputError(Fault("rival-options", cause, f"Leave out one of them, or {option('periods')}."))
    return timeline.design(designs)


def _shipping(bins: Bins) -> list[Problem]:
    """Each period's network. A store pays for what it makes when it makes it, and not on its lanes."""
    return [
        period.with_figures(production_cost=period.sites.production_cost * ~bins.is_store)
        for period in bins.problem.by_period
    ]


def violations(outcome: Outcome, shipment: Shipment) -> list[Notice]:
    """Every plan comes through here, whoever made it. Unmet demand breaks no rule.

    With periods, `shipment` tells only how exact the units are: all else is read from the plan.
    """
    if (timetable := outcome.timetable) is None:
        audit = _audit(outcome, shipment)
        return [notice for rule in rules_in(outcome.problem) for notice in rule.check(audit)]

    def audit_of(plan: Outcome) -> Audit:
        return _audit(plan, Shipment(plan.problem.lanes.find(plan.flows), plan.flows.units, shipment.noise))

    whole, is_store = audit_of(outcome), Bins(outcome.problem).is_store
    broken = [
        notice for rule in rules_in(outcome.problem) if rule.spans_periods for notice in rule.check(whole)
    ]
    for label, plan, made in zip(timetable.labels, timetable.plans, timetable.made, strict=True):
        audit = audit_of(plan).with_stores(is_store, made)
        own = (
            notice
            for rule in rules_in(plan.problem)
            if not rule.spans_periods
            for notice in rule.check(audit)
        )
        broken += (in_period(label, notice) for notice in own)
    return broken


def _audit(outcome: Outcome, shipment: Shipment) -> Audit:
    bare = bare_transport(outcome.problem)
    return Audit(outcome, shipment, bare, Ledger.of(bare, shipment))
