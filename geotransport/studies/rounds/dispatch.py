"""From a network whose sites are settled to its rounds, and to the direct trips that they are compared with."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geotransport.model.arrays import Floats
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import with_values
from geotransport.model.options import Rounds
from geotransport.model.problem import Problem
from geotransport.planning.solving import best_outcome, solve_problem
from geotransport.studies.rounds.allocation import Allocation, priced_on
from geotransport.studies.rounds.days import days_of
from geotransport.studies.rounds.drops import Calls, drops_of
from geotransport.studies.rounds.estimate import direct_unit_cost, round_unit_cost
from geotransport.studies.rounds.halving import LARGE
from geotransport.studies.rounds.legs import SLACK, LastLegs
from geotransport.studies.rounds.pricing import Delivery, priced
from geotransport.studies.rounds.routing import Exchange, route_each_base
from geotransport.studies.rounds.searching import Effort
from geotransport.studies.rounds.tables import Tables

ESTIMATE_GAP = 0.002
"""An estimate is not worth proving any closer."""
_SECONDS_FOR_DIRECT = 10
_TURNS = 3
_CORRECTIONS, _MOST_LEFT_IDLE, _MOST_ORDERS_TO_CORRECT = 2, 4, 3_000
_SHUNNED = 100.0


class Dispatcher:
    """It keeps the days and the km between recipients, which are the same whichever depots are open."""

    def __init__(self, problem: Problem, options: Rounds, seed: int) -> None:
        self.legs = legs = LastLegs.of(problem, options)
        self.days = days_of(legs, seed)
        self.tables = Tables(problem, np.unique(legs.customer_of[problem.sites.quantity[legs.rows] > 0]))
        self._neighbour_km = self.tables.neighbour_km()

    def legs_of(self, problem: Problem) -> LastLegs:
        return self.legs if problem is self.legs.problem else LastLegs.of(problem, self.legs.options)

    def estimated(self, legs: LastLegs, correction: float | Floats = 1.0) -> Problem:
        return legs.priced(round_unit_cost(legs, self.days, self._neighbour_km) * correction)

    def by_direct_trips(self, legs: LastLegs) -> Problem:
        return legs.priced(direct_unit_cost(legs, self.days))

    def allocate(self, problem: Problem, clock: Clock) -> Allocation:
        """Raises as `solve` does, where no plan obeys the rules."""
        return self._allocate(self.legs_of(problem), 1.0, clock)

    def _allocate(self, legs: LastLegs, correction: float | Floats, clock: Clock) -> Allocation:
        problem, estimated = legs.problem, self.estimated(legs, correction)
        plan = None
        if problem.settings.rules.single_source and self.days.kind == "single":
            # Mending the few splits of a plain flow is much quicker than a search.
            with suppress(NoPlanInTime):
                loose = best_outcome(estimated.with_rules(single_source=False, gap=ESTIMATE_GAP), clock)
                plan = loose and priced_on(estimated, Allocation(legs, loose).made_whole().plan)
        if plan is None or (plan.shortfall and problem.settings.rules.meet_demand):
            plan = solve_problem(estimated.with_rules(gap=ESTIMATE_GAP), clock)
        allocation = Allocation(legs, replace(plan, problem=estimated))
        return allocation.made_whole() if self.days.kind == "single" else allocation

    def priced(self, allocation: Allocation, rounds: list[Calls]) -> Delivery:
        return priced(allocation, self.days, self.tables, rounds)

    def one_by_one(self, allocation: Allocation) -> Delivery:
        return self.priced(allocation, [[drop] for drop in drops_of(allocation, self.days)])

    def deliver(self, allocation: Allocation, effort: Effort) -> Delivery:
        """As `route`, but first it may share the recipients out better."""
        with effort.share(0.3) as part:
            allocation = self._corrected(allocation, part.counted(0))
        return self.route(allocation, effort)

    def _corrected(self, allocation: Allocation, effort: Effort) -> Allocation:
        """A base with little to do sends part-empty rounds each day, which the estimate does not see.

        So route quickly, scale each base's estimate by what it came to, and share the recipients out again.
        """
        legs = allocation.legs
        is_small = len(self.days.units) <= _MOST_ORDERS_TO_CORRECT and self.tables.holds_all
        if self.days.kind == "single" or len(legs.vans) < 2 or not is_small:
            return allocation
        best, kept = self.route(allocation, effort), np.ones(len(legs.lane))
        tried = [allocation.units]

        def attempt(correction: Floats) -> Delivery | None:
            nonlocal best, kept
            again = (
                self._allocate(legs, correction, effort.clock) if effort.clock.seconds_left else allocation
            )
            if any(np.array_equal(again.units, units) for units in tried):
                return None
            tried.append(again.units)
            found = self.route(again, effort)
            if found.cost < best.cost and found.plan.totals.units >= best.plan.totals.units * (1 - SLACK):
                best, kept = found, correction
            return found

        with suppress(NoPlanInTime):
            last: Delivery | None = best
            correction = kept
            for _ in range(_CORRECTIONS):
                if last is not None:
                    last = attempt(correction := correction * last.corrections()[legs.base])
            # The least busy may be better left idle, which no scaling of a small share reveals.
            paid = best.by_base()[0]
            for base in sorted(np.flatnonzero(paid).tolist(), key=paid.__getitem__)[:-1][:_MOST_LEFT_IDLE]:
                attempt(np.where(legs.base == base, _SHUNNED, 1) * kept)
        # Shares of the cost, and later corrections, go by the plain estimate.
        plain = priced_on(self.estimated(legs), best.allocation.plan)
        return Allocation(legs, replace(plain, warnings=best.plan.warnings)) if plain else allocation

    def route(self, allocation: Allocation, effort: Effort) -> Delivery:
        rounds = [[drop] for drop in drops_of(allocation, self.days)]
        legs, days, tables = allocation.legs, self.days, self.tables
        if days.kind != "single" or not (exchange := Exchange(allocation, tables, rounds)).is_possible:
            return self.priced(allocation, route_each_base(legs, days, tables, rounds, effort))
        best = self.priced(allocation, route_each_base(legs, days, tables, rounds, effort.counted(0)))
        # A large exchange only settles who goes where. Each base's own search then does better from scratch.
        is_large = sum(len(calls) for calls in best.calls if len(calls) > 1) > LARGE
        turns, share = _TURNS if exchange.is_limited and not is_large else 1, 0.35 if is_large else 0.85
        for turn in range(turns):
            with effort.share(share / (turns - share * turn), turn) as part:
                part = replace(part, scale=effort.scale * share / turns)
                reloads = exchange.is_limited and exchange.may_reload and turn != 1
                found = Exchange(best.allocation, tables, best.calls).search(part, reloads=reloads)
            if found is None:
                share = 0
                break
            again = self.priced(*found)
            if not reloads or all(
                each.hours <= (legs.options.shift_hours or np.inf) for each in again.rounds
            ):
                best = min(best, again, key=lambda each: each.cost)
        # Each base alone has as many vehicles as it likes, which the limits of an exchange may not allow.
        start = best.calls if share > 0.5 else [[drop] for calls in best.calls for drop in calls]
        last = route_each_base(legs, days, tables, start, replace(effort, scale=effort.scale * (1 - share)))
        return min(best, self.priced(best.allocation, last), key=lambda each: each.cost)

    def direct(self, delivery: Delivery) -> Delivery:
        """The same deliveries from the same sites, each drop on a trip of its own, with the flows optimised again."""
        legs, plan = delivery.legs, delivery.plan
        problem, sites = self.by_direct_trips(legs), legs.problem.sites
        same = priced_on(problem, plan)
        assert same is not None, "only the prices differ"
        options = [Allocation(legs, same)]
        asked = with_values(
            problem.with_rules(gap=ESTIMATE_GAP, meet_demand=False),
            quantity=np.where(sites.is_recipient, plan.moved, sites.quantity),
            shortage_cost=np.full(len(sites), np.nan),
        )
        with suppress(NoPlanInTime):
            found = best_outcome(asked, Clock(_SECONDS_FOR_DIRECT))
            if (
                found
                and found.totals.units >= plan.totals.units * (1 - SLACK)
                and (own := priced_on(problem, found))
            ):
                allocation = Allocation(legs, own)
                options.append(allocation.made_whole() if self.days.kind == "single" else allocation)
        return min(map(self.one_by_one, options), key=lambda each: each.cost)
