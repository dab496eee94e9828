"""Put a study of depots, or two plans, to the draws."""

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.model.arrays import Bools
from geotransport.model.clock import Clock
from geotransport.model.edits import keeping, with_open, with_values
from geotransport.model.options import current_wording, option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.model.terms import in_force
from geotransport.studies.depots.findings import DepotFindings
from geotransport.studies.draws.confidence import Confidence
from geotransport.studies.draws.errors import Uncertain
from geotransport.studies.draws.request import Request, known_errors
from geotransport.studies.draws.shortlist import rivals_of
from geotransport.studies.draws.trial import Side, Trial
from geotransport.studies.savings.lane_prices import fitted_per_km
from geotransport.studies.savings.replanning import has_fixed_flows, replanned, settled
from geotransport.studies.savings.saving import doing_the_same
from geotransport.studies.savings.terms import EqualTerms
from geotransport.studies.scenarios.engine import solve_all
from geotransport.studies.scenarios.runner import for_workers


def depot_confidence(found: DepotFindings, request: Request) -> Confidence:
    """The sites are held, and the flows are optimised again in each draw, before and after."""
    terms = found.terms if found.is_fair else None
    problem, before = terms.stocking.uncharged if terms else found.problem, None
    if found.before and found.fair_before:
        before = Side(_uncertain(found.fair_before.problem, found.before.problem), found.fair_before.is_open)
    rivals = rivals_of(
        found.problem, found.is_open, is_anywhere=found.request.anywhere, time_limit_s=request.time_limit_s
    )
    is_kept, sites = rivals.is_kept, problem.sites
    labels = found.before.problem.sites.label_of if found.before else {}
    row = (np.cumsum(is_kept) - 1).tolist()
    return _confidence(
        before,
        Side(_uncertain(keeping(problem, is_kept), keeping(found.as_given, is_kept)), found.is_open[is_kept]),
        request,
        terms,
        found.after,
        swaps=tuple((row[opens], None if closes is None else row[closes]) for opens, closes in rivals.swaps),
        added=tuple(sites.facilities.ids_among(found.is_new & ~sites.candidate)),
        closed=tuple(labels.get(id, id) for id in found.closed),
        offered=sites.facilities.count(sites.candidate),
    )


def plan_confidence(before: Outcome, after: Outcome, request: Request) -> Confidence:
    """Both plans keep their flows. A plan that was made afresh for each draw's km would profit from every error."""
    clock, sites = Clock(request.time_limit_s), after.problem.sites
    if (plans := doing_the_same(settled(before), settled(after), clock, [])) is None:
        raise no_equal_terms()
    earlier, later = plans
    quantity = sites.quantity.copy()
    quantity[after.is_open] = later.problem.sites.quantity
    # Today's flows may have been let past a supplier's limit, which a plan must keep.
    as_given = with_values(after.problem, quantity=np.where(sites.is_recipient, quantity, sites.quantity))
    terms = EqualTerms.of(earlier, as_given, clock, None if sites.candidate.any() else later)
    if terms.problem is not as_given:
        later = replanned(later, with_open(terms.problem, after.is_open), clock) or later
    if terms.before is None:
        raise no_equal_terms()
    return _confidence(
        _held(terms.before, _uncertain(terms.before.problem, earlier.problem), terms.before.is_open),
        _held(later, _uncertain(terms.stocking.uncharged, as_given), after.is_open),
        request,
        terms,
        after,
        offered=sites.facilities.count(sites.candidate),
    )


def no_equal_terms() -> InputError:
    cause = "The two plans cannot be put on equal terms, so there is no saving to draw."
    return InputError(Fault("no-fair-saving", cause, f"Leave out {option('draws')} to see the reasons."))


def _held(plan: Outcome, network: Uncertain, is_open: Bools) -> Side:
    return Side(network, is_open, plan.as_given, None if has_fixed_flows(plan) else for_workers(plan.problem))


def _uncertain(levelled: Problem, as_given: Problem) -> Uncertain:
    return Uncertain(for_workers(levelled), fitted_per_km(levelled, as_given))


def _confidence(
    before: Side | None,
    after: Side,
    request: Request,
    terms: EqualTerms | None,
    plan: Outcome,
    *,
    offered: int,
    swaps: tuple[tuple[int, int | None], ...] = (),
    added: tuple[str, ...] = (),
    closed: tuple[str, ...] = (),
) -> Confidence:
    errors, varied, fixed = known_errors(
        request.asked, [s.network for s in (before, after) if s], plan.problem.draft.bill
    )
    if terms and terms.lane_caveats:
        fixed.append("the fit that puts new lanes on equal terms")
    charges_stock = bool(terms and terms.stocking.unit_cost.any())
    trial = Trial(
        errors, before, after, swaps, charges_stock, request.time_limit_s, current_wording(), in_force()
    )
    numbers = {str(number): number for number in range(1, request.count + 1)}
    results, reused = solve_all(
        trial, numbers, "Solving draws", workers=request.workers, scheduler=request.scheduler
    )
    is_beyond = any(notice.code == "beyond-the-fit" for notice in plan.warnings)
    drawn = list(results.values())
    return Confidence(trial, drawn, added, closed, offered, tuple(varied), tuple(fixed), reused, is_beyond)
