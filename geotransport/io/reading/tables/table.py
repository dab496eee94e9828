"""A table found on a sheet, and its columns as text and numbers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from geotransport.errors import Citation, Fault
from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import Cells, Sheet, as_text, as_texts, each, quote
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.report import Report
from geotransport.io.reading.tables.headers import Columns
from geotransport.io.reading.tables.numbers import Parsed, parse_numbers, read_number
from geotransport.io.reading.vocabulary import MONEY, NUMERIC_ROLES, QUANTITY_UNITS
from geotransport.model.arrays import Bools, Floats, Ints, Texts
from geotransport.model.columns import Column
from geotransport.model.notices import listing
from geotransport.model.options import option

Shape = Literal["sites", "lanes", "tableau", "grid", "history", "rates"]

_UNITS_IN_CELLS = {"money": MONEY, "money a unit": MONEY, "units": QUANTITY_UNITS}
_ROWS_OF_EVIDENCE = 1000
_EVIDENCE = NUMERIC_ROLES | {"kg", "freight", "price", "base", "min_charge"}
_ENDLESS = "which is endless.", "Give a number."


@dataclass(frozen=True)
class Numbers:
    values: Floats
    """NaN for a cell that is empty or faulty."""
    is_faulty: Bools
    """These cells are in the report already."""
    unit: str | None = None
    """As written in the cells."""


@dataclass(frozen=True, eq=False)
class Table:
    shape: Shape
    body: Sheet
    """The rows under the header."""
    headers: list[str]
    header_row: int
    """The header's row number."""
    hints: Hints
    report: Report
    columns: Columns = field(default_factory=Columns)
    captions: tuple[str, ...] = ()
    """The text above the header, nearest first."""
    whole: Cells | None = None
    """Where this is a part of a tableau, all its cells."""

    def __len__(self) -> int:
        return len(self.body.cells)

    def __contains__(self, role: str) -> bool:
        return role in self.columns.index

    @property
    def label(self) -> str:
        return self.body.label

    def take(self, rows: slice | Bools | Ints) -> Self:
        return replace(self, body=self.body.take(rows))

    def header(self, role: str) -> str:
        return (self.headers[self.columns.index[role]] if role in self else "") or role

    def cells(self, role: str) -> Cells:
        if role not in self:
            return np.broadcast_to(np.array("", dtype=object), len(self))
        return self.body.cells[:, self.columns.index[role]]

    def texts(self, role: str) -> Texts:
        return as_texts(self.cells(role)) if role in self else self.cells(role)

    def refuse(
        self, row: int, cause: str, remedy: str, code: str = "bad-value", value: object = None
    ) -> None:
        self.report.add(Fault(code, cause, remedy, value=value), self.body.cite(row))

    def refuse_header(self, cause: str, remedy: str, code: str = "bad-header") -> None:
        self.report.refuse(code, cause, remedy, self.cite_header())

    def cite_header(self) -> Citation:
        return Citation(self.label, self.header_row if self.header_row > 0 else None)

    def refuse_cell(self, row: int, subject: str, cell: object, why: str, remedy: str) -> None:
        self.refuse(row, f"{subject} is {quote(cell)}, {why}", remedy, value=cell)

    def refuse_cells(self, role: str, rows: Bools, why: str, remedy: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.refuse_cell(row, self.header(role), self.cells(role)[row], why, remedy)

    def warn(self, code: str, what: str, row: int | None = None) -> None:
        self.report.warn(code, f"{self.label if row is None else self.body.cite(row)}: {what}")

    def note(self, what: str, row: int | None = None) -> None:
        self.report.note(f"{self.label if row is None else self.body.cite(row)}: {what}")

    def warn_of_rows(self, rows: Bools, code: str, what: str) -> None:
        if rows.any():
            self.report.warn(code, f"{self.cite_rows(rows)}: {what}.")

    def cite_rows(self, rows: Bools) -> str:
        numbers = self.body.row_numbers[rows]
        shown = [str(number) for number in numbers[:5]]
        rest = [f"{len(numbers) - 5:,} more"] if len(numbers) > 5 else []
        return f"{self.label}, row{'s' * (len(numbers) > 1)} {listing(shown + rest)}"

    def numbers(
        self, role: str, *, words: Mapping[str, float], units: Collection[str] = (), signed: bool = False
    ) -> Numbers:
        if role not in self:
            return Numbers(np.broadcast_to(np.nan, len(self)), np.broadcast_to(False, len(self)))
        block = self.block([self.columns.index[role]], words=words, units=units, signed=signed)
        return Numbers(block.values[:, 0], block.is_faulty[:, 0], block.unit)

    def readable(
        self,
        role: str,
        units: Collection[str],
        *,
        factors: Mapping[str, float] | None = None,
        usual: Floats | float = 1.0,
        decimal_from_itself: bool = False,
    ) -> Floats:
        """NaN, and no fault, for a cell that is no number. One that names its unit takes its factor, not `usual`."""
        if role not in self:
            return np.broadcast_to(np.nan, len(self))
        cells, mark = self.cells(role), self.hints.decimal
        parsed = parse_numbers(cells, decimal=mark, words={}, units=units)
        # SAP writes the minus last.
        if signed := {text: f"-{text[:-1]}" for text in parsed.faults if re.fullmatch(r".*\d ?-", text)}:
            cells = each(cells, lambda cell: signed.get(cell, cell))
            parsed = parse_numbers(cells, decimal=mark, words={}, units=units)
        if parsed.ambiguous:
            mark = (
                ("," if "," in parsed.ambiguous[0] else ".")
                if decimal_from_itself
                else self._likely_mark(parsed, quote(self.header(role)))
            )
            if mark is None:
                self.refuse_cell(
                    int(np.argmax(cells == parsed.ambiguous[0])),
                    self.header(role),
                    parsed.ambiguous[0],
                    *_either(parsed.ambiguous[0]),
                )
            parsed = parse_numbers(cells, decimal=mark, words={}, units=units)
        if MONEY.issubset(units):
            self._note_currencies(self.header(role), parsed)
        if factors and parsed.units:
            own = each(cells, lambda cell: factors.get(read_number(as_text(cell)).unit, np.nan), float)
            usual = np.where(np.isnan(own), usual, own)
        return np.asarray(
            np.where(
                np.isfinite(parsed.values) & (np.abs(parsed.values) < 1e100), parsed.values * usual, np.nan
            )
        )

    def _note_currencies(self, header: str, parsed: Parsed) -> None:
        named = re.findall(r"[^\W\d]+|[$€£]", header.lower())
        self.report.currencies |= MONEY & {*parsed.units, *map(known.CURRENCIES.get, named)}

    def figures(self, role: str, declared: Column) -> Floats:
        """A plain column of numbers, as it is declared. NaN is an empty cell."""
        words = (
            known.QUANTITY_WORDS if declared.default == np.inf or role == "storage" else known.ABSENT_WORDS
        )
        units = _UNITS_IN_CELLS.get(declared.unit, {declared.unit})
        return self.numbers(role, words=words, units=units, signed=declared.span[0] < 0).values

    def suits(self, column: int, role: str) -> bool:
        """Whether a column's entries are numbers that the role can take, but for some slips."""
        cells = self.body.cells[:_ROWS_OF_EVIDENCE, column]
        blanks = {"", *known.QUANTITY_WORDS, *(known.BARRED if role == "unit_cost" else ())}
        cells = cells[each(cells, lambda cell: as_text(cell).lower() not in blanks, bool)]
        unit = known.UNIT_OF[role]
        parsed = parse_numbers(
            cells, decimal=self.hints.decimal, words={}, units=_UNITS_IN_CELLS.get(unit, {unit})
        )
        is_unfit = each(cells, lambda cell: cell in parsed.faults, bool)
        if role != "unit_cost":
            is_unfit |= parsed.values < 0
        return are_slips(is_unfit)

    def block(
        self, columns: list[int], *, words: Mapping[str, float], units: Collection[str], signed: bool = False
    ) -> Numbers:
        """Columns that hold one kind of number. Every faulty cell is reported."""
        cells = self.body.cells[:, columns]
        own = self.headers[columns[0]] if len(columns) == 1 else None
        what = "the grid" if own is None else quote(own)
        parsed = parse_numbers(cells, decimal=self.hints.decimal, words=words, units=units)
        if len(parsed.marks) > 1 and not self.hints.decimal:
            message = f"{what} has both decimal commas and decimal points. Check its numbers."
            self.warn("mixed-decimal-marks", message)
        elif parsed.ambiguous and (mark := self._likely_mark(parsed, what)):
            parsed = parse_numbers(cells, decimal=mark, words=words, units=units)
        if len(parsed.units) > 1:
            examples = " and ".join(map(quote, parsed.units.values()))
            cause = f"{what} mixes units, as in {examples}."
            self.refuse_header(cause, "Convert them to one.", "rival-values")
        if MONEY.issubset(units):
            self._note_currencies(own or "", parsed)

        faults = parsed.faults | {text: _either(text) for text in parsed.ambiguous}
        is_faulty = np.zeros(cells.shape, dtype=bool)
        if faults:
            is_faulty |= pd.Series(cells.ravel(), dtype=object).isin(faults).to_numpy().reshape(cells.shape)
        is_faulty |= np.isneginf(parsed.values) if signed else parsed.values < 0
        if np.inf not in words.values():
            is_faulty |= np.isposinf(parsed.values)
        for row, column in np.argwhere(is_faulty).tolist():
            cell = cells[row, column]
            is_finite = np.isfinite(parsed.values[row, column])
            why = ("which is negative.", "Give 0 or more.") if is_finite else _ENDLESS
            header = self.headers[columns[column]]
            subject = header if self.shape not in ("tableau", "grid") else f"the cell under {quote(header)}"
            self.refuse_cell(row, subject, cell, *faults.get(cell, why))
        parsed.values[is_faulty] = np.nan
        return Numbers(parsed.values, is_faulty, next(iter(parsed.units), None))

    def _likely_mark(self, parsed: Parsed, what: str) -> str | None:
        """Where a column cannot tell what 1,200 is, the format or the other columns may."""
        columns = [index for role, index in self.columns.index.items() if role in _EVIDENCE]
        cells = self.body.cells if self.whole is None else self.whole
        sample = cells[:_ROWS_OF_EVIDENCE, columns or slice(1, _ROWS_OF_EVIDENCE)]
        marks = parse_numbers(sample[: 1 + 50_000 // sample.shape[1]], decimal=None, words={}).marks
        doubtful = parsed.ambiguous
        if self.body.favours_point and "," not in marks and not any("," in text for text in doubtful):
            # Programs write 1.125, but hardly 1.200.
            doubtful = [] if marks else [text for text in doubtful if text.endswith("0")]
            marks = {"."}
        if len(marks) != 1:
            return None
        (mark,) = marks
        if doubtful:
            reading = read_number(doubtful[0])
            value, other = (reading.with_point, ",") if mark == "." else (reading.with_comma, ".")
            self.warn(
                "ambiguous-number",
                f"{quote(doubtful[0])} in {what} was read as {value:.15g}, going by "
                f'the rest of the file. If the decimal mark is "{other}", give {option("decimal", other)}.',
            )
        return mark


def are_slips(is_unfit: Bools) -> bool:
    """Whether the unfit entries of a column are the fewer, or one of two."""
    unfit = int(is_unfit.sum())
    return 2 * unfit < len(is_unfit) or unfit == 0 or (unfit, len(is_unfit)) == (1, 2)


def _either(text: str) -> tuple[str, str]:
    values = zip(read_number(text)[:2], ".,", strict=True)
    readings = (f"{value:.15g} (give {option('decimal', mark)})" for value, mark in values)
    return f"which could be {' or '.join(readings)}.", ""
