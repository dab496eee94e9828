import json
import sqlite3
from contextlib import closing
from datetime import date
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pyogrio
import pytest
from browser import chromium, visit  # noqa: F401
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pictures.plans import assert_legible, drawn, marks, texts
from playwright.sync_api import expect

import geotransport as gt
from geotransport.io import playback
from geotransport.model.periods import Period
from geotransport.render.pictures import Look
from geotransport.render.pictures.seasons import period_maps_page, timeline_page

NOV_TO_JAN = {"Nov": 4, "Dec": 20, "Jan": 7}


def solved(demand, *, located=True):
    """The works makes 10 a period and can keep 5. So it holds 5 after November, and December is 5 short."""
    works = {"name": "Works", "supply": 10, "storage": 5, "holding_cost": 1}
    shop = {"name": "Shop"}
    if located:
        works, shop = works | {"lat": 52.41, "lon": 16.93}, shop | {"lat": 52.23, "lon": 21.01}
    rows = [
        row | {"period": label}
        for label, units in demand.items()
        for row in (works, shop | {"demand": units})
    ]
    lanes = pd.DataFrame({"from": ["Works"], "to": ["Shop"], "unit_cost": [2]})
    return gt.solve(gt.read(pd.DataFrame(rows), lanes, periods=True))


@pytest.fixture(scope="module")
def winter():
    return solved(NOV_TO_JAN)


def painted(page):
    figure = Figure(figsize=page.natural_size_in(), dpi=100)
    FigureCanvasAgg(figure)
    page.paint(ax := figure.add_axes((0, 0, 1, 1)))
    return ax


def bar_heights(ax, gid):
    return np.ptp(marks(ax, gid)[0].get_paths()[0].vertices[:, 1].reshape(-1, 5), axis=1)


def test_the_timeline_s_bars_are_the_deliveries_the_shortage_and_the_stock(winter):
    ax = painted(timeline_page(winter._outcome, Look()))
    delivered = bar_heights(ax, "delivered")
    assert 4 * delivered / delivered[0] == pytest.approx([4, 15, 7])
    assert 4 * bar_heights(ax, "unmet") / delivered[0] == pytest.approx([5])
    assert len(bar_heights(ax, "stock")) == 1
    assert {"Nov", "Dec", "Jan", "Demand", "Made", "Unmet", "Works"} <= set(texts(ax))
    assert_legible(ax)


def test_each_period_has_a_small_map_on_one_scale(winter):
    ax = painted(period_maps_page(winter._outcome, Look()))
    widths = np.array([each.get_linewidth()[0] for each in marks(ax, "period-")])
    assert 4 * widths / widths[0] == pytest.approx([4, 15, 7])
    assert {"4 delivered · 5 in stock", "15 delivered", "5 unmet"} <= set(texts(ax))
    assert_legible(ax)
    assert "Units are the sum of 3 periods, Nov to Jan." in texts(drawn(winter._outcome))


def test_a_small_map_sums_the_products_of_a_site():
    rows = [
        {"product": product, "period": period} | row
        for product in ("Tea", "Jam")
        for period, units in (("Jan", 1), ("Feb", 7))
        for row in (
            {"name": "Works", "lat": 52.41, "lon": 16.93, "supply": 4, "storage": 9},
            {"name": "Shop", "lat": 52.23, "lon": 21.01, "demand": units},
        )
    ]
    ax = painted(period_maps_page(gt.solve(gt.read(pd.DataFrame(rows), periods=True))._outcome, Look()))
    assert [len(each.get_segments()) for each in marks(ax, "period-")] == [1, 1]
    assert {"The tallest is 6", "Works"} <= set(texts(ax))


@pytest.mark.slow
def test_very_many_periods_stay_legible_and_keep_their_peak():
    outcome = solved({f"day {n}": 30 if n == 3 else n % 9 for n in range(200)})._outcome
    assert_legible(painted(timeline_page(outcome, Look())))
    ax = painted(period_maps_page(outcome, Look()))
    assert len(marks(ax, "period-")) <= 60 and {"day 0", "day 3", "day 199"} <= set(texts(ax))
    assert_legible(ax)


def test_without_positions_there_is_a_timeline_and_no_maps(tmp_path):
    plan = solved(NOV_TO_JAN, located=False)
    gt.write(plan, tmp_path / "time.svg", figure="timeline")
    gt.write(plan, tmp_path / "plan.gpkg")
    assert (tmp_path / "time.svg").stat().st_size > 5_000
    with pytest.raises(gt.InputError):
        gt.write(plan, tmp_path / "maps.png", figure="periods")


def test_gis_files_date_each_flow_and_stock(winter, tmp_path):
    gt.write(winter, path := tmp_path / "plan.gpkg")
    gt.write(winter, tmp_path / "plan.geojson")
    flows = [
        each["properties"] for each in json.loads((tmp_path / "plan.geojson").read_text())["features"][2:]
    ]
    assert [(each["period_start"], each["period_end"], each["units"]) for each in flows] == [
        ("2000-11-01", "2000-12-01", 4),
        ("2000-12-01", "2001-01-01", 15),
        ("2001-01-01", "2001-02-01", 7),
    ]
    points = pyogrio.read_dataframe(path, "site_periods")
    assert points.loc[points["name"] == "Works", "stock"].tolist() == [5, 0, 0]
    assert points.loc[points["name"] == "Shop", "unmet"].tolist() == [0, 5, 0]
    with closing(sqlite3.connect(path)) as file:
        styles = dict(file.execute("select f_table_name, styleQML from layer_styles"))
        assert ("period_start", "DATE") in file.execute("select name, type from pragma_table_info('flows')")
    timed = [
        name for name, qml in styles.items() if fromstring(qml).find("temporal[@enabled='1']") is not None
    ]
    assert timed == ["flows", "site_periods"]
    assert gt.solve(gt.read(path)).totals.cost == 26 * 2 + 5


def test_labels_that_are_no_dates_take_a_day_each():
    low, high = playback.dated([Period("low"), Period("high")])
    assert (low.start, low.end, high.end) == (date(2000, 1, 1), high.start, date(2000, 1, 3))


def test_lines_are_thinned_only_when_the_periods_repeat_them_too_often():
    line = np.column_stack([np.linspace(10, 20, 2_000), 50 + 1e-4 * np.sin(np.arange(2_000))])
    assert len(playback.thinned([line], np.zeros(400, int))[0]) == 2_000
    np.testing.assert_array_equal(playback.thinned([line], np.zeros(600, int))[0], line[[0, -1]])


@pytest.mark.slow
def test_the_report_s_map_steps_and_plays_through_the_periods(winter, visit, tmp_path):  # noqa: F811
    gt.write(winter, tmp_path / "report.html")
    seen = visit(tmp_path / "report.html")
    page = seen.page
    control, labels = page.locator(".plan-time"), page.locator(".leaflet-labels-pane")
    expect(labels).to_contain_text("receives 26")
    centre = page.evaluate("planMap.leaflet.getCenter()")
    page.get_by_label("Period", exact=True).press("ArrowRight")
    expect(control).to_contain_text("Nov 4 delivered · 5 in stock · 13.00 EUR")
    expect(labels).to_contain_text("ships 4, holds 5")
    page.get_by_role("button", name="Play").click()
    expect(control).to_contain_text("Dec 15 delivered · 5 unmet")
    expect(control).to_contain_text("Jan 7 delivered")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert page.evaluate("planMap.leaflet.getCenter()") == centre
    expect(page.locator("#over-time")).to_contain_text("Demand peaks in Dec at 20 units, 94% above")
    assert (page.locator("#over-time img").count(), seen.errors, seen.blocked) == (2, [], [])
