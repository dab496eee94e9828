"""Each format, read back by another program."""

import json
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import geotransport as gt
from geotransport.io import workbook
from geotransport.io.lines import cut_lines

MARKUP = ["=1+1", "<b>&\"'</b>", "<r>&</r>", "http://example.org", "007", "Łódź"]


@pytest.fixture
def fiji(write_csv):
    rows = "name,supply,demand,lat,lon\nA,3,,-16,179\nB,,1,-18,-179\nC,,2,-17,178"
    return gt.solve(gt.read(write_csv(rows), roads="straight"))


def plan_for(names):
    cost = pd.DataFrame([range(1, len(names) + 1)], index=["Works"], columns=names)
    return gt.solve(gt.Network.from_matrix(cost, [len(names)], [1] * len(names)))


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def test_geojson_follows_the_rfc(plan, saved):
    document = strict_json(saved(plan, "plan.geojson"))
    north, *_, flow = document["features"]
    assert "crs" not in document
    assert north["geometry"] == {"type": "Point", "coordinates": [18.646638, 54.352025]}
    assert north["properties"]["marker-symbol"] == "square"
    for feature in document["features"]:
        assert not any(isinstance(value, dict | list) for value in feature["properties"].values())
    assert flow["properties"].keys() >= plan.to_dict()["flows"][0].keys()
    colors = {
        each["properties"].get("id"): each["properties"].get("marker-color") for each in document["features"]
    }
    assert flow["properties"]["stroke"] == colors["South"] != colors["North"]


def test_gdal_reads_typed_properties(plan, saved):
    layer = pyogrio.read_dataframe(saved(plan, "plan.geojson"))
    flows = layer[layer["kind"] == "flow"].sort_values("units")
    assert layer.crs == "EPSG:4326"
    assert (flows["units"].dtype, flows["units"].sum()) == (float, 47)
    assert flows["stroke-width"].is_monotonic_increasing


@pytest.mark.parametrize(("layer", "shape"), [("sites", "Point"), ("flows", "MultiLineString")])
def test_a_single_layer_has_one_geometry_type(layer, shape, fiji, saved):
    assert pyogrio.read_info(saved(fiji, "one.geojson", layer=layer))["geometry_type"] == shape


@pytest.mark.parametrize("straight", [False, True])
def test_lines_are_cut_at_the_180th_meridian_everywhere(straight, fiji, saved):
    expected = shapely.from_wkt(
        ["MULTILINESTRING ((179 -16, 180 -17), (-180 -17, -179 -18))", "LINESTRING (179 -16, 178 -17)"]
    )
    for layer in (
        fiji.flows,
        pyogrio.read_dataframe(saved(fiji, "plan.geojson", straight_lines=straight))[3:],
        pyogrio.read_dataframe(saved(fiji, "plan.gpkg", straight_lines=straight), "flows"),
    ):
        assert shapely.equals(layer.geometry.to_numpy(), expected).all()


@pytest.mark.parametrize(
    ("route", "parts"),
    [
        ([[-179, 0], [177, 4]], [[[-179, 0], [-180, 1]], [[180, 1], [177, 4]]]),
        ([[180, 0], [-179, 1]], [[[-180, 0], [-179, 1]]]),
        ([[179, 0], [181, 2]], [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]]),
        ([[179, 0], [180, 1], [-180, 1], [179, 2]], [[[179, 0], [180, 1], [179, 2]]]),
        (
            [[179, 0], [-179, 2], [179, 4]],
            [[[179, 0], [180, 1]], [[-180, 1], [-179, 2], [-180, 3]], [[180, 3], [179, 4]]],
        ),
        ([[-100, 0], [70, 0]], [[[-100, 0], [70, 0]]]),
    ],
)
def test_cutting(route, parts):
    assert [part.tolist() for part in cut_lines([np.array(route, float)])[0]] == parts


def test_lines_follow_the_roads_unless_straight(poland, saved):
    plan = gt.solve(poland)
    roads = pyogrio.read_dataframe(saved(plan, "roads.geojson", layer="flows"))
    straight = pyogrio.read_dataframe(saved(plan, "straight.geojson", layer="flows", straight_lines=True))
    assert roads.count_coordinates().max() > 10
    assert set(straight.count_coordinates()) == {2}
    assert roads.geom_equals_exact(plan.flows, 0).all()


def test_a_geopackage_has_layers_with_default_styles(plan, saved):
    path = saved(plan, "plan.gpkg")
    assert pyogrio.list_layers(path)[:2].tolist() == [["sites", "Point"], ["flows", "LineString"]]
    assert pyogrio.read_dataframe(path, "sites")["quantity"].tolist() == [30, 25, 20, 15, 12]
    with closing(sqlite3.connect(path)) as database:
        styles = database.execute(
            "SELECT table_name, styleQML FROM layer_styles JOIN gpkg_geometry_columns"
            " ON f_table_name = table_name AND f_geometry_column = column_name WHERE useAsDefault"
        ).fetchall()
    assert sorted(layer for layer, _ in styles) == ["flows", "sites", "territories"]
    for layer, qml in styles:
        expressions = ElementTree.fromstring(qml).findall(".//Option[@name='expression']")
        fields = {field for option in expressions for field in option.get("value").split('"')[1::2]}
        assert set() < fields <= set(pyogrio.read_info(path, layer)["fields"])


def test_a_workbook_has_numbers_as_numbers(plan, saved):
    book = openpyxl.load_workbook(saved(plan, "plan.xlsx"))
    assert book.sheetnames == ["summary", "flows", "sites"]
    summary = dict(book["summary"].values)
    assert (summary["units"], summary["rates.rate"], summary["currency"]) == (47, 3.5, "PLN")
    header, *rows = book["flows"].values
    assert sum(row[header.index("cost")] for row in rows) == pytest.approx(summary["cost"])
    assert book["flows"].cell(2, header.index("cost") + 1).number_format == "#,##0.00"
    assert book["flows"].freeze_panes == book["sites"].freeze_panes == "A2"


def test_a_long_table_goes_on_over_more_sheets(plan, saved, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 3)
    book = openpyxl.load_workbook(saved(plan, "plan.xlsx"))
    assert [row[0] for row in book["sites 2"].values] == ["id", "West", "Middle"]


def test_names_stay_text(saved):
    plan = plan_for(MARKUP)
    cells = openpyxl.load_workbook(saved(plan, "plan.xlsx"))["flows"]["B"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (n, "s", None) for n in MARKUP
    ]
    assert list(nx.read_graphml(saved(plan, "plan.graphml"))) == ["Works", *MARKUP]
    assert pyogrio.read_dataframe(saved(plan, "plan.gpkg"), "flows")["to"].tolist() == MARKUP
    assert "Works,'=1+1," in saved(plan, "flows.csv").read_text(encoding="utf-8")
    for name in ("plan.json", "plan.geojson", "plan.gpkg"):
        assert gt.solve(gt.read(saved(plan, name))).flows["to"].tolist() == MARKUP


def test_characters_that_xml_forbids(saved):
    plan, shown = plan_for(["a\x00b", "a\x07b", "a\uffffb", "a\nb"]), ["a␀b", "a␇b", "a\ufffdb", "a\nb"]
    assert list(nx.read_graphml(saved(plan, "plan.graphml")))[1:] == shown
    assert [
        cell.value for cell in openpyxl.load_workbook(saved(plan, "plan.xlsx"))["flows"]["B"][1:]
    ] == shown


def test_graphml_solves_again(plan, saved):
    graph = nx.read_graphml(saved(plan, "plan.graphml"))
    assert sum(flow for *_, flow in graph.edges(data="flow")) == 47
    assert dict(graph.edges) == dict(plan.to_networkx().edges)
    again = gt.solve(graph)
    assert (again.cost, again.network.tariff.currency) == (plan.cost, "PLN")


def test_graphml_keeps_unlimited_supply_and_fractions(saved, write_csv):
    sites = write_csv("name,supply,demand\nA,unlimited,\nX,,0.5\nY,,3")
    plan = gt.solve(gt.read(sites, write_csv("from,to,unit_cost\nA,X,0.1\nA,Y,2")))
    assert gt.solve(nx.read_graphml(saved(plan, "plan.graphml"))).cost == pytest.approx(6.05)


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "xlsx", "graphml", "csv"])
def test_a_plan_that_ships_nothing(ending, saved):
    plan = gt.solve(gt.Network.from_matrix([[np.nan]], [1], [1]))
    assert plan.flows.empty
    assert saved(plan, f"plan.{ending}").stat().st_size
