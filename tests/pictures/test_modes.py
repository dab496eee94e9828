import json
import sqlite3
from contextlib import closing
from itertools import combinations
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from pictures.plans import assert_legible, drawn, marks, texts

import geotransport as gt
from geotransport.render.pictures import Look
from geotransport.render.pictures.compose import network_page, plan_page
from geotransport.render.report import map_payload

SITES = {
    "Shanghai": (31.23, 121.47),
    "Rotterdam": (51.92, 4.48),
    "New York": (40.7, -74.0),
    "Los Angeles": (33.73, -118.26),
    "Poznań": (52.41, 16.93),
}


def solved(*lanes, extra=()):
    """Each lane, as from, to and mode, carries 10 units."""
    table = pd.DataFrame(lanes, columns=["from", "to", "mode"]).assign(unit_cost=1, max=10)
    balance = table["from"].value_counts().sub(table["to"].value_counts(), fill_value=0) * 10
    places = SITES | dict(extra)
    sites = pd.DataFrame(
        [
            (name, *places.get(name, (None, None)), *(("supplier", net) if net > 0 else ("recipient", -net)))
            if net
            else (name, None, None, "depot", 100)
            for name, net in balance.items()
        ],
        columns=["name", "lat", "lon", "role", "quantity"],
    )
    return gt.solve(gt.read(sites, table, vehicle=gt.Vehicle(unit_kg=1000)))


def shafts(ax):
    return [shapely.LineString(each.get_segments()[0]) for each in marks(ax, "flow")]


@pytest.fixture(scope="module")
def pacific():
    return solved(("Shanghai", "Los Angeles", "sea"), ("Shanghai", "Los Angeles", "air"))


def test_a_pacific_network_is_drawn_whole_with_a_pattern_for_each_mode(pacific):
    ax = drawn(pacific._outcome)
    assert {"Mode", "Sea", "Air"} <= set(texts(ax)) and "Road" not in texts(ax)
    assert len({tuple(each.get_linestyle()[0][1]) for each in marks(ax, "flow")}) == 2
    frame = shapely.box(0, 0, ax.get_xlim()[1], ax.get_ylim()[1])
    for shaft in shafts(ax):
        assert frame.contains(shaft) and (np.diff(shapely.get_coordinates(shaft)[20:-20, 0]) > 0).all()
    assert_legible(ax)


def test_a_plan_by_road_says_nothing_of_modes(poland):
    assert "Mode" not in texts(drawn(poland))
    drawing = map_payload(poland)["plan"]
    assert "modes" not in drawing and "mode" not in drawing["lanes"][0]


def test_routes_round_the_globe_leave_by_one_side_and_return_by_the_other():
    ends = [("Shanghai", "Rotterdam"), ("Shanghai", "New York"), ("Poznań", "New York")]
    ax = drawn(
        solved(*((*pair, mode) for pair, mode in zip(ends, ["sea", "sea", "air"], strict=True)))._outcome
    )
    assert len(shafts(ax)) == 4
    assert max(shaft.length for shaft in shafts(ax)) < 0.6 * ax.get_xlim()[1]


def test_lanes_with_the_same_ends_lie_side_by_side():
    ax = drawn(solved(*(("Rotterdam", "Poznań", mode) for mode in ("road", "rail", "barge")))._outcome)
    assert len(shafts(ax)) == 3
    for one, other in combinations(shafts(ax), 2):
        assert one.interpolate(0.5, normalized=True).distance(other) > 4


def test_a_trunk_road_does_not_swallow_the_railway_along_it():
    towns = {f"T{n}": (52.3 + n / 300, 16.8 + n % 9 / 40) for n in range(70)}
    lanes = [("Rotterdam", town, "road") for town in towns] + [("Rotterdam", "Poznań", "rail")]
    ax = drawn(solved(*lanes, extra=towns)._outcome)
    (roads,) = marks(ax, "trunks")
    ties = next(each for each in ax.collections if each.get_linestyle()[0][1])
    railway = shapely.LineString(max(ties.get_segments(), key=len)).interpolate(0.5, normalized=True)
    gap_pt = shapely.MultiLineString(roads.get_paths()[0].to_polygons(closed_only=False)).distance(railway)
    assert max(roads.get_linewidth()) / 2 < gap_pt < 15
    assert {"Road", "Rail"} <= set(texts(ax))


@pytest.mark.parametrize("all_lanes", [False, True])
def test_the_diagram_keeps_lanes_clear_of_the_depots_that_they_do_not_use(all_lanes):
    legs = [("A", "Port", "road"), ("Port", "Quay", "sea"), ("Quay", "Z", "road"), ("A", "Z", "air")]
    outcome = solved(*legs)._outcome
    ax = Figure(figsize=(9, 6)).add_axes((0, 0, 1, 1))
    (network_page(outcome, Look()) if all_lanes else plan_page(outcome, Look())).paint(ax)
    lines = [line for each in marks(ax, "lanes" if all_lanes else "flow") for line in each.get_segments()]
    direct = max(lines, key=lambda line: np.ptp(line[:, 0]))
    outlines = [path.vertices for each in ax.collections for path in each.get_paths()]
    diamonds = [v[:4] for v in outlines if len(v) == 5 and np.abs(v[1] - v[0]).min() > 1]
    depots = {tuple(corners.mean(axis=0).round()) for corners in diamonds if corners[0, 1] > 110}
    assert len(depots) == 2
    assert shapely.LineString(direct).distance(shapely.MultiPoint(list(depots))) > 9


def test_the_report_s_background_is_centred_on_the_routes_and_holds_them(pacific):
    payload = map_payload(pacific._outcome)
    assert abs(payload["basemap"]["centre"]) > 170
    assert payload["basemap"]["levels"][0]["bounds"][3] > max(
        line[:, 1].max() for line in pacific._outcome.routes
    )
    assert [each["label"] for each in payload["plan"]["modes"]] == ["Sea", "Air"]
    assert "by sea" in " ".join(lane["details"][0] for lane in payload["plan"]["lanes"])


def test_gis_files_cut_routes_at_the_date_line_and_style_each_mode(pacific, tmp_path):
    for name in ("plan.geojson", "plan.gpkg"):
        gt.write(pacific, tmp_path / name)
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    for flow in features[-2:]:
        west, east = flow["geometry"]["coordinates"]
        assert (west[-1][0], east[0][0]) == (180, -180) and west[-1][1] == east[0][1] > 45
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as file:
        (qml,) = file.execute("select styleQML from layer_styles where f_table_name = 'flows'").fetchone()
    style = fromstring(qml)
    assert [each.get("value") for each in style.iter("category")] == ["sea", "air"]
    assert len({each.get("value") for each in style.iterfind(".//Option[@name='customdash']")}) == 2
