"""Who goes short, and why."""

from collections.abc import Callable, Iterator

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints, column, distinct_part
from geotransport.model.notices import Notice, amount, listing
from geotransport.model.options import option
from geotransport.model.pairs import PairGrid, Pairs
from geotransport.model.problem import Problem
from geotransport.planning.rules import settings_in
from geotransport.solvers.transport import Transport

SHORTAGE_CODES = ("too-far", "no-lane", "unmet-demand", "inbound-barred")
_MOST_NAMED = 8


def explain_shortages(
    problem: Problem,
    transport: Transport,
    unmet: Floats,
    is_open: Bools,
    why_starved: Callable[[Bools], str] | None = None,
) -> Iterator[Notice]:
    """One warning for each cause, naming the recipients that it hits."""
    short = unmet > 0
    if not short.any():
        return
    ids, labels = problem.sites.id, problem.sites.label

    def who(chosen: Bools) -> str:
        sites = np.flatnonzero(chosen)
        named = [f"{labels[site]} ({amount(unmet[site])} short)" for site in sites[:_MOST_NAMED]]
        return listing(named, total=len(sites))

    has_lane = _led_to(
        transport.pairs, np.ones(len(ids), dtype=bool), column(True, len(transport.cost), bool)
    )
    reached = _reached(transport, is_open)
    too_far = short & ~reached & has_lane & _is_beyond_max_km(problem)
    if too_far.any():
        yield Notice(
            "too-far", _too_far_message(problem, np.flatnonzero(too_far), unmet), tuple(ids[too_far])
        )
    if (cut_off := short & ~reached & ~too_far).any():
        was_measured = problem.draft.lanes is None or problem.settings.geography.other_lanes
        cause = "No road leads there from a supplier" if was_measured else "Add a lane from a supplier"
        if has_lane[cut_off].any():
            cause = "The lanes that lead there are closed, too slow, or start where there are no goods"
        if not (problem.sites.is_supplier & is_open).any():
            cause = "No supplier is open"
        yield Notice("no-lane", f"No lane reaches {who(cut_off)}. {cause}.", tuple(ids[cut_off]))
    if (by_choice := short & reached & transport.is_priced).any():
        yield Notice(
            "shortage-priced", f"Left short at their shortage cost: {who(by_choice)}.", tuple(ids[by_choice])
        )
    if (starved := short & reached & transport.comes_first).any():
        supply = transport.quantity[transport.is_supplier & is_open].sum()
        demand = transport.quantity[transport.comes_first & reached].sum()
        if why_starved:
            cause = why_starved(starved)
        elif np.isclose(demand - supply, unmet[starved].sum(), rtol=1e-6, atol=0):
            cause = f"Supply is {terms.units(supply)} and demand is {amount(transport.total_demand)}"
        else:
            cause = other_cause(problem, starved)
        yield Notice("unmet-demand", f"Demand goes unmet at {who(starved)}. {cause}.", tuple(ids[starved]))


def explain_barred_inbound(problem: Problem, unmet: Floats, is_open: Bools) -> Iterator[Notice]:
    """A limit that was meant for deliveries also holds on the way to a depot."""
    sites, lanes = problem.sites, problem.lanes
    for unit in ("km", "hours"):
        if (limit := getattr(problem.settings.rules, f"max_{unit}")) is None or not sites.is_depot.any():
            continue
        everywhere, is_over = np.ones(len(sites), dtype=bool), getattr(lanes, unit) > limit
        is_hit = sites.is_depot & _led_to(lanes.pairs, everywhere, is_over)
        is_hit &= ~_led_to(lanes.pairs, everywhere, ~is_over) | (is_open & unmet.any())
        if is_hit.any():
            reach = f"{terms.distance(limit):g}{terms.symbol()}" if unit == "km" else f"{limit:g}h"
            named = sites.facilities.label[sites.facilities.whole(is_hit) & sites.facilities.is_first]
            message = (
                f"{option(f'max_{unit}')} also bars inbound legs, to {listing(list(named))}. "
                f"To limit the last leg alone, give {option('service', f'100%@{reach}')} instead."
            )
            yield Notice("inbound-barred", message, tuple(sites.id[is_hit]))


def other_cause(problem: Problem, starved: Bools) -> str:
    sites, rules = problem.sites, problem.settings.rules
    largest = sites.quantity[~sites.is_recipient].max()
    if rules.single_source and (too_large := starved & (sites.quantity > largest)).any():
        named = listing(list(sites.label[too_large]))
        return f"No single source is large enough for {named}: the largest has {amount(largest)}"
    if active := [rule.name for rule in settings_in(problem) if rule.can_conflict and not rule.is_flow]:
        return f"No way was found to deliver more under {listing(active)}"
    return "The suppliers that can reach them run out, or their lanes or depots are full"


def _reached(transport: Transport, is_open: Bools) -> Bools:
    """The sites that open lanes lead to from a supplier."""
    reached = transport.is_supplier & is_open
    is_usable = column(distinct_part(transport.max_units) > 0, len(transport.cost), bool)
    while True:
        before, reached = reached, reached | (_led_to(transport.pairs, reached, is_usable) & is_open)
        if np.array_equal(reached[transport.is_depot], before[transport.is_depot]):
            return reached


def _led_to(ends: Pairs, is_source: Bools, is_usable: Bools) -> Bools:
    """The sites one usable lane away from a source."""
    led_to = np.zeros(len(is_source), dtype=bool)
    if not isinstance(ends, PairGrid):
        led_to[ends.destination[is_usable & is_source[ends.origin]]] = True
    elif distinct_part(is_usable).all():
        led_to[ends.columns] = is_source[ends.rows].any()
    else:
        led_to[ends.columns] = is_usable.reshape(ends.shape)[is_source[ends.rows]].any(axis=0)
    return led_to


def _is_beyond_max_km(problem: Problem) -> Bools:
    """The sites that no lane within the limit leads to."""
    max_km, lanes = problem.settings.rules.max_km, problem.lanes
    everywhere = np.ones(len(problem.sites), dtype=bool)
    return ~everywhere if max_km is None else ~_led_to(lanes.pairs, everywhere, lanes.km <= max_km)


def _too_far_message(problem: Problem, recipients: Ints, unmet: Floats) -> str:
    labels, lanes = problem.sites.label, problem.lanes
    named = []
    for site in recipients[:_MOST_NAMED]:
        inbound = np.flatnonzero(lanes.destination == site)
        nearest = inbound[np.argmin(lanes.km[inbound])]
        named.append(
            f"{labels[site]} ({amount(unmet[site])} short; its nearest source, {labels[lanes.origin[nearest]]}, "
            f"is {amount(round(terms.distance(lanes.km[nearest]), 1))} {terms.symbol()} away)"
        )
    limit = terms.length(problem.settings.rules.max_km or 0)
    return f"No lane within {limit} reaches {listing(named, total=len(recipients))}."
