"""Lanes by rail, barge, sea and air: where they exist, what they measure and cost, and when a shift pays."""

import io

import networkx as nx
import pandas as pd
import pytest

import geotransport as gt
from geotransport.geo.resources import data_path

TONNES = gt.Vehicle("lorry", co2_kg_per_km=1.0, capacity=10, unit_kg=1000)
"""100 g a tonne-km."""
SITES = """name,lat,lon,supply,demand,throughput,modes,handling_cost
Works,52.0,13.0,100,,,,
North,52.1,13.1,,,60,"Rail; sea",2
South,45.4,11.0,,,500,train,3
Shop,45.5,11.2,,100,,,
"""
LANES = """from,to,mode,km,unit_cost
Works,Shop,,1000,100
Works,North,,10,4
North,South,rail,900,88
South,Shop,lorry,20,6
"""
CARD = "mode,price,per\nroad,0.1,t-km\nrail,0.05,t-km\n"


def table(text):
    return pd.read_csv(io.StringIO(text))


def codes(result):
    return {warning.code for warning in result.warnings}


def test_a_shift_pays_from_the_carbon_price_worked_out_by_hand():
    # By rail a tonne costs 4 + 2 + 88 + 3 + 6 = 103, and emits 30 × 0.1 + 900 × 0.02779 kg in place of 100.
    price = 3 / (100 - 3 - 900 * 0.02779) * 1000
    network = gt.read(table(SITES), table(LANES), vehicle=TONNES)
    front = gt.pareto_front(network)
    (shift,) = front.shifts
    assert shift["carbon_price"] == pytest.approx(price)
    assert shift["lanes"] == [{"from": "North", "to": "South", "mode": "rail", "units": 60}]
    assert front.to_dict()["shifts"] == front.shifts
    assert "+60 by rail, North → South" in str(front)
    for factor, by_rail in ((0.99, 0), (1.01, 60)):
        flows = gt.solve(network.replace(tariff=gt.Tariff(carbon_price=price * factor))).flows
        assert flows.loc[flows["mode"] == "rail", "units"].sum() == by_rail
    paying = gt.pareto_front(network.replace(tariff=gt.Tariff(carbon_price=10)))
    assert paying.shifts[0]["carbon_price"] == pytest.approx(price)


@pytest.mark.parametrize(("cap_kg", "stated"), [(None, []), (9_300, ["Rules: at most 9,300 kg of CO₂."])])
def test_a_front_states_the_users_rules_and_not_the_caps_that_traced_it(cap_kg, stated):
    network = gt.read(table(SITES), table(LANES), vehicle=TONNES)
    text = str(gt.pareto_front(network, rules=gt.Rules(co2_cap_kg=cap_kg)))
    assert "rail 27.79" in text
    assert [line.strip() for line in text.splitlines() if "Rules:" in line] == stated


def test_a_cap_moves_just_enough_freight():
    network = gt.read(table(SITES), table(LANES), vehicle=TONNES)
    flows = gt.solve(network, rules=gt.Rules(co2_cap_kg=10_000 - 700)).flows
    assert flows.loc[flows["mode"] == "rail", "units"].tolist() == [10]


def test_sites_that_share_a_mode_are_joined_by_it_at_the_price_of_the_card():
    network = gt.read(table(SITES), table(CARD), vehicle=TONNES)
    lanes = network.lanes.set_index(["from", "to", "mode"])
    assert [way for way in lanes.index if way[2] != "road"] == [
        ("North", "South", "rail"),
        ("South", "North", "rail"),
    ]
    assert lanes.loc[("North", "South", "rail"), "km_source"] == "by-road"
    assert "mode-unused" in codes(network)
    # The inbound rate is for trucks.
    flows = gt.solve(network.replace(tariff=gt.Tariff(inbound_rate=0.09))).flows.set_index("mode")
    assert flows.loc["rail", "unit_cost"] == pytest.approx(0.05 * flows.loc["rail", "km"])


@pytest.mark.parametrize("card", [None, "price,per\n0.1,t-km\n"])
def test_a_mode_with_no_price_makes_no_lane_unless_it_is_listed(card):
    cards = [table(card)] if card else []
    network = gt.read(table(SITES), *cards, vehicle=TONNES)
    assert "mode" not in network.lanes
    assert "mode-unpriced" in codes(network)
    listed = table(LANES).drop(columns="unit_cost")
    plan = gt.solve(gt.read(table(SITES), listed, *cards, vehicle=TONNES))
    assert plan.flows.set_index("mode").loc["rail", "unit_cost"] == pytest.approx(
        900 * (0.1 if card else 2.62)
    )
    assert "mode-as-road" in codes(plan)


def test_each_mode_has_its_own_km_and_given_km_win():
    sites = table("name,lat,lon,supply,demand\nRotterdam,51.95,4.14,5,\nGenoa,44.40,8.92,,5\n")
    lanes = table(
        "from,to,mode,km\n"
        + "".join(f"Rotterdam,Genoa,{way}\n" for way in ("road,", "rail,", "sea,", "air,", "barge,7"))
    )
    found = gt.read(sites, lanes).lanes.set_index("mode")
    assert found["km_source"].to_dict() == {
        "air": "great-circle", "barge": "given", "rail": "by-road", "road": "builtin", "sea": "sea-lanes"
    }  # fmt: skip
    # By the haversine formula; and round Iberia, which is some 2,200 nautical miles.
    assert found.loc["air", "km"] == pytest.approx(911, abs=2)
    assert found.loc["sea", "km"] == pytest.approx(2200 * 1.852, rel=0.05)
    assert found.loc["rail", "km"] == found.loc["road", "km"]
    assert found["hours"].notna().to_dict() == {mode: mode == "road" for mode in found.index}


@pytest.mark.parametrize("mode", ["road", "rail", "air"])
@pytest.mark.parametrize("products", [1, 2, 3])
@pytest.mark.parametrize("hops", [2, 3])
def test_a_lane_has_its_km_however_many_products_share_its_ends(mode, products, hops):
    # A chain of depots along the equator, where a degree is 111.2 to 111.3 km. Roads and rails add a quarter.
    depots = [f"D{n},0,{20 + 2**n},,,,99" for n in range(hops + 1)]
    ends = [f"Works,0,20,p{n},1,,\nShop,0,30,p{n},,1," for n in range(products)]
    sites = table("\n".join(["name,lat,lon,product,supply,demand,throughput", *depots, *ends]))
    chain = [f"D{n},D{n + 1},{mode}" for n in range(hops)]
    lanes = table("\n".join(["from,to,mode", "Works,D0,", *chain, f"D{hops},Shop,"]))
    lanes = gt.read(sites, lanes, roads="straight").lanes
    between = lanes[lanes["from"].str.startswith("D") & lanes["to"].str.startswith("D")]
    degree_km = 111.3 * (1 if mode == "air" else 1.25)
    expected = [degree_km * 2**n for n in range(hops) for _ in range(products)]
    assert between.km.tolist() == pytest.approx(expected, rel=0.002)


def test_a_limit_on_driving_hours_says_that_it_leaves_trains_alone():
    plan = gt.solve(gt.read(table(SITES), table(CARD), vehicle=TONNES), rules=gt.Rules(max_hours=3))
    assert plan.totals.units == 60
    assert "hours-missing" in codes(plan)


def test_a_railway_with_a_price_of_its_own_is_no_mixed_tariff():
    sites = table(SITES).assign(candidate=[False, True, True, False])
    lanes = table("from,to,mode,km,unit_cost\nNorth,South,rail,900,200\n")
    study = gt.locate_depots(gt.read(sites, lanes, other_lanes=True)).to_dict()
    assert study["opened"] == ["North", "South"]
    assert (study["caveats"], study["fair_saving"]) == ([], study["saving"])


@pytest.mark.parametrize(("by_road", "km", "source"), [("", 139.149, "straight"), ("150", 150, "given")])
def test_a_flights_km_do_not_stand_for_the_road(by_road, km, source):
    # A degree of the equator is 111.3195 km, and the straight estimate adds a quarter.
    rows = [f"2026-01-1{day},Works,0,20,Shop,0,21,air,5,111" for day in range(3)]
    rows.append(f"2026-01-20,Works,0,20,Shop,0,21,road,50,{by_road}")
    history = table("\n".join(["date,from,from_lat,from_lon,to,to_lat,to_lon,mode,units,km", *rows]))
    (lane,) = gt.read(history, roads="straight").lanes.itertuples()
    assert (lane.km, lane.km_source) == (km, source)


def test_a_history_goes_overseas_by_the_modes_that_it_names():
    rows = [
        f"2025-0{n % 9 + 1}-13,Rotterdam,NL,{end},{mode},{500 + 90 * n},{price * (5 + n)}"
        for n in range(30)
        for end, mode, price in (
            ("New York,US", "sea", 20),
            ("Chicago,US", "air", 300),
            ("Cologne,DE", "truck", 9),
        )
    ]
    history = table("\n".join(["date,from_town,from_country,to_town,to_country,mode,kg,freight", *rows]))
    plan = gt.solve(gt.read(history))
    assert dict(zip(plan.flows["to"], plan.flows["mode"], strict=True)) == {
        "New York": "sea", "Chicago": "air", "Cologne": "road"
    }  # fmt: skip
    assert plan.cost == pytest.approx(history["freight"].sum(), rel=0.02)


def test_networkx_finds_the_same_plan_where_two_modes_leave_a_depot():
    lanes = table(LANES + "North,South,road,880,80\n")
    graph = gt.read(table(SITES), lanes).to_networkx(balanced=True)
    assert nx.min_cost_flow_cost(graph) / graph.graph["weight_scale"] == 60 * 95 + 40 * 100


def test_in_the_example_the_cheapest_and_the_cleanest_plan_differ_in_mode():
    files = sorted(data_path("examples/intermodal").iterdir())
    front = gt.pareto_front(gt.read(*files, vehicle=gt.Vehicle("articulated", unit_kg=1000)))
    assert set(front.points[0].flows["mode"]) == {"road"}
    assert set(front.points[-1].flows["mode"]) == {"road", "rail", "sea"}
    assert not front.points[0].warnings


def test_a_port_far_inland_is_named_and_gets_no_lane():
    sites = table(SITES).assign(
        modes=["", "sea", "sea", ""], lat=[52, 53.55, 47.0, 45.5], lon=[13, 9.97, 66.0, 11.2]
    )
    network = gt.read(sites, table("mode,price,per\nroad,0.1,t-km\nsea,0.02,t-km\n"), vehicle=TONNES)
    assert {"inland-port", "no-way"} <= codes(network)
    assert "mode" not in network.lanes
