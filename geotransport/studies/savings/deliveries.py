"""Two plans compare only where they do the same work: the same deliveries, over every leg.

Units at sites have a row a period, or one row where the two plans do not have the same periods.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, column
from geotransport.model.clock import Clock
from geotransport.model.edits import with_quantities, with_values
from geotransport.model.notices import Notice, listing
from geotransport.model.options import Rules
from geotransport.model.outcome import Outcome
from geotransport.model.problem import Problem
from geotransport.studies.savings.replanning import found_in_time, has_fixed_flows, priced_on

_NOISE = 1e-9


def delivery_caveats(before: Outcome, after: Outcome) -> tuple[Notice, ...]:
    sites, old = after.problem.sites, _accounted(before, after)
    earlier, later = _at_sites_of(after, before, old), _accounted(after, before)
    lacks, is_lacking = [], np.zeros(len(sites), dtype=bool)
    for plan, whose in ((before, "The earlier flows"), (after, "The later flows")):
        if depots := _unbalanced_depots(plan):
            labels = listing([plan.problem.sites.label_of[id] for id in depots])
            lacks.append(f"{whose} do not bring as much to {labels} as they send on.")
            is_lacking |= np.isin(sites.id, depots)
    if (is_left_out := _of_missing_products(before, after)).any():
        lacks.append(f"The earlier flows carry no {listing(sorted(set(sites.product[is_left_out])))}.")
    earlier[:, is_left_out] = 0
    is_more, is_less = later > earlier * (1 + _NOISE), later < earlier * (1 - _NOISE)
    dropped = (
        old.sum() - np.minimum(earlier, later).sum() - _at_sites_of(after, before, old)[:, is_left_out].sum()
    )
    has_dropped, added = dropped > _NOISE * old.sum(), (later - earlier)[is_more & ~is_left_out].sum()
    if added and has_fixed_flows(before) and not has_dropped:
        lacks.append(f"The earlier flows lack {terms.units(added)} that the plan delivers.")
        is_blank = later.any(axis=1) & ~earlier.any(axis=1)
        if len(later) > 1 and is_blank.any():
            lacks.append(f"They have none in {listing(list(np.array(after.problem.periods)[is_blank]))}.")
    caveats = []
    if lacks:
        message = f"{' '.join(lacks)} On equal terms, they are completed in the cheapest way."
        caveats.append(Notice("different_scope", message, tuple(sites.id[is_lacking | is_more.any(axis=0)])))
    if has_dropped or (added and not has_fixed_flows(before)):
        changes = [
            f"{terms.units(units)} {what}"
            for units, what in ((dropped * has_dropped, "only before"), (added, "only after"))
            if units
        ]
        message = f"The deliveries differ: {listing(changes)}. On equal terms, both plans make the same ones."
        caveats.append(
            Notice("different_deliveries", message, tuple(sites.id[(is_more | is_less).any(axis=0)]))
        )
    return tuple(caveats)


def with_same_deliveries(before: Outcome, after: Outcome, clock: Clock) -> tuple[Outcome, Outcome] | None:
    """None where there are no deliveries that both can make."""
    for units in _targets(before, after):
        later = delivering(after, units, clock)
        if later and (earlier := delivering(before, _at_sites_of(before, after, units), clock)):
            return earlier, later
    return None


def _targets(before: Outcome, after: Outcome) -> Iterator[Floats]:
    """What both might deliver, at the sites of `after`. The widest comes first."""
    later = _accounted(after, before)
    demand = after.problem.in_time("quantity") if len(later) > 1 else after.problem.sites.quantity
    earlier = np.minimum(_at_sites_of(after, before, _accounted(before, after)), demand)
    if has_fixed_flows(before):
        earlier = np.where(_of_missing_products(before, after), later, earlier)
        is_known = before.problem.sites.rows_of(after.problem.sites.id) >= 0
        if (later >= earlier * (1 - _NOISE)).all():
            yield later * is_known
        earlier *= is_known
    if not has_fixed_flows(after):
        yield earlier
    yield np.minimum(earlier, later)


def delivering(outcome: Outcome, units: Floats, clock: Clock) -> Outcome | None:
    """This plan, with `units` for each recipient's demand. None if it then falls short."""
    problem = outcome.problem
    quantity = problem.in_time("quantity") if len(units) > 1 else problem.sites.quantity
    problem = with_quantities(problem, np.where(problem.sites.is_recipient, units, quantity))
    if not has_fixed_flows(outcome):
        is_same = np.allclose(units, _accounted(outcome, outcome), rtol=_NOISE, atol=0)
        found = _asked_for(outcome, problem) if is_same and outcome.status == "optimal" else None
        found = found or found_in_time(problem, clock)
        return found if found and not found.shortfall else None
    found = found_in_time(_keeping_flows(problem, outcome), clock)
    return priced_on(problem, found) if found and not found.shortfall else None


def _asked_for(outcome: Outcome, problem: Problem) -> Outcome:
    """The same plan, of a network that asks for no more than it delivers."""
    if (timetable := outcome.timetable) is not None:
        timetable = replace(timetable, plans=tuple(map(_asked_for, timetable.plans, problem.by_period)))
    return replace(outcome, problem=problem, unmet=outcome.unmet * _is_priced(outcome), timetable=timetable)


def _keeping_flows(problem: Problem, outcome: Outcome) -> Problem:
    """These flows are the least on their lanes, whatever rule they break. What they lack obeys the limits."""
    sites, lanes, flows, rules = problem.sites, problem.lanes, outcome.flows, problem.settings.rules
    units = _trimmed_in_time(outcome, problem)
    least = np.zeros((len(units), len(lanes)))
    least[:, lanes.find(flows)] = units
    is_barred = np.isnan(problem.unit_cost)
    for values, limit in ((lanes.km, rules.max_km), (lanes.hours, rules.max_hours)):
        is_barred |= values > (np.inf if limit is None else limit)
    most = np.maximum(np.where(is_barred, 0.0, lanes.max_units), least)
    sent, received = (
        np.array([np.bincount(ends, row, len(sites)) for row in units])
        for ends in (flows.origin, flows.destination)
    )
    passed = np.maximum(sent, received)
    shared_supply = np.maximum(sites.shared_supply, np.max([*map(sites.facilities.total, passed)], axis=0))
    problem = with_quantities(problem, np.maximum(problem.in_time("quantity"), passed))
    lanes = replace(
        lanes,
        min_units=least[0],
        max_units=most[0],
        shared_min_units=column(0.0, len(lanes), float),
        shared_max_units=column(np.inf, len(lanes), float),
    )
    calendar = problem.draft.calendar and replace(
        problem.draft.calendar, lane_limits=tuple(zip(least, most, strict=True))
    )
    storage = np.maximum(
        sites.storage, np.cumsum(received - sent, axis=0).max(axis=0) * sites.is_depot * bool(calendar)
    )
    return replace(
        with_values(problem, shared_supply=shared_supply, storage=storage),
        draft=replace(problem.draft, calendar=calendar),
        lanes=lanes,
        settings=replace(
            problem.settings, rules=Rules(whole_trucks=rules.whole_trucks, maximise=rules.maximise)
        ),
    )


def _trimmed_in_time(outcome: Outcome, problem: Problem) -> Floats:
    """A row a period. Last legs are cut to each period's demand, and the legs before them in proportion."""
    flows, demand = outcome.flows, problem.in_time("quantity")
    if outcome.timetable is None:
        return _trimmed(outcome, demand[0])[None]
    units, is_last = outcome.as_given.by_period.T, problem.sites.is_recipient[flows.destination]
    moved = outcome.in_time("moved")
    kept = np.divide(demand, moved, out=np.ones(moved.shape), where=moved > demand * (1 + _NOISE))
    whole = _trimmed(outcome, np.minimum(demand, moved).sum(axis=0)) / flows.units
    return np.asarray(units * np.where(is_last, kept[:, flows.destination], whole))


def _trimmed(outcome: Outcome, demand: Floats) -> Floats:
    """The flows, less what a recipient does not need or a depot does not pass on, in proportion."""
    sites, flows = outcome.problem.sites, outcome.flows
    names, product = np.unique(sites.product_on(flows), return_inverse=True)
    start, end = (rows.astype(np.int64) * len(names) + product for rows in (flows.origin, flows.destination))
    units, count = flows.units, len(sites) * len(names)
    for _ in range(1 + int(sites.is_depot.sum())):
        passed_on = np.bincount(start, units, count)[end]
        # A depot that sends nothing at all lacks its outbound leg, and keeps what it gets.
        sends = np.bincount(start, minlength=count)[end] > 0
        needed = np.where(
            sites.is_recipient[flows.destination],
            demand[flows.destination],
            np.where(sends, passed_on, np.inf),
        )
        arrived = np.bincount(end, units, count)[end]
        if not (is_over := arrived > needed * (1 + _NOISE)).any():
            break
        units = units * np.divide(needed, arrived, out=np.ones(len(units)), where=is_over)
    return units


def _is_priced(outcome: Outcome) -> Bools:
    return np.asarray(~np.isnan(outcome.problem.sites.shortage_cost))


def _accounted(outcome: Outcome, other: Outcome) -> Floats:
    """For each recipient, the units that the plan pays for: those delivered, and those short at a price."""
    plans = outcome.by_period if outcome.problem.periods == other.problem.periods else (outcome,)
    units = [plan.moved + plan.unmet * _is_priced(plan) for plan in plans]
    return np.where(outcome.problem.sites.is_recipient, units, 0.0)


def _at_sites_of(outcome: Outcome, other: Outcome, units: Floats) -> Floats:
    """From a column a site of `other`; 0 where it has no such site."""
    ids, sites = outcome.problem.sites.id, other.problem.sites
    return units.copy() if ids is sites.id else np.pad(units, ((0, 0), (0, 1)))[:, sites.rows_of(ids)]


def _unbalanced_depots(outcome: Outcome) -> list[str]:
    return [id for broken in outcome.violations if broken.code == "depot-balance" for id in broken.sites]


def _of_missing_products(before: Outcome, after: Outcome) -> Bools:
    """The recipients whom the plan serves with a product that given flows leave out altogether."""
    sites, old = after.problem.sites, before.problem.sites
    if not (has_fixed_flows(before) and sites.has_products):
        return np.zeros(len(sites), dtype=bool)
    carried = set(old.product[old.is_recipient & (before.moved > 0)])
    return sites.is_recipient & (after.moved > 0) & ~np.isin(sites.product, list(carried))
