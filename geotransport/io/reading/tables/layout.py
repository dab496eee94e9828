"""Find the tables on a sheet, among its titles, notes and empty space."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from numbers import Real

import numpy as np

from geotransport.io.reading import vocabulary
from geotransport.io.reading.formats.cells import Cells, Sheet, as_text, each
from geotransport.io.reading.freight.headers import card_columns, history_columns
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.report import Report
from geotransport.io.reading.tables import headers
from geotransport.io.reading.tables.headers import Columns
from geotransport.io.reading.tables.numbers import read_number
from geotransport.io.reading.tables.table import Shape, Table
from geotransport.model.names import fold

QUANTITY_ROLES = ("supply", "demand", "throughput", "quantity", "capacity")

HEADER_WITHIN_ROWS = 50
_NAMING = frozenset({"name", "town", "id", "address", "postcode"})
_MOST_GAPS = 200
_MOST_NAMED_COLUMNS, _MOST_FREIGHT_COLUMNS = 2000, 300


def without_empty_rows(sheet: Sheet) -> Sheet:
    is_filled = (sheet.cells != "").any(axis=1) | sheet.has_shape
    return sheet if is_filled.all() else sheet.take(is_filled)


def without_index(sheet: Sheet) -> Sheet | None:
    """pandas saves its row numbers under an empty header, to the left of the names."""
    cells = sheet.cells
    if len(cells) < 2 or cells.shape[1] < 4 or cells[0, 0] != "" or any(map(is_number, cells[1:50, 1])):
        return None
    is_count = all(as_text(cell) == str(number) for number, cell in enumerate(cells[1:, 0]))
    return _columns(sheet, 1, cells.shape[1]) if is_count and (cells[1:, 1] != "").all() else None


def find_tables(sheet: Sheet, hints: Hints, report: Report) -> list[Table]:
    """The tables that their headers give away, side by side or one under another."""
    blocks = _side_by_side(sheet)
    if len(blocks) > 1:
        found = [tables for block in blocks if (tables := list(_stacked(block, hints, report)))]
        if len(found) > 1:
            return [table for tables in found for table in tables]
    return list(_stacked(sheet, hints, report))


def find_grid(sheet: Sheet, is_site: Callable[[str], bool], hints: Hints, report: Report) -> Table | None:
    """A grid has the names of sites along its top and down its side."""
    top = sheet.cells[:HEADER_WITHIN_ROWS, :HEADER_WITHIN_ROWS]
    is_name = each(top, lambda cell: cell != "" and is_site(as_text(cell)), bool)
    for row in range(len(top) - 1):
        side = int((top[row + 1 :] != "").any(axis=0).argmax())
        across = is_name[row, side + 1 :]
        is_header = across.any() and 2 * across.sum() >= (top[row, side + 1 :] != "").sum()
        if is_header and is_name[row + 1 :, side].any():
            return _table("grid", _columns(sheet, side, sheet.cells.shape[1]), row, Columns(), hints, report)
        if len(roles := _site_columns(sheet, row, hints).index) > 1 and roles.keys() & _NAMING:
            return None  # in the list below, "1, Kassel" is no header of a grid
    return None


def find_names(sheet: Sheet, least_known: int, hints: Hints, report: Report) -> Table | None:
    """A list of sites with no quantities: it gives positions, or asks for them."""
    found = [_site_columns(sheet, row, hints) for row in range(min(len(sheet.cells), HEADER_WITHIN_ROWS))]
    known = [len(columns.index) if columns.index.keys() & _NAMING else 0 for columns in found]
    if max(known, default=0) < least_known:
        return None
    row = known.index(max(known))
    return _table("sites", sheet, row, found[row], hints, report)


def margin_role(label: object, hints: Hints) -> str | None:
    """Whether a tableau's row or column of this name holds the supply or the demand."""
    index = headers.site_columns([as_text(label)], hints.pairs).index
    if not index:
        return vocabulary.MARGIN_WORDS.get(fold(as_text(label)))
    return "demand" if "demand" in index else "supply" if index.keys() & {"supply", "capacity"} else None


def _side_by_side(sheet: Sheet) -> list[Sheet]:
    is_used = (sheet.cells[:_MOST_GAPS] != "").any(axis=0)
    starts = np.flatnonzero(is_used[1:] & ~is_used[:-1]) + 1
    if not 0 < len(starts) < 10:
        return [sheet]
    edges = [0, *starts.tolist(), len(is_used)]
    return [without_empty_rows(_columns(sheet, start, stop)) for start, stop in pairwise(edges)]


def _columns(sheet: Sheet, start: int, stop: int) -> Sheet:
    widths = None if sheet.widths is None else np.minimum(sheet.widths, stop) - start
    return replace(sheet, cells=sheet.cells[:, start:stop], widths=widths)


def _stacked(sheet: Sheet, hints: Hints, report: Report) -> Iterator[Table]:
    count = len(sheet.cells)
    after_gaps = (np.flatnonzero(np.diff(sheet.row_numbers) > 1)[:_MOST_GAPS] + 1).tolist()
    tops = {*range(HEADER_WITHIN_ROWS), *after_gaps, *(row + 1 for row in after_gaps)}
    # Where each table's title starts, where its header is, and what that header says.
    found: list[tuple[int, int, Shape, Columns]] = []
    for row in sorted(top for top in tops if top < count):
        if not found:
            start = 0
        elif row in after_gaps:
            start = row
        elif row - 1 in after_gaps and (sheet.cells[row - 1] != "").sum() == 1:
            start = row - 1
        else:
            continue
        if found and any(map(is_number, sheet.cells[row, :HEADER_WITHIN_ROWS])):
            continue  # "Plant, Shop, 10" is a lane, though it has the words of a header
        if meaning := recognise(sheet, row, hints):
            # A row of group names may pass for a header, but the row under it says more.
            below = recognise(sheet, row + 1, hints) if row + 1 < count and meaning[0] == "sites" else None
            if not below or len(below[1].index) < len(meaning[1].index):
                found.append((start, row, *meaning))
    stops = [start for start, *_ in found[1:]] + [count]
    for (start, row, shape, columns), stop in zip(found, stops, strict=False):
        part = sheet.take(slice(start, stop))
        if shape == "tableau":
            side, cells = columns.index["name"], part.cells
            if side and (cells[row - start, :side] != "").any():  # the names are down the right side
                part = replace(part, cells=cells[:, [side, *range(side)]], widths=None)
            else:
                part = _columns(part, side, cells.shape[1])
            columns = Columns()
        yield _table(shape, part, row - start, columns, hints, report)


def recognise(sheet: Sheet, row: int, hints: Hints) -> tuple[Shape, Columns] | None:
    """The kind of table that this row heads, if any. The first kind that fits wins."""
    texts = _texts(sheet.cells[row, :_MOST_FREIGHT_COLUMNS])
    if card := card_columns(texts, sheet.cells[row + 1 :], hints):
        return "rates", card
    if history := history_columns(texts, hints):
        return "history", history
    if (side := _tableau_side(sheet, row, hints)) is not None:
        return "tableau", Columns({"name": side})
    lanes = headers.lane_columns(_texts(sheet.cells[row, :_MOST_NAMED_COLUMNS]), hints.pairs)
    sites = _site_columns(sheet, row, hints)
    roles = sites.index.keys()
    if {"from", "to"} <= lanes.index.keys() and _is_lanes(sheet, row, lanes, sites):
        return "lanes", lanes
    is_placed = sheet.lon_lat is not None or {"lat", "lon"} <= roles or "coordinates" in roles
    below = sheet.cells[min(row + 1, len(sheet.cells) - 1)]
    has_roles = "role" in roles and headers.role_in(as_text(below[sites.index["role"]]))
    says_what = has_roles or roles & {*QUANTITY_ROLES, "candidate"}
    if says_what and (is_placed or roles & _NAMING):
        return "sites", sites
    return None


def plain_reading(table: Table) -> Table | None:
    """A history or a rate card as the sites or the lanes that its headers could also mean."""
    top = table.body.cells[:3]
    head = np.full((1, top.shape[1]), "", dtype=object)
    head[0, : len(table.headers)] = table.headers
    shapes = None if table.body.lon_lat is None else np.full((len(top) + 1, 2), np.nan)
    sheet = Sheet(table.label, (), np.vstack([head, top]), np.arange(len(top) + 1), lon_lat=shapes)
    meaning = recognise(sheet, 0, replace(table.hints, dated="lanes"))
    if meaning is None or meaning[0] == "tableau":
        return None
    return replace(table, shape=meaning[0], columns=meaning[1])


def stated_sides(table: Table) -> set[str]:
    """Which of supplier and recipient the columns of a table of sites state outright."""
    sides: set[str] = set()
    for role, side in (("supply", "supplier"), ("capacity", "supplier"), ("demand", "recipient")):
        # In a history, "Order" is the order's number and "Required" a date.
        is_order = fold(table.header(role)) in vocabulary.ONE_ORDER
        if not is_order and any(cell != "" and is_number(cell) for cell in set(table.cells(role))):
            sides.add(side)
    return sides | set(filter(None, map(_side_named, set(table.texts("role")))))


def likely_sides(table: Table) -> set[str]:
    """Those too that only a header such as Customer, or the table's title, suggests."""
    if table.shape == "tableau":
        return {"supplier", "recipient"}
    if sides := stated_sides(table):
        return sides
    if "demand" in table:
        return {"recipient"}
    titles = (table.header("name"), table.header("id"), *table.captions[:1], *table.body.titles)
    return set([side for title in titles if (side := _side_named(title))][:1])


def repeats(table: Table, *roles: str) -> bool:
    """Whether two rows agree in all of these."""
    return len(set(zip(*map(table.cells, roles), strict=True))) < len(table)


def _side_named(title: str) -> str | None:
    role = headers.role_in(title)
    return role if role in (None, "recipient") else "supplier"


def _is_lanes(sheet: Sheet, row: int, lanes: Columns, sites: Columns) -> bool:
    """Plant and Shop may head the two ends of lanes, two details of a site, or two columns of a grid."""
    ends = [lanes.index["from"], lanes.index["to"]]
    down = _texts(sheet.cells[row + 1 : row + 4, 0])
    if len(down) > 1 and all(down) and down == _texts(sheet.cells[row, 1 : len(down) + 1]):
        return False  # a square grid, with the same names along both edges
    if len(lanes.index) > 2 or as_text(sheet.cells[row, ends[0]]).lower() == "from":
        return True
    is_lettered = _texts(sheet.cells[row, ends[1] : ends[1] + 2]) == ["A", "B"]  # and no French à
    # Nor is a site A in the country DE the French "de, à".
    is_lettered |= ends[1] < ends[0] and _texts(sheet.cells[row, ends]) == ["DE", "A"]
    if is_lettered or sites.index.keys() & {"supply", "demand"}:
        return False
    below = sheet.cells[row + 1 : row + 2]
    return min(ends) == 0 or not all(cell in ("", "-") or is_number(cell) for cell in below[:, ends].ravel())


def _site_columns(sheet: Sheet, row: int, hints: Hints) -> Columns:
    texts = _texts(sheet.cells[row, :_MOST_NAMED_COLUMNS])
    columns = headers.site_columns(texts, hints.pairs)
    if columns.index and not columns.index.keys() & {"name", "town", "id"} and row + 1 < len(sheet.cells):
        # Names often stand under an empty corner, a unit, or a word such as Factories or Region.
        first = int((sheet.cells[row + 1] != "").argmax())
        if first >= len(texts) or is_number(sheet.cells[row + 1, first]):
            return columns
        header = texts[first]
        areas = [role for role in ("region", "country") if columns.index.get(role) == first]
        if (
            areas
            and columns.index.keys() & QUANTITY_ROLES
            and not columns.index.keys() & {"address", "postcode"}
        ):
            below = sheet.cells[row + 1 :, first]
            if len(set(below)) == len(below):
                columns.index["name"] = columns.index.pop(areas[0])
        elif first < min(columns.index.values()) and (
            not header or headers.is_unit(header) or headers.role_in(header)
        ):
            columns.index["name"] = first
    return columns


def _tableau_side(sheet: Sheet, row: int, hints: Hints) -> int | None:
    """The column of row labels, if this row heads one margin and a row below is labelled the other."""
    filled = [as_text(cell) for cell in sheet.cells[row] if cell != ""]
    across = {margin_role(text, hints) for text in filled[:3] + filled[-10:]} - {None}
    below = sheet.cells[row + 1 :]
    if len(across) != 1 or len(filled) < 2 or len(below) < 2:
        return None
    gaps = np.flatnonzero(np.diff(sheet.row_numbers[row + 1 :]) > 1)[:_MOST_GAPS].tolist()
    near = sorted({0, 1, *gaps, *(gap + 1 for gap in gaps), *range(max(0, len(below) - 20), len(below))})
    wanted = {"supply", "demand"} - across
    for line in below[near]:
        used = np.flatnonzero(line != "").tolist()
        for side in (used[0], used[-1]):
            has_sites = len(filled) - (sheet.cells[row, side] != "") > 1
            is_margin = margin_role(line[side], hints) in wanted and any(map(is_number, line[used]))
            if has_sites and is_margin:
                columns = _site_columns(sheet, row, hints)
                if not _is_a_site(line, side, columns) and _has_corner(sheet, row, line, side, columns):
                    return int(side)
    return None


def _is_a_site(line: Cells, side: int, columns: Columns) -> bool:
    """A site may be called Stock, or lie in BJ, which is Benin as well as the symbol for demand."""
    others = {role: column for role, column in columns.index.items() if column != side}
    if {"lat", "lon"} <= others.keys() or any(role.endswith("_cost") for role in others):
        return True
    is_last = (line[:side] != "").any()
    if is_last and (columns.index.keys() - others.keys()) & {"country", "region", "candidate", "product"}:
        return True
    details = (line[column] for role, column in others.items() if role not in QUANTITY_ROLES)
    return any(cell != "" and cell not in vocabulary.DASHES and not is_number(cell) for cell in details)


def _has_corner(sheet: Sheet, row: int, line: Cells, side: int, columns: Columns) -> bool:
    """Where two margins meet there is nothing, or their total. A site called Stock has its quantity there."""
    margin = next((columns.index[role] for role in QUANTITY_ROLES if role in columns.index), None)
    if margin is None or not (corner := rough_number(line[margin])):
        return True
    down = [rough_number(cell) for cell in sheet.cells[row + 1 :, margin]]
    across = [rough_number(cell) for column, cell in enumerate(line) if column != side]
    signs = [
        *np.isclose([sum(down), sum(across)], 2 * corner),
        fold(as_text(line[side])) in ("supply", "demand"),
        headers.site_claim(as_text(sheet.cells[row, side])) is None,
        np.count_nonzero(across) > 2 and not (line[margin + 1 :] != "").any(),
    ]
    return sum(map(bool, signs)) > 1


def rough_number(cell: object) -> float:
    """Good enough to spot a sum. What is no number counts as 0."""
    readings = read_number(cell)[:2] if isinstance(cell, str) else (cell,)
    return next((float(value) for value in readings if isinstance(value, Real) and value == value), 0.0)


def is_number(cell: object) -> bool:
    return not isinstance(cell, str) or not np.isnan(read_number(cell)[:2]).all()


def _texts(cells: Cells) -> list[str]:
    return [as_text(cell) for cell in cells]


def _table(shape: Shape, sheet: Sheet, row: int, columns: Columns, hints: Hints, report: Report) -> Table:
    names, first = _texts(sheet.cells[row]), row + 1
    captions = [" ".join(filter(None, _texts(line))) for line in sheet.cells[:row][::-1]]
    if first < len(sheet.cells):
        units = _texts(sheet.cells[first])
        is_barred_row = shape in ("tableau", "grid") and units[0]
        if not is_barred_row and all(headers.is_unit(unit) for unit in units if unit):
            report.note(f"{sheet.cite(first)}: read as the columns' units.")
            first += 1
            if shape in ("tableau", "grid"):
                captions.insert(0, " ".join(dict.fromkeys(units)))
            else:
                pairs = zip(names, units, strict=True)
                names = [
                    f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name for name, unit in pairs
                ]
    if row:
        report.note(
            f"{sheet.label}: the header is row {sheet.row_numbers[row]}; the text above it is no data."
        )
    body = sheet.take(slice(first, None))
    if sheet.widths is not None:
        names = names[: sheet.widths[row]]
    return Table(shape, body, names, int(sheet.row_numbers[row]), hints, report, columns, tuple(captions))
