"""Tell the sheets of a saved plan from others, in any format that a GIS has put them in."""

import json
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from geotransport.io.documents import HEADER_NAME
from geotransport.io.reading.formats.cells import Cells, Sheet, as_text, as_texts, each
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.saved.documents import FLOW_COLUMNS, Header, damaged_plan, header_of
from geotransport.io.reading.tables.headers import same_header, site_claim
from geotransport.model.arrays import Floats
from geotransport.model.problem import StoredKm
from geotransport.model.sites import Sites

_SITE_SIGNATURE = frozenset({"id", "role", "quantity", "unmet", "unused"})
_FLOW_SIGNATURE = frozenset({"from", "to", "units", "km_source"})
_RESULT_SHEETS = {
    "co2": "split",
    "co2 basis": "CO₂ statement",
    "periods": "period",
    "stocks": "site",
    "sites-by-period": "id",
}
"""A workbook's sheets that nothing is read back from, each with its first cell."""
_ROUNDING_DEGREES = 1e-6


@dataclass
class SavedFile:
    label: str
    header: Header | None = None
    """None where a program dropped it."""
    sites: list[Sheet] = field(default_factory=list)
    flows: list[Sheet] = field(default_factory=list)


def split_off_plan(sheets: list[Sheet], label: str) -> tuple[SavedFile | None, list[Sheet]]:
    """The saved plan among one file's sheets, and the rest of them."""
    header = next(filter(None, (_header(sheet, label) for sheet in sheets)), None)
    plan, rest = SavedFile(label, header), []
    for sheet in sheets:
        names, title = set(_names(sheet)), sheet.titles[0] if header and sheet.titles else ""
        if _is_header(sheet):
            continue
        if sheet.widths is not None:  # nobody expects settings of a text file
            rest.append(sheet)
        elif names >= _SITE_SIGNATURE or title == "sites":
            is_flow = _column(sheet, "kind") == "flow"
            plan.sites.append(sheet.take(~is_flow))
            if is_flow.any():  # GeoJSON has both in one layer
                plan.flows.append(sheet.take(np.append(0, np.flatnonzero(is_flow))))
        elif names >= _FLOW_SIGNATURE or title == "flows":
            plan.flows.append(sheet)
        else:
            rest.append(sheet)
    # In a GeoPackage, the layers under other names are the user's copies of ours.
    plan.sites = [sheet for sheet in plan.sites if sheet.titles[:1] == ("sites",)] or plan.sites
    plan.flows = [sheet for sheet in plan.flows if sheet.titles[:1] == ("flows",)] or plan.flows
    if header and not plan.sites:
        raise damaged_plan(label, "it has no layer of sites")
    rest = [sheet for sheet in rest if not _is_result(sheet)]
    return (plan, rest) if plan.sites else (None, sheets)


def as_site_input(sheet: Sheet, hints: Hints) -> tuple[Sheet, list[str]]:
    """The sheet as a user would have typed it, and the ids of the sites that were moved."""
    sheet = replace(sheet, cells=sheet.cells.copy(), titles=(), is_optional=False)
    quantity = _column(sheet, "quantity")
    is_unlimited = each(
        _column(sheet, "unlimited"), lambda cell: as_text(cell).lower() in ("true", "1"), bool
    )
    quantity[is_unlimited & (quantity == "")] = np.inf
    moved: list[str] = []
    if sheet.lon_lat is not None:
        sheet, moved = _settle_positions(sheet, sheet.lon_lat)

    def is_input(name: str) -> bool:
        is_hinted = any(same_header(name, header) for _, header in hints.pairs)
        return is_hinted or (name != "kind" and site_claim(name) is not None)

    # Columns of results must not be taken for input, nor the empty ones that GeoJSON's flows leave.
    is_filled = (sheet.cells[1:] != "").any(axis=0)
    keep = [is_input(name) and filled for name, filled in zip(_names(sheet), is_filled, strict=True)]
    return replace(sheet, cells=sheet.cells[:, keep]), moved


def _is_result(sheet: Sheet) -> bool:
    return bool(
        sheet.titles and sheet.cells.size and _RESULT_SHEETS.get(sheet.titles[0]) == sheet.cells[0, 0]
    )


def as_flow_input(sheet: Sheet) -> Sheet:
    keep = [name in (*FLOW_COLUMNS, "period") for name in _names(sheet)]
    return replace(sheet, cells=sheet.cells[:, keep], lon_lat=None)


def stored_km(sheets: list[Sheet], sites: Sites, moved: list[str], label: str) -> StoredKm | None:
    """Of the flows that were measured over the built-in roads, between sites that are still there."""
    if not sheets:
        return None
    start, end, source, km, ferry_km = (
        np.concatenate([_column(sheet, name)[1:] for sheet in sheets])
        for name in ("from", "to", "km_source", "km", "ferry_km")
    )
    origin, destination = (sites.rows_of(as_texts(ids)) for ids in (start, end))
    km, ferry_km = (np.asarray(pd.to_numeric(cells, errors="coerce"), float) for cells in (km, ferry_km))
    stayed = np.append(sites.is_located & ~np.isin(sites.id, moved), False)
    kept = (source == "builtin") & stayed[origin] & stayed[destination] & np.isfinite(km) & (km >= 0)
    ends = sites.lon_lat[origin[kept]], sites.lon_lat[destination[kept]]
    return StoredKm(label, *ends, km[kept], np.nan_to_num(ferry_km[kept])) if kept.any() else None


def _settle_positions(sheet: Sheet, lon_lat: Floats) -> tuple[Sheet, list[str]]:
    """The geometry wins. Where it only rounds `lat` and `lon`, they give its lost decimals back."""
    lon, lat = _column(sheet, "lon"), _column(sheet, "lat")
    stated = np.column_stack([pd.to_numeric(cells, errors="coerce") for cells in (lon, lat)])
    is_same = np.abs(lon_lat - stated).max(axis=1) <= _ROUNDING_DEGREES
    is_new = ~is_same & sheet.has_shape
    is_moved = is_new & ~np.isnan(stated).any(axis=1)
    matched = _column(sheet, "matched")
    _column(sheet, "country")[is_new & (matched != "")] = ""  # it came with the match
    matched[is_new] = lon[is_new] = lat[is_new] = ""
    settled = replace(sheet, lon_lat=np.where(is_same[:, None], stated, lon_lat))
    return settled, as_texts(_column(sheet, "id")[is_moved]).tolist()


def _is_header(sheet: Sheet) -> bool:
    return isinstance(sheet, Header) or _names(sheet) == [HEADER_NAME, "json"]


def _header(sheet: Sheet, label: str) -> Header | None:
    if isinstance(sheet, Header):
        return sheet
    if not _is_header(sheet):
        return None
    try:
        document = {key: json.loads(as_text(value)) for key, value in sheet.cells[1:]}
    except (ValueError, RecursionError) as error:
        raise damaged_plan(label, f"the table {HEADER_NAME} holds invalid JSON ({error})") from error
    return header_of(document, label)


def _names(sheet: Sheet) -> list[str]:
    return [as_text(cell) for cell in sheet.cells[:1].ravel()]


def _column(sheet: Sheet, name: str) -> Cells:
    """A view of the cells, the header's included; empty ones where there is no such column."""
    names = _names(sheet)
    return sheet.cells[:, names.index(name)] if name in names else np.full(len(sheet.cells), "", object)
