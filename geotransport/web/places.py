"""Towns for the user to choose from."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from geotransport.geo.places import Place, Query, nearest_places
from geotransport.geo.places.candidates import find_candidates, stated_areas
from geotransport.geo.places.gazetteer import gazetteer
from geotransport.geo.places.keys import KINDS, KeyKind, name_key
from geotransport.geo.places.suggestions import Suggester
from geotransport.geo.postcodes.countries import countries_with
from geotransport.geo.postcodes.directory import find_postcode
from geotransport.geo.postcodes.forms import normalise_postcode, tidied
from geotransport.model.arrays import Floats, Ints
from geotransport.model.sphere import chord_km, to_xyz

_MOST_PLACES = 12
_NEAR_KM = 300
_LANDMARK_POPULATION = 30_000
Near = tuple[float, float] | None
"""As (lon, lat)."""


def places_called(name: str, country: str, near: Near) -> list[Place]:
    """Those of that name, the large and the near first; then those of nearly that name."""
    query = Query(name, country)
    return list(dict.fromkeys([*_named(query, near), *_similar(query, near)]))[:_MOST_PLACES]


def place_at(lon: float, lat: float) -> list[Place]:
    return nearest_places(np.array([[lon, lat]]))[0]


def choices_for(text: str, near: Near) -> list[dict[str, Any]]:
    """For a name, its first letters or a postcode. Each has a larger town nearby, to tell namesakes apart."""
    named, begun = _named(Query(text), near), _beginning(text, near)
    # While "Wars" is being typed, a village of that name is less likely than Warsaw.
    largest = max((place.population for place in named), default=0)
    leading = [place for place in begun[:3] if place.population > 20 * largest]
    places = dict.fromkeys(
        [*_at_postcode(text, near), *leading, *named, *begun, *_similar(Query(text), near)]
    )
    return [asdict(place) | {"near": _landmark(place)} for place in list(places)[: 2 * _MOST_PLACES]]


def _named(query: Query, near: Near) -> list[Place]:
    found = find_candidates(query)
    numbers = np.array([candidate.number for candidate in found], dtype=np.int64)
    ranked = _likeliest(numbers, np.array([candidate.fit for candidate in found]), near)
    return [*map(gazetteer().place, ranked[:_MOST_PLACES])]


def _similar(query: Query, near: Near) -> list[Place]:
    suggester = Suggester(np.array([near] if near else []).reshape(-1, 2))
    numbers = suggester.similar(query.name, stated_areas(query) or []) if query.name.strip() else []
    return [*map(gazetteer().place, numbers)]


def _likeliest(numbers: Ints, fit: Floats, near: Near) -> list[int]:
    odds = fit * (gazetteer().population[numbers] + 500)
    if near and len(numbers):
        odds /= 1 + (_km_from(gazetteer().lon_lat[numbers], near) / _NEAR_KM) ** 2
    return [*map(int, numbers[np.argsort(-odds, kind="stable")])]


def _km_from(lon_lat: Floats, point: tuple[float, float]) -> Floats:
    return chord_km(to_xyz(lon_lat), to_xyz(np.array([point]))[0])


def _beginning(text: str, near: Near) -> list[Place]:
    key = name_key(text)
    entries = np.array(gazetteer().towns.starting(key, range(1, 20)) if len(key) > 1 else [], dtype=np.int64)
    numbers, kinds = np.divmod(entries, KINDS)
    is_known = (kinds == KeyKind.ALTERNATE) & (gazetteer().population[numbers] > 10 * _LANDMARK_POPULATION)
    numbers = np.unique(numbers[(kinds == KeyKind.OWN) | is_known])
    return [*map(gazetteer().place, _likeliest(numbers, np.ones(len(numbers)), near)[:_MOST_PLACES])]


def _at_postcode(text: str, near: Near) -> list[Place]:
    code, places = tidied(text), []
    for country in countries_with(code) if any(map(str.isdigit, code)) else ():
        if spot := find_postcode(normalise_postcode(code, country), country):
            (town,), _ = nearest_places(np.array([[spot.lon, spot.lat]]), country=country)
            places.append(replace(town, name=f"{code} {town.name}", lon=spot.lon, lat=spot.lat, population=0))
    return sorted(
        places, key=lambda place: _km_from(np.array([[place.lon, place.lat]]), near)[0] if near else 0
    )


def _landmark(place: Place) -> str | None:
    if place.population >= _LANDMARK_POPULATION:
        return None
    numbers = np.flatnonzero(gazetteer().population >= _LANDMARK_POPULATION)
    km = _km_from(gazetteer().lon_lat[numbers], (place.lon, place.lat))
    return f"{km.min():,.0f} km from {gazetteer().place(int(numbers[km.argmin()])).name}"
