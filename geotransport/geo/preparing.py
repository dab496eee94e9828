"""Locate, then measure: from what the user gave to a network that can be solved."""

from dataclasses import replace
from typing import Any

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.geo.keeping import with_stored_km
from geotransport.geo.measuring import gap_warnings, is_measurable, measure_with_gaps, with_hours_by_km
from geotransport.geo.modes import doubtful_ways, router_by
from geotransport.geo.routers import UnopenedRouter, router_for
from geotransport.geo.shortfalls import has_given_km, short_lanes
from geotransport.model.arrays import Bools, Ints, column, distinct_part
from geotransport.model.checks import LARGEST_NUMBER
from geotransport.model.edits import by_product, default_lanes
from geotransport.model.facilities import as_facilities
from geotransport.model.freight.pricing import priced_by_card
from geotransport.model.lanes import KM_SOURCES, ROAD, Lanes
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.options import STREET_SOURCES, Geography, option
from geotransport.model.pairs import PairGrid
from geotransport.model.periods import STOCK_COLUMNS
from geotransport.model.problem import Draft, Problem
from geotransport.model.routing import Router
from geotransport.model.settings import Settings
from geotransport.model.sites import SITE_FIGURES, Sites
from geotransport.model.terminals import (
    by_usual_modes,
    with_terminal_lanes,
)


def locate_and_measure(draft: Draft, settings: Settings, *, known: Problem | None = None) -> Problem:
    """`known` is an earlier form of the network, whose km need not be measured again."""
    problem = _measured(draft, settings, known)
    if (card := draft.carriage.card) is None:
        return problem

    from geotransport.geo.zones import with_zones

    sites, unused = with_zones(problem.sites, card, settings.geography.country)
    return priced_by_card(replace(problem, sites=sites, warnings=(*problem.warnings, *unused)))


def _measured(draft: Draft, settings: Settings, known: Problem | None) -> Problem:
    options, sites, card = settings.geography, draft.sites, draft.carriage.card
    router = router_for(options)
    _check_sites(sites)
    sites, unused = _without_unused_figures(sites)
    if draft.calendar is None:
        sites, unused = _without_stock(sites, unused)
    lanes = draft.lanes
    if lanes is None or options.other_lanes:
        lanes = default_lanes(sites) if lanes is None else lanes.overlay(default_lanes(sites))
    lanes, idle = with_terminal_lanes(sites, by_usual_modes(draft, lanes), () if card is None else card.mode)
    lanes, warnings = by_product(sites, lanes), [*draft.warnings, *unused, *idle]
    warnings += _unused_pace(lanes, options, draft.settings.geography)

    # Recipients alone have no lanes yet, and will have them from the depots to be sited.
    awaits_depots = draft.lanes is None and not sites.is_supplier.any()
    needs_position = _needs_position(sites, lanes) | (
        options.country is not None or options.geocoder is not None or awaits_depots
    )
    if not (needs_position.any() or sites.is_located.any()):
        if has_given_km(lanes):
            from geotransport.geo.places.matching import presumed_positions

            warnings += short_lanes(sites, lanes, presumed_positions(sites))
        sites, settled = as_facilities(sites, sums_fixed_costs=draft.is_saved)
        return Problem(
            draft, sites, with_hours_by_km(lanes, options.pace), settings, router, (*warnings, *settled)
        )

    # Late, because a table of costs needs neither the gazetteer nor SciPy.
    from geotransport.geo.locating import locate

    try:
        # A history has had its places looked for, and a card may price a lane without its km.
        can_do_without = draft.carriage.has_history or (card is not None and not card.needs("km"))
        required = needs_position & (not can_do_without)
        located = locate(sites, country=options.country, geocoder=options.geocoder, required=required)
    except InputError as error:
        # A column that was ignored may hold the positions that are missing.
        clues = [Fault(each.code, each.message) for each in draft.warnings if each.code == "column-ignored"]
        raise InputError([*error.faults, *clues]) from None
    sites, settled = as_facilities(located.sites, sums_fixed_costs=draft.is_saved)
    warnings += [*located.warnings, *settled]
    warnings += short_lanes(sites, lanes, located.trusted_lon_lat) if has_given_km(lanes) else ()
    warnings += [router.warning] if isinstance(router, UnopenedRouter) else ()
    if known and _measures_alike(known.settings.geography, options):
        lanes = _with_known_km(sites, lanes, known, router)
    measured, gap_km = measure_with_gaps(sites, lanes, router, local_km=options.local_km, pace=options.pace)
    if draft.lanes is not None:
        measured = with_hours_by_km(measured, options.pace)
    warnings += doubtful_ways(sites, measured)
    problem = with_stored_km(Problem(draft, sites, measured, settings, router, tuple(warnings), router_by))
    if gap_km is not None:
        gaps = gap_warnings(problem, is_measurable(sites, lanes), gap_km)
        problem = replace(problem, warnings=(*warnings, *gaps))
    return _without_roadless_lanes(problem, has_warned=gap_km is not None) if card is None else problem


def _unused_pace(lanes: Lanes, options: Geography, saved: Geography) -> list[Notice]:
    if options.pace in (None, saved.pace):
        return []
    if options.km_source in STREET_SOURCES and not options.fill_gaps:
        return [Notice("pace-unused", f"{option('pace')} does not change the hours of street-level routes.")]
    if count := int(np.count_nonzero(~np.isnan(lanes.hours))):
        message = f"{option('pace')} does not change the hours that came with {counted(count, 'lane')}."
        return [Notice("pace-unused", f"{message} Empty them to have them estimated.")]
    return []


def _measures_alike(one: Geography, other: Geography) -> bool:
    return (one.local_km, one.pace) == (other.local_km, other.pace)


def _with_known_km(sites: Sites, lanes: Lanes, known: Problem, router: Router) -> Lanes:
    """Straight lines are quicker to measure than to find, and street routers have their own cache."""
    old = known.lanes
    if router.km_source != "builtin" or 2 * len(old) < len(lanes) or not len(old):
        return lanes
    row = known.sites.rows_of(sites.id)
    row[(known.sites.lon_lat[row] != sites.lon_lat).any(axis=1)] = -1
    origin, destination = row[lanes.origin], row[lanes.destination]
    at = np.where((origin >= 0) & (destination >= 0), old.pairs.find(origin, destination), -1)
    is_known = (at >= 0) & np.isnan(lanes.km) & (old.km_source[at] == KM_SOURCES.index("builtin"))
    if (given := known.draft.lanes) is not None:
        # A file may call its own figures built-in.
        is_known &= (
            given.take(~(np.isnan(given.km) & np.isnan(given.hours))).pairs.find(origin, destination) < 0
        )
    is_known &= np.isnan(lanes.hours)
    if lanes.has_modes or old.has_modes:
        is_known &= (lanes.mode == ROAD) & (old.mode[at] == ROAD)
    names = ("km", "km_source", "ferry_km", "hours")
    found: dict[str, Any] = {n: np.where(is_known, getattr(old, n)[at], getattr(lanes, n)) for n in names}
    return replace(lanes, **found)


def _is_unpriced(lanes: Lanes) -> Bools:
    no_cost, no_km = (np.isnan(distinct_part(values)) for values in (lanes.unit_cost, lanes.km))
    return column(no_cost & no_km if no_cost.any() else False, len(lanes), bool)


def _needs_position(sites: Sites, lanes: Lanes) -> Bools:
    needs = np.zeros(len(sites), dtype=bool)
    unpriced = _is_unpriced(lanes)
    if isinstance(lanes.pairs, PairGrid) and len(lanes) and distinct_part(unpriced).all():
        needs[lanes.pairs.rows] = needs[lanes.pairs.columns] = True
    elif distinct_part(unpriced).any():
        needs[lanes.origin[unpriced]] = needs[lanes.destination[unpriced]] = True
    return needs


def _without_roadless_lanes(problem: Problem, *, has_warned: bool) -> Problem:
    """A lane that nobody asked for by name goes quietly: if that leaves demand unmet, the plan says so."""
    roadless = _is_unpriced(problem.lanes)
    if not roadless.any():
        return problem
    remedy = "Give a km or a unit_cost"
    if len(required := np.flatnonzero(roadless & (problem.lanes.min_units > 0))):
        cause = f"No road was found for {problem.name_lanes(required)}, which must be used."
        raise InputError(Fault("no-road", cause, f"{remedy}."))
    warnings = problem.warnings
    if not has_warned and len(listed := _listed(problem, np.flatnonzero(roadless))):
        message = f"No road was found for {problem.name_lanes(listed)}. {remedy} to keep such a lane."
        ids = problem.sites.id[np.unique(problem.lanes.destination[listed])]
        warnings = (*warnings, Notice("no-road", message, tuple(ids)))
    return replace(problem, lanes=problem.lanes.take(~roadless), warnings=warnings)


def _listed(problem: Problem, lanes: Ints) -> Ints:
    if problem.draft.lanes is None:
        return lanes[:0]
    chosen = problem.lanes.take(lanes)
    is_listed = problem.draft.lanes.pairs.find(chosen.origin, chosen.destination) >= 0
    return np.asarray(lanes[is_listed & (chosen.mode == ROAD)])


def _check_sites(sites: Sites) -> None:
    """With several products, only a depot may leave its own open, and then it passes on any."""
    names, quantity = sites.name, sites.quantity
    if len(huge := np.flatnonzero(np.isfinite(quantity) & (quantity > LARGEST_NUMBER))):
        remedy = f"Give at most {LARGEST_NUMBER:g}."
        raise InputError(
            Fault("too-large", f"the quantity of {names[row]} is {quantity[row]:g}.", remedy, sites.cite(row))
            for row in huge
        )
    if sites.has_products and len(unnamed := np.flatnonzero((sites.product == "") & ~sites.is_depot)):
        cause, remedy = "has no product, and others do.", "Name its product."
        raise InputError(Fault("no-product", f"{names[r]} {cause}", remedy, sites.cite(r)) for r in unnamed)


def _without_unused_figures(sites: Sites) -> tuple[Sites, list[Notice]]:
    """A figure means nothing at a site of another role than it is declared for."""
    warnings = []
    for name, declared in SITE_FIGURES.items():
        if not declared.is_used(values := getattr(sites, name)):
            continue
        is_unused = declared.is_set(values) & ~np.isin(sites.role, declared.roles)
        if is_unused.any():
            sites = replace(sites, **{name: np.where(is_unused, declared.default, values)})
        if (is_unused := is_unused & (values != 0)).any():
            message = f"The {name} of {listing(list(sites.label[is_unused]))} was ignored: only a"
            message += f" {' or '.join(declared.roles)} has one."
            warnings.append(Notice("figure-ignored", message, tuple(sites.id[is_unused])))
    return sites, warnings


def _without_stock(sites: Sites, warnings: list[Notice]) -> tuple[Sites, list[Notice]]:
    if not (used := [name for name in STOCK_COLUMNS if distinct_part(getattr(sites, name)).any()]):
        return sites, warnings
    message = f"The {listing(used)} of the sites changed nothing: stock needs {option('periods')}."
    nothing: dict[str, Any] = dict.fromkeys(used, column(0.0, len(sites), float))
    return replace(sites, **nothing), [*warnings, Notice("figure-ignored", message)]
