"""The planner as its user meets it: in Chromium, with no network."""

import re

import openpyxl
import pytest
from browser import TABLET
from playwright.sync_api import expect
from web.pointing import (
    PATIENCE,
    button,
    cost,
    download,
    downloaded,
    expect_cost,
    figure,
    on_map,
    open_poland,
)
from web.serving import serving, silent_router

pytestmark = pytest.mark.slow


def test_the_whole_journey(browse, cli, write_csv, tmp_path):
    rows = "town,supply,demand\nKraków,30,\nWesoła,30,\nGdańsk,,{}\n{},,15\nLublin,,20"
    page = browse()
    page.set_input_files("#files", write_csv(rows.format("ten", "Bialystokk"), "spring.csv"))

    # A bad cell is corrected where it stands, and outlasts a reload.
    expect(page.locator("tr.faulty + tr")).to_contain_text('is "ten"', **PATIENCE)
    page.reload()
    expect(page.get_by_label("Row 4, column 3")).to_be_focused()
    page.keyboard.type("10\n")

    # A misspelt town is chosen from its matches.
    row = page.locator(".sites tbody", has=page.get_by_label("Name: Bialystokk"))
    expect(row).to_contain_text("Did you mean Białystok", **PATIENCE)
    button(row, "Choose the town…").click()
    page.get_by_role("button", name="Białystok, Podlasie").click()
    mended = write_csv(rows.format(10, "Białystok"))
    before = cli("solve", mended, "--json").json["totals"]
    expect_cost(page, before["cost"])
    button(page, "It is right").click()

    # A second click moves the trial depot.
    page.mouse.click(*on_map(page, 52.4, 18.2))
    first = page.locator("#prompt:has(.delta) b").inner_text()
    page.mouse.click(*on_map(page, 54.0, 18.0))
    expect(page.locator("#prompt:has(.delta) b")).not_to_have_text(first)
    depot = page.evaluate("planMap.plan.sites.filter((site) => site.role === 'supplier').slice(2)")
    assert [(each["lat"], each["lon"]) for each in depot] == [pytest.approx((54.0, 18.0), abs=0.03)]
    tried = cli("depots", mended, "--add", "{lat},{lon}=30".format_map(depot[0]), "--json").json
    co2_kg = before["co2_kg"] - tried["after"]["totals"]["co2_kg"]
    expect(page.locator("#prompt .gain")).to_contain_text(
        [re.compile(f"−{figure(tried['saving'])} EUR"), re.compile(f"−{figure(co2_kg)} kg")]
    )
    button(page, "Keep").click()

    # A site is closed and a lane barred, by clicking on them.
    page.mouse.click(*on_map(page, 50.0614, 19.9366))
    button(page, "Close this site").click()
    cost(page)
    page.mouse.click(*middle_of(page.locator(".plan-label.badge", has_text="20")))
    expect(page.locator(".leaflet-popup b")).to_have_text("Wesoła → Lublin")
    button(page, "Bar this lane").click()
    expect(page.locator(".barred")).to_be_visible()
    final = cost(page)

    page.reload()
    expect_cost(page, final)
    button(page, "↶ Undo").click()
    expect(page.locator(".barred")).to_have_count(0)
    button(page, "↷ Redo").click()
    expect_cost(page, final)

    assert download(page, tmp_path, "PNG").read_bytes().startswith(b"\x89PNG")
    report = download(page, tmp_path, "Report").read_text(encoding="utf-8")
    assert final in report and re.search(figure(before["cost"]), report)
    assert openpyxl.load_workbook(download(page, tmp_path, "Workbook")).sheetnames == [
        "summary",
        "flows",
        "sites",
    ]
    study = downloaded(page, tmp_path, button(page, "Save study").click)
    assert study.name == "spring.study.json"
    assert re.fullmatch(figure(cli("solve", study, "--json").json["totals"]["cost"]), final)

    page = browse()
    page.set_input_files("#files", study)
    expect_cost(page, final)
    expect(page.get_by_label("Open: Kraków")).not_to_be_checked()
    expect(page.locator(".barred")).to_be_visible()
    button(page, "Back to baseline").click()
    expect_cost(page, before["cost"])


def middle_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_by_keyboard_alone(browse, cli, towns, tmp_path):
    page = browse()

    def tab_to(target, key="Tab"):
        for _ in range(40):
            page.keyboard.press(key)
            if target.evaluate("(target) => target === document.activeElement"):
                return
        pytest.fail(f"{target} is out of reach")

    tab_to(page.locator("[data-example=poland]"))
    page.keyboard.press("Enter")
    start = cost(page)
    tab_to(button(page, "Try a town…"))
    page.keyboard.press("Enter")
    page.keyboard.type("Olsztyn\n")
    expect(page.locator("#matches button").first).to_be_focused()
    page.keyboard.press("Enter")
    with_depot = cli("depots", towns, "--add", "Olsztyn=33", "--json").json["after"]["totals"]["cost"]
    expect_cost(page, with_depot)

    # The focus stays put while plans come and go.
    tab_to(page.get_by_label("Quantity: Olsztyn depot"))
    page.keyboard.type("0")
    page.keyboard.press("Tab")
    expect_cost(page, start)
    expect(page.get_by_label("Open: Olsztyn depot")).to_be_focused()
    page.keyboard.press("Control+z")
    expect_cost(page, with_depot)

    tab_to(page.get_by_role("tab", name="Sites"), "Shift+Tab")
    page.keyboard.press("ArrowRight")
    tab_to(button(page, "Bar Rzeszów → Nisko"))
    page.keyboard.press("Enter")
    expect(button(page, "Allow Rzeszów → Nisko")).to_be_visible()
    barred = cost(page)
    expect(page.locator("#lanes button:focus")).to_have_count(1)
    study = downloaded(page, tmp_path, lambda: page.keyboard.press("Control+s"))
    assert re.fullmatch(figure(cli("solve", study, "--json").json["totals"]["cost"]), barred)
    assert not re.fullmatch(figure(with_depot), barred)


def test_on_a_tablet(browse, cli, towns):
    page = browse(viewport=TABLET, has_touch=True)
    open_poland(page)
    page.touchscreen.tap(*on_map(page, 52.9, 19.9))
    expect(page.locator("#prompt .gain")).to_have_count(2)
    page.get_by_role("switch", name="Opportunity map").tap()
    page.locator("#ranking button").first.tap(**PATIENCE)
    best = cli("depots", towns, "--add", "Bartoszyce=33", "--json").json
    expect_cost(page, best["after"]["totals"]["cost"])
    expect(page.locator("#ranking button").first).to_have_text(
        re.compile(f"1. Bartoszyce{figure(best['saving'])}")
    )

    beyond = """() => [...document.querySelectorAll("button, input, select, #figures dd")]
        .filter((each) => each.getBoundingClientRect().right > innerWidth).map((each) => each.outerHTML)"""
    for tab in page.get_by_role("tab").all():
        tab.tap()
        assert page.evaluate(beyond) == []


def test_settings_and_the_front(browse, cli, towns):
    page = browse()
    start = open_poland(page)
    page.get_by_role("tab", name="Settings").click()
    page.get_by_label("Longest lane, km").fill("10")
    page.get_by_label("All demand must be met").check()
    expect(page.locator("#refusal")).to_contain_text("Without “All demand must be met”")
    expect(button(page, "Save study")).to_be_disabled()
    button(page, "Back to baseline").click()
    expect_cost(page, start)

    page.get_by_label("Count CO₂").select_option("per-lane")
    cost(page)
    expect(page.locator("#figures .delta"), "another way of counting is no saving").to_have_count(0)
    page.get_by_label("Rate", exact=True).fill("3")
    page.get_by_role("tab", name="Cost–CO₂").click()
    button(page, "Find the front").click()
    page.locator(".chart circle").last.click(**PATIENCE)
    cleanest = cli("tradeoff", towns, "--rate", 3, "--emissions", "per-lane", "--json").json["points"][-1]
    expect_cost(page, cleanest["totals"]["cost"])
    expect(page.locator("#front tr[aria-current=true]")).to_contain_text(
        re.compile(f"{figure(cleanest['totals']['co2_kg'])}")
    )


def test_pasted_text_stays_text_and_a_site_is_dragged_and_renamed(browse, cli, write_csv):
    names = ["=1+1", "<b>Shop</b> & Co", "<img src=x onerror=alert(1)>"]
    rows = "name\tlat\tlon\tsupply\tdemand\n{}\t52.23\t21.01\t9\t\n{}\t{}\t{}\t\t4\n{}\t51.25\t22.57\t\t5"
    page = browse()
    page.get_by_label("Or paste its cells").fill(rows.format(*names[:2], 51.76, 19.46, names[2]))
    button(page, "Use these cells").click()
    start = cost(page)
    page.mouse.click(*on_map(page, 51.76, 19.46))
    expect(page.locator(".leaflet-popup b")).to_have_text(names[1])
    page.keyboard.press("Escape")
    page.wait_for_selector(".leaflet-popup, .leaflet-pan-anim", state="detached")

    page.mouse.move(*on_map(page, 51.76, 19.46))
    page.mouse.down()
    page.mouse.move(*on_map(page, 51.5, 20.0), steps=3)
    page.mouse.up()
    assert cost(page) != start
    moved = page.evaluate("planMap.plan.sites")
    assert len(moved) == 3 and (moved[1]["lat"], moved[1]["lon"]) == pytest.approx((51.5, 20.0), abs=0.02)
    same = write_csv(rows.format(*names[:2], moved[1]["lat"], moved[1]["lon"], names[2]))
    expect_cost(page, cli("solve", same, "--json").json["totals"]["cost"])

    page.get_by_role("tab", name="Lanes").click()
    button(page, f"Bar {names[0]} → {names[2]}").click()
    page.get_by_role("tab", name="Sites").click()
    page.get_by_label(f"Name: {names[2]}").fill("<i>Kiosk")
    page.get_by_role("tab", name="Lanes").click()
    expect(button(page, f"Allow {names[0]} → <i>Kiosk")).to_be_visible()
    cost(page)
    expect(page.locator("#figures .alert")).to_contain_text("Unmet5 units")
    expect(page.locator("#lanes")).to_contain_text("1 lane changed")
    assert page.locator("main img, #lanes b, #lanes i").count() == 0


def test_a_long_job_is_cancelled_while_the_page_stays_alive(browse, write_csv):
    faulty = write_csv("name,supply,demand\nLyon,5,\nDijon,,x5", "mine.csv")
    with silent_router() as (listener, roads), serving(faulty, "--roads", roads) as own:
        page = browse(own)
        expect(page.get_by_label("Row 3, column 3")).to_be_focused(**PATIENCE)
        page.keyboard.type("5\n")
        expect(page.locator(".job", has_text="Measuring lanes")).to_be_visible(**PATIENCE)
        with listener.accept()[0] as asked, asked.makefile("rb") as request:
            page.get_by_label("Find a site").fill("dij")
            expect(page.locator(".sites tbody")).to_have_count(1)
            button(page.locator(".job"), "Cancel").click()
            expect(page.locator("#refusal")).to_contain_text("Planning was cancelled")
            assert request.read().startswith(b"GET /table"), "the worker's end of it has closed"


def test_lanes_are_named_and_found_by_town_where_ids_are_codes(browse, write_csv):
    page = browse()
    page.set_input_files(
        "#files", write_csv("id,town,supply,demand\nW1,Lyon,9,\nC1,Dijon,,4\nC2,Grenoble,,5")
    )
    cost(page)
    page.get_by_role("tab", name="Lanes").click()
    page.locator("#lane-filter").fill("dijon")
    expect(page.locator("#lane-lists td:first-child")).to_have_text(["W1 Lyon → C1 Dijon"])


def test_a_trial_depot_shows_its_fair_saving(browse, cli, write_csv):
    sites = write_csv("town,supply,demand,handling_cost\nHamburg,100,,4000\nMünchen,,50,\nStuttgart,,50,")
    page = browse()
    page.set_input_files("#files", sites)
    cost(page)
    page.mouse.click(*on_map(page, 51.3, 12.4))
    expect(page.locator("#caveats")).to_contain_text("cost nothing to stock", **PATIENCE)
    (depot,) = page.evaluate("planMap.plan.sites.filter((site) => site.role === 'supplier').slice(1)")
    tried = cli("depots", sites, "--add", "{lat},{lon}=100".format_map(depot), "--json").json
    assert tried["saving"] - tried["fair_saving"] == pytest.approx(4000 * 100)
    expect(page.locator("#prompt .gain").first).to_contain_text(
        re.compile(f"−{figure(tried['fair_saving'])} EUR")
    )
