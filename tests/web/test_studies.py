"""The page does what the commands do, and gives their figures."""

import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from web.pointing import (
    PATIENCE,
    SCREEN_POINT,
    button,
    cost,
    download,
    downloaded,
    drop,
    enter,
    expect_cost,
    figure,
    open_poland,
    tab,
)

pytestmark = pytest.mark.slow
LONG = {"timeout": 120_000}


def open_example(page, name):
    page.locator(f"[data-example={name}]").click()
    cost(page)


def test_a_study_grows_from_an_empty_map(browse, cli, write_csv):
    page = browse()
    button(page, "Start from an empty map").click()
    expect(page.locator("#prompt")).to_contain_text("Click the map to add a")
    page.wait_for_selector(".leaflet-control-zoom")
    page.evaluate("void planMap.leaflet.setView([48, 5], 6, { animate: false })")
    for count, position in enumerate([(48.85, 2.35), (45.75, 4.85), (48.58, 7.75)], 1):
        page.mouse.click(*page.evaluate(SCREEN_POINT, position))
        expect(page.locator(".sites tbody")).to_have_count(count)
    button(page, "Done").click()
    expect(page.locator("#figures")).to_contain_text("on 2 lanes", **PATIENCE)
    page.wait_for_selector(".plan-label.badge")
    rows = ["{role},{lat},{lon},{size}".format_map(site) for site in page.evaluate("planMap.plan.sites")]
    assert [row.split(",")[0] for row in rows] == ["supplier", "recipient", "recipient"]
    same = write_csv(
        "name,role,lat,lon,quantity\n" + "\n".join(f"S{at},{row}" for at, row in enumerate(rows))
    )
    expect_cost(page, cli("solve", same, "--json").json["totals"]["cost"])


def test_files_are_dropped_one_after_the_other(browse, cli, write_csv):
    plants = write_csv("town,supply\nLyon,9\nMetz,9", "plants.csv")
    shops = write_csv("town,demand\nDijon,4\nGrenoble,5", "shops.csv")
    card = write_csv("price,per,base\n1.5,km,20", "card.csv")
    page = browse()
    drop(page, plants)
    expect(page.locator("#refusal")).to_contain_text("There is no recipient yet", **PATIENCE)
    page.get_by_label("Open: Metz").uncheck()
    drop(page, shops)
    only_lyon = write_csv("town,supply\nLyon,9", "lyon.csv")
    expect_cost(page, cli("solve", only_lyon, shops, "--json").json["totals"]["cost"])
    drop(page, card)
    button(page, "More for this one").click()
    button(page, "Back to baseline").click()
    expect_cost(page, cli("solve", plants, shops, card, "--json").json["totals"]["cost"])

    # A corrected file takes its own place, and every file's columns can still be corrected.
    drop(page, write_csv("town,demand\nDijon,2\nGrenoble,5", "shops.csv"))
    button(page, "More for this one").click()
    expect_cost(page, cli("solve", plants, shops, card, "--json").json["totals"]["cost"])
    tab(page, "Data")
    expect(page.locator("#data legend")).to_contain_text(["plants.csv", "card.csv", "shops.csv"])

    drop(page, dearer := write_csv("price,per,base\n3,km,20", "next year.csv"))
    button(page, "More for this one").click()
    button(page, "Use only the new card").click()
    expect_cost(page, cli("solve", plants, shops, dearer, "--json").json["totals"]["cost"])


def test_namesakes_differ_and_a_postcode_is_found(browse):
    page = browse()
    open_poland(page)
    button(page, "Try a town…").click()
    page.get_by_label("Name of a town").fill("Nowa Wieś")
    expect(page.locator("#matches button").nth(3)).to_contain_text("km from")
    texts = page.locator("#matches button").all_inner_texts()
    assert len(set(texts)) == len(texts)
    for typed, town in (("Wars", "Warsaw"), ("31-008", "Kraków")):
        page.get_by_label("Name of a town").fill(typed)
        expect(page.locator("#matches button").first).to_contain_text(town)


def test_from_a_history_to_the_best_depot(browse, cli, examples, tmp_path):
    lines = (examples / "distributor" / "shipments.csv").read_text(encoding="utf-8").splitlines()[:700]
    lines[0] = lines[0].replace("freight", "Col7")
    lines[5] = lines[5].rsplit(",", 2)[0] + ",,"
    (path := tmp_path / "year.csv").write_text("\n".join(lines), encoding="utf-8")
    named = (path, "--column", "freight=Col7", "--json")
    page = browse()
    page.set_input_files("#files", path)
    expect(page.get_by_label("Role of Col7")).to_have_value("ignore", **PATIENCE)
    expect(page.get_by_label("Lines that may be left out")).to_have_value("0.25")
    page.get_by_label("Role of Col7").select_option("freight")
    button(page, "Read again").click()
    expect(page.locator("#data")).to_contain_text("a tariff fitted to the rest charges", **PATIENCE)
    expect(page.locator("#data summary").first).to_have_text("Left out of 699 lines")
    expect_cost(page, cli("solve", *named).json["totals"]["cost"])

    page.reload()
    tab(page, "Data")
    button(page, "Go on to the best depots").click()
    page.get_by_label("Repeats").fill("4")
    button(page, "Find the best depots").click()
    found = cli("depots", *named, "--anywhere").json
    expect(page.locator("#depots-found")).to_contain_text(
        re.compile(f"saves {figure(found['fair_saving'])} EUR"), **LONG
    )
    expect(page.locator("#depots-found")).to_contain_text(re.compile("of 4 draws.*Varied:.*tariff", re.S))
    expect(page.locator("#depots-found")).to_contain_text("From the freight paid to the plan")
    button(page, "Try these").click()
    expect_cost(page, found["after"]["totals"]["cost"])
    assert "Freight paid" in download(page, tmp_path, "Report").read_text(encoding="utf-8")

    study = downloaded(page, tmp_path, button(page, "Save study").click)
    page = browse()
    page.set_input_files("#files", study)
    expect_cost(page, found["after"]["totals"]["cost"])
    expect(page.locator("#figures .delta").first).to_contain_text(
        re.compile(f"−{figure(found['fair_saving'])} EUR")
    )


def test_service_periods_and_modes_show_only_when_they_are_there(browse, cli, examples, towns):
    page = browse()
    open_poland(page)
    expect(page.get_by_role("tab", name=re.compile("Details|Rounds"))).to_have_count(0)
    tab(page, "Settings")
    enter(page, re.compile("Service targets"), "0%@150km")
    tab(page, "Details")
    far = {flow["to"] for flow in cli("solve", towns, "--json").json["flows"] if flow["km"] > 150}
    assert set(page.locator("#more tbody td:first-child").all_inner_texts()) == far

    page = browse()
    open_example(page, "seasons")
    prices = ("--rate", 0.2, "--inbound-rate", 0.07, "--choose", 1, "--periods", "--json")
    expect_cost(
        page, cli("depots", examples / "seasons" / "sites.csv", *prices).json["after"]["totals"]["cost"]
    )
    tab(page, "Details")
    expect(page.locator("#more table").first.locator("tbody tr")).to_have_count(12)

    page = browse()
    open_example(page, "intermodal")
    tab(page, "Settings")
    enter(page, re.compile("Carbon price"), "300")
    options = ("--unit-kg", 1000, "--vehicle", "articulated", "--carbon-price", 300, "--json")
    plan = cli("solve", *sorted((examples / "intermodal").glob("*.csv")), *options).json
    tab(page, "Details")
    expect(page.locator("#more td:first-child")).to_contain_text(["rail"], **PATIENCE)
    expect_cost(page, plan["totals"]["cost"])


def test_rounds_are_those_of_the_command(browse, cli, write_csv, tmp_path):
    sites = write_csv(
        "town,supply,demand\nLeeds,30,\nYork,,4\nSelby,,5\nHarrogate,,3\nWakefield,,6\nBradford,,2"
    )
    page = browse()
    page.set_input_files("#files", sites)
    cost(page)
    tab(page, "Settings")
    enter(page, re.compile("Units on one truck"), "12")
    page.get_by_label("Deliver in rounds").check()
    enter(page, re.compile("Cost of a round"), "50")
    tab(page, "Rounds")
    button(page, "Plan the rounds").click()
    totals = cli("rounds", sites, "--capacity", 12, "--round-cost", 50, "--json").json["totals"]
    expect(page.locator("#rounds-found")).to_contain_text(
        re.compile(f"Cost {figure(totals['cost'])} EUR"), **LONG
    )
    expect(page.locator("#rounds-found img")).to_be_visible()
    sheets = downloaded(page, tmp_path, button(page, "Drivers' sheets").click)
    assert "Harrogate" in sheets.read_text(encoding="utf-8")


def test_scenarios_stand_side_by_side_and_are_saved(browse, cli, towns, tmp_path):
    page = browse()
    start = open_poland(page)
    expected = [f"{start} EUR"]
    for limit_km in (520, 480):
        tab(page, "Settings")
        enter(page, "Longest lane, km", str(limit_km))
        page.locator("#open-scenarios").click()
        enter(page, "Name of the scenario", f"Within {limit_km}")
        page.keyboard.press("Escape")
        expected.append(
            re.compile(figure(cli("solve", towns, "--max-km", limit_km, "--json").json["totals"]["cost"]))
        )
    study = downloaded(page, tmp_path, button(page, "Save study").click)

    page = browse()
    page.set_input_files("#files", study)
    button(page, "Scenarios (2)…").click()
    expect(page.locator("#scenario-table th")).to_have_text(["The data", "Within 520", "Within 480"])
    costs = page.locator("#scenario-table tr", has=page.get_by_text("Cost", exact=True)).locator("td + td")
    expect(costs).to_contain_text(expected, **PATIENCE)
    button(page, "Show Within 520").click()
    expect(page.locator("#figures:not(.stale) b").first).to_have_text(expected[1])


def test_nothing_overlaps_on_a_phone(browse):
    page = browse(viewport={"width": 390, "height": 844}, has_touch=True)
    open_poland(page)
    page.get_by_role("switch", name="Opportunity map").tap()
    page.locator("#ranking button").first.tap(**PATIENCE)
    page.wait_for_selector("#prompt .delta")
    boxes = [
        page.locator(part).bounding_box()
        for part in (".top", "#summary", "#depot-bar", "#prompt", "#map", "#ranking", "#panel")
    ]
    assert all(above["y"] + above["height"] <= below["y"] + 1 for above, below in pairwise(boxes))
    for each in page.get_by_role("tab").all():
        each.tap()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_miles_and_pallets(browse, cli, towns):
    page = browse()
    open_poland(page)
    tab(page, "Settings")
    page.get_by_label("Distances in").select_option("miles")
    enter(page, re.compile("Units are called"), "pallets")
    enter(page, "Rate", "4")
    enter(page, "Longest lane, mi", "320")
    typed = ("--rate", 4 / 1.609344, "--max-km", 320 * 1.609344, "--json")
    expect_cost(page, cli("solve", towns, *typed).json["totals"]["cost"])
    expect(button(page, "Take back: Longest lane, mi: 320")).to_be_visible()
    expect(page.locator("#figures")).to_contain_text(re.compile("pallets.*vehicle-mi", re.S))
    tab(page, "Lanes")
    assert "km" not in page.locator("#workspace").inner_text().replace("100 km", "")


def test_a_second_question_has_all_the_candidates_again(browse):
    page = browse()
    open_example(page, "seasons")
    tab(page, "Depots")
    page.get_by_label("Repeat under").uncheck()
    button(page, "Find the best depots").click()
    button(page, "Try these").click(**LONG)
    enter(page, "How many", "2")
    expect(page.locator("#depots-found")).to_contain_text(
        "Opening Orléans cross-dock and Nîmes warehouse", **LONG
    )


def test_a_file_adds_to_sites_that_were_entered_by_hand(browse, write_csv):
    page = browse()
    button(page, "Start from an empty map").click()
    button(page, "Add a site…").click()
    page.keyboard.type("Lyon\n")
    page.locator("#matches button").first.click()
    drop(page, write_csv("town,supply,demand\nLyon,3,\nDijon,,4", "more.csv"))
    expect(page.locator("#figures")).to_contain_text("Delivered4 units", **PATIENCE)
    tab(page, "Notes")
    expect(page.locator("#notes")).to_contain_text("had sites of these names already")
