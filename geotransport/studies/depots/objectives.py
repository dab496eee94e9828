"""Depots that are chosen for service, and not for cost."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geotransport.errors import Fault, InfeasibleError, InputError
from geotransport.model.arrays import Floats
from geotransport.model.clock import Clock
from geotransport.model.edits import with_open
from geotransport.model.notices import Notice
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.service import Target
from geotransport.planning.conflicts import raise_conflict
from geotransport.planning.service import demand_in, is_within
from geotransport.planning.service_conflicts import out_of_reach
from geotransport.planning.siting import (
    Reaches,
    Sited,
    fewest_sites,
    most_within,
    no_farther,
    shortest_longest,
)
from geotransport.planning.solving import solve_problem

_SEARCHES = {"coverage": most_within, "fewest": fewest_sites, "farthest": shortest_longest}
_LISTED = 10


@dataclass(frozen=True)
class Reach:
    """The demand that one candidate, opened alone, brings within reach."""

    id: str
    name: str
    lat: float
    lon: float
    units: float


@dataclass(frozen=True, eq=False)
class Siting:
    """`plan` is the cheapest, through the chosen sites, that attains the objective."""

    objective: str
    reaches: Reaches
    sited: Sited
    plan: Outcome

    @property
    def offered(self) -> Problem:
        """With every candidate."""
        return self.reaches.problem

    @property
    def reach(self) -> Target:
        """By which single candidates are compared."""
        targets = self.offered.targets
        return targets[0] if targets else Target(0, self.sited.value, "km")

    @cached_property
    def gains(self) -> Floats:
        return brought_within(self.reaches, self.reach)

    @property
    def best_alone(self) -> list[Reach]:
        return best_alone(self.offered, self.gains)


def brought_within(reaches: Reaches, reach: Target) -> Floats:
    """For each candidate, the demand within its reach that is beyond the reach of the sites that are open anyway."""
    cover, _ = reaches.cover(reach)
    return np.asarray(np.append(cover.sums(cover.units), np.nan)[reaches.number])


def best_alone(problem: Problem, gains: Floats) -> list[Reach]:
    sites = problem.sites
    rows = np.flatnonzero((gains > 0) & sites.facilities.is_first)
    return [
        Reach(
            sites.facilities.id[row],
            sites.name[row],
            float(sites.lat[row]),
            float(sites.lon[row]),
            float(gains[row]),
        )
        for row in rows[np.argsort(-gains[rows], kind="stable")[:_LISTED]]
    ]


def check_objective(problem: Problem, objective: str) -> None:
    """`problem` is the user's own network, before any town is measured."""
    name, choose, service = (
        option("objective", objective),
        problem.settings.rules.choose,
        option("service", "95%@250km"),
    )
    if objective == "coverage" and not problem.targets:
        remedy = f"Give {option('service', '0%@250km')} with your own reach; a share of 0% demands nothing."
        raise InputError(Fault("option-lacking", f"{name} needs a reach.", remedy))
    if objective == "fewest" and not problem.binding_targets:
        raise InputError(
            Fault("option-lacking", f"{name} needs a target above 0%.", f"Give one, as {service}.")
        )
    if objective == "fewest" and choose is not None:
        cause = f"{name} finds the number of depots, and {option('choose')} sets it."
        raise InputError(Fault("rival-options", cause, "Give one of them."))


def site_for(problem: Problem, objective: str, clock: Clock) -> Siting:
    if not problem.sites.candidate.any():
        remedy = f"Give {option('anywhere')}, or mark sites in a `candidate` column."
        raise InputError(
            Fault("option-lacking", f"{option('objective', objective)} needs candidates.", remedy)
        )
    if objective != "fewest" and problem.settings.rules.choose is None:
        cause = f"{option('objective', objective)} needs a number of depots."
        raise InputError(Fault("option-lacking", cause, f"Give {option('choose', 'N')}."))
    with clock.share(0.7) as part:
        sited = _SEARCHES[objective](problem, part, reaches := Reaches(problem))
    if sited is None:
        raise_conflict(problem)
    if objective == "coverage" and sited.value < problem.targets[0].share * demand_in(problem) * (1 - 1e-9):
        raise InfeasibleError(out_of_reach(problem, problem.targets[:1], sited, clock))
    plan = _attaining(with_open(problem, sited.is_open), objective, sited, clock)
    return Siting(objective, reaches, sited, plan)


def siting_or_none(problem: Problem, objective: str, reaches: Reaches, clock: Clock) -> Siting | None:
    """For a side figure, which has no use for the reason."""
    if (sited := _SEARCHES[objective](problem, clock, reaches)) is None:
        return None
    chosen = with_open(problem, sited.is_open).with_rules(meet_demand=False)
    return Siting(objective, reaches, sited, _attaining(chosen, objective, sited, clock))


def _attaining(problem: Problem, objective: str, sited: Sited, clock: Clock) -> Outcome:
    """Where the cheapest flows fall short of the objective, it joins the plan's rules as one more target."""
    if objective == "fewest":
        return solve_problem(problem, clock)
    with clock.share(1 / 2) as part:
        plan = solve_problem(problem, part)
    demand = demand_in(problem)
    if objective == "coverage":
        held = problem.targets[0].holding(sited.value / demand if demand else 0)
        is_attained = (plan.totals.service[0].share or 0) >= held.share
    else:
        held, is_attained = Target(1, sited.value, "km"), (plan.totals.longest_km or 0) <= sited.value
        if plan.totals.unmet and not is_attained:
            # No share of the demand can say "all that is delivered", so the longer legs are barred.
            return solve_problem(no_farther(problem, sited.value), clock)
    if not is_attained and problem.periods and objective == "coverage":
        return solve_problem(_within_reach_alone(problem, sited), clock)
    return plan if is_attained else solve_problem(problem.with_targets([*problem.targets, held]), clock)


def _within_reach_alone(problem: Problem, sited: Sited) -> Problem:
    """A target holds in each period, and coverage over them all. So those who are covered lose their longer lanes."""
    assert sited.within is not None
    within, lanes = sited.within[sited.is_open], problem.lanes
    if ((within > 0) & (within < problem.sites.quantity * (1 - 1e-9))).any():
        cause = f"With {option('periods')}, coverage needs enough supply for all who are within reach."
        raise InputError(
            Fault("rival-options", cause, f"Ask for the least cost under {option('service')} instead.")
        )
    is_barred = (within > 0)[lanes.destination] & ~is_within(problem, problem.targets[0])
    return replace(problem, lanes=replace(lanes, max_units=np.where(is_barred, 0.0, lanes.max_units)))


def with_doubt(plan: Outcome, sited: Sited, clock: Clock) -> Outcome:
    """The cheapest flows through sites that may not be the best are no optimal plan."""
    if sited.is_proven:
        return plan
    why = clock.why_stopped if clock.has_run_out else "The search ended"
    doubt = Notice("search-stopped", f"{why}, so these are the best sites found. Others may do better.")
    return replace(plan, status="feasible", warnings=(*plan.warnings, doubt))
