"""A table of sites, as one row for each site that it describes."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geotransport.errors import Citation
from geotransport.io.reading.formats.cells import as_text, each, quote
from geotransport.io.reading.periods.column import read_periods, warn_of_pooling
from geotransport.io.reading.periods.wide import advice_on
from geotransport.io.reading.report import too_large
from geotransport.io.reading.sites.positions import read_positions
from geotransport.io.reading.sites.quantities import (
    Measures,
    drop_misnamed_columns,
    read_quantities,
    read_switches,
)
from geotransport.io.reading.tables.column_checks import account_for_columns
from geotransport.io.reading.tables.headers import kinds_in, role_in
from geotransport.io.reading.tables.layout import is_number
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import ABSENT, QUANTITY_WORDS
from geotransport.model.arrays import Bools, Floats, Texts
from geotransport.model.periods import STOCK_COLUMNS
from geotransport.model.problem import MAX_SITES
from geotransport.model.sites import SITE_COLUMNS, SITE_FIGURES

SITE_TEXTS = [
    name for name, each in SITE_COLUMNS.items() if each.dtype is object and name not in ("name", "role")
]
SITE_SWITCHES = [name for name, each in SITE_COLUMNS.items() if each.dtype is bool]
_WHOLE_NUMBER = re.compile(r"^(\d+)[.,]00?$")
_BLANK: dict[str, object] = {
    name: np.nan if each.dtype is float else each.default for name, each in SITE_COLUMNS.items()
} | {"source": "", "source_row": -1, "kind": "", "is_faulty": False, "row": -1, "period": "", "meaning": ""}


def cite(rows: Mapping[str, Any] | pd.DataFrame, row: int) -> Citation:
    number = int(rows["source_row"][row])
    return Citation(rows["source"][row], None if number < 0 else number)


def site_frame(count: int, **columns: object) -> pd.DataFrame:
    """The fields of `Sites`, before ids are given out. A role of "" is a row with no quantity."""
    return pd.DataFrame(
        {
            name: pd.Series(columns.get(name, blank), range(count), object if blank == "" else type(blank))
            for name, blank in _BLANK.items()
        }
    )


def check_site_count(label: str, count: int) -> None:
    if count > MAX_SITES:
        raise too_large(f"{label} has {count:,} sites; the limit is {MAX_SITES:,}.")


def read_site_rows(table: Table, measures: Measures) -> pd.DataFrame:
    """`measures` gathers the units and periods that quantities are given in, to compare across tables."""
    drop_misnamed_columns(table)
    periods = _periods(table)
    account_for_columns(table)
    if not len(table) and table.body.is_optional:
        table.report.note(f"{table.label} has no rows.")
    elif not len(table):
        table.refuse_header("there are no rows under the header.", "Add the sites.", "no-sites")
    check_site_count(table.label, len(table))
    lat, lon = read_positions(table)
    postcode = each(table.cells("postcode"), postcode_in) if "postcode" in table else table.texts("postcode")
    name, town, is_nameless = _names(table, postcode, lat, lon)
    found = read_quantities(table, measures)
    quantities = found.by_role

    # A row with both supply and demand is two sites.
    roles = np.array([*quantities, ""], dtype=object)
    grid = np.column_stack([*quantities.values(), np.full(len(table), np.nan)])
    is_site = ~np.isnan(grid)
    is_site[:, -1] = ~is_site.any(axis=1)
    row, kind = np.nonzero(is_site)
    is_recipient = roles[kind] == "recipient"
    is_shared = is_site.sum(axis=1)[row] > 1
    is_first = np.diff(row, prepend=-1) > 0
    columns: dict[str, Any] = {role: table.texts(role)[row] for role in SITE_TEXTS if role != "town"}
    columns["postcode"] = postcode[row]
    columns |= {} if periods is None else {"period": periods[0][row], "meaning": periods[1][row]}
    columns |= {role: read_switches(table, role)[row] for role in SITE_SWITCHES if role != "candidate"}
    for role, declared in SITE_FIGURES.items():
        # Of a row's two sites, the first pays a lump sum, and each takes what suits its role.
        suits = is_first if declared.unit == "money" else np.isin(roles, (*declared.roles, "warehouse"))[kind]
        columns[role] = np.where(is_shared & ~suits, np.nan, table.figures(role, declared)[row])
    return site_frame(
        len(row),
        name=name[row],
        town=town[row],
        role=roles[kind],
        quantity=grid[row, kind],
        lat=lat[row],
        lon=lon[row],
        candidate=found.candidate[row] & ~is_recipient,
        source=table.label,
        source_row=table.body.row_numbers[row],
        kind=kind_of(table),
        is_faulty=found.is_faulty[row] | is_nameless[row],
        row=row,
        **columns,
    )


def _periods(table: Table) -> tuple[Texts, Texts] | None:
    if table.hints.periods:
        return read_periods(table)
    warn_of_pooling(table)
    if advice := advice_on(table.headers):
        table.warn("periods-pooled", f"some columns were ignored. {advice}")
    for name in STOCK_COLUMNS:
        # Storage may as well be chilled or dry, which is no fault of someone who plans no stock.
        if not all(
            cell in ("", *QUANTITY_WORDS) or is_number(cell) for cell in set(table.cells(name)[:1000])
        ):
            del table.columns.index[name]
    return None


def kind_of(table: Table) -> str:
    """What the table calls its sites, such as plant in a header "Plant ID" or a sheet "Plants"."""
    named = [table.header(role) for role in ("id", "name", "town") if role in table]
    titles = (*named, *table.captions[:1], *table.body.titles)
    return next((kinds_in(title)[0] for title in titles if role_in(title) and kinds_in(title)), "")


def postcode_in(cell: str | float) -> str:
    """Without the decimals of a column that was once numbers. Only the country tells what zeros it lost."""
    text = as_text(cell)
    return "" if text.lower() in ABSENT else _WHOLE_NUMBER.sub(r"\1", text)


def _names(table: Table, postcode: Texts, lat: Floats, lon: Floats) -> tuple[Texts, Texts, Bools]:
    """Names, the towns that differ from them, and the rows refused for having neither."""
    name, town, address = table.texts("name"), table.texts("town"), table.texts("address")
    for stand_in in (town, table.texts("id"), address, postcode):
        name = np.where(name != "", name, stand_in)
    is_nameless = (name == "") & np.isnan(lat)
    for row in np.flatnonzero(name == "").tolist():
        name[row] = f"{lat[row]:.5f}, {lon[row]:.5f}"
        if is_nameless[row]:
            shown = ", ".join(as_text(cell) for cell in table.body.cells[row] if cell != "")
            table.refuse(row, f"{quote(shown)} has no name.", "Name the site, or delete the row.")
    # A street is looked up with its town, and a postcode is held against it, never against the site's name.
    return name, np.where((town == name) & (address == "") & (postcode == ""), "", town), is_nameless
