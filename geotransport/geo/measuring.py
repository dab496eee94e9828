"""Give lanes their distances and hours, and warn where street-level roads fall short of the sites and the lanes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.geo.modes import router_by
from geotransport.geo.roads.paces import car_hours_by_km, set_pace
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Indices, Ints, column, distinct_part
from geotransport.model.lanes import KM_SOURCES, ROAD, Lanes
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.options import SERVERS, option
from geotransport.model.pairs import PairGrid
from geotransport.model.problem import Problem
from geotransport.model.routing import OFF_MAP_KM, Legs, PairRouter, Router
from geotransport.model.sites import Sites

_CELLS_AT_ONCE = 20_000_000
_MOST_SORTED = 20_000
MAX_STREET_LANES = 10_000_000

_FAR_KM = 0.5


def measure(sites: Sites, lanes: Lanes, router: Router, *, local_km: float, pace: str | None = None) -> Lanes:
    """Fill in each missing km whose two ends have a position, by its mode. It stays NaN where there is no way."""
    return measure_with_gaps(sites, lanes, router, local_km=local_km, pace=pace)[0]


def is_measurable(sites: Sites, lanes: Lanes) -> Bools:
    wanted = np.isnan(lanes.km)
    if not sites.is_located.all():
        wanted &= sites.is_located[lanes.origin] & sites.is_located[lanes.destination]
    return np.asarray(wanted)


def measure_with_gaps(
    sites: Sites, lanes: Lanes, router: Router, *, local_km: float, pace: str | None = None
) -> tuple[Lanes, Floats | None]:
    """Also the km from each site to the road that it was measured from, where the router tells."""
    wanted = is_measurable(sites, lanes)
    for mode in sorted(set(distinct_part(lanes.mode))):
        if (own := router_by(mode, router)) is not router:
            lanes = _measured(sites, lanes, wanted & (lanes.mode == mode), own, 0.0, pace)[0]
            wanted = wanted & (lanes.mode != mode)
    return _measured(sites, lanes, wanted, router, local_km, pace)


def _measured(
    sites: Sites, lanes: Lanes, wanted: Bools, router: Router, local_km: float, pace: str | None
) -> tuple[Lanes, Floats | None]:
    if not wanted.any():
        return lanes, None
    is_all = bool(wanted.all())
    chosen = lanes if is_all else lanes.take(wanted)
    source = column(KM_SOURCES.index(router.km_source), len(chosen), np.int8)
    gap_km = None
    if isinstance(router, PairRouter):
        legs = _legs(sites, chosen, router)
        km, ferry_km, gap_km = legs.km.round(3), legs.ferry_km.round(3), _gaps_km(sites, chosen, legs)
        hours = np.where(legs.is_filled, set_pace(legs.hours.copy(), km, pace), legs.hours.round(4))
        source = np.where(legs.is_filled, np.int8(KM_SOURCES.index("builtin")), source)
    else:
        km, ferry_km, car_hours = _route(sites, chosen, router)
        hours = set_pace(car_hours, km, pace)
    if local_km and (is_local := _is_local(sites, chosen)).any():
        km[is_local] = local_km
        if gap_km is None:
            hours[is_local] = hours_by_km(km[is_local], pace)
        source = np.where(is_local, np.int8(KM_SOURCES.index("given")), source)
    if (no_road := np.isnan(km)).any():
        source, ferry_km = np.where(no_road, np.int8(0), source), np.where(no_road, np.nan, ferry_km)
    if gap_km is None and chosen.has_modes:
        hours[chosen.mode != ROAD] = np.nan
    if not np.isnan(distinct_part(chosen.hours)).all():
        np.copyto(hours, chosen.hours, where=~np.isnan(chosen.hours))
    found: dict[str, Any] = {"km": km, "km_source": source, "ferry_km": ferry_km, "hours": hours}
    if not is_all:
        for name, values in found.items():
            found[name] = getattr(lanes, name).copy()
            found[name][wanted] = values
    return replace(lanes, **found), gap_km


def hours_by_km(km: Floats, pace: str | None) -> Floats:
    return set_pace(car_hours_by_km(km), km, pace)


def with_hours_by_km(lanes: Lanes, pace: str | None) -> Lanes:
    """Road lanes that came with a km and no hours. A table with no estimate in it gets none unasked."""
    if pace is None and not lanes.is_estimated.any():
        return lanes
    if not (lacks := np.isnan(lanes.hours) & ~np.isnan(lanes.km) & (distinct_part(lanes.mode) == ROAD)).any():
        return lanes
    hours = lanes.hours.copy()
    hours[lacks] = hours_by_km(lanes.km[lacks], pace)
    return replace(lanes, hours=hours)


def _legs(sites: Sites, lanes: Lanes, router: PairRouter) -> Legs:
    if len(lanes) > MAX_STREET_LANES:
        cause = f"{len(lanes):,} lanes need a street-level distance, and the limit is {MAX_STREET_LANES:,}."
        remedy = "List the lanes that matter in a table with from and to, or use the built-in roads."
        raise InputError(Fault("too-large", cause, remedy))
    lon_lat = sites.lon_lat
    return router.measure_pairs(lon_lat[lanes.origin], lon_lat[lanes.destination])


def _gaps_km(sites: Sites, lanes: Lanes, legs: Legs) -> Floats:
    gap_km = np.zeros(len(sites))
    np.fmax.at(gap_km, lanes.origin, legs.origin_gap_km)
    np.fmax.at(gap_km, lanes.destination, legs.destination_gap_km)
    return gap_km


def _is_local(sites: Sites, lanes: Lanes) -> Bools:
    _, place = np.unique(sites.lon_lat, axis=0, return_inverse=True)
    return np.asarray(place[lanes.origin] == place[lanes.destination])


def _route(sites: Sites, lanes: Lanes, router: Router) -> tuple[Floats, Floats, Floats]:
    """km and ferry km to the metre, and a car's hours.

    Few suppliers feed many depots, which serve the recipients: as one table, each depot would need a search.
    """
    if (
        not sites.is_depot.any()
        or (is_inbound := sites.is_depot[lanes.destination]).all()
        or not is_inbound.any()
    ):
        return _route_tier(sites, lanes, router)
    km, ferry_km, car_hours = found = [np.empty(len(lanes)) for _ in range(3)]
    for is_in_tier in (is_inbound, ~is_inbound):
        for whole, part in zip(found, _route_tier(sites, lanes.take(is_in_tier), router), strict=True):
            whole[is_in_tier] = part
    return km, ferry_km if ferry_km.any() else column(0.0, len(lanes), float), car_hours


def _route_tier(sites: Sites, lanes: Lanes, router: Router) -> tuple[Floats, Floats, Floats]:
    """A batch of origins is one slice of the lanes."""
    lon_lat, found = sites.lon_lat, dict[str, Floats]()
    for part, origins, destinations in _batches(lanes, len(sites)):
        (starts, row), (ends, place) = (_spots(sites, rows) for rows in (origins, destinations))
        table = router.measure(lon_lat[starts], lon_lat[ends])
        cells: slice | Ints = slice(None)
        # Lanes that share their ends, one for each product or mode, may be as many as the cells by chance.
        is_whole_table = table.km.size == len(origins) * len(destinations) == part.stop - part.start
        if lanes.pairs.has_repeats or not is_whole_table:
            cells = (row * len(ends))[lanes.origin[part]]
            cells += place[lanes.destination[part]]
        for name, values in vars(table).items():
            if values is not None and part.stop - part.start == len(lanes):
                found[name] = values.ravel()[cells]
            elif values is not None:
                found.setdefault(name, np.zeros(len(lanes)))[part] = values.ravel()[cells]
    km = found["km"].round(3, out=found["km"])
    # A straight line knows nothing of ferries.
    no_ferries = column(np.nan if router.km_source == "straight" else 0.0, len(lanes), float)
    car_hours = found["car_hours"] if "car_hours" in found else car_hours_by_km(km)
    return km, found.get("ferry_km", no_ferries), car_hours


def _spots(sites: Sites, rows: Ints | Indices) -> tuple[Ints | Indices, Ints]:
    """The rows to measure, as products and postcodes share positions; and each site's place among them."""
    place = np.zeros(len(sites), dtype=np.int64)
    if sites.has_products or len(rows) <= _MOST_SORTED:
        _, first, number = np.unique(
            sites.lon[rows] + 1j * sites.lat[rows], return_index=True, return_inverse=True
        )
        if len(first) < len(rows):
            place[rows] = number
            return rows[first], place
    place[rows] = np.arange(len(rows))
    return rows, place


def _batches(lanes: Lanes, site_count: int) -> Iterator[tuple[slice, Ints | Indices, Ints | Indices]]:
    """Runs of lanes, each with its distinct origins and destinations."""
    if isinstance(grid := lanes.pairs, PairGrid):
        width = len(grid.columns)
        for start in range(0, len(grid.rows), batch_size := max(1, _CELLS_AT_ONCE // width)):
            rows = grid.rows[start : start + batch_size]
            yield slice(start * width, (start + len(rows)) * width), rows, grid.columns
        return
    all_origins = _distinct(lanes.origin, site_count)
    batch_size = max(1, _CELLS_AT_ONCE // len(_distinct(lanes.destination, site_count)))
    for start in range(0, len(all_origins), batch_size):
        origins = all_origins[start : start + batch_size]
        part = slice(*np.searchsorted(lanes.origin, np.array([origins[0], origins[-1] + 1], dtype=np.int32)))
        yield part, origins, _distinct(lanes.destination[part], site_count)


def _distinct(rows: Indices, site_count: int) -> Ints:
    is_present = np.zeros(site_count, dtype=bool)
    is_present[rows] = True
    return np.flatnonzero(is_present)


def gap_warnings(problem: Problem, was_wanted: Bools, gap_km: Floats) -> Iterator[Notice]:
    """`was_wanted` marks the lanes that the router was asked for. `gap_km` is from each site to its road."""
    ids, lanes, options = problem.sites.id, problem.lanes, problem.settings.geography
    labels = problem.sites.label
    filling = "" if options.fill_gaps else f", or give {option('fill_gaps')} for built-in estimates"
    # The cache cannot tell that a server's map has changed.
    larger = "use a larger extract"
    if options.km_source in SERVERS:
        larger = "give the server a larger map and run `geotransport cache --clear`"
    if options.km_source == "ors":
        larger = larger.replace("map", "map or maximum_search_radius (2 km by default)")
    if (is_off := gap_km > OFF_MAP_KM).any():
        yield Notice(
            "off-the-map",
            f"Outside the map, or too far from any road on it to be routed: {listing(list(labels[is_off]))}. "
            f"Check the position, or {larger}{filling}.",
            tuple(ids[is_off]),
        )
    if (is_far := (gap_km > _FAR_KM) & ~is_off).any():
        named = listing(
            [
                f"{site} ({terms.length(km, 1)})"
                for site, km in zip(labels[is_far], gap_km[is_far], strict=True)
            ]
        )
        yield Notice(
            "far-from-road",
            f"Measured from a road some way off, and that gap is not counted: {named}. "
            "Check the position, and that the map covers it.",
            tuple(ids[is_far]),
        )
    if len(filled := np.flatnonzero(was_wanted & (lanes.km_source == KM_SOURCES.index("builtin")))):
        yield Notice(
            "gaps-filled",
            terms.say("Estimated over the built-in roads, in km and hours: {}.", problem.name_lanes(filled)),
            problem.ends_of(filled),
        )
    if len(lost := np.flatnonzero(was_wanted & np.isnan(lanes.km) & np.isnan(lanes.unit_cost))):
        yield Notice(
            "no-road",
            f"No road was found for {counted(len(lost), 'lane')}, which no plan will use: "
            f"{problem.name_lanes(lost)}. Give a km or a unit_cost{filling}.",
            problem.ends_of(lost),
        )
