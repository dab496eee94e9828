"""Why a target for service cannot be met: the best share there is, and who stays out of reach."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geotransport.errors import Fault
from geotransport.model import terms
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.notices import amount, counted, listing
from geotransport.model.options import option
from geotransport.model.problem import Problem
from geotransport.model.service import Target, percent
from geotransport.planning.compiling import compile_design
from geotransport.planning.service import demand_in
from geotransport.planning.siting import Sited, fewest_sites, most_within
from geotransport.planning.stock import Bins
from geotransport.solvers.search import most_delivered

_MOST_NAMED = 8


def service_conflict(problem: Problem, clock: Clock) -> Fault | None:
    """Of the first target that cannot be met, alone or beside those before it. None if they are not the cause."""
    if problem.periods:
        return _in_some_period(problem, clock)
    targets = problem.binding_targets
    alone = [[target] for target in targets]
    for asked in alone + [[targets[at], *targets[:at]] for at in range(1, len(targets))]:
        if (best := most_within(problem.with_targets(asked), clock)) is None:
            return None
        if best.value < asked[0].share * demand_in(problem) * (1 - 1e-9):
            return out_of_reach(problem, asked, best, clock)
    return None


def _in_some_period(problem: Problem, clock: Clock) -> Fault | None:
    """The busiest first. Each is tried alone, as if stock could bring all earlier supply to every site that has any."""
    sites, is_store, supply = problem.sites, Bins(problem).is_store, problem.in_time("quantity")
    demand = [demand_in(period) for period in problem.by_period]
    for number in np.argsort(demand, kind="stable")[::-1].tolist():
        period, quantity = problem.by_period[number], supply[number]
        if is_store.any():
            period = period.with_figures(shared_supply=np.full(len(sites), np.inf))
            at_hand = supply[: number + 1].sum(axis=0) + sites.opening_stock.sum()
            quantity = np.where(sites.is_supplier, at_hand, quantity)
        if demand[number] and (fault := service_conflict(period.with_figures(quantity=quantity), clock)):
            cause = (
                fault.cause.replace("The best is", "The best is at most") if is_store.any() else fault.cause
            )
            return replace(fault, cause=f"In {problem.periods[number]}, n{cause[1:]}")
    if most_delivered(compile_design(problem), clock) is None:
        return None
    cause = "No plan meets the targets for service in every period: the same sites and stock cannot serve them all."
    return Fault("service", cause, "To mend it, lower the targets, or add storage or a depot.")


def out_of_reach(problem: Problem, asked: list[Target], best: Sited, clock: Clock) -> Fault:
    assert best.within is not None
    (target, *others), sites, share = asked, problem.sites, best.value / demand_in(problem)
    beside = listing([f"{100 * other.share:g} % {other.within}" for other in others])
    choose = problem.settings.rules.choose
    opening = "" if choose is None else f", with {counted(choose, 'candidate')} open"
    missing = np.where(sites.is_recipient, sites.quantity - best.within, 0)
    rows = np.flatnonzero(missing > 1e-9 * sites.quantity)
    rows = rows[np.argsort(-missing[rows], kind="stable")]
    named = [f"{sites.label[row]} ({amount(missing[row])})" for row in rows[:_MOST_NAMED]]
    cause = terms.say(
        "No plan delivers {:g} % of demand {}{}. The best {}is {}{}. Out of reach, with their units: {}.",
        100 * target.share,
        target.within,
        beside and f", beside {beside}",
        "" if best.is_proven else "found ",
        percent(share),
        opening,
        listing(named, total=len(rows)),
    )
    remedies = [f"lower the target to {option('service', target.at(int(share * 1000 + 1e-6) / 1000).typed)}"]
    fewest = None
    if choose is not None:
        with suppress(NoPlanInTime), clock.share(1, most_s=5) as part:
            fewest = fewest_sites(problem.with_rules(choose=None), part)
    if fewest and choose is not None and fewest.value > choose:
        remedies.append(f"raise {option('choose')} to {fewest.value:g}")
    else:
        remedies.append("add a depot or supply near them")
    return Fault("service", cause, f"To mend it, {'; or '.join(remedies)}.", value=share)
