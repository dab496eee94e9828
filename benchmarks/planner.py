"""From a click on the planner's map to the new plan on screen, in headless Chromium.

It needs the test extra, and Chromium on PATH.
"""

import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import EXAMPLES, print_header, print_row
from history import write_history
from instances import write_named_towns
from playwright.sync_api import Page, sync_playwright

CLICKS = 9
LAST_SITE = "planMap.plan.sites.at(-1).lat"
# The clock runs in the page, from the click to the frame after the one that shows the plan.
STOPWATCH = """() => {
    const summary = document.getElementById("summary");
    let start = null;
    addEventListener("click", (event) => (start = event.timeStamp), true);
    window.seconds = new Promise((resolve) => {
        const observer = new MutationObserver(() => {
            if (start === null || summary.ariaBusy === "true" || document.querySelector("#figures.stale")) return;
            observer.disconnect();
            requestAnimationFrame(() => requestAnimationFrame(() => resolve((performance.now() - start) / 1000)));
        });
        observer.observe(summary, { attributeFilter: ["aria-busy"] });
    });
}"""


# The longest that the page could not answer, from the files on.
WATCHDOG = """() => {
    window.frozen = 0;
    new PerformanceObserver((list) => {
        window.frozen = Math.max(window.frozen, ...list.getEntries().map(({ duration }) => duration / 1000));
    }).observe({ type: "longtask" });
}"""


def time_click(page: Page, x: float, y: float) -> float | None:
    """None where the click met a site or a lane, and so opened its menu."""
    before = page.evaluate(LAST_SITE)
    page.evaluate(STOPWATCH)
    page.mouse.click(x, y)
    if page.locator(".leaflet-popup").count():
        page.keyboard.press("Escape")
        page.wait_for_selector(".leaflet-popup", state="detached")
        return None
    seconds: float = page.evaluate("window.seconds")
    assert page.locator("#headline").inner_text() == "Optimal plan"
    assert page.evaluate(LAST_SITE) != before
    return seconds


def measure(page: Page, address: str, path: Path) -> tuple[float, list[float]]:
    page.goto(address)
    page.wait_for_selector("#welcome")
    page.evaluate(WATCHDOG)
    start = time.perf_counter()
    page.set_input_files("#files", path)
    page.wait_for_selector("#summary[aria-busy=false]")
    page.wait_for_selector(".plan-label")
    opening = time.perf_counter() - start
    box, random, clicks = page.locator("#map").bounding_box(), np.random.default_rng(0), []
    assert box is not None
    while len(clicks) < CLICKS:
        across, down = random.uniform(0.3, 0.75, 2)
        if seconds := time_click(page, box["x"] + across * box["width"], box["y"] + down * box["height"]):
            clicks.append(seconds)
    return opening, clicks


def main() -> None:
    command = [sys.executable, "-m", "geotransport", "serve", "--port", "0", "--no-browser"]
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout is not None
            address = server.stdout.readline().split()[-1]
            cases = {
                "Poland example": EXAMPLES / "poland" / "towns.csv",
                "50 × 2,000 towns by name": write_named_towns(Path(folder, "towns.csv"), 50, 2000),
            }
            write_history(history := Path(folder, "shipments.csv"), 200_000, 5_000)
            cases["200,000 shipments to 5,000 postcodes"] = history
            browser = playwright.chromium.launch(executable_path=program)
            print_header(
                "Network",
                "File to first plan, s",
                "Click to new plan, median s",
                "Slowest click, s",
                "Longest freeze, s",
            )
            for name, path in cases.items():
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(120_000)
                opening, clicks = measure(page, address, path)
                figures = opening, statistics.median(clicks), max(clicks), page.evaluate("window.frozen")
                print_row(name, *(f"{seconds:.2f}" for seconds in figures))
                page.close()
        finally:
            server.send_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
