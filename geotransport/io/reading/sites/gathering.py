"""Join the site rows of all tables, some of which only add details to the sites of another."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geotransport.io.reading.formats.cells import each, quote
from geotransport.io.reading.hints import naming
from geotransport.io.reading.inputs import Inputs
from geotransport.io.reading.lanes.grids import TableauSheet, read_tableau
from geotransport.io.reading.periods.joining import join_periods
from geotransport.io.reading.periods.wide import advice_on
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.identity import to_sites
from geotransport.io.reading.sites.index import SAY_WHICH_TABLE, SiteIndex
from geotransport.io.reading.sites.quantities import Measures, refuse_balance
from geotransport.io.reading.sites.rows import (
    SITE_SWITCHES,
    SITE_TEXTS,
    check_site_count,
    cite,
    kind_of,
    read_site_rows,
    site_frame,
)
from geotransport.io.reading.tables.headers import role_in
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import BALANCES, ENDS
from geotransport.model.arrays import Bools, Ints, Texts
from geotransport.model.names import fold
from geotransport.model.notices import amount, listing
from geotransport.model.periods import Calendar
from geotransport.model.sites import SITE_FIGURES, Sites

_DETAILS = (*SITE_TEXTS, "lat", "lon", *SITE_FIGURES)
_Columns = dict[str, Texts]


@dataclass(frozen=True)
class FoundSites:
    site_index: SiteIndex
    site_of_row: Ints
    """For each site row, starting with the tableau's, the site that it became."""
    tableau: TableauSheet | None
    origins: list[tuple[Table, Ints]] | None
    """Each table, and which of its rows gave each site row. None where tables were joined."""
    unit: str
    """What the headers say that the quantities count, if anything."""
    calendar: Calendar | None = None


def read_sites(inputs: Inputs, *, need_quantities: bool) -> FoundSites:
    report = inputs.report
    inputs.take_unlabelled()
    tableau = _only_tableau(inputs)
    measures: Measures = {}

    tables = inputs.tables("sites")
    frames = [read_site_rows(table, measures) for table in tables]
    rows = _stack(frames)
    is_joined = tableau is not None
    if tableau is not None:
        own = tableau.site_rows.copy()
        is_extra = ~_add_details(own, rows, report)
        is_spare = is_extra & (rows["role"] == "").to_numpy()
        _leave_out(rows[is_spare], report)
        rows = _stack([own, rows[is_extra & ~is_spare]])

    is_first = not len(rows)

    def name_lists() -> Iterator[Table]:
        # A grid may have "Town" in its corner, and may go by names that only a plain list gives.
        for is_plain in (False,) if is_first else (True, False):
            if not is_first and inputs.leftovers:
                inputs.take_grids(_index_of(rows))
            lists = inputs.take_name_lists(
                is_plain=is_plain, may_lack_header=is_first and not need_quantities
            )
            # Warehouses may play any role, so they get the sites that the other lists leave.
            yield from sorted(
                lists,
                key=lambda table: not is_first and role_in(kind_of(table)) not in ("supplier", "recipient"),
            )

    for table in name_lists():
        details = read_site_rows(table, measures)
        is_new = np.ones(len(details), dtype=bool)
        if not is_first:
            is_new = ~_add_details(
                rows, details.assign(role=""), report, by_town="name" not in table and "town" in table
            )
        if is_new.all() and (not need_quantities or (details["role"] != "").all()):
            tables.append(table)
            frames.append(details)
            rows = _stack([rows, details])
        elif is_new.all():
            _refuse_no_quantities(table, is_needed=is_first or not table.body.is_optional)
        else:
            is_joined = True
            _leave_out(details[is_new], report)

    check_site_count(inputs.label, len(rows))
    for kind, seen in measures.items():
        if len(seen) > 1:
            mixed = listing([f"{where} ({measure})" for measure, where in seen.items()])
            report.refuse(
                "rival-values", f"The quantities differ in their {kind}: {mixed}.", "Convert them to one."
            )
    if need_quantities and not inputs.hints.periods and (rows["role"] == "").any():
        for table in (table for table in tables if advice_on(table.headers)):
            table.refuse_header(
                "some rows have no supply or demand.", advice_on(table.headers), "no-quantity"
            )
            report.raise_problems()  # every row would only repeat it
    _settle_roles(rows, report, need_quantities=need_quantities)
    origins = [(table, frame["row"].to_numpy()) for table, frame in zip(tables, frames, strict=True)]
    unit = next(iter(measures.get("unit", ())), "")
    if not (inputs.hints.periods and (dated := join_periods(rows, inputs.hints, report))):
        return FoundSites(*to_sites(rows, report), tableau, None if is_joined else origins, unit)
    site_index = to_sites(dated.rows, report, are_joined=True)[0]
    return FoundSites(site_index, dated.site_of_row, tableau, None, unit, dated.calendar(site_index.sites.id))


def _only_tableau(inputs: Inputs) -> TableauSheet | None:
    tables = inputs.tables("tableau")
    for table in tables[1:]:
        cause = f"this is a second tableau, after the one in {tables[0].label}."
        saving = ", saved in a file of its own" * table.body.is_optional
        table.refuse_header(cause, f"Give one at a time{saving}.", "duplicate")
    return read_tableau(tables[0]) if tables else None


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else site_frame(0)


def _leave_out(rows: pd.DataFrame, report: Report) -> None:
    if len(rows):
        names = listing([f"{rows['name'][row]} ({cite(rows, row)})" for row in rows.index])
        report.warn("site-without-quantity", f"Left out, as no table gives them a supply or demand: {names}.")


def _refuse_no_quantities(table: Table, *, is_needed: bool) -> None:
    balances = (column for column, header in enumerate(table.headers) if fold(header) in BALANCES)
    if is_needed and any(refuse_balance(table, column) for column in balances):
        return
    found = listing([quote(header) for header in table.headers if header], 20)
    cause = f"none of {found} is a supply or a demand."
    remedy = f"Rename the columns, or name them with {naming('supply')} and {naming('demand')}."
    remedy = advice_on(table.headers) or remedy
    if is_needed:
        table.refuse_header(cause, remedy, "missing-column")
    else:
        table.report.warn("sheet-ignored", f"{table.label} was ignored: {cause} {remedy}")


def _settle_roles(rows: pd.DataFrame, report: Report, *, need_quantities: bool) -> None:
    """Decide what warehouses are, and what becomes of rows with no quantity."""
    is_warehouse = rows["role"] == "warehouse"
    if is_warehouse.any():
        role = "depot" if (rows["role"] == "supplier").any() else "supplier"
        names = list(rows.loc[is_warehouse, "name"])
        if role == "depot":
            report.warn(
                "warehouses-as-depots",
                f"Read as depots, which only pass on the suppliers' goods: {listing(names)}. "
                "If they hold stock of their own, name their column supply.",
            )
        else:
            report.note(f"Read as suppliers, since there are no others: {listing(names)}.")
            rows.loc[is_warehouse & np.isinf(rows["quantity"]) & ~rows["candidate"], "role"] = ""
        rows.loc[rows["role"] == "warehouse", "role"] = role
    is_blank = rows["role"] == ""
    if need_quantities:
        for row in rows.index[is_blank & ~rows["is_faulty"]]:
            cause = f"{quote(rows['name'][row])} has no supply or demand."
            report.refuse("no-quantity", cause, "Give a number, or delete the row.", cite(rows, row))
    # In a refused input such a row stands as a depot, so that its lanes raise no further fault.
    rows.loc[is_blank, "role"] = "depot" if need_quantities else "recipient"
    rows.loc[is_blank, "quantity"] = 0.0


def _index_of(rows: pd.DataFrame) -> SiteIndex:
    fields = (*SITE_TEXTS, "name", "lat", "lon", "source", "source_row")
    given = {field: rows[field].to_numpy(copy=True) for field in fields}
    own_ids = given.pop("id")
    ids = np.where(own_ids != "", own_ids, given["name"])
    sites = Sites.create(ids, rows["role"].replace("warehouse", "depot").to_numpy(), 0.0, **given)
    return SiteIndex(sites, ids, rows["kind"].to_numpy(copy=True))


def _add_details(
    rows: pd.DataFrame, details: pd.DataFrame, report: Report, *, by_town: bool = False
) -> Bools:
    """Fill the gaps in `rows` from `details`, and say which of those found a site.

    `by_town` says that the details have only towns for names.
    """
    target = {str(name): values.to_numpy(copy=True) for name, values in rows.items()}
    source = {str(name): values.to_numpy() for name, values in details.items()}
    everyone = _index_of(rows)
    pools = {"": (np.arange(len(rows)), everyone)}
    for kind in set(source["kind"]) - {""}:
        members = np.flatnonzero(_pool(everyone, target["kind"], kind))
        pools[kind] = members, _index_of(rows.iloc[members])
    is_used = np.zeros(len(details), dtype=bool)
    for row in range(len(details)):
        id, name, kind, role = (source[field][row] for field in ("id", "name", "kind", "role"))
        members, own = pools[kind]
        found = members[(id and own.find(id)) or own.find(name)].tolist()
        if not found and not name.isdigit():  # a name holds beyond its table, unlike an id
            found = [site for site in everyone.find(name) if not id or target["id"][site] in ("", id)]
        if role:
            roles = (role, role.replace("warehouse", "supplier"))
            found = [site for site in found if target["role"][site] in roles]
        if len(found) > 1:
            found = _agreeing(found, target, source, row)
            if everyone.ambiguity(id or name, found):
                places = listing([str(cite(target, site)) for site in found])
                cause = f"{quote(id or name)} fits several sites ({places})."
                remedy = f"Add a column that tells them apart, or {SAY_WHICH_TABLE}"
                report.refuse("ambiguous", cause, remedy, cite(source, row))
                is_used[row], found = True, []
        for site in found:
            is_used[row] = True
            _fill(target, site, source, row, report)
            if by_town and not target["town"][site] and target["name"][site] != name:
                target["town"][site] = name
    for field in (*_DETAILS, *SITE_SWITCHES, "name", "kind"):
        rows[field] = pd.Series(target[field], rows.index, target[field].dtype)
    return is_used


def _pool(everyone: SiteIndex, kinds: Texts, kind: str) -> Bools:
    """The sites among which a table's ids count: those of its kind, or else those of no other kind."""
    if (pool := everyone.pool(kind)).any():
        # Plants and warehouses may both supply.
        is_free = np.isin(kinds, ["", *ENDS]) | each(
            kinds, lambda other: role_in(other) == role_in(kind), bool
        )
        return pool & is_free if (pool & is_free).any() else pool
    return np.isin(kinds, ["", *ENDS])


def _agreeing(found: list[int], target: _Columns, source: _Columns, row: int) -> list[int]:
    """Of the sites that share an id or a name, those with the same name, town and so on."""
    for field in ("name", "product", "town", "region", "country", "address", "postcode"):
        if wanted := fold(source[field][row]):
            found = [site for site in found if fold(target[field][site]) == wanted] or found
    return found


def _fill(target: _Columns, site: int, source: _Columns, row: int, report: Report) -> None:
    name, clashes = source["name"][row], []
    new, old = source["quantity"][row], target["quantity"][site]
    if source["role"][row] and new != old and not np.isnan(old):
        clashes.append(("quantity", amount(new), amount(old)))
    for field in _DETAILS:
        new, old = source[field][row], target[field][site]
        if old == "" or old != old:
            target[field][site] = new
        elif new != "" and new == new and new != old:
            clashes.append((field, quote(new), quote(old)))
    for field in SITE_SWITCHES:
        target[field][site] |= source[field][row]
    if target["kind"][site] in ("", *ENDS) and source["kind"][row]:
        target["kind"][site] = source["kind"][row]
    if target["id"][site] == target["name"][site] != name:  # the site was known by its id alone
        target["name"][site] = name
    for field, new, old in clashes:
        cause = f"the {field} of {quote(name)} is {new} here, but {old} for {cite(target, site)}."
        report.refuse("rival-values", cause, "Keep one of them.", cite(source, row))
