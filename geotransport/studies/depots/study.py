"""Choose the depots, and plan before and after."""

from dataclasses import replace

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock, SpareTime
from geotransport.model.edits import keeping, with_open
from geotransport.model.options import NewDepots, option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.planning.conflicts import raise_conflict, require_demand_met
from geotransport.planning.solving import solve_problem, with_bound
from geotransport.studies.depots.findings import RANKED, DepotFindings
from geotransport.studies.depots.objectives import check_objective, site_for, with_doubt
from geotransport.studies.depots.plans import at_own_figures, plan_for
from geotransport.studies.depots.proposals import Proposal, is_greenfield, propose, with_kind
from geotransport.studies.depots.ranking import Ranker, Ranking
from geotransport.studies.savings.replanning import found_in_time, settled
from geotransport.studies.savings.terms import EqualTerms

_MOST_SEARCHES = 3


def require_a_question(problem: Problem, request: NewDepots) -> None:
    if not (request.add or request.close or request.anywhere or problem.sites.candidate.any()):
        remedy = (
            f"Give {option('add', 'TOWN=SUPPLY')}, {option('close', 'NAME')} or {option('anywhere')} "
            f"{option('supply', 'Q')}, or mark sites in a `candidate` column."
        )
        raise InputError(Fault("option-lacking", "There is no depot to study.", remedy))


def study_depots(problem: Problem, request: NewDepots, clock: Clock) -> DepotFindings:
    require_a_question(problem, request)
    request = with_kind(request, problem)
    check_objective(problem, request.objective)
    proposal = propose(problem, request)
    with clock.listening():
        whole = proposal.problem
        before = plan_for(whole, ~whole.sites.candidate & ~proposal.is_added, clock)
        as_given = keeping(whole, ~proposal.is_closing)
        if request.anywhere and as_given.settings.rules.choose is None and request.objective != "fewest":
            as_given = as_given.with_rules(choose=1)
        study = _for_cost if request.objective == "cost" else _for_service
        return replace(
            study(proposal, as_given, before, request, clock), is_greenfield=is_greenfield(problem)
        )


def _for_service(
    proposal: Proposal, offered: Problem, before: Outcome | None, request: NewDepots, clock: Clock
) -> DepotFindings:
    """The sites are chosen on the user's own figures. Equal terms matter only to what they then save."""
    siting = site_for(offered, request.objective, clock)
    after, is_open = siting.plan, siting.sited.is_open
    with clock.share(1 / 2) as part:
        terms = EqualTerms.of(before, after.problem, part) if before else None
    problem = terms.problem if terms else after.problem
    chosen = after if problem is after.problem else at_own_figures(problem, after, clock)
    return DepotFindings(
        request=request,
        as_given=after.problem,
        terms=terms,
        problem=problem,
        is_open=after.is_open,
        is_new=(offered.sites.candidate | proposal.is_added[~proposal.is_closing])[is_open],
        closed=list(proposal.problem.sites.id[proposal.is_closing]),
        before=before,
        after=with_doubt(after, siting.sited, clock),
        chosen=with_doubt(chosen, siting.sited, clock),
        searched=None,
        base=None,
        spare=SpareTime(clock, len(problem.lanes) + len(offered.lanes) // 10),
        siting=siting,
    )


def _for_cost(
    proposal: Proposal, as_given: Problem, before: Outcome | None, request: NewDepots, clock: Clock
) -> DepotFindings:
    whole, is_town = proposal.problem, proposal.is_town[~proposal.is_closing]
    is_candidate = as_given.sites.candidate
    with clock.share(1 / 3) as part:
        terms = EqualTerms.of(before, as_given, part) if before else None
    is_changed = proposal.is_added.any() or proposal.is_closing.any()
    for search in range(1, _MOST_SEARCHES + 1):
        problem, base = (terms.problem, terms.before or before) if terms else (as_given, None)
        if is_changed and is_candidate.any():
            base = plan_for(problem, ~is_candidate, clock)
        chosen, is_open, searched = _choose(problem, base, request, clock)
        # A town's cost of stocking may have been a neighbour's.
        is_last = search == _MOST_SEARCHES or not clock.seconds_left
        if is_last or not (terms and terms.stocking.try_out(is_open)):
            break
    if request.anywhere and len(chosen.is_open) == len(is_town):
        chosen = _with_towns_settled(chosen, is_town)
    after = chosen if problem is as_given else _after(as_given, is_open, chosen, request, clock)
    return DepotFindings(
        request=request,
        as_given=as_given,
        terms=terms,
        problem=problem,
        is_open=is_open,
        is_new=is_candidate | proposal.is_added[~proposal.is_closing],
        closed=list(whole.sites.id[proposal.is_closing]),
        before=before,
        after=after,
        chosen=chosen,
        searched=searched,
        base=base,
        spare=SpareTime(clock, len(problem.lanes)),
    )


def _choose(
    problem: Problem, base: Outcome | None, request: NewDepots, clock: Clock
) -> tuple[Outcome, Bools, tuple[Ranker, Ranking] | None]:
    """Where costs decide, the answer is no worse than `base`, which opens nothing."""
    is_candidate = problem.sites.candidate
    if request.anywhere and problem.settings.rules.choose == 1:
        ranker = Ranker(problem, may_fall_short=base is None or base.shortfall > 0)
        ranking = ranker.rank(~is_candidate, np.flatnonzero(is_candidate), clock, count=RANKED)
        return *_best_of(ranker, ranking, problem, clock), (ranker, ranking)
    with clock.share(0.85) as part:
        chosen = solve_problem(problem, part, None if problem.settings.rules.choose else base)
    return chosen, chosen.is_open, None


def _after(as_given: Problem, is_open: Bools, chosen: Outcome, request: NewDepots, clock: Clock) -> Outcome:
    """The closed candidates stay in the plan only if the user's own figures would close them too."""
    if as_given.sites.candidate.any() and not request.anywhere and chosen.status == "optimal":
        with clock.share(1 / 2) as part:
            own = found_in_time(as_given, part)
        if own and own.status == "optimal" and np.array_equal(own.is_open, is_open):
            return replace(own, problem=as_given)
    return at_own_figures(with_open(as_given, is_open), settled(chosen), clock)


def _with_towns_settled(after: Outcome, is_town: Bools) -> Outcome:
    """The towns chosen become ordinary sites, so that a later study of the saved plan starts from them."""
    is_kept = after.is_open | ~is_town
    after = after.keeping(is_kept)
    sites = replace(after.problem.sites, candidate=after.problem.sites.candidate & ~is_town[is_kept])
    choose = sites.facilities.count(sites.candidate & after.is_open) if sites.candidate.any() else None
    return replace(after, problem=replace(after.problem, sites=sites).with_rules(choose=choose))


def _best_of(ranker: Ranker, ranking: Ranking, problem: Problem, clock: Clock) -> tuple[Outcome, Bools]:
    """The first of the ranking, with a bound that covers every other site."""
    if not (ranking.trials or ranking.is_proven):
        raise clock.no_plan()
    if not ranking.trials:
        raise_conflict(problem)
    best = ranking.trials[0]
    is_cut_short = not ranking.is_proven and clock.has_run_out
    if problem.settings.rules.meet_demand and best.outcome.shortfall and is_cut_short:
        raise clock.no_plan("any town was found to meet all demand")
    after = replace(
        best.outcome, problem=best.outcome.problem.with_rules(meet_demand=problem.settings.rules.meet_demand)
    )
    bounds = [ranking.scores[~ranking.is_exact].min(initial=np.inf) + ranker.tolerance(ranking.trials)]
    bounds += [
        trial.score - trial.outcome.totals.cost + (trial.outcome.lower_bound or 0.0)
        for trial in ranking.trials
    ]
    bound = after.totals.cost - max(best.score - min(bounds), 0.0)
    after = replace(after, is_bound_checked=all(trial.outcome.is_bound_checked for trial in ranking.trials))
    after = with_bound(after, bound, 1e-7, clock, delivers_most=not (is_cut_short and after.shortfall))
    require_demand_met(after)
    return after, ~problem.sites.candidate | problem.sites.facilities.rows_with(best.site)
