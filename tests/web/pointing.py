"""The planner's page as its user meets it: in a real browser, with no network."""

import re

from playwright.sync_api import expect

PATIENCE = {"timeout": 30_000}
SCREEN_POINT = """([lat, lon]) => {
    const { x, y } = planMap.leaflet.latLngToContainerPoint([lat, lon]);
    const { left, top } = planMap.leaflet.getContainer().getBoundingClientRect();
    return [left + x, top + y];
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def cost(page):
    """Once the plan for the study as it stands is on screen."""
    return page.wait_for_selector("#summary[aria-busy=false] #figures:not(.stale) b", **PATIENCE).inner_text()


def figure(value):
    """A pattern for a number to the cent, or with the fewer digits of an estimate."""
    forms = [f"{value:,.{digits}f}" for digits in (2, 1, 0)]
    forms += [f"{float(f'{value:.{digits}g}'):,.0f}" for digits in (4, 3)]
    return f"(?:{'|'.join(map(re.escape, forms))})"


def expect_cost(page, value):
    pattern = re.escape(value) if isinstance(value, str) else figure(value)
    expect(page.locator("#figures:not(.stale) b").first).to_have_text(re.compile(f"^{pattern}$"), **PATIENCE)


def on_map(page, lat, lon):
    page.wait_for_selector(".plan-label")
    return page.evaluate(SCREEN_POINT, [lat, lon])


def downloaded(page, folder, action):
    with page.expect_download(**PATIENCE) as event:
        action()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def open_poland(page):
    page.locator("[data-example=poland]").click()
    return cost(page)


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def download(page, folder, name):
    button(page, "Download").click()
    return downloaded(page, folder, page.locator("#downloads").get_by_role("button", name=name).click)


def drop(page, path):
    """As from the file manager."""
    dropped = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
