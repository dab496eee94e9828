"""A plan or a table as an XLSX workbook. Text is never a formula or a link, and numbers are numbers."""

import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xlsxwriter import Workbook
from xlsxwriter.exceptions import XlsxFileError

from geotransport.io.documents import saved_site_table, settings_document, totals_document
from geotransport.io.period_documents import time_tables
from geotransport.io.tables import Table, flow_table, not_built, plain_values
from geotransport.io.xml_text import xml_text
from geotransport.model import terms
from geotransport.model.outcome import Outcome

ROWS_A_SHEET = 1_048_575
_NARROWEST, _WIDEST = 8, 50
_LABEL_WIDTH, _VALUE_WIDTH = 32, 90
_IN_KM = re.compile(r"(^|[_.])km$")
_IN_UNITS = ("units", "quantity", "moved", "unmet", "unused", "demand", "made", "delivered", "stock")
_HEADER = {"bold": True, "bottom": 1, "bg_color": "#eef1f4"}


@dataclass(frozen=True)
class StatementSheet:
    lead: Sequence[str]
    factors: Table
    remarks: Mapping[str, Sequence[str]]
    """By their headings."""
    splits: Table


def workbook_bytes(
    outcome: Outcome, *, remarks: Sequence[str], statement: StatementSheet | None = None
) -> bytes:
    """`remarks` are the sentences on the proof and the assumptions."""
    tables = {"flows": flow_table(outcome), "sites": saved_site_table(outcome)} | time_tables(outcome)
    return _book(tables, lambda book: _write_summary(book, outcome, remarks), statement)


def statement_workbook_bytes(statement: StatementSheet) -> bytes:
    return _book({}, statement=statement)


def table_workbook_bytes(name: str, table: Table) -> bytes:
    return _book({name: table})


def tables_workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    return _book(tables)


def _book(
    tables: Mapping[str, Table],
    write_first: Callable[[Any], None] = lambda _: None,
    statement: StatementSheet | None = None,
) -> bytes:
    file = io.BytesIO()
    try:
        with Workbook(file, {"constant_memory": True}) as book:
            write_first(book)
            for name, table in tables.items():
                _write_pages(book, name, table)
            if statement is not None:
                _write_pages(book, "co2", statement.splits)
                _write_basis(book, statement)
    except (OSError, XlsxFileError) as error:
        raise not_built("workbook", error) from error
    return file.getvalue()


def _write_summary(book: Any, outcome: Outcome, remarks: Sequence[str]) -> None:
    result = {
        "status": outcome.status,
        "method": outcome.method,
        "currency": outcome.problem.settings.tariff.currency,
        **totals_document(outcome.totals, has_periods=outcome.timetable is not None),
        "lower_bound": outcome.lower_bound,
    }
    sections: dict[str, list[tuple[str, Any]]] = {
        "Plan": list(_with_miles(dict(_flattened(result))).items()),
        "Violations": [(notice.code, notice.message) for notice in outcome.violations],
        "Warnings": [(notice.code, notice.message) for notice in outcome.warnings],
        "Remarks": [("", remark) for remark in remarks],
        "Settings": [pair for pair in _flattened(settings_document(outcome.problem)) if pair[1] is not None],
    }
    sheet, header = book.add_worksheet("summary"), book.add_format(_HEADER)
    sheet.set_column(0, 0, _LABEL_WIDTH, book.add_format({"valign": "top"}))
    sheet.set_column(1, 1, _VALUE_WIDTH, book.add_format({"align": "left", "valign": "top", "text_wrap": 1}))
    sheet.fit_to_pages(1, 0)
    row = 0
    for title, pairs in sections.items():
        if not pairs:
            continue
        sheet.write_string(row, 0, title, header)
        sheet.write_blank(row, 1, None, header)
        for line, (label, value) in enumerate(pairs, row + 1):
            _write_cell(sheet, line, 0, label or None)
            if isinstance(value, float) and title == "Plan":
                digits = _number_format(_decimals(np.array([value])))
                look = {"align": "left", "num_format": digits + _unit_of(label)}
                sheet.write_number(line, 1, value, book.add_format(look))
            else:
                _write_cell(sheet, line, 1, value)
        row += len(pairs) + 2


def _write_basis(book: Any, statement: StatementSheet) -> None:
    sheet, header = book.add_worksheet("co2 basis"), book.add_format(_HEADER)
    for column, (title, values) in enumerate(statement.factors.items()):
        sheet.set_column(
            column, column, max(min(_column_look(title, values)[0] + 2, _VALUE_WIDTH), _NARROWEST)
        )
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    factors = zip(*map(plain_values, statement.factors.values()), strict=True)
    sections: list[list[Sequence[Any]]] = [
        ([[text] for text in ("CO₂ statement", *statement.lead)]),
        [list(statement.factors), *factors],
    ]
    sections += [[[text] for text in (title, *texts)] for title, texts in statement.remarks.items()]
    row = 0
    for lines in sections:
        for number, cells in enumerate(lines):
            for column, value in enumerate(cells):
                _write_cell(sheet, row + number, column, value, *[header] * (number == 0))
        row += len(lines) + 1


def _flattened(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple) and key in ("service", "modes", "own_factors"):
            yield from _flattened({f"{key}.{at}": each for at, each in enumerate(value, 1)}, prefix)
        else:
            yield f"{prefix}{key}", value


def _with_miles(figures: Mapping[str, Any]) -> dict[str, Any]:
    """Miles stand before each figure in km. That stays, since programs read it and a plan reopens by it."""
    both = {}
    for name, values in figures.items():
        if terms.symbol() != "km" and _IN_KM.search(name):
            known = values.astype(float) if isinstance(values, np.ndarray) else values
            both[name.removesuffix("km") + "mi"] = (terms.rate if "_per_" in name else terms.distance)(known)
        both[name] = values
    return both


def _write_pages(book: Any, name: str, table: Table) -> None:
    table = _with_miles(table)
    count = len(next(iter(table.values())))
    for number, start in enumerate(range(0, max(count, 1), ROWS_A_SHEET), 1):
        page = {title: values[start : start + ROWS_A_SHEET] for title, values in table.items()}
        _write_table(book, name if number == 1 else f"{name} {number}", page)


def _write_table(book: Any, name: str, table: Table) -> None:
    sheet, header = book.add_worksheet(name), book.add_format(_HEADER)
    columns = [plain_values(values) for values in table.values()]
    for column, (title, values) in enumerate(table.items()):
        longest, look = _column_look(title, values)
        # The filter's button covers the end of the header.
        width = max(min(longest + 2, _WIDEST), _NARROWEST, len(title) + 4)
        sheet.set_column(column, column, width, book.add_format(look))
        _write_cell(sheet, 0, column, title, header)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for column, value in enumerate(cells):
            if value is not None:
                _write_cell(sheet, row, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(columns[0]), len(columns) - 1)
    sheet.repeat_rows(0)


def _column_look(title: str, values: NDArray[Any]) -> tuple[int, dict[str, str]]:
    """The longest value in characters, and the format."""
    if values.dtype.kind not in "fiu":
        longest = max(map(len, map(str, set(values.tolist()))), default=0)
        # As "@", text stays text when someone edits it.
        return longest, {"num_format": "@"} if values.dtype == object else {}
    known = values[np.isfinite(values)]
    decimals = 5 if title in ("lat", "lon") else _decimals(known)
    longest = len(f"-{np.abs(known).max(initial=0):,.{decimals}f}")
    unit = _unit_of(title)
    return longest + len(unit), {"num_format": _number_format(decimals) + unit}


def _unit_of(title: str) -> str:
    """The end of a cell's format, so that the header can stay as programs know it."""
    return terms.say('" units"') if terms.in_force().unit_name and title in _IN_UNITS else ""


def _decimals(values: NDArray[Any]) -> int:
    """None for whole numbers or millions. Otherwise two, or enough to show two digits of the smallest."""
    if ((values == values.round()) | (np.abs(values) >= 1e6)).all():
        return 0
    return min(max(2, 1 - math.floor(math.log10(np.abs(values[values != 0]).min()))), 6)


def _number_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0"


def _write_cell(sheet: Any, row: int, column: int, value: Any, *look: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float | int):
        sheet.write_number(row, column, value)
    elif value is not None:
        text = xml_text(str(value))
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass this on as its own XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], *look)
        else:
            sheet.write_string(row, column, text, *look)
