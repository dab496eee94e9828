"""The map, the layers, the sheets and the report."""

import json
import re
from itertools import pairwise

import geopandas as gpd
import pandas as pd
import pytest

import geotransport as gt

SITES = """name,town,supply,demand
Works,Łódź,30,
<b>Shop</b>,Warszawa,,4
=Inn,Radom,,5
Kiosk,Poznań,,8
Far,Gdańsk,,1"""


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    (path := tmp_path_factory.mktemp("rounds") / "sites.csv").write_text(SITES, "utf-8")
    network = gt.read(path, country="PL", tariff=gt.Tariff(truck_rate=1), vehicle=gt.Vehicle(capacity=9))
    return gt.plan_rounds(network, stop_minutes=30, rules=gt.Rules(max_km=260))


def test_lines_follow_the_roads_through_the_stops_in_order(plan, tmp_path):
    gt.write(plan, tmp_path / "rounds.geojson")
    features = json.loads((tmp_path / "rounds.geojson").read_text("utf-8"))["features"]
    kinds = [each["properties"]["kind"] for each in features]
    assert kinds == ["round"] * 2 + ["stop"] * 3 + ["depot", "unserved"]
    for line in features[:2]:
        points, number = line["geometry"]["coordinates"], line["properties"]["round"]
        stops = [each for each in features[2:5] if each["properties"]["round"] == number]
        assert points[0] == points[-1] == features[5]["geometry"]["coordinates"] and len(points) > 10
        assert all(
            a < b for a, b in pairwise(points.index(each["geometry"]["coordinates"]) for each in stops)
        )
        assert [each["properties"]["stop"] for each in stops] == [1, 2][: len(stops)]


def test_a_geopackage_has_a_layer_of_each(plan, tmp_path):
    gt.write(plan, path := tmp_path / "rounds.gpkg")
    rounds, stops = (gpd.read_file(path, layer=name) for name in ("rounds", "stops"))
    assert (sorted(rounds.units), sorted(stops.units)) == ([8, 9], [4, 5, 8])
    drawn_km = rounds.to_crs(2180).length / 1000
    assert list(drawn_km) == pytest.approx(list(rounds.km), rel=0.15)


def test_a_driver_can_follow_the_sheet(plan, tmp_path):
    gt.write(plan, tmp_path / "sheets.html", figure="sheets")
    page = (tmp_path / "sheets.html").read_text("utf-8")
    assert page.count("<article") == 2 and "<b>Shop" not in page and "are estimates" in page
    assert re.findall(r'class="text mark">(\w+)', page) == ["Load", "1", "2", "Back", "Load", "1", "Back"]
    first = plan.stops[plan.stops["round"] == 1]
    assert list(first.load_after) == [9 - first.units.iloc[0], 0]
    assert first.arrival_hours.iloc[1] > first.arrival_hours.iloc[0] + 0.5


def test_the_map_numbers_the_stops_and_names_who_goes_short(plan, tmp_path):
    gt.write(plan, tmp_path / "map.svg")
    written = re.findall(r"<!-- (.*?) -->", (tmp_path / "map.svg").read_text("utf-8"))
    assert {"Works", "Far", "1", "2", "R1", "R2", "Unmet demand"} <= set(written)


def test_the_plans_say_how_their_last_legs_are_priced(plan):
    assert plan.direct.cost - plan.plan.cost == pytest.approx(plan.saving_against_direct)
    assert "share of the rounds" in str(plan.plan) and "there and back" in str(plan.direct)
    assert "are as given" not in str(plan.plan)


def test_without_positions_all_but_the_map_is_written(cli, write_csv, km_grid, tmp_path):
    sites = write_csv("name,supply,demand\nDepot,9,\nA,,4\nB,,3")
    km = km_grid({"Depot": (0, 0), "A": (0, 30), "B": (40, 30)})
    run = cli("rounds", sites, km, "--capacity", 9, "--out", "r", "--excel")
    assert run.status == 0 and "There is no map" in run.err
    assert pd.read_csv(tmp_path / "r/rounds.csv").km.tolist() == [120]
    assert list(pd.read_excel(tmp_path / "r/rounds.xlsx", None, engine="openpyxl")) == ["rounds", "stops"]
    assert "A → B" in (tmp_path / "r/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_example_runs_as_it_says(cli, tmp_path):
    commands = re.findall(r": geotransport (.*)", cli("example", "wholesaler").out)
    rounds, depots = (cli(*command.split()) for command in commands)
    assert (rounds.status, depots.status) == (0, 0) and "warning" not in rounds.err + depots.err
    assert "Rounds save" in rounds.out and "Opening Beverley depot saves" in depots.out
    assert {"map.png", "sheets.html", "report.html", "depots.json"} <= {
        p.name for p in (tmp_path / "study").iterdir()
    }
