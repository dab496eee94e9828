"""A study of depots in which rounds price the last leg."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from geotransport.errors import Fault, InfeasibleError, InputError
from geotransport.model.clock import Clock, NoPlanInTime, SpareTime
from geotransport.model.edits import keeping, with_open, with_values
from geotransport.model.options import NewDepots, Rounds, option
from geotransport.model.problem import Problem
from geotransport.studies.depots.counts import Count
from geotransport.studies.depots.findings import DepotFindings, RunnerUp
from geotransport.studies.depots.proposals import is_greenfield, propose, with_kind
from geotransport.studies.depots.ranking import Ranking
from geotransport.studies.depots.study import require_a_question
from geotransport.studies.rounds.allocation import Allocation, priced_on
from geotransport.studies.rounds.cautions import warnings_of
from geotransport.studies.rounds.checking import require_sound
from geotransport.studies.rounds.dispatch import Dispatcher
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.refusals import ready_for_rounds
from geotransport.studies.rounds.searching import Effort
from geotransport.studies.rounds.siting import SiteSearch, Siting, Trial, is_open_with
from geotransport.studies.rounds.study import RoundFindings, findings_of
from geotransport.studies.savings.stocking import Stocking
from geotransport.studies.savings.terms import EqualTerms


@dataclass(frozen=True, eq=False, kw_only=True)
class RoundDepots(DepotFindings):
    """The choices that were routed stand in for the ranking, the runners-up and the counts, which need exact solves."""

    rounds: RoundFindings
    choice: Siting | None
    """On equal terms. None where there was no candidate."""
    direct_costs: tuple[float, float] | None
    """The last leg by direct trips: from the sites chosen, and from those that direct trips choose, if others."""

    def names(self, trial: Trial) -> list[str]:
        return self.problem.sites.facilities.ids_among(self.is_new & is_open_with(self.problem, trial.opened))

    @cached_property
    def ranking(self) -> Ranking | None:
        return None

    @cached_property
    def runners_up(self) -> list[RunnerUp]:
        if self.choice is None:
            return []
        ids, best = self.problem.sites.facilities.id, self.choice.best
        # Like is set against like: the short search of each.
        own = next(trial for trial in self.choice.trials if trial.opened == best.opened)
        return [
            RunnerUp(
                ids[min(new)], ids[min(old)], trial.delivery.cost, trial.delivery.cost - own.delivery.cost
            )
            for trial in self.choice.trials
            if len(new := trial.opened - best.opened) == len(old := best.opened - trial.opened) == 1
            and trial.rank[0] <= best.rank[0]
        ]

    @cached_property
    def local_saving(self) -> float | None:
        return None

    @cached_property
    def counts(self) -> list[Count]:
        best: dict[int, Trial] = {}
        for trial in (self.choice.best, *self.choice.trials) if self.choice else ():
            best.setdefault(len(trial.opened), trial)
        names = self.problem.sites.name
        return [Count.of(best[n].delivery.plan, list(names[sorted(best[n].opened)])) for n in sorted(best)]


def study_depots_by_rounds(
    given: Problem, request: NewDepots, options: Rounds, seed: int, clock: Clock
) -> RoundDepots:
    require_a_question(given, request)
    if request.objective != "cost":
        cause = (
            f"{option('rounds')} changes costs, and {option('objective', request.objective)} goes by reach."
        )
        raise InputError(
            Fault("rival-options", cause, "Choose the sites without it, and then plan their rounds.")
        )
    request = with_kind(request, given)
    proposal = propose(ready_for_rounds(given), request)
    whole, effort = proposal.problem, Effort(clock, seed, is_timed=clock.time_limit is not None)
    as_given = keeping(whole, ~proposal.is_closing)
    if request.anywhere and as_given.settings.rules.choose is None:
        as_given = as_given.with_rules(choose=1)
    has_choice = bool(as_given.sites.candidate.any() or as_given.settings.rules.choose)
    with clock.listening():
        dispatcher, before, terms = Dispatcher(as_given, options, seed), None, None
        with effort.share(0.2 if has_choice else 0.5) as part:
            today = with_open(whole, ~whole.sites.candidate & ~proposal.is_added)
            before = _routed(dispatcher, today, replace(part, scale=1.0, label="Routing today's sites"))
        problem = as_given
        if before is not None:
            warnings = warnings_of(before, dispatcher.tables, clock, is_rate_assumed=False)
            with clock.share(0.1) as time:
                stocking = Stocking(
                    before.plan, dispatcher.estimated(dispatcher.legs, before.correction), time
                )
            terms = EqualTerms(replace(before.plan, warnings=warnings), stocking, ())
            if stocking.unit_cost.any():
                problem = with_values(as_given, handling_cost=stocking.charged().sites.handling_cost)
        rules, is_changed = problem.settings.rules, proposal.is_added.any() or proposal.is_closing.any()
        # Today's rounds are themselves a choice, unless a rule that they were excused from rules them out.
        is_excused = problem.binding_targets or (rules.meet_demand and before and before.plan.shortfall)
        unopened = None if is_changed or is_excused or rules.choose else before
        choice = SiteSearch(dispatcher, problem).run(effort, unopened) if has_choice else None
        is_open = is_open_with(problem, choice.best.opened if choice else frozenset())
        chosen = (
            choice.best.delivery
            if choice
            else dispatcher.deliver(dispatcher.allocate(problem, clock), effort)
        )
        after = chosen if problem is as_given else _at(with_open(as_given, is_open), chosen, dispatcher)
        rounds, direct_costs = findings_of(given, dispatcher, after, effort, None), None
        if choice and (rival := choice.by_direct_trips) and rival is not choice.best:
            direct_costs = (
                dispatcher.direct(chosen).total("cost"),
                dispatcher.direct(rival.delivery).total("cost"),
            )
    return RoundDepots(
        request=request,
        as_given=as_given,
        terms=terms,
        problem=problem,
        is_open=is_open,
        is_new=as_given.sites.candidate | proposal.is_added[~proposal.is_closing],
        closed=list(whole.sites.id[proposal.is_closing]),
        before=terms.before if terms else None,
        after=rounds.plan,
        chosen=rounds.plan if problem is as_given else chosen.plan,
        searched=None,
        base=None,
        spare=SpareTime(Clock(), len(rounds.plan.problem.lanes)),
        is_greenfield=is_greenfield(given),
        rounds=rounds,
        choice=choice,
        direct_costs=direct_costs,
    )


def _routed(dispatcher: Dispatcher, problem: Problem, effort: Effort) -> Delivery | None:
    """None where these sites have no supplier, or no plan. Targets for service that they cannot meet only report."""
    problem = problem.with_rules(meet_demand=False)
    for asked in (problem, problem.reporting_service()) if problem.sites.is_supplier.any() else ():
        with suppress(InfeasibleError, NoPlanInTime):
            require_sound(delivery := dispatcher.deliver(dispatcher.allocate(asked, effort.clock), effort))
            return delivery
    return None


def _at(problem: Problem, delivery: Delivery, dispatcher: Dispatcher) -> Delivery:
    """The same rounds, with the sites at this network's own costs."""
    legs = dispatcher.legs_of(problem)
    plan = priced_on(dispatcher.estimated(legs), delivery.plan)
    assert plan is not None, "only the prices differ"
    return dispatcher.priced(Allocation(legs, plan), delivery.calls)
