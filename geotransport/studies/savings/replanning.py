"""The same plan under other terms."""

from dataclasses import replace

import numpy as np

from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import with_open
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.given import price_given
from geotransport.planning.solving import best_outcome


def settled(outcome: Outcome) -> Outcome:
    """With no choice of sites left, so that only its flows can change."""
    if not outcome.problem.sites.candidate.any():
        return outcome
    kept = outcome.keeping(outcome.is_open)
    return replace(kept, problem=with_open(kept.problem, kept.is_open))


def has_fixed_flows(outcome: Outcome) -> bool:
    """Today's flows and a classic start are what they are; only the solver's plan is made afresh."""
    return outcome.method != "exact"


def replanned(outcome: Outcome, problem: Problem, clock: Clock) -> Outcome | None:
    """`problem` has the same sites."""
    if problem is outcome.problem:
        return outcome
    return priced_on(problem, outcome) if has_fixed_flows(outcome) else found_in_time(problem, clock)


def priced_on(problem: Problem, outcome: Outcome) -> Outcome:
    return price_given(problem, outcome.as_given)


def found_in_time(problem: Problem, clock: Clock) -> Outcome | None:
    """A side figure that runs out of time is unknown, and must not cost the user the plan."""
    try:
        return best_outcome(problem.with_rules(meet_demand=False), clock)
    except NoPlanInTime:
        return None


def is_new_site(before: Outcome, problem: Problem) -> Bools:
    """The sites of `problem` that `before` lacks or keeps closed."""
    if before.problem.sites.id is problem.sites.id:
        return ~before.is_open
    return np.asarray(~np.append(before.is_open, False)[before.problem.sites.rows_of(problem.sites.id)])
