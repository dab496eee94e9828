"""Tables with sites along both edges: the tableau, and grids of distances, costs or units."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import as_texts, quote
from geotransport.io.reading.lanes.hops import hops_in
from geotransport.io.reading.lanes.merging import ListedLanes
from geotransport.io.reading.lanes.pairing import NamedPairs, Names, check_lane_count, look_up, pair_up
from geotransport.io.reading.lanes.rows import account_for_costs, in_km, kinds_of_ends, refuse_flow
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.sites.rows import check_site_count, site_frame
from geotransport.io.reading.tables import headers
from geotransport.io.reading.tables.headers import words
from geotransport.io.reading.tables.layout import is_number, margin_role
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.tables.trimming import is_total
from geotransport.io.reading.vocabulary import BARRED_WORDS, LENGTHS, MONEY, NO_UNITS, QUANTITY_WORDS
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.columns import Role
from geotransport.model.notices import counted
from geotransport.model.options import option
from geotransport.model.pairs import every_pair

_MAY_BE_MONEY = re.compile("cost|price|freight|fracht|tari?f|kost|koszt", re.IGNORECASE)
_OTHER_WORDS = known.DURATIONS | {"units", "flow", "flows", "shipments", "quantity", "quantities"}


@dataclass(frozen=True)
class TableauSheet:
    table: Table
    """Without its margin row."""
    site_rows: pd.DataFrame
    """The rows' sites, then the columns'."""
    rows_role: Role
    values: Floats
    """Endless where the lane is barred."""

    def lanes(self, site_of_row: Ints) -> ListedLanes:
        count = len(self.table)
        down, across = site_of_row[:count], site_of_row[count : len(self.site_rows)]
        if self.rows_role == "supplier":
            pairs = NamedPairs.of(np.repeat(np.arange(count), len(across)), *every_pair(down, across))
            return ListedLanes(self.table, pairs, {"unit_cost": self.values.ravel()})
        pairs = NamedPairs.of(np.tile(np.arange(count), len(across)), *every_pair(across, down))
        return ListedLanes(self.table, pairs, {"unit_cost": self.values.T.ravel()})


def read_tableau(table: Table) -> TableauSheet | None:
    check_site_count(table.label, len(table) + len(table.headers))
    labels, hints = as_texts(table.body.cells[:, 0]), table.hints
    across = {n: role for n, text in enumerate(table.headers) if n and (role := margin_role(text, hints))}
    down = {n: role for n, text in enumerate(labels) if (role := margin_role(text, hints))}
    if len(across) != 1 or len(down) != 1 or {*across.values()} == {*down.values()}:
        found = ", ".join(map(quote, [*(table.headers[n] for n in across), *labels[list(down)]]))
        cause = f"a tableau has one Supply and one Demand margin, but this has {found}."
        table.refuse_header(cause, "Rename one.")
        return None
    ((margin_column, row_side),), (margin_row,) = across.items(), down
    table = replace(table, whole=table.body.cells)
    columns = [column for column in _named_columns(table, margin=margin_column) if column != margin_column]
    body = _without_totals(table.take(np.arange(len(table)) != margin_row), margin=margin_row)
    check_lane_count(len(body) * len(columns))

    margin = table.take(slice(margin_row, margin_row + 1))
    quantities = np.concatenate(
        [_margin(body, [margin_column], row_side), _margin(margin, columns, down[margin_row])]
    )
    names = np.array([*as_texts(body.body.cells[:, 0]), *(table.headers[n] for n in columns)], dtype=object)
    for row in np.flatnonzero(names[: len(body)] == "").tolist():
        body.refuse(row, "the row has no name.", "Name its site, or delete the row.")
    for side in (names[: len(body)], names[len(body) :]):
        for name in pd.unique(side[pd.Series(side, dtype=object).duplicated().to_numpy() & (side != "")]):
            cause = f"{quote(name)} is in the tableau twice."
            table.refuse_header(cause, "Give each site its own name.", "repeated-id")

    roles: tuple[Role, Role] = (
        ("supplier", "recipient") if row_side == "supply" else ("recipient", "supplier")
    )
    rows = site_frame(
        len(names),
        name=names,
        role=np.repeat(roles, [len(body), len(columns)]),
        quantity=quantities,
        source=table.label,
        source_row=np.append(body.body.row_numbers, np.full(len(columns), table.header_row or -1)),
    )
    costs = body.block(columns, words=BARRED_WORDS, units=MONEY, signed=True).values
    account_for_costs(body, costs, table.headers[0])
    if headers.unit_in(table.headers[0], frozenset({"km", "miles"})):
        table.warn(
            "tableau-of-distances",
            "a tableau's cells are unit costs, though its corner says "
            f"{quote(table.headers[0])}. For distances, give a table of sites and a grid without margins.",
        )
    if {table.headers[margin_column].lower(), labels[margin_row].lower()} != {"supply", "demand"}:
        table.note(
            f"a tableau of unit costs, with {counted(len(body), roles[0])} as rows "
            f"and {counted(len(columns), roles[1])} as columns."
        )
    return TableauSheet(body, rows, roles[0], np.where(np.isnan(costs), np.inf, costs))


def read_lane_grid(table: Table, site_index: SiteIndex) -> ListedLanes:
    table = _without_totals(table, site_index)
    columns = _named_columns(table, site_index)
    field, unit = _meaning(table)
    numbers = table.block(columns, words=BARRED_WORDS, units=LENGTHS | MONEY, signed=field == "unit_cost")
    if numbers.unit:
        field, unit = ("km", numbers.unit) if numbers.unit in LENGTHS else ("unit_cost", None)
    values = in_km(table, numbers.values, unit).ravel()
    if field == "unit_cost":
        account_for_costs(table, numbers.values, table.headers[0])
    table.note(f"a grid of {'distances' if field == 'km' else 'unit costs'}.")

    names, start, end = _cell_ends(table, columns, site_index)
    pairs = pair_up(names, start, end, site_index.sites, None)
    is_local = names.place[start] == names.place[end]
    if field == "km":  # a town's distance to itself is left out or dashed, and bars nothing
        values[is_local & np.isinf(values)] = np.nan
    pairs = pairs.take(~np.isnan(values[pairs.entry]) | (is_local[pairs.entry] & (field == "km")))

    mirrored = pair_up(names, end, start, site_index.sites, None)
    mirrored = mirrored.take(np.isfinite(values[mirrored.entry]))
    mirrored = mirrored.without(pairs) if len(mirrored) else mirrored
    if count := len(mirrored):
        message = f"{table.label}: {counted(count, 'lane')} took the value given for the opposite direction."
        if field == "km":
            table.report.note(message)
        else:
            table.report.warn("not-a-lane", message)
        pairs = pairs.joined(mirrored)
    noted = len(table.report.notes)
    if np.isfinite(values).sum() > np.isfinite(values[pairs.entry]).sum():
        example = "two recipients" + " or sites with no product in common" * site_index.sites.has_products
        table.note(f"pairs that are no lane, such as {example}, were not used.")
    rows = replace(pairs, entry=pairs.entry // max(len(columns), 1))
    unused = table.report.notes[noted:]
    hops = hops_in(names, start, end, site_index.sites, values, None, unused) if field == "km" else None
    return ListedLanes(table, rows, {field: values[pairs.entry]}, hops=hops)


def read_flow_grid(table: Table, site_index: SiteIndex) -> tuple[NamedPairs, Floats]:
    table = _without_totals(table, site_index)
    columns = _named_columns(table, site_index)
    units = table.block(columns, words=NO_UNITS, units=known.QUANTITY_UNITS).values.ravel()
    names, start, end = _cell_ends(table, columns, site_index)
    pairs = pair_up(names, start, end, site_index.sites, None)
    if not names.faults:
        lanes = np.bincount(pairs.entry, minlength=len(units))
        for cell in np.flatnonzero((lanes != 1) & (units > 0)).tolist():
            row, column = divmod(cell, len(columns))
            refuse_flow(table, row, table.body.cells[row, 0], table.headers[columns[column]], lanes[cell])
    return replace(pairs, mode=np.full(len(pairs), "", object)), units[pairs.entry]


def _margin(table: Table, columns: list[int], side: str) -> Floats:
    meanings = QUANTITY_WORDS if side == "supply" else {}
    numbers = table.block(columns, words=meanings, units=known.QUANTITY_UNITS)
    for row, column in np.argwhere(np.isnan(numbers.values) & ~numbers.is_faulty).tolist():
        labels = (table.body.cells[row, 0], table.headers[columns[column]])
        name = next((label for label in labels if not margin_role(label, table.hints)), "")
        table.refuse(row, f"the {side} of {quote(name)} is missing.", "Give a number, or 0.")
    return numbers.values.ravel()


def _is_margin(label: str, table: Table, site_index: SiteIndex | None) -> bool:
    if site_index is None:
        return is_total(label)
    return not site_index.find(label) and (is_total(label) or margin_role(label, table.hints) is not None)


def _without_totals(table: Table, site_index: SiteIndex | None = None, *, margin: int = 0) -> Table:
    labels = as_texts(table.body.cells[:, 0])
    is_sum = np.array([_is_margin(label, table, site_index) for label in labels], dtype=bool)
    for row in np.flatnonzero(is_sum).tolist():
        _skip_total(table, f"{table.body.cite(row)}: {quote(labels[row])}", is_inside=row < margin)
    return table.take(~is_sum) if is_sum.any() else table


def _skip_total(table: Table, what: str, *, is_inside: bool) -> None:
    """Inside a tableau's margins, Total could be a site."""
    if is_inside:
        table.report.warn("total-row", f"{what} was skipped as a total. If it is a site, rename it.")
    else:
        table.report.note(f"{what} was skipped as a total.")


def _named_columns(table: Table, site_index: SiteIndex | None = None, *, margin: int = 0) -> list[int]:
    """The columns that stand for sites, among totals and remarks."""
    columns = []
    last = max((column for column, header in enumerate(table.headers) if header), default=0)
    for column, header in enumerate(table.headers[1:], 1):
        cells = table.body.cells[:, column]
        is_numeric = any(cell != "" and (is_number(cell) or cell.lower() in known.BARRED) for cell in cells)
        is_site = site_index.find(header) if site_index else column < margin and (cells == "").all()
        if _is_margin(header, table, site_index):
            _skip_total(table, f"{table.label}: the column {quote(header)}", is_inside=column < margin)
        elif header and (is_numeric or is_site):
            columns.append(column)
        elif is_numeric and (column < last or (column == last + 1 and (cells != "").all())):
            cause = f"column {column + 1} has numbers but no name."
            table.refuse_header(cause, "Name its site, or delete it.")
        elif header or (cells != "").any():
            ignored = quote(header) if header else f"column {column + 1}"
            table.note(f"ignored {ignored}.")
    return columns


def _meaning(table: Table) -> tuple[str, str | None]:
    """Distances in km, unless the corner, a caption or the name of the sheet or file says otherwise."""
    titles = (table.headers[0], *table.captions, *table.body.titles)
    for title in titles:
        parts = set(words(title))
        may_be_metres = title == table.headers[0] or "(m)" in title
        unit = headers.unit_in(title, LENGTHS if may_be_metres else LENGTHS - {"metres"})
        is_length = bool(unit or parts & known.DISTANCES)
        is_gain = bool(parts & known.GAINS) and title in (table.headers[0], *table.captions)
        is_money = is_gain or bool(parts & known.COSTS) or any(sign in title for sign in "€$£")
        if (is_money and is_length) or (parts & _OTHER_WORDS and not is_money and not is_length):
            table.refuse_header(
                f"going by {quote(title)}, it is unclear what the grid holds.",
                f"Write km, miles or cost in its corner. A grid of units is a plan: give it with {option('current')}.",
                "ambiguous",
            )
        if is_money:
            return "unit_cost", None
        if is_length:
            units = (headers.unit_in(each, LENGTHS - {"metres"}) for each in titles)
            return "km", unit or next(filter(None, units), None)
    for title in filter(_MAY_BE_MONEY.search, titles):
        table.warn(
            "grid-as-km",
            f"the grid was read as km, though it is called {quote(title)}. Write cost or km in its corner.",
        )
    for title in (title for title in titles if known.GAINS.intersection(words(title))):
        table.warn(
            "grid-as-km",
            f"the grid was read as km, though it is called {quote(title)}. "
            f"Write km in its corner, or write profit there and give {option('maximise')}.",
        )
    return "km", None


def _cell_ends(table: Table, columns: list[int], site_index: SiteIndex) -> tuple[Names, Ints, Ints]:
    """The names at the two ends of every cell, in reading order. Rows send, unless only columns can."""
    check_lane_count(len(table) * len(columns))
    down, across = as_texts(table.body.cells[:, 0]), np.array([table.headers[n] for n in columns], object)
    is_turned = _is_turned(table, down, across, site_index)
    kinds = [*headers.kinds_in(table.headers[0]), "", ""][:2]
    kinds = kinds[:: -1 if is_turned else 1]
    kinds = [own or titled for own, titled in zip(kinds, kinds_of_ends(table), strict=True)]
    first, second = (across, down) if is_turned else (down, across)
    names = look_up(first, second, kinds, site_index)
    codes = np.arange(len(down) + len(across))
    rows, tops = (codes[len(across) :], codes[: len(across)]) if is_turned else np.split(codes, [len(down)])
    for code, fault in names.faults.items():
        table.report.add(fault, table.body.cite(code - rows[0]) if code in rows else table.cite_header())
    start, end = np.repeat(rows, len(tops)), np.tile(tops, len(rows))
    return (names, end, start) if is_turned else (names, start, end)


def _is_turned(table: Table, down: Texts, across: Texts, site_index: SiteIndex) -> bool:
    """Whether the columns send. Where ids repeat, either edge may fit, and the corner has a say."""
    sites, corner = site_index.sites, headers.kinds_in(table.headers[0])

    def fit(labels: Texts, pool: Bools) -> int:
        return sum(bool(pool[site_index.find(label)].any()) for label in labels)

    pools = [~sites.is_recipient, ~sites.is_supplier]
    if site_index.has_repeated_ids:
        roles = [headers.role_in(kind) for kind in corner]
        if roles and (roles[0] in ("supplier", "recipient") or len(roles) > 1):
            return roles[0] == "recipient" or roles[1:] == ["supplier"]
        for side, kind in enumerate(kinds_of_ends(table)):
            if kind and site_index.pool(kind).any():
                pools[side] = site_index.pool(kind)
    lead = fit(across, pools[0]) + fit(down, pools[1]) - fit(down, pools[0]) - fit(across, pools[1])
    if not lead and site_index.has_repeated_ids and "from" not in words(table.headers[0])[:1]:
        table.warn(
            "grid-direction",
            "ids repeat, so its rows were taken for the senders. "
            'To be sure, name the rows and the columns in its corner, as in "plant / customer".',
        )
    return lead > 0
