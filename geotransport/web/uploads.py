"""Uploads as files in a folder of our own, and as cells again when they need correcting."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from geotransport.errors import Fault, InputError
from geotransport.io.reading import Hints
from geotransport.io.reading.formats.cells import Sheet, as_text
from geotransport.io.reading.formats.sources import open_sheets
from geotransport.io.reading.report import Report
from geotransport.io.reading.saved.layers import split_off_plan
from geotransport.io.scenarios.signs import MAX_BYTES, is_scenario_text
from geotransport.web import messages
from geotransport.web.messages import Cells, RefusedError, Upload
from geotransport.web.page_messages import Misread, ReadTable

_MOST_CELLS_TO_CORRECT = 500_000
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd", ".sbn", ".sbx")


def store(uploads: Sequence[Upload], folder: Path) -> list[Path]:
    paths = []
    for upload in uploads:
        path = folder / (_NOT_IN_NAMES.sub("_", upload.name).strip(". ") or "upload")
        content = (upload.base64 or b"") if upload.sheets is None else _file_of(upload.sheets, path.name)
        _refuse_scenario(path.name, content)
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            cause = f"Two files are called {path.name}."
            raise InputError(Fault("repeated-id", cause, "Give it once, or rename one.")) from None
        except OSError as error:
            cause = f"{path.name} cannot be kept: {error.strerror}."
            raise InputError(Fault("unreadable-file", cause, "Rename it.")) from None
        paths.append(path)
    return paths


def inputs_among(paths: list[Path]) -> list[Path]:
    """A Shapefile's reader finds its other parts by itself."""
    shapes = {path.stem for path in paths if path.suffix.lower() == ".shp"}
    return [path for path in paths if not (path.stem in shapes and path.suffix.lower() in _SHAPEFILE_PARTS)]


def _refuse_scenario(name: str, content: bytes) -> None:
    if is_scenario_text(content[:MAX_BYTES].decode("utf-8-sig", errors="replace"), name):
        cause = f"{name} is a TOML scenario, which names other files, and the planner opens only what it is handed."
        remedy = "Give it those files, or the plan.json that `geotransport solve` writes for the scenario."
        raise InputError(Fault("unreadable-file", cause, remedy))


def at_rows(
    faults: Iterable[Fault], paths: list[Path], hints: Hints, tables: list[ReadTable]
) -> RefusedError:
    """Each fault with its row, and the cells of every file."""
    report = Report()
    files = [_sheets(path, hints, report) if path in inputs_among(paths) else [] for path in paths]
    places = {
        sheet.label: (file, number)
        for file, sheets in enumerate(files)
        for number, sheet in enumerate(sheets)
    }

    def placed(fault: Fault) -> messages.Fault:
        if fault.place is None or fault.place.row is None or fault.place.source not in places:
            return messages.Fault.of(fault)
        file, sheet = places[fault.place.source]
        row = fault.place.row - int(files[file][sheet].row_numbers[0]) + 1
        return messages.Fault.of(fault, file=file, sheet=sheet, row=row)

    cells = [[_cells(sheet) for sheet in sheets] or None for sheets in files]
    return RefusedError(
        Misread(problems=[*map(placed, faults)], sheets=cells, tables=tables, warnings=report.warnings)
    )


def _sheets(path: Path, hints: Hints, report: Report) -> list[Sheet]:
    """None for a saved plan, which would lose its settings as plain cells."""
    try:
        sheets = open_sheets(path, path.name, hints, report)
        is_saved = split_off_plan(sheets, path.name)[0] is not None
    except InputError:
        return []
    is_small = sum(sheet.cells.size for sheet in sheets) <= _MOST_CELLS_TO_CORRECT
    return [sheet for sheet in sheets if sheet.cells.size] if is_small and not is_saved else []


def _cells(sheet: Sheet) -> Cells:
    rows = sheet.cells.tolist()
    if sheet.lon_lat is not None:
        is_kept = [str(header).lower() not in ("lon", "lat") for header in rows[0]]
        positions = [["lon", "lat"], *sheet.lon_lat[1:].tolist()]
        rows = [[*row, *position] for row, position in zip(sheet.cells[:, is_kept], positions, strict=True)]
    return Cells(
        title=None if sheet.widths is not None else sheet.titles[0],
        separator="," if sheet.favours_point else "\t",
        rows=[[_plain(cell) for cell in row] for row in rows],
    )


def _plain(cell: float | str) -> float | str:
    return cell if isinstance(cell, str) or np.isfinite(cell) else "" if np.isnan(cell) else str(cell)


def _file_of(sheets: list[Cells], name: str) -> bytes:
    """Text stays text and a workbook a workbook, since the readers weigh a decimal mark by the format."""
    if len(sheets) == 1 and sheets[0].title is None:
        text = io.StringIO()
        csv.writer(text, delimiter=sheets[0].separator).writerows(map(as_text, row) for row in sheets[0].rows)
        return text.getvalue().encode("utf-8-sig")

    import xlsxwriter

    file = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    try:
        with xlsxwriter.Workbook(file, options) as book:
            for sheet in sheets:
                page = book.add_worksheet(re.sub(r"[][:*?/\\']", " ", sheet.title or "")[:31])
                for number, row in enumerate(sheet.rows):
                    if page.write_row(number, 0, row):
                        cause = f"{name}, row {number + 1} is too large."
                        raise InputError(Fault("too-large", cause, "Correct the file itself."))
    except xlsxwriter.exceptions.XlsxWriterException as error:
        raise InputError(Fault("unreadable-file", f"{name}: {error}", "Correct the file itself.")) from None
    return file.getvalue()
