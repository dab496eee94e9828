"""What the user should know about a plan of rounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geotransport.model import terms
from geotransport.model.clock import Clock
from geotransport.model.hops import ONLY_HOPS
from geotransport.model.notices import Notice, amount, counted, listing
from geotransport.model.options import DEFAULT_RATE, option
from geotransport.studies.rounds.pricing import Delivery
from geotransport.studies.rounds.tables import Tables

_OF_THE_ESTIMATE = (
    "rate-unused",
    "default-rate",
    "search-stopped",
    "unproven",
    "ferry",
    "inbound-rate-unused",
    ONLY_HOPS,
)
"""Warnings that came with the plan on which the rounds were shared out, and do not hold for them."""
_BEYOND_SHIFT = "beyond-shift"


def warnings_of(
    delivery: Delivery, tables: Tables, clock: Clock, *, is_rate_assumed: bool
) -> tuple[Notice, ...]:
    own = [*_beyond_shift(delivery)]
    named = {id for notice in own for id in notice.sites}
    kept = [
        replace(each, sites=tuple(id for id in each.sites if id not in named))
        if each.code == "no-lane"
        else each
        for each in delivery.plan.warnings
        if _holds(each) and not (each.code == "no-lane" and named.issuperset(each.sites))
    ]
    own += [*_of_prices(delivery, is_rate_assumed), *_of_ways(delivery, tables), *_of_second_visits(delivery)]
    if clock.is_interrupted:
        own.append(Notice("search-stopped", f"{clock.why_stopped}, so these are the best rounds so far."))
    return (*kept, *own)


def _holds(notice: Notice) -> bool:
    """Rounds use the shipment_units, with or without a rate card."""
    is_of_sizes = notice.code == "figure-ignored" and not notice.sites
    return not (is_of_sizes or notice.code in _OF_THE_ESTIMATE)


def direct_warnings(warnings: tuple[Notice, ...]) -> tuple[Notice, ...]:
    return tuple(
        each for each in warnings if each.code not in ("search-stopped", "hops-missing", "two-sources")
    )


def _beyond_shift(delivery: Delivery) -> Iterator[Notice]:
    legs, plan = delivery.legs, delivery.plan
    sites, options = plan.problem.sites, legs.options
    hours, fitting = (
        np.full(len(legs.rows), np.inf),
        np.bincount(legs.recipient, legs.is_usable, len(legs.rows)),
    )
    trip_hours = legs.out.hours + legs.back.hours + options.stop_minutes / 60
    np.minimum.at(hours, legs.recipient[~legs.fits_shift], trip_hours[~legs.fits_shift])
    if len(lost := np.flatnonzero(np.isfinite(hours) & (fitting == 0) & (plan.unmet[legs.rows] > 0))):
        rows = legs.rows[lost]
        named = [
            f"{sites.label[row]} ({amount(plan.unmet[row])} short; {np.ceil(100 * needed) / 100:g} h)"
            for row, needed in zip(rows[:8], hours[lost], strict=False)
        ]
        yield Notice(
            _BEYOND_SHIFT,
            f"No round gets there and back within the shift of {amount(options.shift_hours or 0)} h: "
            f"{listing(named, total=len(rows))}. Raise {option('shift_hours')}, or add a depot nearer by.",
            tuple(sites.id[rows]),
        )


def _of_prices(delivery: Delivery, is_rate_assumed: bool) -> Iterator[Notice]:
    legs = delivery.legs
    problem, vehicle = legs.problem, legs.problem.settings.vehicle
    if is_rate_assumed:
        message = terms.say(
            "A vehicle is taken to cost {} {} a km, which is the "
            "price of a large truck. Give your own with {}.",
            amount(terms.rate(DEFAULT_RATE)),
            problem.settings.tariff.currency,
            option("truck_rate"),
        )
        yield Notice("default-rate", message)
    basis = terms.say("A round costs {} and its km at {}", option("round_cost"), option("truck_rate"))
    if count := int(np.count_nonzero(~np.isnan(problem.lanes.unit_cost[legs.lane]))):
        yield Notice(
            "unit-cost-unused", f"{basis}, so the unit cost of {counted(count, 'last leg')} is not used."
        )
    if (card := problem.draft.carriage.card) is not None and problem.draft.carriage.fitted is None:
        yield Notice("card-unused", f"{basis}, so {card.source[0]} prices only the legs into depots.")
    if averages := [
        option(n) for n in ("return_empty", "empty_running", "load_factor") if getattr(vehicle, n)
    ]:
        message = terms.say(
            "A round's load and empty km are known, so {} can hold only for legs into depots.",
            listing(averages),
        )
        yield Notice("loading-unused", message)


def _of_ways(delivery: Delivery, tables: Tables) -> Iterator[Notice]:
    if share := tables.unknown_share():
        message = (
            f"No km is known for {100 * share:.2g} % of the pairs of recipients, so no round drives from one to "
            "the other. If there is a road, give its km or their positions."
        )
        yield Notice("hops-missing", message)
    if crossing := [
        number for number, each in enumerate(delivery.rounds, 1) if (each.ways.ferry_km > 0).any()
    ]:
        rounds = f"round{'s' * (len(crossing) > 1)} {listing([*map(str, crossing)])}"
        yield Notice(
            "ferry",
            terms.say("Ferry fares are not counted, and km at sea are priced like km of road: {}.", rounds),
        )


def _of_second_visits(delivery: Delivery) -> Iterator[Notice]:
    legs, units = delivery.legs, delivery.allocation.units
    sites = legs.problem.sites
    is_split = np.bincount(legs.recipient, units > 0, len(legs.rows)) > 1
    is_small = sites.quantity[legs.rows] <= legs.capacity.max(initial=0)
    if delivery.days.kind == "single" and len(rows := legs.rows[is_split & is_small]):
        message = (
            f"Served from two sites, for want of supply or room at one: {listing(list(sites.label[rows]))}. "
            f"{option('single_source')} forbids that."
        )
        yield Notice("two-sources", message, tuple(sites.id[rows]))
