"""The page shows no false saving, and loses no work."""

import html
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect
from web.pointing import (
    PATIENCE,
    button,
    cost,
    download,
    enter,
    expect_cost,
    open_poland,
    tab,
)

pytestmark = pytest.mark.slow
# With these km, today's flows are 6 × 100 + 4 × 300 = 1,800 unit-km, and the best 6 × 100 + 4 × 50 = 800.
SITES = "name,lat,lon,supply,demand\nA,45,4,10,\nB,46,5,10,\nX,45.5,4,,6\nY,46.2,5,,4"
LANES = "from,to,km\nA,X,100\nA,Y,300\nB,X,200\nB,Y,50"
TODAY = "from,to,units\nA,X,6\nA,Y,4"


@pytest.fixture
def small(browse, write_csv):
    page = browse()
    page.set_input_files("#files", [write_csv(SITES, "sites.csv"), write_csv(LANES, "lanes.csv")])
    expect_cost(page, 800 * 2.62)
    return page


def add_today(page, write_csv):
    tab(page, "Settings")
    page.set_input_files("#current-file", write_csv(TODAY, "today.csv"))
    expect(page.locator("#settings")).to_contain_text("2 lanes, compared", **PATIENCE)
    cost(page)


def test_today_is_compared_under_the_same_settings(small, write_csv, tmp_path):
    tab(small, "Settings")
    enter(small, re.compile("Units on one truck"), "20")
    small.get_by_label("The rate pays for").select_option("truck")
    enter(small, "Rate", "2")
    add_today(small, write_csv)
    expect(small.locator("#against")).to_contain_text("Against today's flows: Cost 180.00 EUR")
    expect(small.locator("#figures .delta").first).to_have_text("−100.00 EUR (55.6 %)")
    report = download(small, tmp_path, "Report").read_text(encoding="utf-8")
    assert "saves 100.00 EUR (55.6 %)" in report and "2,096" not in report


def test_no_what_if_changes_todays_cost(small, write_csv):
    add_today(small, write_csv)
    tab(small, "Sites")
    small.get_by_label("Open: A").uncheck()
    button(small, "Against today").click()
    expect_cost(small, 1400 * 2.62)
    expect(small.locator("#against")).to_contain_text("Against today's flows: Cost 4,716.00 EUR")

    button(small, "Pin as baseline").click()
    small.get_by_label("Edits are what-ifs").check()
    button(small, "More about A").click()
    button(small, "Delete the site").click()
    expect(button(small, "Take back: delete A")).to_be_visible()
    cost(small)
    expect(small.locator("#against")).to_contain_text("Against today's flows: Cost 4,716.00 EUR")


def test_deleting_a_site_from_the_data_says_what_today_lacks(small, write_csv):
    add_today(small, write_csv)
    tab(small, "Sites")
    button(small, "More about Y").click()
    button(small, "Delete the site").click()
    expect(small.locator("#caveats")).to_contain_text("Today's flows lack the lanes of Y", **PATIENCE)


def test_a_trial_depot_shows_its_own_saving(browse, cli, towns, write_csv):
    page = browse()
    open_poland(page)
    page.get_by_label("Open: Rzeszów").uncheck()
    tab(page, "Settings")
    enter(page, "Longest lane, km", "900")
    button(page, "Try a town…").click()
    page.keyboard.type("Olsztyn\n")
    page.locator("#matches button").first.click()
    shared = (towns, "--max-km", 900, "--close", "Rzeszów", "--json")
    without, both = (
        cli("depots", *shared, *more).json["after"]["totals"] for more in ([], ["--add", "Olsztyn=33"])
    )
    expect_cost(page, both["cost"])
    assert both["units"] >= without["units"]
    own = page.locator("#prompt .delta").first.inner_text()
    assert own != page.locator("#figures .delta").first.inner_text()

    # Once the other what-ifs are the baseline, the totals tell the same.
    button(page, "Remove").click()
    button(page, "Pin as baseline").click()
    button(page, "Try a town…").click()
    page.keyboard.type("Olsztyn\n")
    page.locator("#matches button").first.click()
    expect_cost(page, both["cost"])
    expect(page.locator("#figures .delta").first).to_have_text(own)


def test_a_price_as_a_what_if_shows_its_change_and_is_no_saving(small):
    small.get_by_label("Edits are what-ifs").check()
    tab(small, "Settings")
    enter(small, "Rate", "2")
    expect(small.locator("#figures .delta").first).to_have_text(
        "no change on equal terms; −496.00 EUR as it stands"
    )


def test_a_corrected_file_counts_after_a_rename(small, write_csv):
    enter(small, "Name: X", "Acme")
    tab(small, "Data")
    small.set_input_files("#more-files", write_csv(LANES.replace("A,X,100", "A,X,150"), "lanes.csv"))
    expect_cost(small, 1100 * 2.62)


def test_going_back_keeps_the_data_entered_since(small, write_csv):
    small.get_by_label("Open: B").uncheck()
    enter(small, "Quantity: X", "5")
    add_today(small, write_csv)
    button(small, "Back to baseline").click()
    expect_cost(small, 700 * 2.62)
    expect(small.locator("#against")).to_contain_text("Against today's flows")


def test_a_baseline_with_no_plan_blocks_nothing(small):
    tab(small, "Settings")
    small.get_by_label("All demand must be met").check()
    cost(small)
    button(small, "Pin as baseline").click()
    small.get_by_label("All demand must be met").uncheck()
    tab(small, "Sites")
    enter(small, "Quantity: X", "50")
    expect(small.locator("#caveats")).to_contain_text("The baseline has no plan", **PATIENCE)
    expect_cost(small, (10 * 100 + 4 * 50 + 6 * 200) * 2.62)


def test_newer_work_in_another_tab_is_offered(small):
    second = small.context.new_page()
    second.goto(small.url)
    enter(second, "Quantity: X", "1")
    expect_cost(second, 300 * 2.62)
    second.close()
    for _ in range(2):
        small.reload()
        expect_cost(small, 800 * 2.62)
    button(small, "Go on with that").click()
    expect_cost(small, 300 * 2.62)
    button(small, "↶ Undo").click()
    expect_cost(small, 800 * 2.62)


def test_a_business_keeps_its_name_and_its_town(browse, cli, write_csv):
    page = browse()
    page.set_input_files("#files", write_csv("name,supply,demand\nLyon,5,\nAcme Provisions,,5"))
    button(page, "Choose the town…").click()
    page.get_by_label("Name of a town").fill("Greno")
    page.get_by_role("button", name="Grenoble,").first.click()
    expected = cli("solve", write_csv("name,supply,demand\nLyon,5,\nGrenoble,,5"), "--json").json
    expect_cost(page, expected["totals"]["cost"])
    button(page, "More about Acme Provisions").click()
    page.get_by_label("Street address").fill("1 rue Ampère")
    button(page, "Apply").click()
    expect(page.locator(".notice")).to_contain_text("stays where it is")
    expect_cost(page, expected["totals"]["cost"])
    expect(page.locator(".sites tbody", has=page.get_by_label("Name: Acme Provisions"))).to_contain_text(
        "Grenoble"
    )


def test_numbers_are_read_as_in_a_file_and_a_column_fills_down(small):
    for typed, value in (("1.150", "1150"), ("1,200", "1200"), ("1 300", "1300"), ("12,5", "12.5")):
        enter(small, "Quantity: A", typed)
        expect(small.get_by_label("Quantity: A")).to_have_value(value)
    enter(small, "Quantity: A", "9.125")
    button(small, "Read it as 9.125").click()
    expect(small.get_by_label("Quantity: A")).to_have_value("9.125")

    paste = """(box, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    small.get_by_label("Quantity: B").evaluate(paste, "1.200\r\n2,5\r\n3\r\n")
    expect_cost(small, (2.5 * 100 + 3 * 50) * 2.62)
    expect(small.get_by_label("Quantity: B")).to_have_value("1200")
    small.get_by_label("Quantity: Y").evaluate(paste, "1\n2")
    expect(small.locator(".notice")).to_contain_text("2 numbers, and the table has 1 row")


def test_a_hidden_sheet_stays_a_warning_and_a_row_is_added(browse, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "supply", "demand"], ["Lyon", 20, None], ["Dijon", None, "five"]):
        book.active.append(row)
    hidden = book.create_sheet("Old")
    hidden.sheet_state = "hidden"
    for row in (["name", "demand"], ["Metz", 4]):
        hidden.append(row)
    book.save(path := tmp_path / "book.xlsx")
    page = browse()
    page.set_input_files("#files", path)
    page.get_by_label("Row 3, column 3").fill("5", **PATIENCE)
    button(page, "Add a row").first.click()
    page.keyboard.type("Grenoble")
    enter(page, "Row 4, column 3", "3")
    cost(page)
    expect(page.locator("#figures")).to_contain_text("Delivered12 units")
    tab(page, "Notes")
    expect(page.locator("#notes .doubt")).to_contain_text(["hidden"])


def test_bounds_look_unlike_savings_and_a_gain_is_stated(browse):
    page = browse()
    open_poland(page)
    tab(page, "Settings")
    enter(page, re.compile("Units on one truck"), "4")
    page.get_by_label("Pay for whole trucks").check()
    page.get_by_role("switch", name="Opportunity map").check()
    expect(page.locator("#ranking")).to_contain_text("In grey, not solved: at most", timeout=90_000)
    tints = page.locator(".ramp").evaluate_all(
        "(ramps) => ramps.map((ramp) => [...ramp.children].map((step) => step.style.background))"
    )
    assert len(tints) == 2 and not set(tints[0]) & set(tints[1])

    button(page, "Back to baseline").click()
    tab(page, "Sites")
    enter(page, "Quantity: Nisko", "500")
    expect(page.locator("#ranking .gain")).to_contain_text("it meets 33 more units of demand", timeout=90_000)


def test_a_value_is_refused_in_plain_words(small):
    tab(small, "Settings")
    enter(small, re.compile("Time to search"), "0")
    expect(small.locator("#refusal p")).to_have_text("“Time to search” must be greater than 0.")


def test_the_report_has_the_name_the_what_ifs_and_the_caveats(small, tmp_path):
    enter(small, "Name of the study", "Board, May")
    small.get_by_label("Edits are what-ifs").check()
    enter(small, "Quantity: X", "3")
    small.get_by_label("Open: B").uncheck()
    expect_cost(small, 1500 * 2.62)
    caveat = small.locator("#caveats p").first.inner_text()
    text = html.unescape(download(small, tmp_path, "Report").read_text(encoding="utf-8"))
    assert "<title>Board, May" in text and caveat in text
    assert "What was changed: close B and X: quantity 3." in text


def test_work_that_release_1_kept_in_the_browser_opens_whole(browse, planner, write_csv):
    before = planner.open(write_csv(SITES, "sites.csv"), write_csv(LANES, "lanes.csv"))["study"]
    for key in ("freight", "calendar", "rounds"):
        del before[key]
    after = json.loads(json.dumps(before)) | {"barred": [["B", "Y"]]}
    work = {
        "key": "k",
        "name": "Old",
        "study": after,
        "baseline": before,
        "warnings": [],
        "notes": [],
        "trial": None,
    }
    kept = {"work": work, "past": [{"label": "bar", "work": work | {"study": before, "baseline": None}}]}
    page = browse()
    page.evaluate(
        """(kept) => new Promise((done) => {
            indexedDB.open("geotransport-1").onsuccess = ({ target }) => {
                const store = target.result.transaction("tabs", "readwrite").objectStore("tabs");
                store.put({ time: 1, kept }, sessionStorage.tab).onsuccess = () => done();
            };
        })""",
        kept | {"future": [], "correcting": None, "openingKey": None},
    )
    page.reload()
    expect_cost(page, 1800 * 2.62)
    expect(page.locator("#against")).to_contain_text("Cost 2,096.00 EUR")
    expect(button(page, "Take back: bar B → Y")).to_be_visible()
    button(page, "↶ Undo").click()
    expect_cost(page, 800 * 2.62)
