"""Compile, solve, verify, price."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from geotransport.errors import Fault, GeotransportError
from geotransport.model.arrays import Floats
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import with_open
from geotransport.model.notices import Notice
from geotransport.model.outcome import Outcome, Status
from geotransport.model.problem import Problem
from geotransport.model.progress import announce
from geotransport.model.rounding import tidy
from geotransport.model.sites import Sites
from geotransport.planning.compiling import (
    bare_transport,
    compile_design,
    compile_transport,
    is_plain_flow,
    violations,
)
from geotransport.planning.conflicts import raise_conflict, require_demand_met
from geotransport.planning.given import schedule_for, shipment_for
from geotransport.planning.periods import price_schedule
from geotransport.planning.pricing import price, under
from geotransport.planning.service import demand_in
from geotransport.planning.stock import Bins
from geotransport.solvers.certificate import certify
from geotransport.solvers.design import Choice, Design, are_whole
from geotransport.solvers.exact import solve_exactly
from geotransport.solvers.lean import with_least_stock
from geotransport.solvers.transport import Shipment, Solution, Transport

if TYPE_CHECKING:
    from geotransport.solvers.search import Found

_SECONDS_BETWEEN_REPORTS = 0.25
_FAILED_CHECK = Fault(
    "failed-check", "The solver's plan failed our own check, so it is withheld.", "Please report this."
)
_TOO_MANY_DIGITS = Notice(
    "unproven",
    "The plan obeys the rules, but its optimality could not be proven: the costs or quantities span more "
    "digits than floating point holds. Bar lanes instead of giving them a huge cost.",
)


def solve_problem(problem: Problem, clock: Clock, start: Outcome | None = None) -> Outcome:
    outcome = best_outcome(problem, clock, start)
    if outcome is None:
        raise_conflict(problem)
    require_demand_met(outcome)
    return outcome


def best_outcome(problem: Problem, clock: Clock, start: Outcome | None = None) -> Outcome | None:
    """None where no plan obeys the rules; whether all demand is met is for the caller to ask."""
    if is_plain_flow(problem):
        return _as_flow(problem, compile_transport(problem), start)
    design = compile_design(problem)
    if design.is_flow:
        return _as_flow(problem, design.transport, start)
    if replace(design, co2_cap_kg=None, targets=()).is_flow:
        outcome = _as_flow(problem.with_rules(co2_cap_kg=None).reporting_service(), design.transport, start)
        if outcome is None or (outcome := _if_within_budgets(outcome, problem)):
            return outcome
    if design.targets:
        from geotransport.planning.siting import Reaches

        reaches, choose = Reaches(problem), problem.settings.rules.choose
        for target in problem.binding_targets:
            units = target.share * demand_in(problem)
            with clock.share(1 / 4) as part:
                picked = reaches.best_cover(target, choose, part, units)
            if picked.bound < units * (1 - 1e-9) or picked.value < picked.bound <= units:
                return None
            # Of all choices of sites, few may meet the target, and the search needs one to start from.
            if choose and not (start and _as_choice(start, problem, design)):
                with clock.share(1 / 4) as part, suppress(NoPlanInTime):
                    start = best_outcome(with_open(problem, reaches.open_sites(picked.is_chosen)), part)

    # Late, because HiGHS and SciPy take longer to import than a small flow takes to solve.
    from geotransport.solvers.search import search

    hint, all_or_nothing = (
        _as_choice(start, problem, design) if start else None,
        problem.settings.rules.meet_demand,
    )
    found = search(design, clock, all_or_nothing=all_or_nothing, hint=hint, tell=_Progress(problem))
    return verified_design(problem, design, found, clock) if found else None


def _if_within_budgets(outcome: Outcome, problem: Problem) -> Outcome | None:
    """The cheapest plain flow, if it keeps to the cap and the targets. At a target's edge its prices do not hold."""
    outcome, cap_kg = under(outcome, problem), problem.settings.rules.co2_cap_kg
    served = [each for plan in outcome.by_period for each in plan.totals.service]
    margins = [(each.share or 0) - each.target for each in served if each.target]
    is_at_edge = any(each.share == each.target for each in served if 0 < each.target < 1)
    if (cap_kg is not None and (outcome.totals.co2_kg or 0) >= cap_kg) or min(margins, default=0) < 0:
        return None
    unknown = partial(np.full, len(problem.sites), np.nan)
    return replace(outcome, find_prices=unknown) if is_at_edge else outcome


class _Progress:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._last_s = problem, time.monotonic()
        self._fixed_cost = problem.sites.fixed_cost[~problem.sites.candidate].sum()

    def __call__(self, cost: float, bound: float) -> None:
        if np.isfinite(cost) and time.monotonic() - self._last_s > _SECONDS_BETWEEN_REPORTS:
            self._last_s, settings = time.monotonic(), self._problem.settings
            cost, bound = cost + self._fixed_cost, bound + self._fixed_cost
            gap = (
                f", gap {(cost - bound) / abs(bound):.3%}" if cost * bound > 0 and np.isfinite(bound) else ""
            )
            figure = -cost if settings.rules.maximise else cost
            announce(f"Best so far {figure:,.0f} {settings.tariff.currency}{gap}.", is_search=True)


def _as_choice(start: Outcome, problem: Problem, design: Design) -> Choice | None:
    """The start's plan in this network, if it obeys the rules here."""
    flows, old, sites = start.as_given, start.problem.sites, problem.sites
    row = np.arange(len(sites), dtype=np.int32) if old.id is sites.id else sites.rows_of(old.id)
    flows = replace(flows, origin=row[flows.origin], destination=row[flows.destination])
    if min(flows.origin.min(initial=0), flows.destination.min(initial=0)) < 0:
        return None
    if start.problem.periods != problem.periods or (problem.lanes.find(flows) < 0).any():
        return None
    is_open, noise = ~sites.candidate, 0.0 if are_whole(flows.units, flows.by_period.ravel()) else 1e-11
    is_open[row[(row >= 0) & start.is_open]] = True
    if noise and are_whole(problem.in_time("quantity").ravel()):
        return None
    shipment = shipment_for(problem, flows)
    if problem.periods:
        timeline = Bins(problem).timeline
        shipment = timeline.shipment(schedule_for(problem, flows))
        is_open = is_open[timeline.site_of] | ~design.is_candidate
    shipment = replace(shipment, noise=noise)
    priced = _price(problem, bare_transport(problem), shipment, "feasible", None, is_open=is_open)
    return None if violations(priced, shipment) else Choice(shipment, is_open)


def _price(
    problem: Problem,
    transport: Transport,
    shipment: Shipment,
    status: Status,
    gap: float | None,
    **known: Any,
) -> Outcome:
    """With periods, the shipment is on the arcs of the timeline."""
    if problem.periods:
        schedule = Bins(problem).timeline.schedule(shipment)
        return price_schedule(problem, schedule, status=status, method="exact", gap=gap, **known)
    return price(problem, transport, shipment, status=status, method="exact", gap=gap, **known)


def _as_flow(problem: Problem, transport: Transport, start: Outcome | None) -> Outcome | None:
    solution = solve_exactly(
        transport, _potentials_in(start, problem.sites) if start and not problem.periods else None
    )
    if solution and problem.periods:
        plan = Choice(solution.shipment, np.ones(transport.site_count, dtype=bool))
        solution = replace(
            solution, shipment=with_least_stock(Design.of(transport), Bins(problem).timeline, plan)
        )
    return verified_flow(problem, transport, solution) if solution else None


def _potentials_in(start: Outcome, sites: Sites) -> Floats | None:
    """The start's potential at each of these sites; NaN at those that it lacks."""
    known = start.problem.sites.id
    if start.potentials is None or known is sites.id or np.array_equal(known, sites.id):
        return start.potentials
    potential_of = dict(zip(known.tolist(), start.potentials.tolist(), strict=True))
    return np.array([potential_of.get(id, np.nan) for id in sites.id.tolist()])


def verified_flow(problem: Problem, transport: Transport, solution: Solution) -> Outcome:
    verdict = certify(transport, solution)
    if not verdict.is_feasible:
        raise GeotransportError(_FAILED_CHECK)
    outcome = _price(
        problem,
        transport,
        solution.shipment,
        "optimal" if verdict.is_optimal else "feasible",
        verdict.gap,
        find_prices=partial(_prices, transport, solution) if verdict.is_optimal else None,
    )
    require_rules_kept(outcome, solution.shipment)
    if verdict.is_optimal:
        return replace(outcome, potentials=None if problem.periods else solution.duals.leaving.astype(float))
    return replace(outcome, warnings=(*outcome.warnings, _TOO_MANY_DIGITS))


def verified_design(problem: Problem, design: Design, found: Found, clock: Clock) -> Outcome:
    """The plan is priced and checked from the network's own data."""
    sites, choice = problem.sites, found.choice
    if problem.periods:
        choice = replace(choice, shipment=with_least_stock(design, Bins(problem).timeline, choice))
    outcome = _price(problem, design.transport, choice.shipment, "feasible", None, is_open=choice.is_open)
    require_rules_kept(outcome, choice.shipment)
    return with_bound(
        replace(outcome, is_bound_checked=found.is_checked),
        found.bound + sites.fixed_cost[~sites.candidate].sum(),
        found.allowed_gap,
        clock,
        delivers_most=found.delivers_most,
    )


def require_rules_kept(outcome: Outcome, shipment: Shipment) -> None:
    if broken := violations(outcome, shipment):
        raise GeotransportError(replace(_FAILED_CHECK, cause=f"{_FAILED_CHECK.cause} {broken[0].message}"))


def with_bound(
    outcome: Outcome, bound: float, allowed_gap: float, clock: Clock, *, delivers_most: bool = True
) -> Outcome:
    """`optimal` if the cost meets the bound; otherwise `feasible`, with a warning that says why."""
    cost = outcome.totals.cost
    tolerance = allowed_gap * max(abs(cost), np.abs(outcome.flows.cost).sum())
    if bound > cost + max(tolerance, 1e-6 * abs(cost)):
        raise GeotransportError(_FAILED_CHECK)
    lower_bound = float(tidy(np.array([min(bound, cost)]))[0]) if np.isfinite(bound) else None
    warnings = tuple(
        warning for warning in outcome.warnings if warning.code not in ("unproven", "search-stopped")
    )
    if delivers_most and cost - bound <= tolerance:
        return replace(outcome, status="optimal", lower_bound=lower_bound, warnings=warnings)
    warning = _TOO_MANY_DIGITS
    if delivers_most and (gap := outcome.problem.settings.rules.gap) and cost - bound <= gap * abs(bound):
        warning = Notice(
            "search-stopped", f"The search ended within the gap of {100 * gap:g}%. A cheaper plan may exist."
        )
    elif clock.has_run_out or not delivers_most:
        doubt = "A cheaper plan may exist" if delivers_most else "Another plan may deliver more"
        warning = Notice("search-stopped", f"{clock.why_stopped}, so this is the best plan found. {doubt}.")
    return replace(outcome, status="feasible", lower_bound=lower_bound, warnings=(*warnings, warning))


def _prices(transport: Transport, solution: Solution) -> Floats:
    from geotransport.solvers.marginals import marginal_prices

    dearest = np.abs(transport.cost[solution.shipment.lanes]).max(initial=0.0)
    prices = marginal_prices(transport, solution)
    return tidy(prices, like=100 * np.fmax(np.abs(prices), dearest))
