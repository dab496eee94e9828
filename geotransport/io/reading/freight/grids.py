"""A rate card as carriers print it: bands of weight or pallets against zones of distance or postcodes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import Cells, Sheet, as_text, quote
from geotransport.io.reading.freight import labels
from geotransport.io.reading.freight.cards import IMPERIAL
from geotransport.io.reading.freight.headers import card_claim, split_per
from geotransport.io.reading.freight.labels import Band
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.report import Report
from geotransport.io.reading.tables.layout import is_number, recognise
from geotransport.io.reading.tables.table import Table
from geotransport.model.arrays import Ints
from geotransport.model.freight.rates import RateCard
from geotransport.model.names import fold
from geotransport.model.notices import listing

_MOST_ROWS, _MOST_COLUMNS, _HEADER_WITHIN_ROWS = 2000, 300, 20
_NO_PRICE = known.ABSENT_WORDS | dict.fromkeys(
    (
        "x",
        "on request",
        "poa",
        "auf anfrage",
        "a.a.",
        "na zapytanie",
        "sur devis",
        "sur demande",
        "consultar",
    ),
    np.nan,
)
_SIGNS = "|".join(map(re.escape, known.CURRENCIES))
_SUM = r"(?<![\d.,])(?!20\d\d\b)\d[\d.,]*+"
_OTHER_CHARGE = re.compile(
    rf"{_SUM} ?(?:%|(?:{_SIGNS})(?!\w))|(?<!\w)(?:{_SIGNS}) ?{_SUM}(?! ?kg)|\bm[ií]n\w*\D{{0,25}}\d|angefangen|started",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class _Frame:
    """Where a grid might be, and its labels."""

    top: int
    rows: Ints
    columns: Ints
    corner: str
    down: list[str]
    across: list[str]
    subtitles: list[str]
    """For each column, what stands between its header and its prices."""


@dataclass(frozen=True, eq=False)
class _Grid:
    frame: _Frame
    sizes: list[Band | None]
    zones: Sequence[Band | str]
    is_down: bool
    """Whether the sizes run down the side."""


def find_rate_grid(sheet: Sheet, hints: Hints, report: Report) -> RateCard | None:
    """A card with no rows, if the sheet is plainly a grid of rates that cannot be read."""
    height, width = sheet.cells.shape
    if hints.dated == "lanes":
        return None
    if not 1 < height <= _MOST_ROWS or width > _MOST_COLUMNS or sheet.lon_lat is not None:
        return None
    sheet, legend = _without_legend(replace(sheet, cells=sheet.cells[:, (sheet.cells != "").any(axis=0)]))
    if (grid := _grid_in(sheet, legend)) is None:
        return RateCard.create(0) if _refuse_near_miss(sheet, legend, report) else None
    frame = grid.frame
    # In a list of lanes, a row from a site called T would pass for a header in tonnes.
    if any((recognise(sheet, row, hints) or ("",))[0] == "lanes" for row in range(frame.top)):
        return None
    if _lists_named_ends(sheet, frame.top, hints):
        return None
    if _grid_in(sheet.take(slice(frame.top)), legend):
        cause = "this sheet has more than one grid of rates."
        report.refuse("no-table", cause, "Give each a sheet or a file of its own.", sheet.cite(frame.top))
        return RateCard.create(0)
    headers = [as_text(cell) for cell in sheet.cells[frame.top]]
    table = Table("grid", sheet.take(frame.rows), headers, int(sheet.row_numbers[frame.top]), hints, report)
    beside = np.flatnonzero((table.body.cells != "").any(axis=0)).tolist()
    if ignored := [quote(headers[at]) for at in beside if at > frame.columns[0] and at not in frame.columns]:
        table.warn("column-ignored", f"ignored {listing(ignored)}, which is no column of prices.")
    remarks = []
    for row, text in _remarks(sheet, frame):
        if _OTHER_CHARGE.search(text):
            message = f"{quote(text)} is no part of the grid, and changes no charge."
            report.warn("row-skipped", f"{sheet.cite(row)}: {message}")
        else:
            remarks.append(text)
    return _card(table, grid, remarks)


def _lists_named_ends(sheet: Sheet, row: int, hints: Hints) -> bool:
    """Lanes or shipments may start with a column of weights. A grid's own from and to are numbers."""
    kind, columns = recognise(sheet, row, hints) or ("", None)
    if columns is None or kind not in ("lanes", "history") or not {"from", "to"} <= columns.index.keys():
        return False
    ends = sheet.cells[row + 1, [columns.index["from"], columns.index["to"]]]
    return not any(cell == "" or is_number(cell) for cell in ends)


def _without_legend(sheet: Sheet) -> tuple[Sheet, dict[str, str]]:
    """Two columns under Zone and km, or Zone and Postcode, say where each named zone is."""
    if sheet.cells.shape[1] < 3:
        return sheet, {}
    is_pair = (sheet.cells[:, :2] != "").all(axis=1) & (sheet.cells[:, 2:] == "").all(axis=1)
    for top in np.flatnonzero(is_pair).tolist():
        if labels.ZONE_WORD.fullmatch(as_text(sheet.cells[top, 0])):
            stop = top + int(np.append(is_pair[top:], False).argmin())
            legend = {_zone_key(as_text(name)): as_text(where) for name, where in sheet.cells[top:stop, :2]}
            legend[""] = legend.pop(_zone_key(as_text(sheet.cells[top, 0])))
            return sheet.take(np.r_[:top, stop : len(is_pair)]), legend
    return sheet, {}


def _zone_key(text: str) -> str:
    return fold(named[1] if (named := labels.ZONE_NAME.fullmatch(text)) else text)


def _frames(sheet: Sheet) -> Iterator[_Frame]:
    cells, is_filled = sheet.cells, sheet.cells != ""
    # A column of remarks holds no prices.
    has_numbers = np.array(
        [any(map(is_number, column)) for column in cells[: 3 * _HEADER_WITHIN_ROWS].T], dtype=bool
    )
    for top in range(min(_HEADER_WITHIN_ROWS, len(cells) - 1) if cells.shape[1] > 1 else 0):
        first, second = map(as_text, cells[top, :2])
        ends = [(card_claim(text) or ("",))[0].partition("_")[2] for text in (first, second)]
        has_names = bool(labels.ZONE_WORD.fullmatch(first) and second and not re.search(r"\d", second))
        for side in (2, 1) if has_names or ends == ["from", "to"] else (1,):
            columns = side + np.flatnonzero((is_filled[top] & has_numbers)[side:])
            rows = top + 1 + np.flatnonzero(is_filled[top + 1 :, columns].any(axis=1))
            subtitles = [""] * len(columns)
            if len(rows) and not is_filled[rows[0], :side].any() and not _are_prices(cells[rows[0], columns]):
                subtitles, rows = [as_text(cell) for cell in cells[rows[0], columns]], rows[1:]
            if not len(rows):
                continue
            down = [as_text(cell) for cell in cells[rows, side - 1]]
            if side == 2 and not has_names:
                pairs = zip(map(as_text, cells[rows, 0]), down, strict=True)
                down = [
                    f"{low} - {high}" if low and high else high or low + "+" * is_number(low)
                    for low, high in pairs
                ]
            across = [as_text(cell) for cell in cells[top, columns]]
            yield _Frame(top, rows, columns, second if side == 2 else first, down, across, subtitles)


def _are_prices(cells: Cells) -> bool:
    """Zones may be numbered from 1."""
    return any(is_number(cell) and as_text(cell) != str(number) for number, cell in enumerate(cells, 1))


def _grid_in(sheet: Sheet, legend: dict[str, str]) -> _Grid | None:
    for frame in _frames(sheet):
        named = labels.measures_in(frame.corner)
        # In "km \ kg" the first is down the side.
        for is_down in (False, True) if named[:1] == ["km"] else (True, False):
            of_sizes, of_zones = (frame.down, frame.across) if is_down else (frame.across, frame.down)
            sizes = labels.sizes_of(of_sizes, frame.corner)
            # Numbers along both edges may be the ids of sites.
            if not sizes or (labels.is_bare([*of_sizes, *of_zones]) and named == ["units"]):
                continue
            if zones := _zones(sheet, frame, of_zones, legend):
                return _Grid(frame, sizes, zones, is_down)
    return None


def _zones(
    sheet: Sheet, frame: _Frame, texts: list[str], legend: dict[str, str]
) -> Sequence[Band | str] | None:
    if legend and all(_zone_key(text) in legend for text in texts):
        return labels.zones_of([legend[_zone_key(text)] for text in texts], [legend[""]])
    # Under a row of zones, these numbers are prices, and must not borrow its km.
    is_under_zones = any(
        labels.zones_of([as_text(cell) for cell in line[frame.columns]], [])
        for line in sheet.cells[: frame.top]
    )
    above = [text for row, text in _remarks(sheet, frame) if row < frame.top and not is_under_zones]
    return labels.zones_of(texts, [frame.corner, *above])


def _remarks(sheet: Sheet, frame: _Frame) -> Iterator[tuple[int, str]]:
    """The titles, nearest first, and then the footnotes."""
    below = np.setdiff1d(np.arange(frame.rows[0], len(sheet.cells)), frame.rows).tolist()
    for row in (*reversed(range(frame.top)), *below):
        yield row, " ".join(as_text(cell) for cell in sheet.cells[row] if cell != "")


def _refuse_near_miss(sheet: Sheet, legend: dict[str, str], report: Report) -> bool:
    for frame in _frames(sheet):
        for sizes, zones in ((frame.down, frame.across), (frame.across, frame.down)):
            if not any(map(labels.is_size, sizes[:2])):
                continue
            odd = [
                at for at, text in enumerate(sizes) if not (labels.is_size(text) or labels.is_minimum(text))
            ]
            if (
                not odd
                and all(map(labels.ZONE_NAME.fullmatch, zones))
                and not _zones(sheet, frame, zones, legend)
            ):
                cause = f"nothing says where {quote(zones[0])} is."
                remedy = (
                    f'Write it as "{zones[0]}: up to 100 km" or "{zones[0]}: postcodes 10-19", or list the zones '
                    "under the grid, headed Zone and km, or Zone and Postcode."
                )
                report.refuse("bad-header", cause, remedy, sheet.cite(frame.top))
                return True
            if odd and 2 * len(odd) < len(sizes) and _zones(sheet, frame, zones, legend):
                row = int(frame.rows[odd[0]]) if sizes is frame.down else frame.top
                cause = f"{quote(sizes[odd[0]])} is no band of weight or pallets."
                report.refuse(
                    "bad-value", cause, 'Write it as "up to 500 kg", or delete it.', sheet.cite(row)
                )
                return True
    return False


def _card(table: Table, grid: _Grid, remarks: list[str]) -> RateCard:
    frame, sizes, zones = grid.frame, grid.sizes, grid.zones
    prices = table.block(frame.columns.tolist(), words=_NO_PRICE, units=known.MONEY).values
    usual = next(filter(None, (split_per(text)[1] for text in (frame.corner, *remarks))), "shipment")
    of_rows = [split_per(text)[1] for text in frame.down]
    of_columns = [split_per(f"{a} {b}")[1] for a, b in zip(frame.across, frame.subtitles, strict=True)]
    by_size = prices if grid.is_down else prices.T
    minimums = np.nan_to_num(by_size[sizes.index(None)]) if None in sizes else np.zeros(len(zones))
    rules: list[dict[str, Any]] = []
    for (row, column), price in np.ndenumerate(prices):
        at, place = (row, column) if grid.is_down else (column, row)
        if (size := sizes[at]) and not np.isnan(price):
            own = (of_rows[row], of_columns[column])[:: 1 if grid.is_down else -1]
            per, zone = own[0] or own[1] or usual, zones[place]
            per, factor = IMPERIAL.get(per, (per, 1.0))
            rule = {"price": price * factor, "per": per, "min_charge": minimums[place]}
            rule |= (
                {"destination": zone} if isinstance(zone, str) else {"km_from": zone.low, "km_to": zone.high}
            )
            rule |= {f"{size.measure}_from": size.low, f"{size.measure}_to": size.high}
            rules.append(rule | {"source_row": table.body.row_numbers[row]})
    if not rules:
        table.refuse_header("this grid of rates has no prices.", "Fill them in.", "no-table")
        return RateCard.create(0)
    bands = f"{sum(map(bool, sizes))} bands of {next(filter(None, sizes)).measure} by {len(zones)} zones"
    pers = " or ".join(dict.fromkeys(str(rule["per"]) for rule in rules))
    table.note(f"a rate card of {bands}, with prices per {pers}.")
    columns = {key: [rule[key] for rule in rules] for key in rules[0]}
    return RateCard.create(len(rules), source=table.label, **columns)
