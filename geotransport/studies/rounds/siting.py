"""Choose sites by what their rounds cost: the exact model proposes, on an estimate, and each proposal is routed."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from geotransport.errors import InfeasibleError
from geotransport.model.arrays import Bools, Floats
from geotransport.model.clock import Clock, NoPlanInTime
from geotransport.model.edits import keeping, with_open
from geotransport.model.problem import Problem
from geotransport.planning.solving import best_outcome, solve_problem
from geotransport.studies.depots.ranking import Ranker
from geotransport.studies.rounds.dispatch import ESTIMATE_GAP, Dispatcher
from geotransport.studies.rounds.legs import SLACK
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.searching import Effort

Opened = frozenset[int]
"""Candidates, each by its first row."""
_MOST_TRIED, _FEWEST_TRIED, _STOPS_TO_TRY = 12, 3, 12_000
_SHORTLIST = 40
_MARGIN = 0.04
"""A proposal whose estimate is further behind the best than this share of the rounds' cost is not routed."""
_TRIAL_EFFORT = 0.12


@dataclass(frozen=True, eq=False)
class Trial:
    opened: Opened
    delivery: Delivery

    @property
    def rank(self) -> tuple[float, float]:
        """Delivering the most comes first."""
        plan = self.delivery.plan
        return round(plan.shortfall / max(plan.totals.units + plan.totals.unmet, SLACK), 8), plan.totals.cost


@dataclass(frozen=True, eq=False)
class Siting:
    trials: list[Trial]
    """All were routed with the same small effort. The best comes first."""
    best: Trial
    """Routed again at length."""
    by_direct_trips: Trial | None
    """The sites that would be chosen if each drop had a trip of its own. It is `best` if they are the same."""


def is_open_with(problem: Problem, opened: Opened) -> Bools:
    sites = problem.sites
    return ~sites.candidate | np.isin(sites.facilities.first_row, list(opened))


class SiteSearch:
    def __init__(self, dispatcher: Dispatcher, problem: Problem) -> None:
        self._dispatcher, self._problem, self._legs = dispatcher, problem, dispatcher.legs_of(problem)
        self._first = problem.sites.facilities.first_row
        self._pool = np.flatnonzero(problem.sites.candidate & problem.sites.facilities.is_first)
        self._trials, self._waiting = dict[Opened, Trial | None](), dict[Opened, float]()
        self._is_listed = np.ones(len(problem.sites), dtype=bool)

    def run(self, effort: Effort, unopened: Delivery | None = None) -> Siting:
        """`unopened` has been routed at length, and is the choice that opens no candidate."""
        dispatcher = self._dispatcher
        with effort.clock.share(0.25) as clock:
            first = self._best_for(dispatcher.estimated(self._legs), clock)
        direct = None
        with effort.clock.share(0.15) as clock, suppress(NoPlanInTime):
            direct = self._best_for(dispatcher.by_direct_trips(self._legs), clock)[0]
        with effort.share(0.45) as part:
            self._explore(first, direct, replace(part, is_timed=False, scale=_TRIAL_EFFORT))
        if unopened is not None and not self._trials.get(frozenset()):
            self._trials[frozenset()] = Trial(frozenset(), unopened)
        trials = sorted(filter(None, self._trials.values()), key=lambda trial: trial.rank)
        # A short search may misjudge a close call, so those get a longer one.
        margin = 0.5 * _MARGIN * trials[0].delivery.total("cost")
        close = [t for t in trials[:3] if t.rank <= (trials[0].rank[0], trials[0].rank[1] + margin)]
        rival = self._trials.get(direct) if direct is not None else None
        close += [rival] if rival and rival not in close else []
        close = [trial for trial in close if trial.opened or unopened is None]
        finals = [] if unopened is None else [Trial(frozenset(), unopened)]
        for turn, trial in enumerate(close):
            with effort.share((2 if not turn else 1) / (len(close) - turn + (not turn))) as part:
                part = replace(
                    part,
                    scale=1.0 if not turn else 0.5,
                    label=f"Routing the best choices, {turn + 1} of {len(close)}",
                )
                again = Trial(trial.opened, dispatcher.deliver(trial.delivery.allocation, part))
            finals.append(min(trial, again, key=lambda each: each.rank))
        best = min(finals, key=lambda trial: trial.rank)
        return Siting(trials, best, next((trial for trial in finals if trial.opened == direct), None))

    def _explore(self, first: list[Opened], direct: Opened | None, effort: Effort) -> None:
        most = int(
            np.clip(_STOPS_TO_TRY // max(len(self._dispatcher.days.units), 1), _FEWEST_TRIED, _MOST_TRIED)
        )
        self._try(first[0], effort, must=True)
        if direct is not None:
            self._try(direct, effort)
        self._shorten_list(first, effort.clock)
        expanded = set[Opened]()
        while effort.clock.seconds_left and len(self._trials) < most:
            best = min(filter(None, self._trials.values()), key=lambda trial: trial.rank)
            if best.opened not in expanded:
                expanded.add(best.opened)
                self._propose_around(best, first, effort.clock)
            if not (waiting := [each for each in self._waiting if each not in self._trials]):
                return
            opened = min(waiting, key=lambda each: (self._waiting[each], sorted(each)))
            if (
                self._waiting[opened] > _MARGIN * best.delivery.total("cost")
                and len(self._trials) >= 2 * _FEWEST_TRIED
            ):
                return
            self._try(opened, effort)

    def _try(self, opened: Opened, effort: Effort, *, must: bool = False) -> None:
        if opened in self._trials:
            return
        problem, self._trials[opened] = with_open(self._problem, is_open_with(self._problem, opened)), None
        with suppress(*() if must else (InfeasibleError, NoPlanInTime)):
            allocation = self._dispatcher.allocate(problem, Clock() if must else effort.clock)
            label = f"Trying choice {len(self._trials)}"
            self._trials[opened] = Trial(
                opened, self._dispatcher.route(allocation, replace(effort, label=label))
            )

    def _best_for(self, priced: Problem, clock: Clock) -> list[Opened]:
        """The best choice. Where it is of one site among many, the next best too."""
        if priced.settings.rules.choose == 1 and len(self._pool) > _SHORTLIST:
            ranker = Ranker(priced, may_fall_short=True)
            if trials := ranker.rank(~priced.sites.candidate, self._pool, clock, count=_MOST_TRIED).trials:
                return [frozenset([int(self._first[trial.site])]) for trial in trials]
        plan = solve_problem(priced.with_rules(gap=ESTIMATE_GAP), clock)
        return [frozenset(self._pool[plan.is_open[self._pool]].tolist())]

    def _shorten_list(self, first: list[Opened], clock: Clock) -> None:
        """Of very many candidates, only those proposed so far and their best stand-ins are looked at again."""
        if len(self._pool) <= _SHORTLIST:
            return
        listed = set[int]().union(*first, *self._trials)
        if len(first) == 1 and clock.seconds_left:
            ranker = Ranker(self._dispatcher.estimated(self._legs), may_fall_short=True)
            others, count = (
                np.setdiff1d(self._pool, list(first[0])),
                max(_SHORTLIST // (len(first[0]) + 1) // 2, 1),
            )
            for left_out in (*sorted(first[0]), -1):
                with clock.share(0.1) as part:
                    is_open = is_open_with(self._problem, first[0] - {left_out})
                    trials = ranker.rank(is_open, others, part, count=count, at_least_one=False).trials
                listed.update(int(self._first[trial.site]) for trial in trials)
        self._is_listed = is_open_with(self._problem, frozenset(listed))

    def _corrections(self, best: Trial) -> Floats:
        """For each last leg: what its base's rounds cost over their estimate, in the trials that had that base."""
        sites = self._problem.sites
        paid, estimated = sums = np.zeros((2, len(sites)))
        for trial in filter(None, self._trials.values()):
            sums[:, is_open_with(self._problem, trial.opened)] += trial.delivery.by_base()
        usual = np.full(len(sites), best.delivery.correction)
        np.divide(paid, estimated, out=usual, where=estimated > 0)
        return usual[self._legs.base]

    def _propose_around(self, best: Trial, first: list[Opened], clock: Clock) -> None:
        """The best on the corrected estimate; the best without each open site; and with one site more, or fewer."""
        dispatcher, rules = self._dispatcher, self._problem.settings.rules
        even = dispatcher.estimated(self._legs, best.delivery.correction)
        own = self._estimate(even, is_open_with(even, best.opened), clock, is_settled=True)
        asked = [(dispatcher.estimated(self._legs, self._corrections(best)), self._is_listed)]
        asked += [(even, self._is_listed & (self._first != site)) for site in sorted(best.opened)]
        if rules.choose is None:
            counts = (count for count in (len(best.opened) - 1, len(best.opened) + 1) if count >= 0)
            asked += [(even.with_rules(choose=count), self._is_listed) for count in counts]
        proposals = [*first]
        for problem, is_offered in asked:
            with clock.share(1 / 4) as part:
                found = self._estimate(problem, is_offered, part)
            proposals += [found[0]] if found else []
        for opened in {*proposals, *self._waiting} - self._trials.keys():
            found = self._estimate(even, is_open_with(even, opened), clock, is_settled=True)
            if own and found and found[1] <= own[1] + SLACK * best.delivery.plan.totals.units:
                self._waiting[opened] = found[2] - own[2]

    def _estimate(
        self, problem: Problem, is_offered: Bools, clock: Clock, *, is_settled: bool = False
    ) -> tuple[Opened, float, float] | None:
        """The best choice among these sites, with its shortfall and its cost."""
        sites, choose = problem.sites, problem.settings.rules.choose
        offered = sites.facilities.count(sites.candidate & is_offered)
        if not (clock.seconds_left and (sites.is_supplier & is_offered).any()):
            return None
        if not is_settled and offered < (choose or 0):
            return None
        part = with_open(problem, is_offered) if is_settled else keeping(problem, is_offered)
        try:
            plan = best_outcome(
                part.with_rules(gap=ESTIMATE_GAP, single_source=False, meet_demand=False), clock
            )
        except NoPlanInTime:
            return None
        if plan is None:
            return None
        opened = np.intersect1d(np.flatnonzero(is_offered)[plan.is_open], self._pool)
        return frozenset(opened.tolist()), plan.shortfall, plan.totals.cost
