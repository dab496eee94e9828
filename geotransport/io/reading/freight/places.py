"""Find the places of a history, and see which of its ways of writing one are the same place."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geotransport.geo.locating import Located, locate
from geotransport.geo.measuring import measure
from geotransport.geo.places.areas import country_area
from geotransport.geo.places.gazetteer import gazetteer
from geotransport.geo.postcodes.towns import namesakes
from geotransport.geo.routers import router_for
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.model.arrays import Bools, Floats, Ints, distinct_part, numbered
from geotransport.model.freight.history import History, Lines
from geotransport.model.lanes import Lanes
from geotransport.model.names import fold
from geotransport.model.notices import Notice, listing
from geotransport.model.options import Geography
from geotransport.model.sites import Sites
from geotransport.model.sphere import chord_km, great_circle_km, to_xyz

_PLACING = ("lat", "lon", "postcode", "town", "region", "country", "address")
_SAME_PLACE_KM = 30
_TOWN = 5000
_MOST_OF_A_KIND = 5


@dataclass(frozen=True, eq=False)
class Placed:
    """A history whose places are distinct and located, where they can be. Each has a name."""

    history: History
    listed: Ints
    """For each place, a row of the user's own sites, or -1."""
    has_name: Bools
    is_named: Bools
    """Whether it is a site, and not just a town or a postcode."""
    not_found: dict[int, str]
    """Why, for each place that has no position."""


def placed(history: History, own: Sites, geography: Geography, report: Report) -> Placed:
    places, listed = _with_own_sites(history.places, own)
    places = _with_countries_placed(_with_namesakes_details(places), report)
    has_name = places.name != ""
    names = [
        name or " ".join(filter(None, parts)) or country or f"{lat:.5f}, {lon:.5f}"
        for name, *parts, country, lat, lon in zip(
            places.name, places.postcode, places.town, places.country, places.lat, places.lon, strict=True
        )
    ]
    seen = Counter[str]()
    row_of = {}
    for row, name in enumerate(names):
        seen[name] += 1
        row_of[name if seen[name] == 1 else f"{name} [{seen[name]}]"] = row
    places = replace(places, id=np.array(list(row_of), dtype=object), name=np.array(names, dtype=object))
    found = (
        Located(places, ())
        if _are_only_labels(places, history.kept, geography)
        else locate(
            places,
            country=geography.country,
            geocoder=geography.geocoder,
            required=np.zeros(len(places), dtype=bool),
        )
    )
    places, problems = found.sites, {}
    for notice in (each for each in found.warnings if each.code == "not-located"):
        problems[row_of[notice.sites[0]]] = notice.message.removesuffix(
            " Its lanes need no position, but the map does."
        )
    _pass_on([each for each in found.warnings if each.code != "not-located"], report)

    same = _same_places(places, listed, has_name, history.lines)
    kept, number = np.unique(same, return_inverse=True)
    ends = {end: np.append(number, -1)[getattr(history.lines, end)] for end in ("origin", "destination")}
    history = replace(
        history,
        places=replace(places, id=np.append(own.id, "")[listed]).take(kept),
        lines=replace(history.lines, **ends),
    )
    is_named = (listed >= 0)[kept] | (has_name[kept] & ~_is_just_a_town(history))
    return Placed(
        history,
        listed[kept],
        has_name[kept],
        is_named,
        {int(number[place]): why for place, why in problems.items()},
    )


def _are_only_labels(places: Sites, lines: Lines, geography: Geography) -> bool:
    """Whether the km are all given, and most names are no towns. Hub and Store are villages somewhere."""
    has_details = any(
        (getattr(places, name) != "").any() for name in ("postcode", "town", "address", "country")
    )
    if (
        geography.country
        or geography.geocoder
        or has_details
        or places.is_located.any()
        or np.isnan(lines.km).any()
    ):
        return False
    towns = [any(town.population >= _TOWN for town in namesakes(name, "")) for name in places.name[:200]]
    return 2 * sum(towns) < len(towns)


def with_km(shipments: Lines, places: Sites, geography: Geography) -> Lines:
    """Each has the km that it came with, or else is measured by its mode."""
    km, router = shipments.km.copy(), router_for(geography)
    for mode in set(distinct_part(shipments.mode)):
        lacks = np.flatnonzero(np.isnan(km) & (shipments.mode == mode))
        origin, destination = shipments.origin[lacks], shipments.destination[lacks]
        first, pair = numbered(origin * len(places) + destination)
        lanes = Lanes.create(origin[first], destination[first], mode=mode)
        km[lacks] = measure(places, lanes, router, local_km=geography.local_km).km[pair]
    return replace(shipments, km=km)


def _apart_km(places: Sites, one: Ints, other: Ints) -> Floats:
    xyz_km = to_xyz(places.lon_lat)
    return great_circle_km(xyz_km[one], xyz_km[other])


def _with_own_sites(places: Sites, own: Sites) -> tuple[Sites, Ints]:
    """A place that the table of sites lists is where that says, if it says."""
    index, listed = SiteIndex(own), np.full(len(places), -1)
    is_country = _is_just_a_country(places)
    for row in range(len(places) if len(own) else 0):
        found = index.find(places.name[row]) if places.name[row] else []
        # Sites that are listed by their town or postcode alone answer to it.
        written = [] if places.name[row] else list(filter(None, (places.postcode[row], places.town[row])))
        written += [places.country[row]] if is_country[row] else []
        found = found or [
            site
            for text in written
            for site in index.find(text)
            if fold(own.name[site]) == fold(text) and not own.candidate[site]
        ]
        for detail in ("postcode", "town"):
            found = [
                site
                for site in found
                if fold(getattr(own, detail)[site]) == fold(getattr(places, detail)[row])
            ] or found
        listed[row] = min(found, key=lambda site: own.candidate[site], default=-1)
    if not (rows := np.flatnonzero(listed >= 0)).size:
        return places, listed
    says_where = own.is_located | (own.postcode != "") | (own.town != "") | (own.address != "")
    columns: dict[str, Any] = {name: getattr(places, name).copy() for name in (*_PLACING, "name")}
    for name, values in columns.items():
        chosen = rows if name == "name" else rows[says_where[listed[rows]]]
        values[chosen] = getattr(own, name)[listed[chosen]]
    columns["country"][rows] = np.where(
        own.country[listed[rows]] != "", own.country[listed[rows]], places.country[rows]
    )
    return replace(places, **columns), listed


def _with_namesakes_details(places: Sites) -> Sites:
    """A site that is only named on one side, and spelt out on the other."""
    is_bare = ~places.is_located & (places.postcode == "") & (places.town == "") & (places.address == "")
    spelt_out = defaultdict[str, list[int]](list)
    for row in np.flatnonzero(~is_bare & (places.name != "")).tolist() if is_bare.any() else ():
        spelt_out[places.name[row].casefold()].append(row)
    source = np.arange(len(places))
    for row in np.flatnonzero(is_bare).tolist() if spelt_out else ():
        rows = spelt_out.get(places.name[row].casefold(), [])
        if (
            len(
                {
                    (places.postcode[each], places.town[each].casefold(), str(places.lat[each]))
                    for each in rows
                }
            )
            == 1
        ):
            source[row] = rows[0]
    details: dict[str, Any] = {name: getattr(places, name)[source] for name in _PLACING}
    return replace(places, **details)


def _is_just_a_country(places: Sites) -> Bools:
    details = (places.name, places.postcode, places.town, places.region, places.address)
    return np.asarray(
        ~places.is_located & (places.country != "") & np.all([each == "" for each in details], axis=0)
    )


def _with_countries_placed(places: Sites, report: Report) -> Sites:
    """Export figures often say no more than the country."""
    lat, lon, taken = places.lat.copy(), places.lon.copy(), {}
    for row in np.flatnonzero(_is_just_a_country(places)).tolist():
        if area := country_area(places.country[row]):
            data = gazetteer()
            town = data.place(
                int(np.where(np.isin(data.zone, list(area.zones)), data.population, -2).argmax())
            )
            lat[row], lon[row], taken[area.name] = town.lat, town.lon, town.name
    if taken:
        report.warn(
            "country-as-place",
            "An end that is only a country was put at its largest town, so its km are rough: "
            f"{listing([f'{country} at {town}' for country, town in taken.items()], 5)}. "
            "A table of sites can put it elsewhere.",
        )
    return replace(places, lat=lat, lon=lon)


def _same_places(places: Sites, listed: Ints, has_name: Bools, lines: Lines) -> Ints:
    """For each, the first that is the same."""
    first, keys = dict[object, int](), list[object]()
    for row, spot in enumerate(map(str, places.lon_lat.round(4).tolist())):
        label = places.name[row] if has_name[row] or not places.postcode[row] else places.postcode[row]
        keys.append(int(listed[row]) if listed[row] >= 0 else (has_name[row], fold(label) or label, spot))
    same = np.array([first.setdefault(key, row) for row, key in enumerate(keys)], dtype=np.int64)
    # One side may place a site by its town, and the other by its postcode.
    sides = [np.unique(same[ends[ends >= 0]]) for ends in (lines.origin, lines.destination)]
    counts = [Counter(map(str.casefold, places.name[side[has_name[side]]])) for side in sides]
    only = [
        {
            places.name[row].casefold(): row
            for row in side
            if has_name[row] and count[places.name[row].casefold()] == 1
        }
        for side, count in zip(sides, counts, strict=True)
    ]
    for name in only[0].keys() & only[1].keys():
        sender, receiver = only[0][name], only[1][name]
        if (
            listed[sender] == listed[receiver]
            and _apart_km(places, np.array([sender]), np.array([receiver]))[0] <= _SAME_PLACE_KM
        ):
            same[same == receiver] = sender
    return same


def _is_just_a_town(history: History) -> Bools:
    """Asked only of those that both send and receive."""
    places, lines = history.places, history.lines
    is_town = np.zeros(len(places), dtype=bool)
    for row in np.intersect1d(lines.origin[lines.origin >= 0], lines.destination).tolist():
        name = places.name[row]
        if fold(name) in (
            fold(places.town[row]),
            fold(places.postcode[row]),
            fold(f"{places.postcode[row]} {places.town[row]}"),
        ):
            is_town[row] = True
        elif places.is_located[row]:
            is_town[row] = _has_town_near(name, places.lon_lat[row])
    return is_town


def _has_town_near(name: str, lon_lat: Floats) -> bool:
    if not (towns := [(town.lon, town.lat) for town in namesakes(name, "")]):
        return False
    return bool(chord_km(to_xyz(np.array(towns)), to_xyz(lon_lat[None])).min() <= _SAME_PLACE_KM)


def _pass_on(notices: list[Notice], report: Report) -> None:
    """A year of addresses may raise thousands of doubts."""
    seen = Counter[str]()
    for notice in notices:
        seen[notice.code] += 1
        if seen[notice.code] <= _MOST_OF_A_KIND:
            report.warn(notice.code, notice.message)
    for code, count in seen.items():
        if count > _MOST_OF_A_KIND:
            report.warn(
                code,
                f"{count - _MOST_OF_A_KIND:,} more places of the history raise a doubt of the kind {code}.",
            )
