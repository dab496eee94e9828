"""Whether a table that looks like a history or a rate card is one, by its cells and the tables beside it."""

from collections.abc import Callable

from geotransport.errors import InputError
from geotransport.io.reading.formats.cells import Sheet, as_text
from geotransport.io.reading.freight.cards import is_price_list
from geotransport.io.reading.freight.gathering import read_cards, read_shipped
from geotransport.io.reading.freight.grids import find_rate_grid
from geotransport.io.reading.inputs import FREIGHT, Inputs, is_named, warn_of_kind
from geotransport.io.reading.report import Report
from geotransport.io.reading.sites.gathering import FoundSites, read_sites
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables.layout import repeats
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import HISTORY_HEADERS, LANE_HEADERS
from geotransport.model.freight.rates import RateCard
from geotransport.model.names import fold, terms
from geotransport.model.options import option
from geotransport.model.settings import Settings

_PAID = terms("freight, freight cost") | HISTORY_HEADERS["freight"] - LANE_HEADERS["unit_cost"]
_ONE_LANE = ("from", "to", "product", "mode")
_NOT_NEEDED = "stands beside sheets that make a whole network"


def settle_kinds(inputs: Inputs, settings: Callable[[], Settings], *, need_quantities: bool) -> None:
    """Beside sites that need no history and no rate card, what looks like one may be lanes, or a spare sheet."""
    freight = inputs.tables(*FREIGHT)
    doubtful = [table for table in inputs.tables("history") if _as_lanes(inputs, table) is not None]
    if not (doubtful or inputs.grid_sheets or any(table.body.is_optional for table in freight)):
        return
    trial = inputs.on_trial(inputs.tables("sites", "tableau", "lanes"))
    try:
        found = read_sites(trial, need_quantities=need_quantities)
    except InputError:
        return
    sites = found.site_index.sites
    has_both_sides = sites.is_supplier.any() and sites.is_recipient.any()
    if trial.report.has_problems or not (has_both_sides if need_quantities else len(sites)):
        return
    for table in doubtful:
        _settle_lanes(inputs, table, found.site_index)
    # A workbook with nothing else in it was given for its history or its rates.
    books = {_file_of(table.body) for table in trial.tables("sites", "tableau", "lanes", "grid")}
    books |= {_file_of(table.body) for table in inputs.tables("lanes")}
    spare = [
        table
        for table in inputs.tables(*FREIGHT)
        if table.body.is_optional and _file_of(table.body) in books and table not in doubtful
    ]
    grids = [sheet for sheet in inputs.grid_sheets if _file_of(sheet) in books]
    if spare or grids:
        _settle_spare_sheets(inputs, spare, grids, found, settings())


def _file_of(sheet: Sheet) -> str:
    return sheet.label.partition(', sheet "')[0].partition(', layer "')[0]


def _as_lanes(inputs: Inputs, table: Table) -> Table | None:
    plain = inputs.plain.get(table)
    is_lanes = plain is not None and plain.shape == "lanes" and "units" not in plain
    return plain if is_lanes and not is_named(table, "date") else None


def _settle_lanes(inputs: Inputs, table: Table, site_index: SiteIndex) -> None:
    """A history repeats its pairs, has real dates and says what was paid. Lanes have a km or a price."""
    lanes = inputs.plain[table]
    ends = {*table.texts("from"), *table.texts("to")} - {""}
    is_dated = any(sign.isdigit() for cell in set(table.cells("date")) for sign in as_text(cell))
    if is_dated and not all(map(site_index.find, ends)):
        return
    figures = [role for role in ("km", "unit_cost", "min", "max") if role in lanes]
    is_bill = "shipment" in table or fold(lanes.header("unit_cost")) in _PAID
    if not is_dated or (figures and not is_bill and not repeats(lanes, *_ONE_LANE)):
        inputs.read_plainly(table)
        return
    rows = set(zip(*map(lanes.cells, (*_ONE_LANE, *figures)), strict=True))
    # With two figures for one pair, it could not be lanes.
    if len({row[: len(_ONE_LANE)] for row in rows}) == len(rows):
        warn_of_kind(table, "could also be a table of lanes")


def _settle_spare_sheets(
    inputs: Inputs, tables: list[Table], grids: list[Sheet], found: FoundSites, settings: Settings
) -> None:
    """Such a sheet never stops the run. It counts, with a warning, only if it can be used."""

    def give_up(each: Table | Sheet, kind: str, why: str) -> None:
        if isinstance(each, Table) and each in inputs.plain:
            inputs.read_plainly(each)
        else:
            inputs.set_aside(each, f"it has no headers of sites or lanes, and is no usable {kind}. {why}")

    cards: dict[Table | Sheet, RateCard | None] = {}
    rates: list[Table | Sheet] = [*(table for table in tables if table.shape == "rates"), *grids]
    for each in rates:
        try:
            cards[each] = _card_on_trial(inputs, each)
        except InputError as error:
            give_up(each, "rate card", str(error.faults[0]))
    if histories := [table for table in tables if table.shape == "history"]:
        trial = inputs.on_trial(inputs.tables("history"))
        usable = [card for card in (*cards.values(), *inputs.rate_grids) if card]
        try:
            card = RateCard.concatenate(usable) if usable else None
            read_shipped(trial, found.site_index.sites, card, settings, found.calendar)
            trial.report.raise_problems()
        except InputError as error:
            for table in histories:
                give_up(table, "shipment history", str(error.faults[0]))
        else:
            for table in histories:
                warn_of_kind(table, _NOT_NEEDED)
    has_weights = settings.vehicle.unit_kg is not None or inputs.tables("history")
    for each, card in cards.items():
        if card is None:
            give_up(each, "rate card", "Its prices depend on nothing that a shipment has.")
        elif card.needs("kg") and not has_weights:
            give_up(each, "rate card", f"It goes by weight, which needs {option('unit_kg', 'KG')}.")
        elif isinstance(each, Table):
            warn_of_kind(each, _NOT_NEEDED)
        else:
            inputs.report.warn(
                "read-as-rates",
                f"{each.label}: read as a rate card, which sets the costs, though it {_NOT_NEEDED}. "
                "If it is none, delete the sheet. If it is one, a file of its own says so.",
            )


def _card_on_trial(inputs: Inputs, source: Table | Sheet) -> RateCard | None:
    """None for a list of the prices of goods."""
    if isinstance(source, Sheet):
        card = find_rate_grid(source, inputs.hints, report := Report())
    elif is_price_list(source):
        return None
    else:
        trial = inputs.on_trial([source])
        card, report = read_cards(trial), trial.report
    report.raise_problems()
    return card
