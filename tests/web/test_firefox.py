"""The main journey in Debian's Firefox, driven by Mozilla's own client."""

import os
import re
import shutil
import socket

import pytest
from web.pointing import SCREEN_POINT, figure

# The client uses deprecated modules, so it is imported only where this test runs.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning"),
]


@pytest.fixture
def firefox(tmp_path):
    from marionette_driver.marionette import Marionette

    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        (pytest.fail if os.environ.get("GEOTRANSPORT_NO_SKIPS") else pytest.skip)("Firefox is not on PATH")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    prefs = {
        "network.dns.disabled": True,
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
    }
    log = str(tmp_path / "gecko.log")
    browser = Marionette(bin=program, port=port, headless=True, prefs=prefs, gecko_log=log)
    browser.start_session({"strictFileInteractability": False})
    browser.set_window_rect(width=1366, height=900)
    yield browser
    browser.cleanup()


def test_the_main_journey(firefox, planner, cli, write_csv, tmp_path):
    from marionette_driver import By, Wait
    from marionette_driver.keys import Keys

    patiently = Wait(firefox, timeout=60, ignored_exceptions=Exception)

    def find(selector, text=""):
        """The first that shows, and whose text fits the pattern."""
        return patiently.until(
            lambda _: next(
                each
                for each in firefox.find_elements(By.CSS_SELECTOR, selector)
                if each.is_displayed() and re.search(text, each.text)
            ),
            message=f"{selector} with {text!r}",
        )

    def expect_cost(plan):
        find("#summary[aria-busy=false] #figures:not(.stale) b", f"^{figure(plan['totals']['cost'])}$")

    rows = "town,supply,demand\nKraków,30,\nPoznań,30,\nGdańsk,,{}\n{},,15\nLublin,,20"
    firefox.navigate(str(planner.base_url))
    find("#choose-files")
    firefox.find_element(By.ID, "files").send_keys(
        str(write_csv(rows.format("ten", "Bialystokk"), "spring.csv"))
    )
    cell = find("#sheets [aria-invalid=true]")
    cell.clear()
    cell.send_keys("10", Keys.ENTER)
    find(".sites button", "Choose the town").click()
    find("#matches button", "Białystok").click()
    mended = write_csv(rows.format(10, "Białystok"))
    expect_cost(cli("solve", mended, "--json").json)

    find(".plan-label")
    x, y = firefox.execute_script(f"return ({SCREEN_POINT})([53.8, 21.0])", sandbox=None)
    pointer = firefox.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    pointer.pointer_move(round(x), round(y)).click().perform()
    find("#prompt .delta.gain")
    depot = firefox.execute_script("return planMap.plan.sites.at(-1)", sandbox=None)
    added = ("depots", mended, "--add", "{lat},{lon}=30".format_map(depot), "--json")
    expect_cost(cli(*added).json["after"])
    find("#prompt button", "Keep").click()
    find("[aria-label='Open: Kraków']").click()
    final = cli(*added, "--close", "Kraków").json["after"]
    expect_cost(final)

    firefox.refresh()
    expect_cost(final)
    find("#download").click()
    find("#downloads button", "Report").click()
    report = tmp_path / "spring.html"
    patiently.until(lambda _: "close Kraków" in report.read_text(encoding="utf-8"))
    find("#save").click()
    saved = patiently.until(lambda _: cli("solve", tmp_path / "spring.study.json", "--json").json)
    assert saved["totals"]["cost"] == pytest.approx(final["totals"]["cost"])
