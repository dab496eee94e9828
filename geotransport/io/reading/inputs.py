"""All the inputs of one run, as tables and as sheets that are not yet understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from geotransport.errors import InputError
from geotransport.io.reading.formats.cells import Sheet, as_text, quote
from geotransport.io.reading.formats.sources import Document, Source, labels_for, open_sheets
from geotransport.io.reading.freight.grids import find_rate_grid
from geotransport.io.reading.hints import Hints, naming
from geotransport.io.reading.periods.wide import wide_tables
from geotransport.io.reading.report import Report, refusal
from geotransport.io.reading.saved.plans import SavedPlans
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables import layout
from geotransport.io.reading.tables.headers import Columns, same_header
from geotransport.io.reading.tables.solver_sheets import find_model
from geotransport.io.reading.tables.table import Shape, Table
from geotransport.io.reading.tables.trimming import trim
from geotransport.io.reading.tables.unlabelled import split_off_sites, with_headers
from geotransport.model.freight.rates import RateCard
from geotransport.model.notices import listing
from geotransport.model.options import option


@dataclass
class Inputs:
    label: str
    hints: Hints
    report: Report = field(default_factory=Report)
    saved: SavedPlans = field(default_factory=SavedPlans)
    _tables: list[Table] = field(default_factory=list)
    leftovers: list[Sheet] = field(default_factory=list)
    """Sheets that make sense only once the sites are known, if at all."""
    rate_grids: list[RateCard] = field(default_factory=list)

    @classmethod
    def open(cls, sources: Sequence[Source | Document] | Document, hints: Hints) -> Self:
        if not sources:
            raise refusal("no-sites", "No input was given.", "Name a file of sites.")
        given = [sources] if isinstance(sources, Document) else sources
        labels = labels_for(given)
        inputs = cls(listing(labels), hints)
        for source, label in zip(given, labels, strict=True):
            try:
                sheets = list(
                    map(layout.without_empty_rows, open_sheets(source, label, hints, inputs.report))
                )
                ordinary = sheets if isinstance(source, pd.DataFrame) else inputs.saved.sift(sheets, label)
            except InputError as error:
                inputs.report.absorb(error)
                continue
            if not any(sheet.cells.size for sheet in sheets):
                inputs.report.refuse("no-table", f"{label} is empty.", "Give a table with a row of headers.")
            inputs._add(ordinary)
        inputs._add(inputs.saved.site_sheets(hints))
        return inputs

    def tables(self, *shapes: Shape) -> list[Table]:
        return [table for table in self._tables if table.shape in shapes]

    def take_unlabelled(self) -> None:
        """Beside plain sites, a sheet with no headers could hold anything. Without them, it may be the sites."""
        if self.tables("sites") or self.tables("tableau") or self.tables("history"):
            return
        sheets = []
        for sheet in list(self.leftovers):
            if headed := with_headers(sheet, self.hints, self.report):
                self.leftovers.remove(sheet)
                sheets.append(headed)
        if not sheets and len(lanes := self.tables("lanes")) == 1:
            self._tables[self._tables.index(lanes[0])], sheets = split_off_sites(lanes[0])
        self._add(sheets)

    def take_grids(self, site_index: SiteIndex) -> list[Table]:
        for sheet in list(self.leftovers):
            grid = layout.find_grid(sheet, lambda name: bool(site_index.find(name)), self.hints, self.report)
            if grid is not None:
                self._adopt(sheet, grid)
        return self.tables("grid")

    def take_name_lists(self, *, is_plain: bool, may_lack_header: bool) -> list[Table]:
        """Tables of sites that have no quantities. A plain one has two known headers, unlike any grid."""
        taken = []
        for sheet in list(self.leftovers):
            table = layout.find_names(sheet, 1 + is_plain, self.hints, self.report)
            if table is None and may_lack_header and sheet.cells.shape[1] == 1 and not sheet.is_optional:
                self.report.note(f"{sheet.label} has no header, so every row was read as a name.")
                table = Table("sites", sheet, ["name"], 0, self.hints, self.report, Columns({"name": 0}))
            if table is not None:
                taken.append(self._adopt(sheet, table))
        return taken

    def check_leftovers(self) -> None:
        for sheet in self.leftovers:
            top = sheet.cells[:20]
            if sheet.is_optional and (self._tables or self.rate_grids):
                message = f"{sheet.label} was ignored: it has no headers of sites or lanes."
                if sum(cell != "" and layout.is_number(cell) for cell in top[:, :20].ravel()) > 1:
                    self.report.warn("sheet-ignored", message)
                else:
                    self.report.note(message)
                continue
            self.report.is_complete = False
            row = likeliest_header_row(sheet)
            found = listing([quote(cell) for cell in top[row] if cell != ""])
            self.report.refuse(
                "no-table",
                f"no table was recognised in {found}.",
                "Sites need the headers name and supply or demand; lanes need from and to; a tableau needs "
                "a Supply and a Demand margin; a grid needs a table of its sites. A shipment history needs a date, "
                "both ends, and units or kg; a rate card needs price and per. Rename the headers, or "
                f"give {naming('ROLE')}.",
                sheet.cite(row),
            )

    def check_hints(self) -> None:
        seen = [text for table in self._tables for text in table.headers if text]
        seen += [as_text(cell) for table in self.tables("tableau") for cell in table.body.cells[:, 0]]
        for role, header in self.hints.pairs:
            # The file of today's flows is read later, with the same hints.
            is_for_plan = role == "units" or (role in ("from", "to") and "units" in self.hints.columns)
            spellings = (each for text in seen for each in (text, text.rpartition(" (")[0]))
            if seen and not is_for_plan and not any(same_header(header, each) for each in spellings):
                cause = f"{option('column')} {role}={header}: no table has that header."
                choices = listing([quote(text) for text in dict.fromkeys(seen)], 20)
                self.report.refuse("missing-column", cause, f"Choose from {choices}.")

    def _add(self, sheets: list[Sheet]) -> None:
        for sheet in (sheet for sheet in sheets if sheet.cells.size):
            if (card := find_rate_grid(sheet, self.hints, self.report)) is not None:
                self.rate_grids.append(card)
                continue
            if self.hints.periods and (wide := wide_tables(sheet, self.hints, self.report)):
                self._tables += wide
                continue
            model = find_model(sheet, self.hints, self.report)
            tables = [model] if model else layout.find_tables(sheet, self.hints, self.report)
            if not tables and (bare := layout.without_index(sheet)):
                sheet, tables = bare, layout.find_tables(bare, self.hints, self.report)
            self._tables += map(trim, tables)
            self.leftovers += [] if tables else [sheet]

    def _adopt(self, sheet: Sheet, table: Table) -> Table:
        self.leftovers.remove(sheet)
        self._tables.append(trim(table))
        return self._tables[-1]


def likeliest_header_row(sheet: Sheet) -> int:
    """Of a sheet on which no table was recognised: the first that is nearly full."""
    filled = (sheet.cells[:20] != "").sum(axis=1)
    return int((filled >= max(filled.max() - 1, min(2, filled.max()))).argmax())
