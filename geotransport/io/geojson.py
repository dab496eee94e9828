"""A plan as an RFC 7946 FeatureCollection."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Literal

import numpy as np

from geotransport.io.documents import HEADER_NAME, given_document, json_bytes, plan_header
from geotransport.io.lines import DECIMALS, Line, flow_lines
from geotransport.io.styles import styled_tables
from geotransport.io.tables import Table, records
from geotransport.model.arrays import Floats
from geotransport.model.outcome import Outcome

Geometry = dict[str, Any] | None


def geojson_bytes(
    outcome: Outcome, *, straight_lines: bool = False, layer: Literal["sites", "flows"] | None = None
) -> bytes:
    """Sites, then flows. With `layer`, only those, and all of one geometry type."""
    sites, flows = styled_tables(outcome)
    # Before the header, as fetching them can add a warning.
    lines = [] if layer == "sites" else flow_lines(outcome, straight=straight_lines)
    header, features = plan_header(outcome), []
    if layer != "flows":
        header |= given_document(outcome.problem)
        features.append(features_of("site", sites, point_geometries(outcome.problem.sites.lon_lat)))
    if layer != "sites":
        all_multi = layer == "flows" and any(len(line) > 1 for line in lines)
        features.append(features_of("flow", flows, (line_geometry(line, all_multi) for line in lines)))
    # The header comes last: GDAL tells the format by the start of a file, and lanes can be long.
    return json_bytes({"type": "FeatureCollection", "features": chain(*features), HEADER_NAME: header})


def features_of(kind: str, table: Table, geometries: Iterable[Geometry]) -> Iterator[dict[str, Any]]:
    for properties, geometry in zip(records(table), geometries, strict=True):
        yield {"type": "Feature", "properties": {"kind": kind} | properties, "geometry": geometry}


def point_geometries(lon_lat: Floats) -> Iterator[Geometry]:
    is_known = np.isfinite(lon_lat.sum(axis=1))
    for position, is_located in zip(lon_lat.round(DECIMALS).tolist(), is_known, strict=True):
        yield {"type": "Point", "coordinates": position} if is_located else None


def line_geometry(parts: Line, as_multi: bool) -> Geometry:
    if not parts:
        return None
    if as_multi or len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": parts[0]}
