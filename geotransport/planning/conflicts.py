"""Why no plan obeys the rules, and what would mend it."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from geotransport.errors import Fault, InfeasibleError
from geotransport.model import terms
from geotransport.model.arrays import Ints
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import excusing
from geotransport.model.notices import amount, listing
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.compiling import compile_design
from geotransport.planning.rules import Setting, settings_in
from geotransport.planning.shortages import SHORTAGE_CODES

_SECONDS_TO_EXPLAIN = 20
Condition = Setting | int
"""A rule, or a lane that has a minimum."""


def require_demand_met(outcome: Outcome) -> None:
    problem, short = outcome.problem, outcome.shortfall
    if problem.settings.rules.meet_demand and short > 0:
        causes = " ".join(warning.message for warning in outcome.warnings if warning.code in SHORTAGE_CODES)
        remedies = _mends(problem, Clock(_SECONDS_TO_EXPLAIN)) or ["add supply or lanes"]
        cause = f"No plan meets all demand: the best leaves {terms.units(short)} unmet. {causes}"
        remedy = f"{_to_mend(remedies)} Without {option('meet_demand')}, as much as possible is delivered."
        raise InfeasibleError(Fault("unmet-demand", cause, remedy, value=short))


def raise_conflict(problem: Problem) -> NoReturn:
    """Any demand may go unmet, so only a target for service, a CO₂ cap or a minimum can leave no plan at all."""
    clock = Clock(_SECONDS_TO_EXPLAIN)
    asked, problem = problem, problem.with_rules(meet_demand=False)
    if problem.binding_targets:
        from geotransport.planning.service_conflicts import service_conflict

        if unreached := service_conflict(problem.with_rules(co2_cap_kg=None), clock):
            raise InfeasibleError(unreached)
    if problem.settings.rules.co2_cap_kg is not None and _has_plan(clock, problem):
        fault = _cap_conflict(problem, clock)
        if asked.settings.rules.meet_demand and not _has_plan(clock, asked):
            besides = f"Even without the cap, no plan was found that obeys {option('meet_demand')}."
            fault = replace(fault, remedy=f"{fault.remedy} {besides}")
        raise InfeasibleError(fault)
    required = np.flatnonzero((problem.lanes.min_units > 0) | (problem.lanes.shared_min_units > 0)).tolist()
    conflict = _least_conflict(
        [*_rivals(problem), *required], lambda kept: _has_plan(clock, _only(problem, kept))
    )
    minimums = np.array([condition for condition in conflict if isinstance(condition, int)], dtype=np.int64)
    rules = [option(condition.field) for condition in conflict if isinstance(condition, Setting)]
    why = f"{listing(rules)} rules that out" if rules else _overload(problem, minimums)
    cause = (
        f"No plan obeys the rules. The minimums on {problem.name_lanes(minimums)} must be sent, but {why}."
    )
    raise InfeasibleError(Fault("lane-min", cause, _to_mend(["lower those minimums", *_mends(asked, clock)])))


def _to_mend(remedies: list[str]) -> str:
    return f"To mend it, {'; or '.join(remedies)}."


def _cap_conflict(problem: Problem, clock: Clock) -> Fault:
    from geotransport.solvers.search import search

    design = replace(compile_design(problem), co2_cap_kg=None).weighted(0, 1)
    cleanest = search(design, clock)
    assert cleanest is not None, "there is a plan without the cap"
    co2_kg, cap_kg = design.cost(cleanest.choice), problem.settings.rules.co2_cap_kg or 0
    units = design.transport.total_demand - design.shortfall(cleanest.choice.shipment)
    kind = "The cleanest plan" if cleanest.bound >= co2_kg * (1 - 1e-6) else "The cleanest plan found"
    enough_kg = amount(np.ceil(co2_kg * 100 - 1e-7) / 100).replace(",", "")
    return Fault(
        "co2-cap",
        f"No plan keeps to the cap of {amount(cap_kg)} kg of CO₂. {kind} that serves "
        f"the same {terms.units(units)} of demand emits {co2_kg:,.2f} kg.",
        _to_mend([f"raise {option('co2_cap_kg')} to {enough_kg}, or use a cleaner vehicle"]),
        value=cap_kg,
    )


def _overload(problem: Problem, minimums: Ints) -> str:
    lanes, sites = problem.lanes.take(minimums), problem.sites
    least = np.maximum(lanes.min_units, lanes.shared_min_units)
    if np.any(least > np.minimum(lanes.max_units, lanes.shared_max_units)):
        return "that is more than the lane's maximum"
    for ends, verb in ((lanes.origin, "ship"), (lanes.destination, "take")):
        required = np.bincount(ends, lanes.min_units, len(sites))
        for site in np.flatnonzero(required > sites.quantity):
            limit = f"{sites.label[site]} can {verb} only {amount(sites.quantity[site])}"
            return f"they add up to {amount(required[site])}, and {limit}"
    return "the supply, demand and limits around them do not allow it"


def _rivals(problem: Problem) -> list[Setting]:
    return [rule for rule in settings_in(problem) if rule.can_conflict]


def _mends(problem: Problem, clock: Clock) -> list[str]:
    return [mend for rule in _rivals(problem) if (mend := rule.mend(problem, partial(_has_plan, clock)))]


def _has_plan(clock: Clock, problem: Problem) -> bool:
    """Whether a plan was found in time that obeys all but the CO₂ cap and the targets for service."""
    from geotransport.solvers.search import most_delivered

    design = compile_design(problem.with_rules(co2_cap_kg=None, service=()))
    try:
        delivery = most_delivered(design, clock)
    except NoPlanInTime:
        return False
    return delivery is not None and not (
        problem.settings.rules.meet_demand and design.shortfall(delivery.choice.shipment)
    )


def _least_conflict(
    conditions: list[Condition], has_plan: Callable[[list[Condition]], bool]
) -> list[Condition]:
    """Conditions that leave no plan, of which none can be spared: found one by one, by bisection."""
    conflict: list[Condition] = []
    while conditions and has_plan(conflict):
        enough = bisect_left(
            range(1, len(conditions)), True, key=lambda count: not has_plan(conflict + conditions[:count])
        )
        conflict, conditions = [conditions[enough], *conflict], conditions[:enough]
    return conflict


def _only(problem: Problem, kept: list[Condition]) -> Problem:
    holds = np.isin(np.arange(len(problem.lanes)), [each for each in kept if isinstance(each, int)])
    for rule in _rivals(problem):
        problem = problem if rule in kept else rule.lifted(problem)
    return replace(problem, lanes=excusing(problem.lanes, ~holds))
