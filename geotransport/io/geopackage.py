"""A plan as a GeoPackage that QGIS opens styled."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geotransport.io.documents import HEADER_NAME, given_document, plan_header
from geotransport.io.frames import frame, line_series, point_frame
from geotransport.io.lines import Line, flow_lines
from geotransport.io.styles import (
    END,
    START,
    flows_qml,
    site_periods_qml,
    sites_qml,
    styled_tables,
    territories_qml,
)
from geotransport.io.tables import Table, not_built
from geotransport.io.territories import territory_table
from geotransport.model.outcome import Outcome
from geotransport.model.strokes import mode_strokes

# Later versions add nothing that we use, and make older GIS programs warn.
_VERSION = "1.2"
Layer = tuple[pd.DataFrame, dict[str, Any]]
"""A table, and the options with which to write it."""


def geopackage_bytes(outcome: Outcome, *, straight_lines: bool = False) -> bytes:
    sites, flows = map(_without_infinity, styled_tables(outcome))
    lines = flow_lines(outcome, straight=straight_lines)
    largest = float(np.fmax(sites["quantity"], outcome.moved).max())
    layers = {"sites": point_layer(sites), "flows": line_layer(flows, lines)}
    timetable = outcome.timetable
    flows_style = flows_qml(mode_strokes(outcome.flows.mode), is_timed=timetable is not None)
    styles = {"sites": sites_qml(largest), "flows": flows_style}
    if timetable is not None:
        from geotransport.io.playback import site_periods

        layers["site_periods"] = point_layer(_without_infinity(site_periods(outcome, timetable.periods)))
        styles["site_periods"] = site_periods_qml(float(timetable.kept.max()))
    layers[HEADER_NAME] = (_header_table(outcome), {})
    if found := territory_table(outcome):
        areas = gpd.GeoDataFrame(frame(_without_infinity(found[0])), geometry=found[1], crs="EPSG:4326")
        layers["territories"] = (areas, {"geometry_type": "MultiPolygon"})
        styles["territories"] = territories_qml()
    return layers_bytes(layers, styles)


def point_layer(table: Table) -> Layer:
    return point_frame(table), {"geometry_type": "Point"}


def line_layer(table: Table, lines: list[Line]) -> Layer:
    is_cut = any(len(line) > 1 for line in lines)
    kind = {"geometry_type": "MultiLineString" if is_cut else "LineString", "promote_to_multi": is_cut}
    return gpd.GeoDataFrame(frame(table), geometry=line_series(lines)), kind


def layers_bytes(layers: dict[str, Layer], styles: dict[str, str]) -> bytes:
    layers = layers | {"layer_styles": (_style_table(styles), {"layer_options": {"FID": "id"}})}
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, "plan.gpkg")
            for name, (table, options) in layers.items():
                write = _write_dated if START in table else pyogrio.write_dataframe
                write(table, path, name, dataset_options={"VERSION": _VERSION}, **options)
            return path.read_bytes()
    except (OSError, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise not_built("GeoPackage", error) from error


def _write_dated(table: pd.DataFrame, path: Path, name: str, **options: Any) -> None:
    """Column by column, as pandas has no plain dates, and a time of day would shift with the reader's zone."""
    shapes, fields = shapely.to_wkb(table.pop("geometry").to_numpy()), list(table)
    columns = [table[field].to_numpy() for field in fields]
    for at, (field, values) in enumerate(zip(fields, columns, strict=True)):
        if field in (START, END):
            columns[at] = values.astype("datetime64[D]")
        elif values.dtype == object:
            columns[at] = np.where(pd.isna(values), np.array(None), values)
    pyogrio.raw.write(str(path), shapes, columns, fields, layer=name, crs="EPSG:4326", **options)


def _without_infinity(table: Table) -> Table:
    return {
        name: np.where(np.isinf(values), np.nan, values) if values.dtype.kind == "f" else values
        for name, values in table.items()
    }


def _header_table(outcome: Outcome) -> pd.DataFrame:
    """An ordinary table, since GIS programs copy those along with the layers. Each value is JSON."""
    header = plan_header(outcome) | given_document(outcome.problem)
    values = [json.dumps(value, allow_nan=False, separators=(",", ":")) for value in header.values()]
    return pd.DataFrame({HEADER_NAME: list(header), "json": values})


def _style_table(styles: dict[str, str]) -> pd.DataFrame:
    """The table in which QGIS looks for a layer's default style."""
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": list(styles),
            "f_geometry_column": "geom",
            "styleName": list(styles),
            "styleQML": list(styles.values()),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "geotransport's style",
            "owner": "",
            "ui": "",
            "update_time": pd.Series([pd.NaT] * len(styles), dtype="datetime64[ms]"),
        }
    )
