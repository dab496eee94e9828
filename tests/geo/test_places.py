"""Names to places. Expected positions are common knowledge, to a tenth of a degree."""

import csv
import random
import unicodedata

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geotransport.geo.places import Match, Query, match_places, towns_in
from geotransport.model.names import fold

WARSAW, MUNICH, LODZ = (52.2, 21.0), (48.1, 11.6), (51.8, 19.5)
PARIS, PARIS_TX, SPRINGFIELD_IL = (48.9, 2.3), (33.7, -95.6), (39.8, -89.6)
NEWPORT, BRZEG = (51.6, -3.0), (50.9, 17.5)


def one(name, country="", region="", anchors=None):
    return match_places([Query(name, country, region)], anchors=anchors)[0]


def sheet(*names):
    return dict(zip(names, match_places([Query(name) for name in names]), strict=True))


def at(place, lat_lon):
    return place is not None and (place.lat, place.lon) == pytest.approx(lat_lon, abs=0.15)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Bielsko-Biała", "bielskobiala"),
        ("  ŁÓDŹ\u00a0", "lodz"),
        (unicodedata.normalize("NFD", "Kraków"), "krakow"),
        ("Gießen", "giessen"),
        ("İZMİR", "izmir"),
        ("Unit_Cost 2", "unitcost2"),
        ("L’Aquila", "laquila"),
        ("--", ""),
    ],
)
def test_fold(text, key):
    assert fold(text) == key


@pytest.mark.parametrize(
    ("names", "position"),
    [
        (
            "Warsaw|Warszawa|Warschau|Варшава|ВАРШАВА|Varsovie|00-001 Warszawa|Warszawa, 00-950, Polska",
            WARSAW,
        ),
        ("München|Muenchen|Munchen|MÜNCHEN|Monachium|D-80331 München|München (Bayern)", MUNICH),
        ("LODZ|łódź| Lodz ", LODZ),
        ("Zlocieniec", (53.5, 16.0)),
        ("bielsko biala|BielskoBiala|Bielsko - Biała", (49.8, 19.0)),
        ("東京|Tokio", (35.7, 139.7)),
        ("Αθήνα|ΑΘΗΝΑ", (38.0, 23.7)),
        ("St. Louis, MO|Saint Louis, Missouri|st louis mo", (38.6, -90.2)),
        ("St. Gallen|Sankt Gallen|9000 ST GALLEN", (47.4, 9.4)),
        ("St Etienne|Saint-Étienne|42000 Saint-Etienne Cedex 1", (45.4, 4.4)),
        ("Ft. Worth", (32.7, -97.3)),
        ("Gorzów Wlkp.", (52.7, 15.2)),
        (
            "Springfield, IL|Springfield IL 62701|Springfield, Illinois, USA|Springfield (Ill.)",
            SPRINGFIELD_IL,
        ),
        ("Paris|Paris, France|Paris France|75001 Paris|Paris (75)", PARIS),
        ("Paris, TX|Paris, Texas USA|Paris, US-TX", PARIS_TX),
        ("Salem, MA|Salem MA", (42.5, -70.9)),
        ("Frankfurt (Oder)|Frankfurt/Oder|Frankfurt an der Oder|Frankfurt a.d. Oder", (52.3, 14.6)),
        ("Frankfurt|Frankfurt/Main|Frankfurt a. M.", (50.1, 8.7)),
        ("Leeds LS1 4AP|Leeds, West Yorkshire|Leeds LS1|Leeds, UK", (53.8, -1.5)),
        ("1012 AB Amsterdam", (52.4, 4.9)),
        ("London, ON|London ON N6A 3K7|London, Canada", (43.0, -81.2)),
        ("Praha 4|110 00 Praha 1", (50.1, 14.4)),
        ("Washington, D.C.|Washington DC", (38.9, -77.0)),
        ("Newport, Isle of Wight", (50.7, -1.3)),
        ("Perth, WA", (-32.0, 115.9)),
    ],
)
def test_ways_to_write_a_town(names, position):
    for name in names.split("|"):
        assert at(one(name).place, position), name


@pytest.mark.parametrize(
    ("query", "position"),
    [
        (("Paris", "USA"), PARIS_TX),
        (("Springfield", "US", "il"), SPRINGFIELD_IL),
        (("Brzeg", "Polen", "woj. opolskie"), BRZEG),
        (("Brzeg", "", "PL-16"), BRZEG),
        (("Newport", "Wales"), NEWPORT),
        (("Perth", "Scotland"), (56.4, -3.4)),
        (("Essen", "", "NRW"), (51.5, 7.0)),
        (("Bergamo", "", "Lombardia"), (45.7, 9.7)),
        (("Bergamo", "IT", "BG"), (45.7, 9.7)),
        (("Nice", "FR", "6"), (43.7, 7.3)),
        (("Denver", "", "CO"), (39.7, -105.0)),
        (("Dover", "", "US-DE"), (39.2, -75.5)),
        (("San Juan", "US", "PR"), (18.5, -66.1)),
        (("Walvis Bay", "NA"), (-23.0, 14.5)),
        (("None", "IT"), (44.9, 7.5)),
    ],
)
def test_country_and_region_columns(query, position):
    assert at(one(*query).place, position)


@pytest.mark.parametrize(
    ("query", "says"),
    [
        (("Bialystokk",), 'no town is called "Bialystokk". Did you mean Białystok ('),
        (("15-001 Bialystokk, Poland",), 'no town in Poland is called "Bialystokk". Did you mean Białystok'),
        (("Warszwaa",), "Did you mean Warsaw"),
        (("Qwzxvik",), 'no town is called "Qwzxvik". Correct the name, or give lat and lon.'),
        (("Berlin", "Narnia"), 'no country is called "Narnia"'),
        (("Berlin", "DE", "Narnia"), 'no region called "Narnia"'),
        (("Paris, Narnia",), 'no region or country called "Narnia"'),
        (("Hamburg", "PL"), 'no town in Poland is called "Hamburg". Outside it there is Hamburg ('),
        (("Kraków", "PL", "Mazowieckie"), "Outside it there is Kraków ("),
        (("Cardiff", "Scotland"), "Outside it there is Cardiff (Wales, GB)"),
        (("Chicago, TX",), "Outside it there is Chicago (Illinois, US)"),
        (("NYC",), "Did you mean New York City"),
        (("KRK", "PL"), "Did you mean Kraków"),
        (("Store 101",), 'no town is called "Store 101"'),
        (("Depot 2",), 'no town is called "Depot 2"'),
        (("",), "is not the name of a town"),
    ],
)
def test_what_is_not_found_is_explained_and_never_guessed(query, says):
    match = one(*query)
    assert match.place is None
    assert says in match.problem


def test_accents_count():
    assert one("Münster").place.name == "Münster"
    assert one("Mâcon").place.country == "FR"
    assert one("Macon").place.country == "US"


def test_an_own_name_outranks_a_larger_city_with_that_alternate():
    # Santiago de Cuba, de los Caballeros and de Querétaro are all called Santiago too.
    assert one("Santiago").place.country == "CL"
    # Halle (Saale) is transliterated as Galle, and is over twice the size of the port.
    assert one("Galle").place.country == "LK"


def test_neighbours_settle_a_name():
    assert at(sheet("Cardiff", "Swansea", "Cwmbran", "Newport")["Newport"].place, NEWPORT)
    assert sheet("Providence", "Pawtucket", "Newport")["Newport"].place.region == "Rhode Island"


def test_anchors_settle_a_name_and_the_famous_namesake_is_the_rival():
    match = one("Paris", anchors=np.array([[-96.8, 32.8], [-95.3, 32.4], [-94.0, 33.4], [np.nan, 0]]))
    assert at(match.place, PARIS_TX)
    assert at(match.rival, PARIS)


def test_a_sheet_where_every_name_is_ambiguous():
    matches = sheet("Boston", "Cambridge", "Worcester", "Manchester", "Portland")
    assert {match.place.country for match in matches.values()} == {"US"}
    assert matches["Portland"].place.region == "Maine"


def test_wide_sheets_mean_the_big_cities():
    europe = sheet("Paris", "London", "Berlin", "Madrid", "Rome", "Vienna")
    assert [match.place.country for match in europe.values()] == ["FR", "GB", "DE", "ES", "IT", "AT"]
    assert not any(match.rival for match in europe.values())
    usa = sheet("Portland", "Columbus", "Boston", "Denver", "Miami", "Los Angeles", "Chicago")
    assert (usa["Portland"].place.region, usa["Columbus"].place.region) == ("Oregon", "Ohio")


def test_towns_on_two_continents():
    scotland, australia = ("Dundee", "Stirling", "Kirkcaldy"), ("Wollongong", "Gosford", "Maitland")
    matches = sheet(*scotland, *australia, "Hamilton", "Newcastle", "Perth")
    assert (matches["Hamilton"].place.country, matches["Newcastle"].place.country) == ("GB", "AU")
    # Either Perth would suit this sheet, so the user must see both.
    assert {matches["Perth"].place.country, matches["Perth"].rival.country} == {"GB", "AU"}


def test_a_close_call_has_a_rival_and_repeating_it_adds_no_confidence():
    alone = one("Springfield", "US")
    assert alone.rival not in (None, alone.place)
    assert set(match_places([Query(name, "US") for name in ("Springfield", "SPRINGFIELD") * 9])) == {alone}


def test_a_long_sheet_is_matched_well_in_any_order():
    towns = list(
        {fold(t.name): t for t in reversed(towns_in(-100, 30, -80, 45, min_population=8000))}.values()
    )
    assert len(towns) > 1000
    queries = [Query(town.name) for town in towns]
    matches = dict(zip(queries, match_places(queries), strict=True))
    assert np.mean([matches[Query(town.name)].place == town for town in towns]) > 0.9
    random.Random(0).shuffle(queries)
    assert match_places(queries) == [matches[query] for query in queries]


def test_every_one_of_many_unknown_names_is_reported():
    matches = match_places([Query(f"Qx{number}") for number in range(500)])
    assert all(f'"Qx{number}"' in match.problem for number, match in enumerate(matches))
    assert match_places([]) == []


PIECES = st.lists(
    st.sampled_from(["Paris", "TX", " ", ",", "(", "/", "75001", "4", "-", "\n", "東"]), max_size=7
)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.text(max_size=12) | PIECES.map("".join), st.sampled_from(["", " ", "US", "?"]), st.text(max_size=2))
def test_any_text_gives_a_place_or_a_problem(name, country, region):
    match = one(name, country, region)
    assert isinstance(match, Match)
    assert (match.place is None) == bool(match.problem)


def test_the_case_study_lies_in_poland(shared):
    with (shared / "paper" / "towns.csv").open(encoding="utf-8") as file:
        matches = sheet(*(row["name"] for row in csv.DictReader(file)))
    assert {match.place.country for match in matches.values()} == {"PL"}
    assert at(matches["Wesoła"].place, (52.25, 21.22))


@pytest.mark.parametrize(
    ("name", "lat_lon"),
    [
        ("Freiburg i. Br.", (48.0, 7.85)),
        ("Bad Homburg v.d.H.", (50.2, 8.6)),
        ("Bernau b. Berlin", (52.7, 13.6)),
    ],
)
def test_german_qualifiers_may_be_abbreviated(name, lat_lon):
    assert at(one(name).place, lat_lon)


def test_a_long_sheet_of_one_country_has_no_rivals_overseas():
    spanish = [town.name for town in towns_in(-9, 36, 3, 44, min_population=30_000) if town.country == "ES"]
    matches = sheet(*dict.fromkeys(spanish[:150]))
    assert at(matches["Córdoba"].place, (37.9, -4.8))
    assert [match.rival for match in matches.values() if match.rival and match.rival.lon < -30] == []


@pytest.mark.parametrize(
    ("names", "countries"),
    [
        (["Cambridge", "Boston", "Worcester", "Leeds", "Manchester", "Newcastle", "Hull"], {"GB"}),
        (["London", "Paris", "Berlin", "Madrid"], {"GB", "FR", "DE", "ES"}),
    ],
)
def test_a_sheet_is_split_between_countries_only_where_one_explains_it_worse(names, countries):
    assert {match.place.country for match in match_places([Query(name) for name in names])} == countries
