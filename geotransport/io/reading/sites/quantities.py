"""What kind of site each row describes, and how much it has, wants or passes on."""

from dataclasses import dataclass

import numpy as np

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import each, quote
from geotransport.io.reading.hints import naming
from geotransport.io.reading.tables import headers
from geotransport.io.reading.tables.headers import words
from geotransport.io.reading.tables.layout import QUANTITY_ROLES, rough_number
from geotransport.io.reading.tables.table import Table, are_slips
from geotransport.model.arrays import Bools, Floats, Texts
from geotransport.model.names import fold

Measures = dict[str, dict[str, str]]
"""Each unit and each period that quantities are given in, with a column that uses it."""

_COLUMN_OF = {"supplier": "supply", "depot": "throughput", "recipient": "demand"}
_SAMPLE_ROWS = 1000
_SENDERS = ("supplier", "depot", "warehouse")


@dataclass(frozen=True)
class Quantities:
    by_role: dict[str, Floats]
    """NaN where the row is no such site."""
    candidate: Bools
    is_faulty: Bools
    """These rows are in the report already."""

    def has(self, *roles: str) -> Bools:
        return np.asarray(np.any([~np.isnan(self.by_role[role]) for role in roles or self.by_role], axis=0))


def drop_misnamed_columns(table: Table) -> None:
    """A column named Type may hold roles, or anything else. Order may be the demand, or each order's number."""
    if "role" in table and not _is_role_column(table):
        kinds = {headers.role_in(text) for text in set(table.texts("role")) - {""}}
        is_needed = "quantity" in table and not _implied_role(table)
        if None in kinds and (kinds == {None} or not is_needed):
            del table.columns.index["role"]
    _drop_second_quantities(table)
    if "opens_alone" in table.columns.later:
        answers = table.texts("opens_alone")
        if not are_slips(each(answers[answers != ""], _flag, np.int8) < 0):
            headers.set_aside(table.columns, "opens_alone")
    if "demand" in table.hints.columns or fold(table.header("demand")) not in known.ONE_ORDER:
        return
    if "quantity" in table:
        del table.columns.index["demand"]
        return
    texts = [text for text in table.texts("demand") if text]
    if len(set(texts)) == len(texts) > 1 and len(set(map(len, texts))) == 1 and "".join(texts).isdigit():
        table.warn(
            "order-as-demand",
            f"{quote(table.header('demand'))} was read as the demand. If it numbers the orders, "
            f"give {naming('demand')}.",
        )


def _drop_second_quantities(table: Table) -> None:
    """An "order qty" gives way to a "quantity", which release 1 read, if it only speaks of the same rows."""
    columns = table.columns
    later = [role for role in QUANTITY_ROLES if role in columns.later]
    if not later:
        return
    first = {role for role in QUANTITY_ROLES if role in table} - columns.later
    implied = _implied_role(table)
    if not implied and "role" not in table and "capacity" not in first:
        first.discard("quantity")  # nothing else says whose it is
    for role in later:
        is_covered = table.cells(role) == ""
        for other in first:
            # A supply and a demand on one row are two sites, unless the table is about one side only.
            is_same_side = other == "quantity" or (other == "demand") == (role == "demand")
            is_own_side = bool(implied) and (other == "demand") == (implied == "recipient")
            if is_same_side or is_own_side or (other == "capacity" and "role" in table):
                is_covered = is_covered | (table.cells(other) != "")
        if first and is_covered.all():
            headers.set_aside(columns, role)


def refuse_balance(table: Table, column: int) -> bool:
    """Books on network flows sign one column, and do not agree on which sign is the supply."""
    values = each(table.body.cells[:_SAMPLE_ROWS, column], rough_number, float)
    if is_signed := bool((values > 0).any() and (values < 0).any()):
        cause = f"{quote(table.headers[column])} has both signs, and either could mark the suppliers."
        remedy = "Split it into the columns supply and demand, with no minus signs."
        table.refuse_header(cause, remedy, "ambiguous")
    return is_signed


def read_quantities(table: Table, measures: Measures) -> Quantities:
    is_unexplained = not _implied_role(table) and table.columns.index.keys().isdisjoint(
        {"role", "supply", "demand", "capacity"}
    )
    if "quantity" in table and is_unexplained and refuse_balance(table, table.columns.index["quantity"]):
        table.report.raise_problems()  # every row would only repeat it
    columns = {role: _column(table, role, measures) for role in QUANTITY_ROLES}
    by_role = {
        role: columns[_COLUMN_OF[role]] if role in _COLUMN_OF else np.full(len(table), np.nan)
        for role in (*_SENDERS, "recipient")
    }
    found = Quantities(by_role, read_switches(table, "candidate"), np.zeros(len(table), dtype=bool))
    stated = _stated_roles(table, found, has_quantity=~np.isnan(columns["quantity"]))

    # The role of a row that has no number under supply, demand or throughput.
    sender = "depot" if "throughput" in table and "supply" not in table else "supplier"
    implied = _implied_role(table)
    role = np.where((stated == "") & ~found.has(), implied, stated)
    role[found.candidate & (stated == "")] = sender
    if sender == "depot":
        role[role == "warehouse"] = "depot"
    if implied and ("quantity" in table or "capacity" in table) and (role == implied).any():
        table.note(f"going by its names, a table of {implied}s.")

    # A capacity is what a site can send, and a plain quantity beside it is what others want.
    is_paired = "capacity" in table and not any(column in table for column in ("role", "supply", "demand"))
    _assign(
        table, "quantity", columns["quantity"], np.where(role == "", is_paired * "recipient", role), found
    )
    can_send = (role == "") & ~(found.has("recipient") & ("supply" in table or implied == "recipient"))
    _assign(table, "capacity", columns["capacity"], np.where(can_send, sender, role), found)
    _drop_filler_zeros(found)
    if "shared_supply" in table:  # It may be a supplier's only limit.
        by_role["supplier"][(table.cells("shared_supply") != "") & ~found.has() & (role != "recipient")] = (
            np.inf
        )
    if implied in ("supplier", "recipient"):
        table.warn_of_rows(
            found.has("supplier") & found.has("recipient"),
            "both-roles",
            f"in a table of {implied}s, a row with both supply and demand was read as a supplier and a recipient",
        )
    _fill_unlimited(table, found, role)
    for row in np.flatnonzero(np.isinf(found.by_role["recipient"])).tolist():
        table.refuse(row, "the demand is endless.", "Give a number.")
    return found


def _column(table: Table, role: str, measures: Measures) -> Floats:
    numbers = table.numbers(role, words=known.QUANTITY_WORDS, units=known.QUANTITY_UNITS)
    header = table.header(role)
    where = f"{quote(header)} in {table.label}"
    unit = numbers.unit or headers.unit_in(header, known.QUANTITY_UNITS)
    if unit and unit != "units":
        measures.setdefault("unit", {}).setdefault(unit, where)
    for word in words(header):
        if word in known.PERIODS:
            measures.setdefault("period", {}).setdefault(known.PERIODS[word], where)
        if word in known.SCALES:
            table.report.warn("scaled-column", f"{where} was read as it stands, not multiplied.")
    # A refused cell still tells its row's role, which spares the user faults that only follow from it.
    return np.where(numbers.is_faulty, 1.0, numbers.values)


def read_switches(table: Table, role: str) -> Bools:
    flags = each(table.texts(role), _flag, np.int8)
    table.refuse_cells(role, flags < 0, "which is neither yes nor no.", "Write one of them.")
    return np.asarray(flags > 0)


def _flag(text: str) -> int:
    if text == "" or text in known.DASHES:
        return 0
    key = text.removesuffix(".0") if text[0] in "+-.01" else fold(text)
    return 1 if key in known.YES or text in "✓✔" else 0 if key in known.NO else -1


def _is_role_column(table: Table) -> bool:
    return fold(table.header("role")) == "role" or "role" in table.hints.columns


def _stated_roles(table: Table, found: Quantities, *, has_quantity: Bools) -> Texts:
    """The role column's word for each row; "" where there is none."""
    texts = table.texts("role")
    stated = each(texts, lambda text: headers.role_in(text) or "")
    found.is_faulty[(stated == "") & (texts != "")] = True
    table.refuse_cells("role", found.is_faulty, "which is no role.", "Write supplier, recipient or depot.")
    if not _is_role_column(table):
        stated[found.has()] = ""
        if implied := _implied_role(table):
            differs = (stated != "") & (stated != implied)
            what = (
                f"{quote(table.header('role'))} gave the role, though the table's name speaks of {implied}s"
            )
            table.warn_of_rows(differs, "role-from-type", what)

    positives = np.sum([values > 0 for values in found.by_role.values()], axis=0)
    for role, column in _COLUMN_OF.items():
        values = found.by_role[role]
        is_other = (stated != "") & (stated != role) & ((stated != "warehouse") | (role == "recipient"))
        clash = is_other & (values > 0) & (positives == 1) & ~has_quantity
        table.refuse_cells(
            column, clash, f"but only a {role} has {column}.", "Change the role or move the number."
        )
        values[is_other & (values == 0)] = np.nan
    is_closed = found.candidate & (stated == "recipient")
    table.refuse_cells("candidate", is_closed, "but a recipient is never opened.", "Empty the cell.")
    return stated


def _implied_role(table: Table) -> str:
    """The kind of site that a caption, the name of the sheet or file, or a header like "Customer" gives."""
    titles = (*table.captions[:1], *table.body.titles)
    plain = [title for title in titles if len(words(title)) == 1]
    named = [table.header(role) for role in ("name", "town", "id", "postcode") if role in table]
    role = next(filter(None, map(headers.role_in, (*plain[:1], *named, *table.body.titles, *titles))), "")
    return "warehouse" if role == "depot" else role


def _assign(table: Table, column: str, values: Floats, role: Texts, found: Quantities) -> None:
    """Give each number of a column that suits any role to the role of its row."""
    if column not in table:
        return
    role = np.where((role == "warehouse") & found.has(*_SENDERS), "", role)
    is_spare = ~np.isnan(values) & ~found.is_faulty
    for kind, amounts in found.by_role.items():
        np.copyto(amounts, values, where=(role == kind) & np.isnan(amounts))
        is_spare &= amounts != values
    is_lost = is_spare & ~found.has()
    header = quote(table.header(column))
    if is_lost.any() and "role" not in table:
        remedy = "Rename the column, add a role column, or name the sheet or file Suppliers or Customers."
        table.refuse_header(f"nothing says whether {header} is supply or demand.", remedy, "ambiguous")
        table.report.is_complete = False
        is_lost = ~found.has()
    else:
        table.refuse_cells(column, is_lost, "but the row has no role.", "Write supplier, recipient or depot.")
    found.is_faulty[is_lost] = True
    what = f"{header} was ignored beside the row's supply, demand or throughput"
    table.warn_of_rows(is_spare & ~is_lost, "column-ignored", what)


def _drop_filler_zeros(found: Quantities) -> None:
    """A zero beside a real quantity only fills the cell. A row of zeros is one site."""
    is_site = np.any([values > 0 for values in found.by_role.values()], axis=0)
    for role in ("recipient", *_SENDERS):
        values = found.by_role[role]
        values[(values == 0) & (is_site | (found.candidate & (role == "recipient")))] = np.nan
        is_site |= values == 0


def _fill_unlimited(table: Table, found: Quantities, role: Texts) -> None:
    is_open = ~found.has(*_SENDERS) & ~found.is_faulty
    table.warn_of_rows(
        is_open & found.candidate & found.has("recipient"),
        "candidate-with-demand",
        "a candidate with only a demand was read as two sites: a recipient, and a candidate with no limit",
    )
    # Where the other warehouses have a supply, an empty cell is an omission.
    may_lack = {"supplier": False, "depot": True, "warehouse": "supply" not in table or "role" in table}
    for kind, is_allowed in may_lack.items():
        found.by_role[kind][is_open & (role == kind) & (found.candidate | is_allowed)] = np.inf
