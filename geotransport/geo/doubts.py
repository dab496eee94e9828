"""Positions that look like mistakes. They are used as they stand, with a warning.

A wrong sign is nearly always a west or a south that lost its minus.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from geotransport.geo.places import Query, country_code, towns_in
from geotransport.geo.places.candidates import stated_areas
from geotransport.geo.places.gazetteer import gazetteer
from geotransport.geo.places.lookup import look_up
from geotransport.geo.places.nearby import km_from_areas, nearest_km, towns_near
from geotransport.model import terms
from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.names import fold
from geotransport.model.notices import Notice, listing
from geotransport.model.sites import Sites
from geotransport.model.sphere import chord_km, to_xyz

_MOST_NAMES_CHECKED = 30
_MOST_SIGNS_NAMED = 3
_FAR_KM = 150.0

_MIRRORS = np.array([(-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)])
_AT_TOWN_KM = 25.0
_ASTRAY_KM = 30.0
_REACH_KM = 100.0
_OTHER_CONTINENT_KM = 1000.0
_MOST_NAMES_MIRRORED = 500
_SAMPLE = 500


def doubt_positions(sites: Sites, queries: Sequence[Query]) -> Iterator[Notice]:
    rows = np.flatnonzero(sites.is_located)
    lon_lat = sites.lon_lat[rows]
    is_origin = np.asarray(~lon_lat.any(axis=1))
    is_given = np.asarray(sites.matched[rows] == "") & ~is_origin
    written = queries if len(rows) == len(sites) else [queries[site] for site in rows.tolist()]
    is_swapped = np.zeros(len(rows), dtype=bool)
    if (can_swap := is_given & (np.abs(lon_lat[:, 0]) <= 90)).any():
        is_swapped[can_swap] = _look_swapped(
            lon_lat[can_swap], [written[at] for at in np.flatnonzero(can_swap).tolist()]
        )
    signs = (
        _right_signs(lon_lat, written, is_given & ~is_swapped) if is_given.any() else np.ones_like(lon_lat)
    )
    is_signed = (signs < 0).any(axis=1)
    # Beside sites with the wrong sign, it is not the right ones that are far off.
    apart_km = _outlying_km(lon_lat * signs) * ~is_signed
    for at in np.flatnonzero(can_swap & (apart_km > 0)):
        swapped_km = np.linalg.norm(to_xyz(lon_lat) - to_xyz(lon_lat[[at], ::-1]), axis=1).min()
        is_swapped[at] |= swapped_km < apart_km[at] / 10

    yield from _wrong_signs(sites, rows[is_signed], signs[is_signed], int(is_given.sum()))
    for at in np.flatnonzero(is_origin | is_swapped | (apart_km > 0)):
        site, (lon, lat) = rows[at], lon_lat[at]
        if is_origin[at]:
            code = "zero-position"
            doubt = "is at 0, 0, in the Atlantic. Empty those cells to look it up by name"
        elif is_swapped[at]:
            code = "swapped-position"
            doubt = f"is at lat {lat:g}, lon {lon:g}. Its latitude and longitude look swapped"
        else:
            code = "far-from-others"
            found = f" was taken as {sites.matched[site]}, which" if sites.matched[site] else ""
            doubt = f"{found} is over {terms.length(apart_km[at], 0)} from every other site. Check it"
        yield Notice(code, f"{sites.cite(site)}: {sites.name[site]} {doubt.lstrip()}.", (sites.id[site],))


def _wrong_signs(sites: Sites, rows: Ints, signs: Floats, given_count: int) -> Iterator[Notice]:
    faults: dict[str, list[tuple[int, str]]] = {}
    for site, (lon_sign, lat_sign) in zip(rows.tolist(), signs.tolist(), strict=True):
        lat, lon = sites.lat[site], sites.lon[site]
        parts = [("latitude", "lat", lat)] * (lat_sign < 0) + [("longitude", "lon", lon)] * (lon_sign < 0)
        fault = ", and its ".join(
            f"{name} {'lacks its minus sign' if value > 0 else 'has a minus sign too many'}"
            for name, _, value in parts
        )
        right = ", ".join(f"{short} {-value:.8g}" for _, short, value in parts)
        message = (
            f"{sites.cite(site)}: {sites.name[site]} is at lat {lat:g}, lon {lon:g}. "
            f"It looks as if its {fault}: write {right}."
        )
        faults.setdefault(fault, []).append((site, message))
    for cases in faults.values():
        if len(cases) > _MOST_SIGNS_NAMED and 2 * len(cases) > given_count:
            ids = sites.id[[site for site, _ in cases]]
            others = listing([sites.label[site] for site, _ in cases[1:5]], total=len(cases) - 1)
            message = f"{cases[0][1]} So it is with {others}: check the whole column."
            yield Notice("wrong-sign-column", message, tuple(ids))
        else:
            yield from (Notice("wrong-sign", message, (sites.id[site],)) for site, message in cases)


def _look_swapped(lon_lat: Floats, queries: Sequence[Query]) -> Bools:
    """Far from where it should be, by its country or its name, and near it with the two exchanged."""
    swapped = lon_lat[:, ::-1]
    looks_swapped = np.zeros(len(queries), dtype=bool)
    countries = np.array([query.country for query in queries], dtype=object)
    for country in set(countries):
        code = country_code(country) or ""
        (group,) = np.nonzero(countries == country)
        stray = group[nearest_km(lon_lat[group], code) > _FAR_KM]
        if len(stray):
            looks_swapped[stray] = nearest_km(swapped[stray], code) < _AT_TOWN_KM

    for at in _named_at(swapped, queries):
        looks_swapped[at] |= np.linalg.norm(to_xyz(lon_lat[[at]]) - to_xyz(swapped[[at]])) > _FAR_KM
    return looks_swapped


def _named_at(lon_lat: Floats, queries: Sequence[Query]) -> Iterator[int]:
    """Those of the first few sites that lie at the town they are named after."""
    for at in np.flatnonzero(towns_near(lon_lat[:_MOST_NAMES_CHECKED], 2 * _AT_TOWN_KM)[0] >= 0).tolist():
        lon, lat = lon_lat[at]
        nearby = towns_in(lon - 0.2, lat - 0.2, lon + 0.2, lat + 0.2, min_population=0)
        if fold(queries[at].name) in {fold(place.name) for place in nearby}:
            yield at


def _outlying_km(lon_lat: Floats) -> Floats:
    """The distance to the nearest other place, where that is far beyond the network's spread; else 0."""
    places, place_of = np.unique(lon_lat, axis=0, return_inverse=True)
    if len(places) < 3:
        return np.zeros(len(lon_lat))
    points = to_xyz(places)
    next_km = np.asarray(KDTree(points).query(points, k=2)[0])[:, 1]
    spread_km = np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1))
    return np.asarray(np.where(next_km > max(1000.0, 4 * spread_km), next_km, 0.0)[place_of])


def _right_signs(lon_lat: Floats, queries: Sequence[Query], is_given: Bools) -> Floats:
    """A factor, 1 or -1, for each coordinate: -1 where the site's town, area or company lie in the mirror."""
    signs = np.ones_like(lon_lat)
    is_open = is_given.copy()
    for mirror in _MIRRORS:
        # A mirror that moves a site only a little tells nothing, and is covered by another if one part is 0.
        moves = (np.abs(lon_lat[:, mirror < 0]) > 0.1).all(axis=1)
        rows = np.flatnonzero(is_open & moves)
        town, km = towns_near(lon_lat[rows] * mirror, _REACH_KM)
        rows, town, km = rows[town >= 0], town[town >= 0], km[town >= 0]
        if not len(rows):
            continue
        points, written = lon_lat[rows], [queries[row] for row in rows.tolist()]
        verdict = _by_area(points, written, town, km)
        named = _by_name(points, mirror, written, town, km)
        verdict = np.where(named != 0, named, verdict)
        is_wrong = verdict > 0
        # Nobody types a minus by accident so often that company alone would show it.
        is_unsure = (verdict == 0) & (points[:, mirror < 0] > 0).all(axis=1)
        if is_unsure.any():
            is_wrong[is_unsure] = _by_company(
                lon_lat * signs, rows[is_unsure], mirror, km[is_unsure], is_open
            )
        signs[rows[is_wrong]] = mirror
        is_open[rows[is_wrong]] = False
    return signs


def _by_area(points: Floats, queries: Sequence[Query], town: Ints, mirrored_km: Floats) -> Ints:
    """1 where only the mirrored point is in the site's country and region, -1 where it is not, and 0 if unknown."""
    verdict = np.zeros(len(points), dtype=np.int64)
    groups: dict[tuple[str, str], list[int]] = {}
    for at, query in enumerate(queries):
        groups.setdefault((query.country, query.region), []).append(at)
    for (country, region), members in groups.items():
        group = np.array(members)
        # The region may be a sales region, so the country gets the first word.
        for areas in (stated_areas(Query("", country)), stated_areas(Query("", country, region))):
            if not areas or not len(group := group[verdict[group] == 0]):
                continue
            zones = frozenset.intersection(*(area.zones for area in areas))
            is_inside = np.isin(gazetteer().zone[town[group]], list(zones))
            if country and len(areas) == 1:
                verdict[group[~is_inside & (mirrored_km[group] < _AT_TOWN_KM)]] = -1
            if len(inside := group[is_inside]):
                given_km = km_from_areas(points[inside], zones)
                verdict[inside] = given_km > np.maximum(_ASTRAY_KM, 5 * mirrored_km[inside])
    return verdict


def _by_name(
    points: Floats, mirror: Floats, queries: Sequence[Query], town: Ints, mirrored_km: Floats
) -> Ints:
    """1 where the site's town is at the mirrored point, -1 where it is at the given one, and 0 if at neither."""
    data, verdict = gazetteer(), np.zeros(len(points), dtype=np.int64)
    rows = np.flatnonzero(mirrored_km < _AT_TOWN_KM).tolist()
    if len(rows) > _MOST_NAMES_MIRRORED:
        starts = {number: data.name(number)[:4].lower() for number in set(town[rows].tolist())}
        rows.sort(key=lambda at: queries[at].name[:4].lower() != starts[town.item(at)])
    for at in rows[:_MOST_NAMES_MIRRORED]:
        query = queries[at]
        if found := look_up(query) or (query.region and look_up(Query(query.name, query.country))):
            namesakes = to_xyz(data.lon_lat[[candidate.number for candidate in found.candidates]])
            given, mirrored = (
                chord_km(namesakes, to_xyz(p)).min() for p in (points[at], points[at] * mirror)
            )
            if mirrored < _AT_TOWN_KM and given > max(_AT_TOWN_KM, 4 * mirrored):
                verdict[at] = 1
            elif given < _AT_TOWN_KM:
                verdict[at] = -1
    return verdict


def _by_company(lon_lat: Floats, rows: Ints, mirror: Floats, mirrored_km: Floats, is_open: Bools) -> Bools:
    """Sites that are known by position alone: do they lie in the wilds or far off, and among towns in the mirror?"""
    points = lon_lat[rows]
    is_across = (lon_lat[:, mirror < 0] < 0).all(axis=1)
    is_alike = is_open & (lon_lat[:, mirror < 0] > 0).all(axis=1)
    given_km = np.minimum(towns_near(points, _REACH_KM)[1], 2 * _REACH_KM)
    is_stranded = (given_km > _ASTRAY_KM) & (given_km > 6 * mirrored_km)
    # A whole column: hardly a site is at a town, and nearly all would be.
    is_better = (mirrored_km < _AT_TOWN_KM / 2) & (given_km > mirrored_km)
    is_column = is_stranded.sum() >= 0.3 * is_alike.sum() and is_better.sum() >= 0.7 * is_alike.sum()
    if is_column and len(np.unique(points[is_better], axis=0)) >= 3:
        return np.ones(len(rows), dtype=bool)
    if not is_across.any() or is_alike.sum() > is_across.sum():
        return np.zeros(len(rows), dtype=bool)
    others = lon_lat[is_across]
    tree = KDTree(to_xyz(others[:: len(others) // _SAMPLE + 1]))
    apart_km, mirrored_apart_km = (np.asarray(tree.query(to_xyz(p))[0]) for p in (points, points * mirror))
    is_far = (apart_km > np.maximum(_OTHER_CONTINENT_KM, 4 * mirrored_apart_km)) & (
        given_km > np.maximum(mirrored_km, 3)
    )
    return np.asarray(is_far | (is_stranded & (mirrored_apart_km < apart_km)))
