"""Our own plan.json and plan.geojson, as the sheets that the layers of plan.gpkg give."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geotransport.errors import InputError
from geotransport.io.documents import HEADER_NAME, LATEST_SCHEMA
from geotransport.io.reading.formats.cells import Sheet, check_size
from geotransport.io.reading.formats.frames import read_frame
from geotransport.io.reading.formats.layers import read_geojson
from geotransport.io.reading.report import refusal, unreadable

FLOW_COLUMNS = ("from", "to", "product", "mode", "units")

Numbered = dict[int, Any]


@dataclass(frozen=True, eq=False)
class Header(Sheet):
    """All of a saved plan but its sites and flows. It has no cells."""

    document: dict[str, Any] = field(default_factory=dict)


def header_of(document: Any, label: str) -> Header:
    schema = document.get("schema") if isinstance(document, dict) else None
    if type(schema) is not int or schema < 1:
        raise damaged_plan(label, "it states no schema")
    if schema > LATEST_SCHEMA:
        raise unreadable(
            f"{label} was saved by a later geotransport: its schema is {schema}, and this version reads "
            f"{LATEST_SCHEMA}.",
            "Upgrade geotransport.",
        )
    return Header(label, (), np.empty((0, 0), object), np.empty(0, np.int64), document=document)


def damaged_plan(label: str, why: str) -> InputError:
    return refusal("damaged-plan", f"{label} is a damaged plan: {why}.", "Export it again.")


def saved_sheets(document: Any, label: str) -> list[Sheet]:
    """The header, the sites and the flows; nothing where the JSON is not a plan of ours."""
    if not isinstance(document, dict):
        return []
    if HEADER_NAME in document:
        header = header_of(document[HEADER_NAME], label)
        features = _numbered(document.get("features"), label, "features")
        flows = {row: each["properties"] for row, each in features.items() if _is_flow(each)}
        points = {row: each for row, each in features.items() if row not in flows}
        if not points:
            return []
        sites = _site_features(document, points, label)
    elif "schema" in document and "type" not in document:
        header = header_of(document, label)
        if "rounds" in document:
            remedy = "Give the inputs that they came from, or a scenario file that names those."
            raise unreadable(f"{label} holds delivery rounds, which are a result and no input.", remedy)
        if not document.keys() & {"settings", "flows"}:
            return []
        sites = _sheet(_numbered(document.get("sites"), label, "sites"), f"{label}, sites")
        flows = _numbered(document.get("flows", []), label, "flows")
    else:
        return []
    flow_sheet = _sheet(flows, f"{label}, flows", (*FLOW_COLUMNS, "km", "km_source", "ferry_km"))
    return [header, replace(sites, titles=("sites",)), replace(flow_sheet, titles=("flows",))]


def _numbered(items: Any, label: str, name: str) -> Numbered:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise damaged_plan(label, f"its {name} are not a list of objects")
    return dict(enumerate(items, 1))


def _is_flow(feature: dict[str, Any]) -> bool:
    properties = feature.get("properties")
    return isinstance(properties, dict) and properties.get("kind") == "flow"


def _sheet(records: Numbered, label: str, columns: tuple[str, ...] | None = None) -> Sheet:
    columns = columns or tuple({key: None for record in records.values() for key in record})
    check_size(label, len(records), len(columns))
    frame = pd.DataFrame(list(records.values()), columns=list(columns), dtype=object)
    return replace(read_frame(frame, label), row_numbers=np.array([0, *records]))


def _site_features(document: dict[str, Any], features: Numbered, label: str) -> Sheet:
    """Plain points in degrees, as we write them, need no GIS library."""
    if "crs" in document or not all(map(_is_plain, features.values())):
        sheet = read_geojson(document | {"features": list(features.values())}, label, "sites")
        return replace(sheet, row_numbers=np.array([0, *features]))
    nowhere = [np.nan, np.nan]
    lon_lat = [each["geometry"]["coordinates"] if each["geometry"] else nowhere for each in features.values()]
    sheet = _sheet({row: each["properties"] for row, each in features.items()}, label)
    return replace(sheet, lon_lat=np.array([nowhere, *lon_lat]))


def _is_plain(feature: dict[str, Any]) -> bool:
    match feature:
        case {"properties": dict(), "geometry": None}:
            return True
        case {"properties": dict(), "geometry": {"type": "Point", "coordinates": [float(), float()]}}:
            return True
    return False
