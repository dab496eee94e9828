"""Rate cards as long tables. Every expected charge is worked out by hand, or row by row in the test."""

import csv
import gzip
import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geotransport as gt

ONE = "from,to,km,kg,units\nWorks,Shop,200,500,4"
PLACED = "from,from_lat,from_lon,to,to_lat,to_lon,to_postcode,to_region,to_country,km,kg"


@pytest.fixture
def priced(write_csv):
    def price(history, *cards, **options):
        paths = [write_csv(card, f"card{number}.csv") for number, card in enumerate(cards, 1)]
        return gt.price(write_csv(history, "history.csv"), *paths, **options).to_dict()

    return price


def charges(document):
    return [each["charge"] for each in document["shipments"]]


def rules(document):
    return [each["rule"] for each in document["shipments"]]


def warned(document, code):
    return " ".join(each["message"] for each in document["warnings"] if each["code"] == code)


def loads(measure, *values):
    others = {"km": "kg", "kg": "km", "units": "km"}[measure]
    return "\n".join([f"from,to,{others},{measure}", *(f"Works,Shop,10,{value}" for value in values)])


@pytest.mark.parametrize(
    ("per", "charge"),
    {
        "shipment": 3, "unit": 12, "kg": 1500, "100kg": 15, "t": 1.5, "km": 600, "unit-km": 2400, "t-km": 300,
        "per 100 kg": 15, "EUR/t": 1.5, "tkm": 300, "Sendung": 3, "paleta": 12, "aux 100 kg": 15, "tonelada": 1.5,
        "lb": 3306.93, "cwt": 33.07, "mile": 372.82,
    }.items(),
)  # fmt: skip
def test_a_price_is_multiplied_by_what_it_is_per(priced, per, charge):
    assert charges(priced(ONE, f"price,per\n3,{per}")) == pytest.approx([charge], abs=0.005)


@pytest.mark.parametrize("measure", ["km", "kg", "units"])
def test_both_ends_of_a_band_are_inside_and_the_lower_band_wins(priced, measure):
    card = f"{measure}_from,{measure}_to,price,per\n50,100,7,shipment\n10,50,9,shipment"
    found = priced(loads(measure, 9, 10, 50, 51, 100, 101), card)
    assert charges(found) == [None, 9, 9, 7, 7, None]
    assert rules(found) == [None, 3, 3, 2, 2, None]
    assert (found["unpriced"], found["total"]) == ([2, 7], 32)


def test_whatever_lies_on_the_edge_of_a_band_in_miles_is_inside_it(cli, priced, write_csv):
    edges = [*range(1, 500, 3), 12.34, 999.9]
    card = "\n".join(["miles_to,price,per", *(f"{miles},{miles},shipment" for miles in edges)])
    lanes = [f"Works,Shop {n},{miles}" for n, miles in enumerate(edges)]
    history = "\n".join(["from,to,miles,units", *(f"{lane},1" for lane in lanes)])
    assert charges(priced(history, card)) == edges
    sites = ["name,supply,demand", "Works,999,", *(f"Shop {n},,1" for n in range(len(edges)))]
    tables = "\n".join(sites), "\n".join(["from,to,miles", *lanes]), card
    assert [flow["cost"] for flow in cli("solve", *map(write_csv, tables), "--json").json["flows"]] == edges


def test_the_lowest_km_to_comes_before_the_lowest_kg_to(priced):
    card = "km_to,kg_to,price,per\n900,500,1,shipment\n300,2000,2,shipment\n300,1000,3,shipment"
    assert charges(priced(ONE, card)) == [3]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Weight from (lb),Weight to (lb),Rate,Basis", "1000,1200,7,shipment"),
        ("Weight from (t),Weight to (t),Rate,Basis", "0.4,0.6,7,shipment"),
        ("lbs_from,lbs_to,price,per", "1000,1200,7,shipment"),
        ("From miles,To miles,price,per", "100,130,7,shipment"),
        ("Min weight kg,Max weight kg,price,per", "400,600,7,shipment"),
        ("Gewicht von,Gewicht bis,Preis,je", "400,600,7,Sendung"),
        ("Waga od,Waga do,Stawka,Za", "400,600,7,przesyłkę"),
        ("Poids min,Poids max,Prix,Par", "400,600,7,envoi"),
        ("Peso desde,Peso hasta,Precio,Por", "400,600,7,envío"),
    ],
)
def test_bands_under_other_headers_and_units(priced, header, row):
    history = f"{ONE}\nWorks,Shop,110,1100,4"
    assert charges(priced(history, f"{header}\n{row}")) == [7, None]


def test_a_band_may_have_its_unit_in_its_cells(priced):
    card = "weight to,price,per\n500 kg,1,shipment\n2 t,2,shipment"
    assert charges(priced(loads("kg", 500, 2000, 2001), card)) == [1, 2, None]


def test_the_narrowest_destination_wins_whatever_it_costs(priced):
    card = "to,price,per\n,1,shipment\nDE,2,shipment\nBayern,3,shipment\n8*,4,shipment\n80*,5,shipment\nShop,6,shipment"
    rows = [
        "Shop,48.14,11.57,80331,Bayern,DE",
        "Other,48.14,11.57,80331,Bayern,DE",
        "Swabia,48.37,10.90,86150,Bayern,DE",
        "Franconia,49.45,11.08,90402,Bayern,DE",
        "Saxony,51.05,13.74,01067,Sachsen,DE",
        "Tyrol,47.27,11.39,6020,Tirol,AT",
    ]
    history = "\n".join([PLACED, *(f"Works,50,9,{row},100,1" for row in rows)])
    assert charges(priced(history, card)) == [6, 5, 4, 3, 2, 1]


def test_the_destination_counts_before_the_origin_and_both_before_the_bands(priced):
    card = "from,to,km_to,price,per\n,,200,1,kg\nWorks,,300,2,kg\n,Shop,400,3,kg\nMill,Shop,,4,kg"
    history = "from,to,km,kg\nMill,Stall,9,1\nWorks,Stall,9,1\nWorks,Shop,9,1\nMill,Shop,9,1"
    assert charges(priced(history, card)) == [1, 2, 3, 4]


def test_a_prefix_keeps_its_leading_zero(priced):
    history = f"{PLACED}\nW,50,9,A,51.05,13.74,01067,,DE,9,1\nW,50,9,B,52.52,13.38,10117,,DE,9,1"
    assert charges(priced(history, "to,price,per\n01*,1,shipment\n10*,2,shipment")) == [1, 2]


@pytest.mark.parametrize("column", ["to_postcode", "Destination ZIP", "PLZ"])
def test_a_short_code_in_a_column_of_postcodes_is_a_prefix(priced, column):
    history = f"{PLACED}\nW,50,9,A,51.05,13.74,01067,,DE,9,1\nW,50,9,B,52.52,13.38,10117,,DE,9,1"
    assert charges(priced(history, f"{column},price,per\n01,1,shipment\n10,2,shipment")) == [1, 2]


def test_a_country_column_beside_the_prefixes_tells_them_apart(priced):
    rows = ["A,48.14,11.57,80331,,DE", "B,49.89,2.30,80000,,FR", "C,48.86,2.35,75001,,FR"]
    history = "\n".join([PLACED, *(f"W,50,9,{row},9,1" for row in rows)])
    card = "to_country,to_postcode,price,per\nDE,80*,1,shipment\nFR,80*,2,shipment\nFR,,3,shipment"
    assert charges(priced(history, card)) == [1, 2, 3]


def test_the_cheapest_carrier_is_taken_unless_the_shipment_names_one(priced):
    card = "carrier,price,per\nFlat,100,shipment\nScale,1,kg"
    history = "from,to,km,kg,carrier\nW,S,9,50,\nW,S,9,150,\nW,S,9,50,FLAT\nW,S,9,150,Scale\nW,S,9,50,Third"
    found = priced(history, card)
    assert charges(found) == [50, 100, 100, 150, None]
    assert rules(found) == [3, 2, 2, 3, None]


def test_of_two_cards_the_cheaper_is_taken_and_named(priced):
    found = priced(loads("kg", 50, 150), "price,per\n100,shipment", "price,per\n1,kg")
    assert [(each["charge"], each["rule_source"]) for each in found["shipments"]] == [
        (50, "card2.csv"),
        (100, "card1.csv"),
    ]


def test_two_cards_that_name_no_carrier_also_price_a_shipment_that_does(priced):
    history = "from,to,km,kg,carrier\nW,S,9,50,Acme\nW,S,9,150,Acme"
    assert charges(priced(history, "price,per\n100,shipment", "price,per\n1,kg")) == [50, 100]


def test_an_empty_mode_is_road(priced):
    history = "from,to,km,kg,mode\nW,S,9,1,\nW,S,9,1,Truck\nW,S,9,1,Bahn\nW,S,9,1,air"
    assert charges(priced(history, "mode,price,per\n,5,shipment\nrail,3,shipment")) == [5, 5, 3, None]


def test_rates_for_a_mode_that_no_shipment_can_name_are_pointed_out(priced):
    assert "rates for air never apply" in warned(priced(ONE, "mode,price,per\nAIR,5,kg"), "mode-unused")


def test_a_leg_into_a_depot_is_inbound(priced):
    history = "from,to,km,kg\nWorks,DC 1,90,100\nDC 1,Shop,9,100"
    assert charges(priced(history, "leg,price,per\ninbound,1,km\noutbound,2,kg")) == [90, 200]


def test_the_surcharge_raises_the_base_and_the_minimum_too(cli, write_csv):
    card = write_csv("price,per,base,min_charge\n10,100kg,5,25")
    found = cli("price", write_csv(loads("kg", 100, 450)), card, "--fuel-surcharge", "12%", "--json").json
    assert charges(found) == pytest.approx([25 * 1.12, 50 * 1.12])
    assert found["total"] == pytest.approx(84)


def test_a_rule_is_the_line_in_the_file_under_a_title_and_past_empty_lines(priced):
    card = "Rates 2025\n\nkg_to,price,per\n10,1,shipment\n\n20,2,shipment"
    assert rules(priced(loads("kg", 5, 15), card)) == [4, 6]


def test_gaps_and_overlaps_are_reported_with_their_rows(priced):
    found = priced(ONE, "kg_from,kg_to,price,per\n0,100,1,kg\n150,300,1,kg\n250,600,1,kg")
    assert "100 to 150 kg (rows 2 and 3)" in warned(found, "rate-gap")
    assert "250 to 300 kg (rows 3 and 4)" in warned(found, "rate-overlap")


def test_a_gap_between_distances_is_reported_though_their_weight_bands_differ(priced):
    card = "km_from,km_to,kg_to,price,per\n0,100,500,1,kg\n150,300,800,1,kg"
    assert "100 to 150 km" in warned(priced(ONE, card), "rate-gap")


@pytest.mark.parametrize(
    "card",
    [
        "kg_from,kg_to,price,per\n0,100,1,kg\n100,,1,kg",
        "kg_to,price,per\n100,1,kg\n900,1,kg",
        "units_from,units_to,price,per\n1,2,1,kg\n3,4,1,kg",
        "carrier,kg_from,kg_to,price,per\nA,0,300,1,kg\nB,100,900,1,kg",
    ],
)
def test_sound_bands_raise_no_warning(priced, card):
    found = priced(ONE, card)
    assert not warned(found, "rate-gap") + warned(found, "rate-overlap")


@pytest.mark.parametrize(
    ("card", "words"),
    [
        ("price,per\n1,kg\n2,furlong", 'row 3.*"furlong"'),
        ("price,per\n1,kg\n,kg", "row 3.*needs a price"),
        ("price,per\n1,kg\non request,kg", 'row 3.*"on request"'),
        ("price,per,base\nn/a,kg,5", "row 2.*needs a price"),
        ("price,per\n-1,kg", "row 2.*negative"),
        ("kg_from,kg_to,price,per\n9,5,1,kg", "row 2.*above kg_to"),
        ("leg,price,per\nsideways,1,kg", 'row 2.*"sideways"'),
        ("kg_from,kg_to,price\n0,900,1", "lacks.* per"),
        ("from,to,kg_from,kg_to,rate\nWorks,Shop,0,900,1", "lacks.* per"),
    ],
)
def test_a_faulty_card_is_refused_at_its_row(priced, card, words):
    with pytest.raises(gt.InputError, match=words):
        priced(ONE, card)


@pytest.mark.parametrize(
    ("header", "charge"), [("Rate per kg", 1500), ("Preis je 100 kg", 15), ("EUR/t", 1.5)]
)
def test_beside_bands_the_header_of_the_price_may_say_what_it_is_per(priced, header, charge):
    assert charges(priced(ONE, f"kg_from,kg_to,{header}\n0,900,3")) == [charge]


def test_a_row_with_only_a_base_is_doubted_where_it_is_per_some_amount(priced):
    found = priced(ONE, "kg_to,price,per,base\n900,,shipment,5\n,,kg,9")
    assert charges(found) == [5]
    assert "row 3:" in warned(found, "price-missing")


def test_a_column_that_sets_nothing_is_named(priced):
    assert '"service"' in warned(priced(ONE, "service,price,per\nexpress,1,kg"), "column-ignored")


SITES = "name,lat,lon,supply,demand\nWorks,50,9,10,\nMill,50,9.1,10,\nShop,50,10,,10"


@pytest.mark.parametrize(
    "lanes",
    [
        "from,to,price,per\nWorks,Shop,7,pallet",
        "date,from,to,freight\n2025-01-01,Works,Shop,7",
        "from,to,price,per,min\nWorks,Shop,7,pallet,1",
    ],
)
def test_what_was_a_table_of_lanes_stays_one(cli, write_csv, lanes):
    # A card would go by the weight or the vehicle, and would warn of the lane that it bars.
    found = cli("solve", write_csv(SITES), write_csv(lanes), "--json").json
    assert found["totals"]["cost"] == 70
    assert not warned(found, "no-rate")


def test_a_lane_with_no_rule_is_barred_though_it_is_shorter(cli, write_csv):
    found = cli("solve", write_csv(SITES), write_csv("from,price,per\nWorks,500,unit"), "--json").json
    assert found["totals"]["cost"] == 5000
    assert "Mill" in warned(found, "no-rate")


def naive_charge(card, load):
    amounts = {"shipment": 1, "unit": load["units"], "kg": load["kg"], "100kg": load["kg"] / 100}
    amounts |= {"t": load["kg"] / 1000, "km": load["km"], "unit-km": load["units"] * load["km"]}
    amounts["t-km"] = load["kg"] * load["km"] / 1000
    offers = []
    for carrier in [load["carrier"]] if load["carrier"] else ["Acme", "Best"]:
        fitting = [
            row
            for row in card
            if row["carrier"] == carrier
            and all(row[end] in ("", load[end]) for end in ("from", "to"))
            and all(
                (row[f"{each}_from"] or 0) <= load[each] <= (row[f"{each}_to"] or math.inf)
                for each in ("km", "kg")
            )
        ]
        if fitting:
            row = min(
                fitting,
                key=lambda r: (not r["to"], not r["from"], r["km_to"] or math.inf, r["kg_to"] or math.inf),
            )
            offers.append(max(row["min_charge"], row["base"] + row["price"] * amounts[row["per"]]))
    return min(offers, default=None)


@st.composite
def card_rows(draw):
    row = {
        "from": draw(st.sampled_from(["", "", "Works1", "Works2"])),
        "to": draw(st.sampled_from(["", "", "Shop1", "Shop2"])),
        "carrier": draw(st.sampled_from(["Acme", "Best"])),
        "per": draw(st.sampled_from(["shipment", "unit", "kg", "100kg", "t", "km", "unit-km", "t-km"])),
        "price": draw(st.integers(1, 50)),
        "base": draw(st.integers(0, 20)),
        "min_charge": draw(st.sampled_from([0, 30, 400])),
    }
    for each in ("km", "kg"):
        bands = [("", ""), ("", 20), ("", 30), (10, 30), (20, 40), (20, ""), (30, 30)]
        row[f"{each}_from"], row[f"{each}_to"] = draw(st.sampled_from(bands))
    return row


SIZES = st.sampled_from([5, 10, 20, 25, 30, 40, 45])
LOADS = st.fixed_dictionaries(
    {
        "from": st.sampled_from(["Works1", "Works2"]),
        "to": st.sampled_from(["Shop1", "Shop2"]),
        "carrier": st.sampled_from(["", "Acme", "Best"]),
        "km": SIZES,
        "kg": SIZES,
        "units": SIZES,
    }
)


@settings(max_examples=25)
@given(st.lists(card_rows(), min_size=4, max_size=12), st.lists(LOADS, min_size=8, max_size=15))
def test_any_card_charges_as_a_reading_row_by_row_does(card, history):
    places = {"from_lat": 50, "from_lon": 9, "to_lat": 51, "to_lon": 10}
    found = gt.price(pd.DataFrame(history).assign(**places), pd.DataFrame(card)).to_dict()
    assert charges(found) == pytest.approx([naive_charge(card, load) for load in history])


def test_the_brunel_orders_cost_what_their_tariffs_say(shared):
    def rows(name):
        with gzip.open(shared / "history" / f"brunel-{name}.csv.gz", "rt", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    orders, tariffs = rows("orders"), rows("freight-rates")
    # A card has no service level or transit time, so they become a part of the carrier's name.
    card = [
        {
            "carrier": f"{row['Carrier']} {row['svc_cd']} {row['tpt_day_cnt']}",
            "from": row["orig_port_cd"],
            "to": row["dest_port_cd"],
            "kg_from": float(row["minm_wgh_qty"]),
            "kg_to": float(row["max_wgh_qty"]),
            "price": float(row["rate"]),
            "per": "kg",
            "min_charge": float(row["minimum cost"]),
        }
        for row in tariffs
    ]
    of_lane, expected = {}, {}
    for row in card:
        of_lane.setdefault((row["carrier"], row["from"], row["to"]), []).append(row)
    for line, order in enumerate(orders, 2):
        order["Carrier"] += f" {order['Service Level']} {order['TPT']}"
        kg, lane = float(order["Weight"]), (order["Carrier"], order["Origin Port"], order["Destination Port"])
        fitting = [row for row in of_lane.get(lane, []) if row["kg_from"] <= kg <= row["kg_to"]]
        best = min(fitting, key=lambda row: row["kg_to"], default=None)
        if kg > 0:
            expected[line] = best and max(best["min_charge"], best["price"] * kg)
    audit = gt.price(pd.DataFrame(orders), pd.DataFrame(card))
    found = charges(audit.to_dict())
    assert sum(charge is not None for charge in expected.values()) > 6000
    assert found == pytest.approx(list(expected.values()), abs=1e-4)
    assert len(audit.left_out) == len(orders) - len(expected)
