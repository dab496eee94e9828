"""Before and after a change of depots, with the alternatives, which are worked out when they are asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geotransport.model.arrays import Bools, Floats
from geotransport.model.clock import Clock, SpareTime
from geotransport.model.edits import with_open
from geotransport.model.options import NewDepots
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.progress import track
from geotransport.model.rounding import difference
from geotransport.model.timetable import Size
from geotransport.studies.depots.counts import Count, best_with, numbers_around
from geotransport.studies.depots.gains import Gain, gain, local_saving, saving_of
from geotransport.studies.depots.objectives import Siting
from geotransport.studies.depots.plans import at_own_figures, plan_for
from geotransport.studies.depots.ranking import Ranker, Ranking, Trial
from geotransport.studies.savings.saving import Saving
from geotransport.studies.savings.terms import EqualTerms

RANKED = 10
_RUNNERS_UP = 5
_SECONDS_FOR_RANKING, _SECONDS_FOR_RUNNERS_UP, _SECONDS_FOR_A_SOLVE = 6, 3, 10


@dataclass(frozen=True)
class Ranked:
    """One site, opened alone."""

    id: str
    name: str
    lat: float
    lon: float
    cost: float
    saving: float | None
    local_saving: float | None
    extra_units: float
    fair_saving: float | None


@dataclass(frozen=True)
class RunnerUp:
    """The best plan with one open site swapped for a closed one."""

    opens: str
    instead_of: str
    cost: float
    extra_cost: float


@dataclass(frozen=True, eq=False)
class DepotFindings:
    """`problem` has every site that could be open after, and `is_open` says which are.

    The sites are chosen on equal terms, so `problem`, `chosen`, `base` and the alternatives are on those.
    `as_given`, `before` and `after` have the user's own figures. Without a caveat the two are the same.
    """

    request: NewDepots
    as_given: Problem
    terms: EqualTerms | None
    problem: Problem
    is_open: Bools
    is_new: Bools
    closed: list[str]
    before: Outcome | None
    after: Outcome
    chosen: Outcome
    searched: tuple[Ranker, Ranking] | None
    """The ranking, where that is how the best site was found."""
    base: Outcome | None
    """The network with no candidate open, which the ranking's savings count from."""
    spare: SpareTime
    siting: Siting | None = None
    """Where the objective is not cost. Then `problem` has only the sites that were chosen."""
    is_greenfield: bool = False
    """The network had no supplier."""

    @property
    def offered(self) -> Problem:
        """With every candidate."""
        return self.siting.offered if self.siting else self.problem

    @property
    def for_service_steps(self) -> Problem | None:
        """Where more service may be sought: among as many depots, if their number was the point."""
        if self.siting:
            return self.offered.with_rules(choose=self.opened_count) if self.offered.targets else self.problem
        return self.problem if self.problem.targets else None

    @property
    def opened(self) -> list[str]:
        return self.problem.sites.facilities.ids_among(self.is_new & self.is_open)

    @property
    def sizes(self) -> list[Size]:
        """With periods, of every open depot and every site that was opened."""
        plan, sites = self.after, self.after.problem.sites
        is_new = np.isin(sites.id, self.problem.sites.id[self.is_new & self.is_open])
        return plan.timetable.sizes((sites.is_depot & plan.is_open) | is_new) if plan.timetable else []

    @property
    def opened_count(self) -> int:
        """Of the candidates."""
        return len(self._opened_candidates)

    @property
    def _opened_candidates(self) -> list[str]:
        sites, is_open = self.offered.sites, self.siting.sited.is_open if self.siting else self.is_open
        return list(sites.name[sites.candidate & is_open & sites.facilities.is_first])

    @cached_property
    def ranker(self) -> Ranker:
        may_fall_short = self.base is None or self.base.shortfall > 0
        return self.searched[0] if self.searched else Ranker(self.problem, may_fall_short=may_fall_short)

    @cached_property
    def ranking(self) -> Ranking | None:
        is_candidate = self.problem.sites.candidate
        if self.searched or not is_candidate.any():
            return self.searched and self.searched[1]
        pool = np.flatnonzero(is_candidate)
        with self.spare.taking(_SECONDS_FOR_RANKING) as clock:
            if not (clock.seconds_left or self.request.anywhere):
                return Ranking(
                    [], np.full(len(pool), -np.inf), np.zeros(len(pool), dtype=bool), is_proven=False
                )
            return self.ranker.rank(~is_candidate, pool, clock, count=RANKED, at_least_one=False)

    @cached_property
    def gain(self) -> Gain:
        with self.spare.taking(_SECONDS_FOR_A_SOLVE) as clock:
            return gain(self.before, self.after, clock)

    @property
    def is_repriced(self) -> bool:
        return self.problem is not self.as_given

    @property
    def is_fair(self) -> bool:
        """Whether equal terms could be worked out."""
        return self.fair_before is not None

    @property
    def fair_before(self) -> Outcome | None:
        return self.terms.before if self.terms else None

    @cached_property
    def fair_gain(self) -> Gain:
        if self.is_fair and not self.is_repriced:
            return self.gain
        with self.spare.taking(_SECONDS_FOR_A_SOLVE) as clock:
            return gain(self.fair_before, self.chosen, clock)

    @cached_property
    def saving(self) -> Saving:
        caveats = self.terms.caveats(self.is_open) if self.terms else ()
        gains = self.gain, self.fair_gain
        with self.spare.taking(_SECONDS_FOR_A_SOLVE) as clock:
            return saving_of(*gains, caveats, clock)

    @cached_property
    def local_saving(self) -> float | None:
        new_ids = set(self.problem.sites.id[self.is_new & self.is_open])
        with self.spare.taking(_SECONDS_FOR_RUNNERS_UP) as clock:
            return local_saving(self.fair_before, self.chosen, new_ids, clock)

    @property
    def break_even(self) -> float | None:
        """The fixed cost, for all the new depots together, at which they save nothing."""
        if self.saving.fair is None or not self.opened:
            return None
        return self.saving.fair + float(self.problem.sites.fixed_cost[self.is_new & self.is_open].sum())

    @cached_property
    def ranked(self) -> list[Ranked]:
        trials = self.ranking.trials if self.ranking else []
        with self.spare.taking(_SECONDS_FOR_RUNNERS_UP) as clock:
            return self._described(trials, clock)

    def _described(self, trials: list[Trial], clock: Clock) -> list[Ranked]:
        sites, base, rows = self.problem.sites, self.base, []
        if self.is_repriced and base and trials:
            base = plan_for(self.as_given, ~sites.candidate, clock)
        # Of sites that tie, the one that was opened comes first.
        for trial in sorted(trials, key=lambda trial: (trial.score, not self.is_open[trial.site]))[:RANKED]:
            site, plan = trial.site, trial.outcome
            fair = gained = gain(self.base, plan, clock)
            is_here = sites.facilities.rows_with(site)
            if self.is_repriced:
                plan = at_own_figures(with_open(self.as_given, ~sites.candidate | is_here), plan, clock)
                gained = gain(base, plan, clock)
            local = (
                local_saving(self.base, trial.outcome, set(sites.id[is_here]), clock) if self.base else None
            )
            rows.append(
                Ranked(
                    id=sites.facilities.id[site],
                    name=sites.name[site],
                    lat=float(sites.lat[site]),
                    lon=float(sites.lon[site]),
                    cost=plan.totals.cost,
                    saving=gained.saving,
                    local_saving=local,
                    extra_units=gained.extra_units,
                    fair_saving=saving_of(gained, fair, (), clock).fair if self.is_fair else None,
                )
            )
        return rows

    @cached_property
    def runners_up(self) -> list[RunnerUp]:
        with self.spare.taking(_SECONDS_FOR_RUNNERS_UP) as clock:
            return self._swaps(clock) if clock.seconds_left else []

    def _swaps(self, clock: Clock) -> list[RunnerUp]:
        sites = self.problem.sites
        pool, found = np.flatnonzero(sites.candidate & ~self.is_open), list[tuple[float, RunnerUp]]()
        ranker = Ranker(self.problem, may_fall_short=True) if len(pool) else None
        opened = np.flatnonzero(sites.candidate & self.is_open & sites.facilities.is_first)
        # The least busy are the likeliest to be replaceable.
        senders = ~self.chosen.problem.sites.is_recipient
        moved = dict(zip(self.chosen.problem.sites.id[senders], self.chosen.moved[senders], strict=True))
        for dropped in sorted(opened, key=lambda site: moved[sites.id[site]]):
            if ranker is None or not clock.seconds_left:
                break
            to_beat = found[_RUNNERS_UP - 1][0] if len(found) >= _RUNNERS_UP else np.inf
            others = self.is_open & ~sites.facilities.rows_with(dropped)
            for trial in ranker.rank(
                others, pool, clock, count=_RUNNERS_UP, below=to_beat, at_least_one=False
            ).trials:
                if trial.outcome.shortfall <= self.chosen.shortfall:
                    cost, ids = trial.outcome.totals.cost, sites.facilities.id
                    extra_cost = difference(cost, self.chosen.totals.cost)
                    found.append((trial.score, RunnerUp(ids[trial.site], ids[dropped], cost, extra_cost)))
            found.sort(key=lambda scored: scored[0])
        return [runner_up for _, runner_up in found[:_RUNNERS_UP]]

    @cached_property
    def counts(self) -> list[Count]:
        """Around the number that was opened."""
        sites, opened, counts = self.offered.sites, self.opened_count, []
        numbers = numbers_around(
            opened, sites.facilities.count(sites.candidate), from_one=self.before is None
        )
        for number in track(numbers, "Trying other numbers of depots"):
            with self.spare.taking(_SECONDS_FOR_A_SOLVE, part=1 / 3) as clock:
                if number == opened:
                    counts.append(Count.of(self.chosen, self._opened_candidates))
                elif clock.seconds_left and (count := best_with(self.offered, self.siting, number, clock)):
                    counts.append(count)
        return counts

    def opportunities(self) -> tuple[Floats, bool]:
        """For each candidate, its saving or a bound on it; and whether that counts from the network without it.

        Where a depot changes how much is delivered, the values count from the best candidate instead, and are
        NaN for one that delivers less.
        """
        assert self.ranking is not None
        if self.base is not None and not self.base.shortfall and self.is_fair:
            return self.base.totals.cost - self.ranking.scores, True
        best = self.ranking.trials[0].score if self.ranking.trials else self.ranker.score(self.chosen)
        behind = best - self.ranking.scores
        return np.where(behind > -self.ranker.dearest, np.minimum(behind, 0), np.nan), False
