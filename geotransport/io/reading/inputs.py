"""All the inputs of one run, as tables and as sheets that are not yet understood."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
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
from geotransport.io.reading.tables.headers import Columns, same_header, site_columns
from geotransport.io.reading.tables.solver_sheets import find_model
from geotransport.io.reading.tables.table import Shape, Table
from geotransport.io.reading.tables.trimming import trim
from geotransport.io.reading.tables.unlabelled import split_off_sites, with_headers
from geotransport.io.reading.vocabulary import IGNORE
from geotransport.model.freight.rates import MEASURES, RateCard
from geotransport.model.names import fold
from geotransport.model.notices import listing
from geotransport.model.options import option

FREIGHT: tuple[Shape, ...] = ("history", "rates")
_BOTH_SIDES = {"supplier", "recipient"}
_NAMING = ("name", "town", "id", "address", "postcode")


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
    grid_sheets: list[Sheet] = field(default_factory=list)
    """Sheets of a workbook that look like grids of rates, until they are taken or set aside."""
    plain: dict[Table, Table] = field(default_factory=dict)
    """For a history or a rate card, the untrimmed sites or lanes that it could be instead."""
    _sheet_of: dict[Table, Sheet] = field(default_factory=dict)
    """For a history or a rate card that is alone on its sheet."""
    _why_ignored: dict[Sheet, str] = field(default_factory=dict)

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
        inputs._keep_sites()
        return inputs

    def tables(self, *shapes: Shape) -> list[Table]:
        return [table for table in self._tables if table.shape in shapes]

    def on_trial(self, tables: Sequence[Table]) -> Self:
        """These tables and the leftovers, to be read with no effect on this run."""
        report = Report()
        copies = [replace(table, report=report, columns=deepcopy(table.columns)) for table in tables]
        return type(self)(self.label, self.hints, report, _tables=copies, leftovers=list(self.leftovers))

    def read_plainly(self, table: Table) -> None:
        plain = self._tables[self._tables.index(table)] = trim(self.plain.pop(table))
        if table.shape == "history" and "date" in table and "units" not in plain:
            remedy = naming("date", table.header("date"))
            table.note(f"read as {plain.shape}. If it is a shipment history, give {remedy}.")

    def set_aside(self, found: Table | Sheet, why: str) -> None:
        """What looked like a history or a rate card, and is none."""
        if isinstance(found, Sheet):
            self.grid_sheets.remove(found)
        else:
            self._tables.remove(found)
        if sheet := found if isinstance(found, Sheet) else self._sheet_of.get(found):
            self.leftovers.append(sheet)
            self._why_ignored[sheet] = why
        else:
            self.report.warn("sheet-ignored", f"A table in {found.label} was ignored: {why}")

    def take_rate_grids(self) -> None:
        cards = (find_rate_grid(sheet, self.hints, self.report) for sheet in self.grid_sheets)
        self.rate_grids += [card for card in cards if card is not None]
        self.grid_sheets = []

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
                if why := self._why_ignored.get(sheet):
                    self.report.warn("sheet-ignored", f"{sheet.label} was ignored: {why}")
                elif sum(cell != "" and layout.is_number(cell) for cell in top[:, :20].ravel()) > 1:
                    self.report.warn("sheet-ignored", message)
                else:
                    self.report.note(message)
                continue
            self.report.is_complete = False
            row = likeliest_header_row(sheet)
            found = listing([quote(cell) for cell in top[row] if cell != ""])
            freight = "A shipment history needs a date, both ends, and units or kg; a rate card needs price and per. "
            self.report.refuse(
                "no-table",
                f"no table was recognised in {found}.",
                "Sites need the headers name and supply or demand; lanes need from and to; a tableau needs "
                "a Supply and a Demand margin; a grid needs a table of its sites. "
                f"{freight * (self.hints.dated != 'lanes')}Rename the headers, or give {naming('ROLE')}.",
                sheet.cite(row),
            )

    def check_hints(self) -> None:
        seen = [text for table in self._tables for text in table.headers if text]
        seen += [as_text(cell) for table in self.tables("tableau") for cell in table.body.cells[:, 0]]
        for role, header in self.hints.pairs:
            # Ignoring a column may be what makes a sheet no table.
            tops = (
                cell for sheet in self.leftovers for cell in sheet.cells[: layout.HEADER_WITHIN_ROWS].flat
            )
            if role == IGNORE and any(same_header(header, as_text(cell)) for cell in tops):
                continue
            # The file of today's flows is read later, with the same hints.
            is_for_plan = role == "units" or (role in ("from", "to") and "units" in self.hints.columns)
            spellings = (each for text in seen for each in (text, text.rpartition(" (")[0]))
            if seen and not is_for_plan and not any(same_header(header, each) for each in spellings):
                cause = f"{option('column')} {role}={header}: no table has that header."
                choices = listing([quote(text) for text in dict.fromkeys(seen)], 20)
                self.report.refuse("missing-column", cause, f"Choose from {choices}.")

    def _add(self, sheets: list[Sheet]) -> None:
        for sheet in (sheet for sheet in sheets if sheet.cells.size):
            report = Report() if sheet.is_optional else self.report
            if (card := find_rate_grid(sheet, self.hints, report)) is not None:
                if sheet.is_optional:
                    self.grid_sheets.append(sheet)
                else:
                    self.rate_grids.append(card)
                continue
            if self.hints.periods and (wide := wide_tables(sheet, self.hints, self.report)):
                self._tables += wide
                continue
            model = find_model(sheet, self.hints, self.report)
            tables = [model] if model else layout.find_tables(sheet, self.hints, self.report)
            if not tables and (bare := layout.without_index(sheet)):
                sheet, tables = bare, layout.find_tables(bare, self.hints, self.report)
            # Which rows are data depends on the kind of table, and `_keep_sites` has yet to settle that.
            self._tables += [table if table.shape in FREIGHT else trim(table) for table in tables]
            self.leftovers += [] if tables else [sheet]
            if len(tables) == 1 and tables[0].shape in FREIGHT:
                self._sheet_of[tables[0]] = sheet

    def _keep_sites(self) -> None:
        """Sites may have a date, a weight or a price among their details, and are sites all the same."""
        freight = self.tables(*FREIGHT)
        self.plain = {table: plain for table in freight if (plain := layout.plain_reading(table)) is not None}
        sites = [plain for plain in self.plain.values() if plain.shape == "sites"]
        sites += self.tables("sites", "tableau") if sites else []
        is_whole = (
            self.hints.dated == "history" and set().union(*map(layout.likely_sides, sites)) == _BOTH_SIDES
        )
        for table in freight:
            plain = self.plain.get(table)
            if plain is not None and _holds_sites(table, plain, sites, is_whole=is_whole):
                self.read_plainly(table)
            elif plain is None and table in self._sheet_of and _places_sites(table):
                self._tables.remove(table)
                self.leftovers.append(self._sheet_of[table])
            else:
                if plain is not None and plain.shape == "sites" and is_whole:
                    warn_of_kind(table, "could also be a table of sites")
                trimmed = self._tables[self._tables.index(table)] = trim(table)
                if plain is not None:
                    self.plain[trimmed] = self.plain.pop(table)
                if table in self._sheet_of:
                    self._sheet_of[trimmed] = self._sheet_of.pop(table)

    def _adopt(self, sheet: Sheet, table: Table) -> Table:
        self.leftovers.remove(sheet)
        self._tables.append(trim(table))
        return self._tables[-1]


def warn_of_kind(table: Table, doubt: str) -> None:
    """Say that a history or a rate card counts, and how to undo that, unless the user has named its columns."""
    if table.shape == "history":
        role, code, what = (
            "date",
            "read-as-history",
            "a shipment history, which gives today's flows and may set the costs",
        )
    else:
        role, code, what = (
            "per" if "per" in table else "price",
            "read-as-rates",
            "a rate card, which sets the costs",
        )
    if is_named(table, role):
        return
    columns = table.columns
    claimants = {columns.index[role], *columns.rivals.get(role, ())}
    claimants |= {at for at, lost in columns.outranked.items() if lost == role}
    undo = " ".join(naming(IGNORE, table.headers[at]) for at in sorted(claimants))
    table.warn(
        code,
        f"read as {what}, though it {doubt}. If it is none, give {undo}. "
        f"If it is one, {naming(role, table.header(role))} says so.",
    )


def is_named(table: Table, role: str) -> bool:
    """Whether the user gave the table's column this role."""
    return any(each == role and same_header(header, table.header(role)) for each, header in table.hints.pairs)


def _holds_sites(table: Table, plain: Table, others: list[Table], *, is_whole: bool) -> bool:
    """`is_whole` says that there are suppliers and recipients if such tables are read as sites."""
    written = set(map(fold, table.headers))
    if is_named(table, "date" if table.shape == "history" else "per"):
        return False
    if plain.shape == "lanes":  # They may carry the quantities of their ends.
        return "units" not in plain and {"supply", "demand"} <= written
    if "candidate" in plain or "throughput" in plain:
        return True
    if layout.stated_sides(plain) and (is_whole or written & {"supply", "demand", "role"}):
        return True
    if table.shape == "rates":
        is_banded = any(role.partition("_")[0] in MEASURES for role in table.columns.index)
        return not is_banded and (is_whole or "name" in plain) and table.hints.dated == "history"
    # A history names its sites again and again, and those of the other tables too.
    role = next((role for role in _NAMING if role in plain), "name")
    names = set(plain.texts(role)) - {""}
    is_known = any(not names.isdisjoint(other.texts(role)) for other in others if other is not plain)
    return is_whole and not is_known and not layout.repeats(plain, role, "product")


def _places_sites(table: Table) -> bool:
    """Whether a table with a price and a per is a list of where the sites are."""
    roles = site_columns(table.headers, table.hints.pairs).index
    has_names = "name" in roles and roles["name"] not in table.columns.index.values()
    is_placed = {"lat", "lon"} <= roles.keys() or table.body.lon_lat is not None
    return table.shape == "rates" and (is_placed or (has_names and bool(roles.keys() & {"town", "address"})))


def likeliest_header_row(sheet: Sheet) -> int:
    """Of a sheet on which no table was recognised: the first that is nearly full."""
    filled = (sheet.cells[:20] != "").sum(axis=1)
    return int((filled >= max(filled.max() - 1, min(2, filled.max()))).argmax())
