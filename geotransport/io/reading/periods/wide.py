"""A table with a column for each period, made into one with a row for each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geotransport.io.reading.formats.cells import Sheet, as_text, quote
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.periods.labels import Meaning, meaning_of
from geotransport.io.reading.report import Report
from geotransport.io.reading.tables import headers, layout
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.tables.trimming import trim
from geotransport.io.reading.vocabulary import NUMERIC_ROLES
from geotransport.model.names import fold, terms
from geotransport.model.notices import listing
from geotransport.model.options import option

_DAY = re.compile(r"\d{4}-\d\d-\d\d([ T]00:00(:00)?)?|\d\d?[./]\d\d?[./](19|20)?\d\d")
_NUMBERED = re.compile(
    r"(p|t|m|q|w|wk|kw|cw|period|month|week|quarter|okres|tydzien|monat|woche|mois|semaine|mes|semana)\W?\d\d?",
    re.IGNORECASE,
)
_QUARTER = re.compile(r"(q|qtr|quarter)\W?[1-4]", re.IGNORECASE)
# Beside a period, these tell how its figures were got, and not what they are.
_KINDS_OF_FIGURE = terms(
    "forecast, fcst, actual, actuals, plan, budget, Prognose, Ist, prognoza, prévision, réel, previsión, real"
)
_TOTAL = re.compile(r"total|sum|gesamt|razem|year|annual|^fy", re.IGNORECASE)
_MOST_COLUMNS, _SAMPLE_ROWS = 2000, 200


@dataclass(frozen=True)
class _Headed:
    column: int
    period: str
    figure: str
    """The rest of the header, as "Demand" in "Demand Jan"; "" if there is none."""


def _is_period(text: str) -> bool:
    return bool(_DAY.fullmatch(text) or _NUMBERED.fullmatch(text) or meaning_of(text))


def _split(column: int, header: str) -> _Headed | None:
    if _is_period(header):
        return _Headed(column, header, "")
    for cut in re.finditer(r"[\s_:(),]+", header[:60]):
        ends = header[: cut.start()], header[cut.end() :]
        for period, figure in (ends, ends[::-1]):
            claim = headers.site_claim(figure) if _is_period(period := period.strip("() ")) else None
            if claim and claim[0] in NUMERIC_ROLES:
                return _Headed(column, period, figure)
            if fold(figure) in _KINDS_OF_FIGURE and _is_period(period):
                return _Headed(column, period, "")
    return None


def _without_subtotals(found: list[_Headed]) -> list[_Headed]:
    """Quarters beside months would count the same goods twice."""
    meanings = [meaning_of(each.period) or Meaning() for each in found]
    if not any(each.month or each.length == "month" for each in meanings):
        return found
    return [
        each
        for each, meaning in zip(found, meanings, strict=True)
        if meaning.length != "quarter" and not _QUARTER.fullmatch(each.period)
    ]


def _find(sheet: Sheet) -> tuple[int, list[_Headed]] | None:
    """The row of headers, and those that are periods."""
    for row, cells in enumerate(sheet.cells[: layout.HEADER_WITHIN_ROWS, :_MOST_COLUMNS]):
        texts = [(column, as_text(cell)) for column, cell in enumerate(cells) if cell != ""]
        found = _without_subtotals([headed for column, text in texts if (headed := _split(column, text))])
        if len({each.period for each in found}) > 1:
            return row, found
        if sum(map(layout.is_number, (text for _, text in texts))) > 1:
            return None
    return None


def advice_on(names: Sequence[str]) -> str:
    """For someone who did not ask for periods; "" unless these headers name some."""
    periods = [*dict.fromkeys(each.period for name in names[:_MOST_COLUMNS] if (each := _split(0, name)))]
    if len(periods) < 2:
        return ""
    return f"{quote(periods[0])} to {quote(periods[-1])} look like periods: give {option('periods')} to plan them."


def wide_tables(sheet: Sheet, hints: Hints, report: Report) -> list[Table] | None:
    """None where it has no such table of sites."""
    if (found := _find(sheet)) is None:
        return None
    row, headed = found
    others = [
        as_text(cell)
        for column, cell in enumerate(sheet.cells[row])
        if column not in {h.column for h in headed}
    ]
    bare, known = _bare_role(sheet, others, hints), headers.site_columns(others, hints.pairs).index
    roles = [(headers.site_claim(each.figure) or (bare,))[0] for each in headed]
    # One column of each role stands in for the others, so that the table is found and trimmed as any other.
    cells = sheet.cells.copy()
    for role, each in dict(zip(roles[::-1], headed[::-1], strict=True)).items():
        if role not in known:
            cells[row, each.column] = each.figure or role
    stand_in = replace(sheet, cells=cells)
    tables = layout.find_tables(stand_in, hints, Report())
    # A row of data may read "P1, Jan" too.
    shapes = [(table.shape, table.header_row, table.body.cells.shape[1]) for table in tables]
    if shapes != [("sites", sheet.row_numbers[row], cells.shape[1])]:
        return None
    (table,) = layout.find_tables(stand_in, hints, report)
    first, last = (quote(headed[at].period) for at in (0, -1))
    table.note(f"read {first} to {last} as periods, of the {' and '.join(dict.fromkeys(roles))}.")
    table = trim(table)
    _refuse_repeats(table, [*map(as_text, sheet.cells[row])], headed, roles)
    _warn_of_strays(table, [each.column for each in headed])
    return [_lengthened(table, headed, roles)]


def _refuse_repeats(table: Table, names: list[str], headed: list[_Headed], roles: list[str]) -> None:
    first: dict[tuple[object, str], int] = {}
    for each, role in zip(headed, roles, strict=True):
        if (
            other := first.setdefault((meaning_of(each.period) or each.period, role), each.column)
        ) != each.column:
            cause = f"{quote(names[other])} and {quote(names[each.column])} both give the {role} of {each.period}."
            table.refuse_header(cause, "Keep one, or add their years, as in Jan 2027.", "ambiguous")


def _warn_of_strays(table: Table, columns: list[int]) -> None:
    """Numbers among the periods or next to them may be a period that is misspelt, unless they are a total."""
    cells, taken = table.body.cells, {*columns, *table.columns.index.values()}
    strays = [
        quote(table.headers[column])
        for column in range(max(columns[0] - 1, 0), min(columns[-1] + 2, len(table.headers)))
        if column not in taken
        and not _TOTAL.search(table.headers[column])
        and any(layout.is_number(cell) for cell in cells[:_SAMPLE_ROWS, column] if cell != "")
    ]
    if strays:
        remedy = "To plan one as a period, head it as the others are; a subtotal is rightly left out."
        table.warn("column-ignored", f"the numbers under {listing(strays)} were ignored. {remedy}")


def _bare_role(sheet: Sheet, others: list[str], hints: Hints) -> str:
    """What the numbers under a plain month are: the demand, unless the table says whose they are."""
    known = headers.site_columns(others, hints.pairs).index
    named = [others[known[role]] for role in ("name", "town", "id") if role in known]
    kinds = {headers.role_in(title) for title in (*sheet.titles[:1], *named)} - {None}
    if "role" in known:
        return "quantity"
    if "supply" in known or "capacity" in known or not kinds or "recipient" in kinds:
        return "supply" if kinds == {"supplier"} and "supply" in known else "demand"
    return "supply" if kinds == {"supplier"} else "quantity"


def _lengthened(table: Table, headed: list[_Headed], roles: list[str]) -> Table:
    """A row with no figure under any period stays one row, with no period."""
    cells, periods = table.body.cells, list(dict.fromkeys(each.period for each in headed))
    columns = [each.column for each in headed]
    is_dated = (cells[:, columns] != "").any(axis=1)
    counts = np.where(is_dated, len(periods), 1)
    row = np.repeat(np.arange(len(cells)), counts)
    period = np.where(is_dated[row], np.arange(len(row)) - (np.cumsum(counts) - counts)[row], -1)
    long = np.column_stack([cells[row], np.array([*periods, ""], dtype=object)[period]])
    long[:, columns] = ""
    if "fixed_cost" in table:
        long[period > 0, table.columns.index["fixed_cost"]] = ""
    for role in dict.fromkeys(roles):
        own = [each for each, its in zip(headed, roles, strict=True) if its == role]
        has_any, target = (
            (cells[:, [each.column for each in own]] != "").any(axis=1),
            table.columns.index[role],
        )
        if target not in columns:
            what = f"{quote(table.headers[target])} was ignored beside the figures for each period"
            table.warn_of_rows(has_any & (cells[:, target] != ""), "column-ignored", what)
        # An empty cell among others is none in that period.
        long[has_any[row], target] = 0.0 if role in layout.QUANTITY_ROLES else ""
        for each in own:
            is_here = (period == periods.index(each.period)) & (cells[row, each.column] != "")
            long[is_here, target] = cells[row[is_here], each.column]
    names = [*table.headers, *[""] * (cells.shape[1] - len(table.headers)), "period"]
    return replace(table, body=replace(table.body.take(row), cells=long, widths=None), headers=names)
