"""The report as a reader meets it: in Chromium, with no network."""

import io
import itertools

import numpy as np
import pytest
from browser import PHONE, chromium, visit  # noqa: F401
from PIL import Image
from playwright.sync_api import expect
from report.plans import MARKUP_NAMES, markup_plan, plan_of, two_by_two
from streets.stand_in import StandIn

import geotransport as gt
from geotransport.render.report import report_bytes


@pytest.fixture
def read(visit, tmp_path):  # noqa: F811
    def open_report(outcome, *, before=None, title=None, **browser):
        path = tmp_path / "report.html"
        path.write_bytes(report_bytes(outcome, before=before, title=title))
        return visit(path, **browser)

    return open_report


def spot(page, lat, lon):
    """Where a position lies in the window."""
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    point = page.evaluate("position => planMap.leaflet.latLngToContainerPoint(position)", [lat, lon])
    return box["x"] + 1 + point["x"], box["y"] + 1 + point["y"]


def details_at(page, lat, lon):
    page.wait_for_timeout(50)  # Leaflet ignores a move that comes within 32 ms of the last.
    page.mouse.move(*spot(page, lat, lon))
    return page.locator(".plan-tooltip")


def column(page, table, number):
    return [text.strip() for text in page.locator(f"#{table}-table td:nth-child({number})").all_inner_texts()]


@pytest.mark.slow
def test_poland_fits_a_phone_and_prints_with_no_network(read, poland):
    seen = read(gt.solve(poland)._outcome, viewport=PHONE)
    page = seen.page
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    boxes = page.eval_on_selector_all(
        ".plan-label", "all => all.map(label => label.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) >= 14
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 0.1

    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    colors = {color for _, color in picture.getcolors(1 << 24)}
    assert {(0xD3, 0xE2, 0xEC), (0xFC, 0xFB, 0xF7), (0x00, 0x72, 0xB2)} <= colors  # Sea, land and a supplier.

    # The ground and the plan, each as an image that lets the one below show through.
    assert page.pdf().count(b"/SMask") >= 2
    assert page.evaluate("planMap.leaflet.getSize().x") < PHONE["width"]
    assert (seen.blocked, seen.errors) == ([], [])


def test_pointing_clicking_and_switching(read):
    seen = read(two_by_two(supply_of_a=12), before=two_by_two())
    page = seen.page
    expect(details_at(page, 52, 20)).to_contain_text("ships 12 units")
    page.get_by_text("Before", exact=True).first.click()
    expect(details_at(page, 52, 20)).to_contain_text("One more unit here saves 400.00 EUR.")
    expect(details_at(page, 52.25, 19.5)).to_contain_text("A → X6 units over 100.0 km1,200.00 EUR")

    page.evaluate("""() => {
        window.clicks = [];
        planMap.on("siteclick laneclick mapclick", ({ type, site, lane }) => clicks.push([type, site?.id ?? lane?.to]));
    }""")
    for position in ((50, 23), (52.25, 19.5), (52.3, 22.5)):
        page.mouse.click(*spot(page, *position))
    assert page.evaluate("clicks") == [["siteclick", "B"], ["laneclick", "X"], ["mapclick", None]]

    zoom = page.evaluate("planMap.leaflet.getZoom()")
    page.get_by_role("button", name="Zoom in").click()
    page.wait_for_function("zoom => planMap.leaflet.getZoom() > zoom + 0.9", arg=zoom)
    assert (seen.blocked, seen.errors) == ([], [])

    # A file can send no Referer, which OpenStreetMap's policy demands.
    page.get_by_label("Street map").click()
    expect(page.locator("#map-note")).to_contain_text("only to pages on a web server")
    expect(page.get_by_label("Street map")).not_to_be_checked()
    assert (seen.blocked, seen.errors) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(("status", "said"), [(200, ""), (403, "HTTP 403"), (None, "needs the internet")])
def test_on_a_web_server_tiles_get_a_referer_and_a_refusal_is_noticed(visit, status, said):  # noqa: F811
    picture, referers = io.BytesIO(), []
    Image.new("RGB", (256, 256), "green").save(picture, "png")

    def answer(route):
        referers.append(route.request.headers.get("referer"))
        route.fulfill(status=status, body=picture.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    with StandIn() as server:
        server.faults = [(200, report_bytes(two_by_two()).decode(), {"Content-Type": "text/html"})]
        seen = visit(f"{server.url}/private/report.html")
    page = seen.page
    if status:
        page.route("https://tile.openstreetmap.org/**", answer)
    page.get_by_label("Street map").click()
    if said:
        expect(page.locator("#map-note")).to_contain_text(said)
        expect(page.locator(".leaflet-tile")).to_have_count(0)
    else:
        expect(page.locator(".leaflet-tile-loaded").first).to_have_js_property("naturalWidth", 256)
        page.evaluate("planMap.leaflet.zoomIn(2, { animate: false }), null")
        expect(page.locator(".leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)
    expect(page.get_by_label("Street map")).to_be_checked(checked=not said)
    assert set(referers) == ({f"{server.url}/"} if status else set())
    assert [error for error in seen.errors if "Failed to load resource" not in error] == []


def test_names_stay_text(read):
    seen = read(markup_plan(), title="<u>Plan</u>")
    page = seen.page
    expect(page.locator("h1")).to_have_text("<u>Plan</u>")
    assert column(page, "sites", 1) == list(MARKUP_NAMES)
    expect(page.locator(".plan-label", has_text=MARKUP_NAMES[1])).to_be_visible()
    expect(details_at(page, 51.2, 22.6)).to_contain_text(MARKUP_NAMES[2])
    assert seen.errors == []


def test_lanes_cross_the_180th_meridian_the_short_way(read):
    page = read(plan_of([("West", -17, 179, 5, None), ("East", -17, -179, None, 5)])).page
    assert page.evaluate("planMap.leaflet.getZoom()") > 7
    middle = page.evaluate("planMap.leaflet.getCenter().lng")
    assert abs(middle) == pytest.approx(180, abs=0.01)
    expect(details_at(page, -17, middle)).to_contain_text("West → East")
    expect(details_at(page, -17, middle + 1)).to_contain_text("receives 5 units")


def test_both_sites_of_one_place_can_be_pointed_at(read):
    page = read(plan_of([("Town", 52, 21, 4, 4)])).page
    x, y = spot(page, 52, 21)
    for shift, expected in ((-8, "ships 4 units"), (20, "receives 4 units")):
        page.mouse.click(x + shift, y + shift)
        expect(page.locator(".plan-tooltip")).to_contain_text(expected)


@pytest.fixture(scope="module")
def many():
    """Shop n takes 10 n units."""
    lat, lon = np.random.default_rng(0).uniform((50, 16), (54, 23), (120, 2)).T
    shops = [(f"Shop {n + 1}", lat[n], lon[n], None, 10 * (n + 1)) for n in range(120)]
    return plan_of([("Works", 52, 19, 1e6, None), *shops])


@pytest.mark.slow
def test_long_tables_sort_page_search_and_print(read, many):
    seen = read(many)
    page, lanes = seen.page, seen.page.locator("#lanes")
    lanes.get_by_role("button", name="Units").click()
    assert column(page, "lanes", 3) == [f"{units:,}" for units in range(1200, 950, -10)]
    lanes.get_by_role("button", name="Next").click()
    assert column(page, "lanes", 3)[0] == "950"
    lanes.get_by_role("button", name="To").click()
    assert column(page, "lanes", 2)[:3] == ["Shop 1", "Shop 2", "Shop 3"]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(column(page, "lanes", 2)) == 120
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    lanes.get_by_role("searchbox").fill("shop 12")
    assert column(page, "lanes", 2) == ["Shop 12", "Shop 120"]
    assert seen.errors == []


def test_figures_and_tables_need_no_script(read, many):
    page = read(many, java_script_enabled=False).page
    expect(page.get_by_text("72,600").first).to_be_visible()
    expect(page.locator("#lanes").get_by_text("Shop 120")).to_be_visible()
    expect(page.locator("#map")).to_be_hidden()
