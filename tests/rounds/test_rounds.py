"""One day's rounds, against hand calculations and a search of every possibility."""

import itertools
import math
import os
import signal
import sys
import threading
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from streets.stand_in import StandIn

import geotransport as gt
from geotransport.model.progress import reporting_to
from geotransport.studies.rounds import routing, tables
from geotransport.studies.rounds.checking import faults_in

DEMAND = {"A": 4, "B": 3, "C": 3, "D": 5, "E": 2, "F": 3}


def table(demand=DEMAND, supply=None):
    rows = [f"{name},{units}," for name, units in (supply or {"Depot": 100}).items()]
    return "\n".join(["name,supply,demand", *rows, *(f"{name},,{units}" for name, units in demand.items())])


def calls(document):
    return sorted("".join(sorted(stop["id"] for stop in each["stops"])) for each in document["rounds"])


def received(document):
    units = Counter()
    for stop in (stop for each in document["rounds"] for stop in each["stops"]):
        units[stop["id"]] += stop["units"]
    return units


def test_two_rectangles_are_two_rounds(rounds):
    found = rounds(table(), "--capacity", 10, "--truck-rate", 2, "--round-cost", 25).json
    assert found["status"] == "feasible"
    assert calls(found) == ["ABC", "DEF"]
    assert [(each["depot"], each["units"], each["km"], each["cost"]) for each in found["rounds"]] == [
        ("Depot", 10, 140, 305)
    ] * 2
    assert [found["totals"][key] for key in ("cost", "km", "rounds", "unmet")] == [610, 280, 2, 0]
    # Six trips, of 30, 50 and 40 km each way in either rectangle.
    assert found["direct"]["totals"]["vehicle_km"] == 480
    assert found["direct"]["totals"]["cost"] == 6 * 25 + 2 * 480
    assert found["saving_against_direct"] == 1110 - 610


@pytest.mark.parametrize(
    ("options", "fits"),
    [
        (["--capacity", 8], lambda stops, km: sum(map(DEMAND.get, stops)) <= 8),
        (["--capacity", 99, "--max-stops", 2], lambda stops, km: len(stops) <= 2),
        (["--capacity", 99, "--max-stops", 1], lambda stops, km: len(stops) == 1),
        (
            ["--capacity", 99, "--shift-hours", 3.5, "--stop-minutes", 30],
            lambda s, km: km / 50 + len(s) / 2 <= 3.5,
        ),
    ],
)
def test_each_limit_gives_the_cheapest_rounds_within_it(rounds, write_csv, spots, cheapest, options, fits):
    km = {(a, b): round(math.dist(spots[a], spots[b]), 3) for a, b in itertools.combinations(spots, 2)}
    listed = write_csv(
        "\n".join(["from,to,km,hours", *(f"{a},{b},{n},{n / 50}" for (a, b), n in km.items())])
    )
    run = rounds(table(), *options, "--round-cost", 7, km=listed)
    assert run.json["totals"]["cost"] == pytest.approx(cheapest(spots, DEMAND, {"Depot": 100}, fits, 7))
    assert "not used" not in run.err
    for each in run.json["rounds"]:
        assert each["hours"] == pytest.approx(
            each["km"] / 50 + len(each["stops"]) / 2 * ("--stop-minutes" in options)
        )


@pytest.mark.parametrize("seed", range(4))
def test_two_depots_keep_to_their_supply_and_call_once(rounds, km_grid, cheapest, seed):
    random = np.random.default_rng(seed)
    spots = dict(zip(["P", "Q", *DEMAND], random.integers(0, 100, (8, 2)).tolist(), strict=True))
    supply = {"P": 8, "Q": 13}
    found = rounds(table(supply=supply), "--capacity", 9, km=km_grid(spots)).json
    assert sorted("".join(calls(found))) == list(DEMAND)
    for base, units in supply.items():
        assert sum(each["units"] for each in found["rounds"] if each["depot"] == base) <= units
    least = cheapest(spots, DEMAND, supply, lambda stops, km: sum(map(DEMAND.get, stops)) <= 9)
    assert least - 1e-6 <= found["totals"]["cost"] <= 1.05 * least


def test_a_large_order_goes_as_full_loads_and_a_rest(rounds, km_grid, spots):
    km = km_grid({name: spots[name] for name in ("Depot", "A", "B")})
    found = rounds(table({"A": 23, "B": 6}), "--capacity", 10, km=km).json
    assert sorted(each["units"] for each in found["rounds"]) == [9, 10, 10]
    assert calls(found) == ["A", "A", "AB"] and received(found) == {"A": 23, "B": 6}
    assert found["totals"]["km"] == 60 + 60 + 120
    assert found["direct"]["totals"]["cost"] == 3 * 60 + 100


@pytest.mark.parametrize(
    ("demand", "capacity", "count"),
    [
        ((0.1, 0.2), 0.3, 1),
        ((0.5, 0.5000000004), 1, 2),
        ((4e11, 6e11), 1e12, 1),
        ((4e11, 6.000001e11), 1e12, 2),
    ],
)
def test_rounding_neither_overloads_nor_wastes_a_vehicle(rounds, km_grid, spots, demand, capacity, count):
    km = km_grid({name: spots[name] for name in ("Depot", "A", "B")})
    sites = table(dict(zip("AB", (f"{each:.10f}" for each in demand), strict=True)), {"Depot": 2 * capacity})
    assert rounds(sites, "--capacity", capacity, "--decimal", ".", km=km).json["totals"]["rounds"] == count


def test_co2_falls_with_the_load_and_the_heavy_drop_goes_first(rounds, km_grid, spots):
    km = km_grid({name: spots[name] for name in ("Depot", "A", "B")})
    van = "--own-vehicle", "own:co2_kg_per_km=1,empty_share=0.5", "--vehicle", "own", "--carbon-price", 100
    found = rounds(table({"B": 2, "A": 8}), "--capacity", 10, *van, km=km).json
    assert [stop["id"] for stop in found["rounds"][0]["stops"]] == ["A", "B"]
    # 30 km full, 40 km a fifth full, and 50 km empty.
    assert found["totals"]["co2_kg"] == pytest.approx(30 * 1 + 40 * 0.6 + 50 * 0.5)
    assert found["total_cost"] == pytest.approx(120 + 79 * 0.1)
    assert found["direct"]["totals"]["co2_kg"] == pytest.approx(30 * (0.9 + 0.5) + 50 * (0.6 + 0.5))


def test_one_way_streets_are_driven_the_short_way(rounds, write_csv):
    km = write_csv("km,Depot,A,B\nDepot,0,9,1\nA,2,0,9\nB,9,3,0")
    (only,) = rounds(table({"A": 9, "B": 1}), "--capacity", 10, km=km).json["rounds"]
    assert ([stop["id"] for stop in only["stops"]], only["km"]) == (["B", "A"], 6)


def test_a_pair_with_no_km_is_never_driven(rounds, write_csv):
    km = write_csv("from,to,km\nDepot,A,10\nDepot,B,10\nDepot,C,10\nA,B,1")
    run = rounds(table({"A": 1, "B": 1, "C": 1}), "--capacity", 10, km=km)
    assert calls(run.json) == ["AB", "C"]
    assert "No km is known for 67 % of the pairs" in run.err


def test_km_between_recipients_may_be_a_table_of_their_own(cli, write_csv):
    files = [write_csv(text) for text in (table({"A": 1, "B": 1}), "from,to,km\nDepot,A,10\nDepot,B,10")]
    refused = cli("rounds", *files, "--capacity", 5)
    assert refused.status == 2 and "no km between two of them" in refused.err
    run = cli("rounds", *files, hops := write_csv("from,to,km\nB,A,3"), "--capacity", 5, "--json")
    assert run.json["totals"]["km"] == 23 and "no row is a lane" not in run.err
    assert run.json["totals"]["cost"] == pytest.approx(23 * 2.62) and "taken to cost 2.62" in run.err
    assert "no row is a lane" in cli("solve", *files, hops).err


def test_a_given_km_wins_over_the_positions(cli, write_csv):
    sites = write_csv("name,lat,lon,supply,demand\nDepot,0,10,9,\nA,0,11,,1\nB,0,12,,1")
    options = "--capacity", 5, "--roads", "straight", "--json"
    degree_km = 111.3195 * 1.25
    assert cli("rounds", sites, *options).json["totals"]["km"] == pytest.approx(4 * degree_km, abs=0.01)
    given = cli("rounds", sites, write_csv("from,to,km\nA,B,7"), *options).json
    assert given["totals"]["km"] == pytest.approx(3 * degree_km + 7, abs=0.01)


@pytest.mark.parametrize(
    ("options", "supply", "short", "why"),
    [
        (["--max-km", 45], 100, {"B": 3, "E": 2}, "No lane within 45 km reaches B (3 short"),
        (["--shift-hours", 2, "--stop-minutes", 121], 100, DEMAND, "within the shift of 2 h: A (4 short"),
        ([], 15, {"B": 3, "E": 2}, "Supply is 15 units and demand is 20"),
    ],
)
def test_whoever_cannot_be_served_is_named(rounds, options, supply, short, why):
    run = rounds(sites := table(supply={"Depot": supply}), "--capacity", 10, *options)
    assert {each["id"]: each["units"] for each in run.json["unserved"]} == short
    assert run.json["totals"]["unmet"] == run.json["direct"]["totals"]["unmet"] == sum(short.values())
    assert set(received(run.json)) == set(DEMAND) - set(short)
    assert why in run.err
    assert rounds(sites, "--capacity", 10, *options, "--meet-demand").status == 3


def test_a_depot_is_fed_and_keeps_to_its_throughput(rounds, write_csv):
    sites = "name,supply,demand,throughput,handling_cost\nPlant,50,,,\nHub,,,6,1\nA,,3,,\nB,,3,,\nC,,3,,"
    ways = "Plant,Hub,100 Hub,A,5 Hub,B,5 Hub,C,50 Plant,A,105 Plant,B,105 Plant,C,60 A,B,2 A,C,50 B,C,50"
    km = write_csv("\n".join(["from,to,km", *ways.split()]))
    found = rounds(sites, "--capacity", 6, "--inbound-rate", 0.01, km=km).json
    assert [(each["depot"], each["km"]) for each in found["rounds"]] == [("Plant", 120), ("Hub", 12)]
    assert found["totals"]["cost"] == 132
    assert found["total_cost"] == 132 + 6 * 100 * 0.01 + 6 * 1


def test_products_share_a_stop_and_a_vehicle(rounds, km_grid, spots):
    sites = "name,product,supply,demand\nDepot,ale,9,\nDepot,gin,3,\nA,ale,,2\nA,gin,,2\nB,ale,,4\nB,gin,,2"
    km = km_grid({name: spots[name] for name in ("Depot", "A", "B")})
    found = rounds(sites, "--capacity", 10, "--max-stops", 2, km=km).json
    (only,) = found["rounds"]
    assert (only["depot"], only["units"], only["km"]) == ("Depot", 9, 120)
    assert {stop["stop"] for stop in only["stops"]} == {1, 2}
    assert sum(stop["units"] for stop in only["stops"] if stop["product"] == "gin") == 3


def test_each_site_sends_its_own_vehicle(rounds):
    sites = table().replace("name,supply,demand", "name,supply,demand,vehicle").replace("100,", "100,,big")
    found = rounds(sites, "--capacity", 5, "--own-vehicle", "big:co2_kg_per_km=2,capacity=20").json
    assert calls(found) == ["ABCDEF"]
    assert found["totals"]["co2_kg"] == pytest.approx(2 * found["totals"]["km"])


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (["--whole-trucks"], "paid in full"),
        (["--co2-cap", 5], "cannot hold a cap"),
        (["--gap", "1%"], "no bound"),
        (["--max-changes", 1], "no lane"),
        (["--emissions", "per-lane"], "by its km and its load"),
        (["--periods"], "go by days"),
        (["--days", 2], "each demand is one drop"),
        (["--max-stops", 0], "1 or more"),
        (["--current", "today.csv"], "today's rounds"),
    ],
)
def test_what_cannot_hold_is_refused_with_a_reason(rounds, options, why):
    run = rounds(table(), "--capacity", 10, *options)
    assert run.status == 2 and why in run.err


def test_a_capacity_and_km_are_needed(rounds, cli, examples):
    assert "what one vehicle carries" in rounds(table()).err
    assert "have only a cost" in cli("rounds", examples / "case-study/costs.csv", "--capacity", 5).err


def scattered(write_csv, count):
    random = np.random.default_rng(count)
    rows = [
        f"S{n},{50 + y:.4f},{10 + x:.4f},,{random.integers(1, 9)}"
        for n, (x, y) in enumerate(random.random((count, 2)))
    ]
    sites = write_csv("\n".join(["name,lat,lon,supply,demand", "Depot,50.5,10.5,9999,", *rows]))
    return gt.read(sites, roads="straight", tariff=gt.Tariff(truck_rate=1), vehicle=gt.Vehicle(capacity=30))


def test_a_seed_gives_one_answer(write_csv):
    network = scattered(write_csv, 22)
    assert gt.plan_rounds(network, seed=3).to_dict() == gt.plan_rounds(network, seed=3).to_dict()


def test_too_many_stops_for_one_search_are_cut_into_neighbourhoods(write_csv, monkeypatch):
    network = scattered(write_csv, 40)
    whole = gt.plan_rounds(network, time_limit_s=0.3)
    monkeypatch.setattr(tables, "MOST_STOPS", 15)
    cut = gt.plan_rounds(network)
    assert sorted(cut.stops.id) == sorted(whole.stops.id)
    assert cut.cost < 1.2 * whole.cost


def test_a_large_search_is_halved(write_csv, monkeypatch):
    network = scattered(write_csv, 70)
    whole = gt.plan_rounds(network, time_limit_s=0.4)
    monkeypatch.setattr(routing, "LARGE", 50)
    halved = gt.plan_rounds(network, time_limit_s=0.4)
    assert sorted(halved.stops.id) == sorted(whole.stops.id)
    assert halved.cost < 1.1 * whole.cost


def test_ctrl_c_keeps_the_best_rounds_so_far(write_csv):
    class Impatient:
        def track(self, items, label):
            return items

        def announce(self, text, is_search):
            if is_search and not said:
                said.append(text)
                os.kill(os.getpid(), signal.SIGINT)

    network, said, started = scattered(write_csv, 150), [], time.monotonic()
    with reporting_to(Impatient()):
        plan = gt.plan_rounds(network, time_limit_s=600)
    assert time.monotonic() - started < 100 and said[0].startswith("Routing")
    assert len(plan.stops) == 150 and plan.saving_against_direct > 0
    assert [each.code for each in plan.warnings] == ["search-stopped"]
    assert not [thread for thread in threading.enumerate() if "ThreadPool" in thread.name]


def test_the_check_finds_what_a_solver_could_get_wrong(write_csv, km_grid):
    network = gt.read(write_csv(table()), km_grid(), vehicle=gt.Vehicle(capacity=10))
    delivery = gt.plan_rounds(network, max_stops=3, shift_hours=9)._found.delivery
    one, other = delivery.rounds

    def faults(*rounds):
        spoilt = replace(delivery, rounds=list(rounds))
        vars(spoilt)["plan"] = delivery.plan
        return " ".join(faults_in(spoilt))

    assert faults(one, other) == ""
    assert "does not get what it orders" in faults(one)
    assert "where the plan has" in faults(one, other, other)
    assert "overloaded" in faults(replace(one, stops=one.stops + other.stops[:1]), other)
    assert "too many stops" in faults(replace(one, stops=one.stops + other.stops[:1]), other)
    assert "longer than the shift" in faults(
        replace(one, ways=one.ways._replace(hours=one.ways.hours + 3)), other
    )
    assert "does not cost" in faults(replace(one, cost=one.cost - 1), other)


def test_a_routing_server_gives_every_leg_its_own_way(cli, write_csv, tmp_path, monkeypatch):
    monkeypatch.setenv("GEOTRANSPORT_CACHE_DIR", str(tmp_path / "cache"))
    sites = write_csv("name,lat,lon,supply,demand\nDepot,47.1,9.5,9,\nA,47.2,9.5,,1\nB,47.2,9.7,,1")
    with StandIn() as server:
        found = cli("rounds", sites, "--capacity", 5, "--roads", f"ors:{server.url}", "--json").json
    # Its roads are a grid of 100 km a degree, with 1 km more northwards, driven at 50 km/h.
    (only,) = found["rounds"]
    assert (only["km"], only["hours"], only["km_source"]) == (61, 1.22, "ors")
    assert found["direct"]["totals"]["vehicle_km"] == (11 + 10) + (31 + 30)


def test_without_pyvrp_the_extra_is_named(rounds, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    run = rounds(table(), "--capacity", 10)
    assert run.status == 1 and 'pip install ".[rounds]"' in run.err
