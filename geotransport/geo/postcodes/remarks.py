"""What the user is told of postcodes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from geotransport.errors import Fault
from geotransport.geo.places import Place
from geotransport.geo.places.areas import country_area
from geotransport.geo.places.gazetteer import gazetteer
from geotransport.geo.postcodes.countries import countries_with
from geotransport.geo.postcodes.directory import Fit, Spot, directory, postal_system
from geotransport.geo.postcodes.placing import Placement
from geotransport.geo.postcodes.towns import apart_km
from geotransport.model import terms
from geotransport.model.notices import Notice, counted, listing
from geotransport.model.options import option
from geotransport.model.sites import Sites
from geotransport.model.sphere import to_xyz

_MOST_NAMED = 20


def postcode_fault(sites: Sites, row: int, placement: Placement, town_problem: str) -> Fault:
    """For a site that neither its postcode nor its town could place."""
    code, country = placement.written.code, placement.written.country
    if country:
        cause = f"{_unknown(placement)}{f', and {town_problem}' if placement.has_town else '.'}"
        remedy = "" if placement.has_town else "Correct it, or give a town, or lat and lon."
        return Fault("place-not-found", cause, remedy, sites.cite(row), code)
    cause = f'the country of postcode "{code}" is not plain from the sheet.'
    remedy = f"Add a column country, or give {option('country', 'COUNTRY')}."
    return Fault("country-needed", cause, remedy, sites.cite(row), code)


def with_choices(fault: Fault) -> Fault:
    """Name the largest countries that have the code. That reads them all, so it is done only for what is shown."""
    areas = map(country_area, countries_with(str(fault.value)) if fault.code == "country-needed" else ())
    names = [area.name for area in sorted(filter(None, areas), key=lambda area: -area.population)]
    return replace(fault, cause=f"{fault.cause} There is one in {listing(names, 6)}.") if names else fault


def postcode_warnings(sites: Sites, used: Mapping[int, Placement], presumed_country: str) -> Iterator[Notice]:
    """`sites` are located, and `used` holds those that a postcode placed, or should have."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row, each in used.items():
        country, spot = each.written.country, each.spot
        if country and not postal_system(country):
            groups["postcode-unused", country].append(row)
        elif spot is None or spot.fit is Fit.NEAREST_PREFIX:
            groups["postcode-unknown", ""].append(row)
        elif spot.fit is not Fit.EXACT and not each.town:
            groups[spot.fit.name, spot.country].append(row)
        if each.rival:
            groups["postcode-disagrees", ""].append(row)
        if each.written.is_in_name and not each.written.town:
            groups["name-as-postcode", ""].append(row)
    if presumed_country:
        message = f"The postcodes were taken to be in {_name(presumed_country)}, which has the most of them."
        yield Notice("country-presumed", f"{message} Confirm it with {option('country', presumed_country)}.")
    for (kind, country), rows in groups.items():
        if kind in ("postcode-unknown", "postcode-disagrees"):
            yield from _one_by_one(kind, sites, rows, used)
            continue
        names = listing(list(sites.label[rows[:4]]), 4, total=len(rows))
        if kind == "postcode-unused":
            message = f"No postcodes are known for {_name(country)}, so these were placed by town: {names}."
        elif kind == "name-as-postcode":
            message = (
                f"These names were taken as postcodes: {names}. If they are, head their column postcode."
            )
        else:
            spots = [spot for row in rows if (spot := used[row].spot)]
            kind, message = "postcode-coarse", f"{_coarseness(spots)}: {names}. For more, give lat and lon."
        yield Notice(kind, message, tuple(sites.id[rows]))


def _one_by_one(kind: str, sites: Sites, rows: list[int], used: Mapping[int, Placement]) -> Iterator[Notice]:
    is_unknown = kind == "postcode-unknown"
    for row in rows[:_MOST_NAMED]:
        what = (_fallen_back if is_unknown else _disagreement)(used[row], sites.matched[row])
        yield Notice(kind, f"{sites.cite(row)}: {what}", (sites.id[row],))
    if rest := rows[_MOST_NAMED:]:
        what = (
            "an unknown postcode" if is_unknown else "a postcode that lies elsewhere than the town or region"
        )
        names = listing(list(sites.label[rest[:8]]), total=len(rest))
        yield Notice(kind, f"Also with {what}, {counted(len(rest), 'site')}: {names}.", tuple(sites.id[rest]))


def _fallen_back(placement: Placement, matched: str) -> str:
    spot = placement.spot
    if spot is None or placement.town:
        return f"{_unknown(placement)}, so the town was used: {matched}. Check the postcode."
    return (
        f"{_unknown(placement)}, so the middle of those that start alike was used: {matched}. "
        f"They lie up to about {_km(spot.radius_km)} from there. Check the postcode."
    )


def _disagreement(placement: Placement, matched: str) -> str:
    rival, spot = placement.rival, placement.spot
    if isinstance(rival, Place) and spot:
        other = f'"{placement.written.town}" is {_km(apart_km(spot, rival))} from there ({rival.label})'
    else:
        other = f'that is not in "{rival}"'
    return f"postcode {placement.code} was used ({matched}), but {other}. Correct one of them."


def _unknown(placement: Placement) -> str:
    code, country = placement.written.code, placement.written.country
    if not country:
        return f'the country of postcode "{code}" is not plain'
    if not postal_system(country):
        return f'postcode "{code}" cannot be looked up, as none are known for {_name(country)}'
    return f'postcode "{code}" is not known in {_name(country)}'


def _coarseness(spots: list[Spot]) -> str:
    fit, country = spots[0].fit, spots[0].country
    if fit is Fit.ZONE:
        spread = _km(float(np.median([spot.radius_km for spot in spots])))
        return f"Placed in the middle of a zone of postcodes, which typically reaches {spread} from there"
    centres = to_xyz(np.unique(directory(country).lon_lat, axis=0))
    gaps_km = np.asarray(KDTree(centres).query(to_xyz(np.array([(s.lon, s.lat) for s in spots])), k=2)[0])[
        :, 1
    ]
    typical, widest = _km(float(np.median(gaps_km))), _km(float(gaps_km.max()))
    spacing = typical if typical == widest else f"typically {typical}, and at most {widest},"
    if fit is Fit.FIRST_PART:
        known, centre = "the first part of a postcode", "district"
    else:
        known, centre = "the first postcode of each town", "town"
    return f"{_name(country)}: only {known} is known. Placed at the centre of the {centre}, {spacing} from the next"


def _km(km: float) -> str:
    return f"{max(terms.distance(km), 1):,.0f} {terms.symbol()}"


def _name(country: str) -> str:
    return gazetteer().country_names.get(country, country)
