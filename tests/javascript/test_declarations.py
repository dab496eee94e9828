"""The types that the JavaScript is checked against say what the server and the page really have."""

import re
from dataclasses import fields
from importlib.resources import files
from pathlib import Path

import pytest

from geotransport.model.options import Rounds, Rules
from geotransport.model.vehicle import Vehicle
from geotransport.web import messages, page_messages, study

HERE = Path(__file__).parent
SERVED = {
    "Site": study.Site.model_fields,
    "Settings": study.StudySettings.model_fields,
    "Rates": study.Rates.model_fields,
    "Study": study.Study.model_fields,
    "Rules": [field.name for field in fields(Rules)],
    "Vehicle": [field.name for field in fields(Vehicle)],
    "Fault": messages.Fault.model_fields,
    "Opened": page_messages.Understood.model_fields,
    "DepotOptions": page_messages.DepotOptions.model_fields,
    "Reading": page_messages.Source.model_fields,
    "RoundOptions": [field.name for field in fields(Rounds)],
    "FrontPoint": messages.FrontPoint.model_fields,
}


@pytest.mark.parametrize("name", SERVED)
def test_declared_keys_are_the_servers(name):
    shapes = (HERE / "shapes.d.ts").read_text(encoding="utf-8")
    body = re.search(rf"^(?:interface {name}|type {name} =) {{(.*?)^(?=}}|\w)", shapes, re.M | re.S)[1]
    declared = set(re.findall(r"(\w+)\??:", re.sub(r"{.*}|\[.*]", "", body)))
    assert declared
    assert declared <= set(SERVED[name])


def test_declared_controls_are_the_pages():
    page = files("geotransport.web").joinpath("static/index.html").read_text(encoding="utf-8")
    records = re.findall(
        r"Record<(.*?)HTML(\w+)Element", (HERE / "browser.d.ts").read_text(encoding="utf-8"), re.S
    )
    declared = {(tag.lower(), id) for ids, tag in records for id in re.findall(r'"(.+?)"', ids)}
    assert declared
    assert declared <= set(re.findall(r'<(\w+)[^<>]*? id="(.+?)"', page))
