import re

import pytest
from browser import chromium, visit  # noqa: F401
from web.serving import serving


@pytest.fixture(scope="session")
def planner():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def towns(examples):
    return examples / "poland" / "towns.csv"


@pytest.fixture
def study(planner, towns):
    return planner.open(towns)["study"]


@pytest.fixture
def browse(visit, planner):  # noqa: F811
    """A page that must raise no error, breach no policy and ask for nothing outside."""
    visits = []

    def open_page(server=planner, **options):
        visits.append(visit(str(server.base_url), **options))
        visits[-1].page.wait_for_selector("main:visible")
        return visits[-1].page

    yield open_page
    for seen in visits:
        assert seen.blocked == []
        assert [error for error in seen.errors if not re.search(r"status of 4\d\d", error)] == []
