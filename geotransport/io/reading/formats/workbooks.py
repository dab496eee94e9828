"""XLSX, ODS and XLS, as sheets of cells. Formulas count by their saved values.

The XML is scanned before calamine reads it. Calamine allocates each sheet's whole rectangle, which one stray
cell makes endless, and it gives errors and uncalculated formulas as empty cells, which would pass for "none".
"""

import io
import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from html import unescape
from itertools import chain
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from geotransport.errors import InputError
from geotransport.io.reading.formats.cells import UNCALCULATED, Sheet, check_size, to_cell
from geotransport.io.reading.report import Report, damaged, too_large

_Corner = tuple[int, int]
_Faults = dict[str, dict[_Corner, str]]
"""For each sheet, the text to put at (row, column), counted from 0."""

MAX_WORKBOOK_CELLS = 50_000_000
_MOST_TEXT_BYTES = 2**31
_CHUNK_BYTES = 2**23

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?(?<=\s)r=["']([A-Za-z]+)(\d+)["'][^<>/]*>""")
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_ERROR = re.compile(rb'<(?:\w+:)?c\s([^<>]*\bt="e"[^<>/]*)>(?:<[^<>]*>[^<#]*){0,3}(#[^<]*)?')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\s([^<>/]*)>\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v\b[^<>]*>([^<]*))?"
)
_SHARED_TEXT = re.compile(rb'\bt="s"[^<>]*>\s*<(?:\w+:)?v>(\d+)')
_ADDRESS = re.compile(rb'\br="([A-Za-z]+)(\d+)"')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["'](\d+)""")


@dataclass(frozen=True)
class _Page:
    name: str
    rows: Sequence[Sequence[object]]
    is_hidden: bool
    merged: Iterable[tuple[_Corner, _Corner]]
    faults: Mapping[_Corner, str]


def read_workbook(
    data: bytes, archive: ZipFile | None, label: str, title: str, report: Report
) -> list[Sheet]:
    """One that is no archive is an XLS."""
    try:
        pages = _xls_pages(data) if archive is None else _zipped_pages(data, archive, label)
        filled = [page for page in pages if page.rows]
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:  # a damaged file can raise anything, even a Rust panic
        raise damaged(label, error) from error
    for page in filled:
        if page.is_hidden:
            report.warn(
                "hidden-sheet",
                f'{label}: the hidden sheet "{page.name}" is read like the others. '
                "Delete it if it is out of date.",
            )
    return [_sheet(page, label, title, is_optional=len(filled) > 1) for page in filled]


def _zipped_pages(data: bytes, archive: ZipFile, label: str) -> Iterator[_Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    is_xlsx = "xl/workbook.xml" in archive.namelist()
    faults = (_scan_xlsx if is_xlsx else _scan_ods)(archive, label)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=is_xlsx)
            yield _Page(
                about.name,
                sheet.to_python(skip_empty_area=False),
                about.visible != SheetVisibleEnum.Visible,
                (sheet.merged_cell_ranges or ()) if is_xlsx else (),  # Calamine knows none in an ODS.
                faults.get(about.name, {}),
            )


def _xls_pages(data: bytes) -> Iterator[_Page]:
    """Unlike calamine, xlrd tells an error from an empty cell."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for sheet in book.sheets():
        faults = {
            (row, column): _xls_time(sheet.cell_value(row, column))
            if kind == xlrd.XL_CELL_DATE
            else xlrd.error_text_from_code[sheet.cell_value(row, column)]
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_DATE)
        }
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        rows = [sheet.row_values(row) for row in range(sheet.nrows)]
        yield _Page(sheet.name, rows, sheet.visibility != 0, merged, faults)


def _xls_time(days: float) -> str:
    """A short time may be an angle: 180:00:00 is seven and a half days."""
    return str(timedelta(milliseconds=round(days * 86_400_000))) if abs(days) < 8 else "a date"


def _sheet(page: _Page, label: str, title: str, *, is_optional: bool) -> Sheet:
    height, width = len(page.rows), len(page.rows[0])
    cells = np.fromiter(map(to_cell, chain.from_iterable(page.rows)), object, height * width).reshape(
        height, width
    )
    if page.faults:
        last_row, last_column = np.max(list(page.faults), axis=0)
        margins = ((0, max(0, last_row + 1 - height)), (0, max(0, last_column + 1 - width)))
        cells = np.pad(cells, margins, constant_values="")
        for place, text in page.faults.items():
            cells[place] = text
    # A name merged down a column stands for each of its rows. A number would be counted twice.
    for (top, left), (bottom, right) in page.merged:
        if left == right and top < height and left < width and bottom > top:
            is_text = isinstance(cells[top, left], str)
            cells[top + 1 : bottom + 1, left] = cells[top, left] if is_text else "merged with the cell above"
    numbers = np.arange(1, len(cells) + 1)
    return Sheet(f'{label}, sheet "{page.name}"', (page.name, title), cells, numbers, is_optional=is_optional)


def _scan_xlsx(archive: ZipFile, label: str) -> _Faults:
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))) for link in links
    }
    members = {f"/{name}".lower(): name for name in archive.namelist()}
    texts = archive.read(members["/xl/sharedstrings.xml"]) if "/xl/sharedstrings.xml" in members else b""
    lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", texts)[1:]]
    has_long_texts = max(lengths, default=0) > 200

    faults: _Faults = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        name = sheet.get("name", "")
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        found = faults[name] = {}
        height = width = text_bytes = 0
        zeros, has_results = [], False
        for chunk in _whole_rows(archive, members[parts[link].lower()]):
            if cells := _FILLED_CELL.findall(chunk):
                width = max(width, *(_column(letters) + 1 for letters in {letters for letters, _ in cells}))
                height = max(height, *map(int, {digits for _, digits in cells}))
                check_size(f'{label}, sheet "{name}",', height, width, MAX_WORKBOOK_CELLS)
            if has_long_texts:
                uses = Counter(_SHARED_TEXT.findall(chunk))
                text_bytes += sum(lengths[int(index)] * count for index, count in uses.items())
                _check_text(label, text_bytes)
            for attributes, error in _ERROR.findall(chunk) if b't="e"' in chunk else ():
                found[_place(attributes)] = error.decode(errors="replace") or "#ERROR"
            for attributes, value in _FORMULA.findall(chunk) if b"<f" in chunk or b":f" in chunk else ():
                if not value and b't="str"' not in attributes:
                    found.setdefault(_place(attributes), UNCALCULATED)
                elif value == b"0":
                    zeros.append(attributes)
                else:
                    has_results = True
        # Some programs write 0 for every formula and leave the sums to Excel.
        if not has_results and b'fullCalcOnLoad="1"' in book:
            found.update(dict.fromkeys(map(_place, zeros), UNCALCULATED))
    return faults


def _scan_ods(archive: ZipFile, label: str) -> _Faults:
    content = archive.read("content.xml")
    faults: _Faults = {}
    name, row, rows, column, width, area, text_bytes = "", 0, 0, 0, 0, 0, 0
    areas: dict[str, int] = {}
    for tag in _ODS_TAG.finditer(content):
        kind, attributes = tag.groups()
        repeat = int(match[1]) if (match := _ODS_REPEAT.search(attributes)) else 1
        if kind == b"table":
            named = re.search(rb'table:name="([^"]*)"', attributes)
            name, row, rows, width = unescape(named[1].decode()) if named else "", 0, 0, 0
            area = sum(areas.values())
        elif kind == b"table-row":
            row, rows, column = row + rows, repeat, 0
        else:
            if b"value" in attributes or b"formula" in attributes:
                width = max(width, column + repeat)
                areas[name] = (row + rows) * width
                if area + areas[name] > MAX_WORKBOOK_CELLS:  # calamine loads all sheets at once
                    check_size(f'{label}, sheet "{name}",', row + rows, width, MAX_WORKBOOK_CELLS - area)
                if rows * repeat > 1:
                    size = content.find(b"<table:table-", tag.end()) - tag.start()
                    text_bytes += rows * repeat * (size if size > 0 else len(content) - tag.start())
                    _check_text(label, text_bytes)
                if b'value-type="error"' in attributes or b"value" not in attributes:
                    text = "#ERROR" if b'value-type="error"' in attributes else UNCALCULATED
                    places = (
                        (row + down, column + across) for down in range(rows) for across in range(repeat)
                    )
                    faults.setdefault(name, {}).update(dict.fromkeys(places, text))
            column += repeat
    return faults


def _whole_rows(archive: ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as stream:
        rest = b""
        while chunk := stream.read(_CHUNK_BYTES):
            end = _ROW_END.search(chunk)
            if end is None:
                rest += chunk
            else:
                yield rest + chunk[: end.end()]
                rest = chunk[end.end() :]
        yield rest


def _check_text(label: str, text_bytes: int) -> None:
    if text_bytes > _MOST_TEXT_BYTES:
        cause = f"{label} unpacks to over {_MOST_TEXT_BYTES >> 30} GiB of text."
        raise too_large(cause, "Delete its long notes.")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _place(attributes: bytes) -> _Corner:
    address = _ADDRESS.search(attributes)
    if address is None:
        raise ValueError("a cell with an error has no address")
    return int(address[2]) - 1, _column(address[1])
