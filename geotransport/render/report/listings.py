"""The report's tables, as text that is ready to print."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geotransport.io.tables import flow_columns, solved_site_table
from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount
from geotransport.model.outcome import Outcome
from geotransport.render import wording
from geotransport.render.findings import TitledTable
from geotransport.render.grid import cells
from geotransport.render.report import phrases
from geotransport.render.report.selection import main_lanes, main_sites

_ALL_OF_THEM = "flows.csv and plan.json hold them all."
_SUMMED = "Each row sums the periods, and {} has them apart."
_PRICES_IN_TIME = (
    "One more unit of demand is spread as the demand is, and one of supply comes when it saves the most."
)


@dataclass(frozen=True)
class ListingColumn:
    heading: str
    texts: Sequence[str]
    is_text: bool = False


@dataclass(frozen=True)
class Listing:
    name: str
    columns: list[ListingColumn]
    left_out: str = ""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.texts for column in self.columns), strict=True))


def lane_listing(outcome: Outcome, rows: Ints | None = None) -> Listing:
    rows = main_lanes(outcome) if rows is None else rows
    table = {name: values[rows] for name, values in flow_columns(outcome.problem, outcome.flows).items()}
    currency, labels = outcome.problem.settings.tariff.currency, outcome.problem.sites.label
    columns = [
        *_texts("From", labels[outcome.flows.origin[rows]].tolist()),
        *_texts("To", labels[outcome.flows.destination[rows]].tolist()),
        *_texts("Product", table["product"].tolist()),
        *_texts("Mode", table["mode"].tolist() if outcome.problem.lanes.has_modes else []),
        *_numbers(terms.say("Units"), table["units"], amount),
        *_numbers(terms.symbol() + " (estimate)" * wording.has_estimates(outcome), table["km"], terms.far),
        *_numbers(terms.say("Ferry km"), _unless_zero(table["ferry_km"]), terms.far),
        *_texts(
            terms.say("Source of km"), table["km_source"].tolist() if len(set(table["km_source"])) > 1 else []
        ),
        *_numbers(
            "Hours (estimate)" if wording.has_estimated_hours(outcome) else "Hours", table["hours"], _tenths
        ),
        *_texts("Vehicle", table["vehicle"].tolist() if len(set(table["vehicle"])) > 1 else []),
        *(_numbers("Trips", table["trips"], _tenths) if (table["trips"] != table["units"]).any() else []),
        *_numbers("Unit cost", table["unit_cost"], wording.figures_like(table["unit_cost"])),
        *_numbers(f"Cost, {currency}", table["cost"], wording.figures_like(table["cost"])),
        *_numbers("CO₂, kg", table["co2_kg"], terms.estimate),
    ]
    count = len(outcome.flows)
    left_out = f"These are the largest {len(rows):,} of {count:,} lanes; {_ALL_OF_THEM}"
    notes = [left_out] * (len(rows) < count) + [_SUMMED.format("flows.csv")] * bool(outcome.problem.periods)
    return Listing("lanes", columns, " ".join(notes))


def site_listing(outcome: Outcome) -> Listing:
    rows, count = main_sites(outcome), len(outcome.problem.sites)
    table = {name: values[rows] for name, values in solved_site_table(outcome).items()}
    is_closed = ~outcome.is_open[rows]
    columns = [
        *_texts("Site", outcome.problem.sites.label[rows].tolist()),
        *_texts("Role", np.where(is_closed, table["role"] + ", closed", table["role"]).tolist()),
        *_texts("Product", table["product"].tolist()),
        *_numbers(
            "Quantity", table["quantity"], lambda units: "no limit" if units == np.inf else amount(units)
        ),
        *_numbers("Opening stock", _unless_zero(outcome.problem.sites.opening_stock[rows]), amount),
        *_numbers("Moved", table["moved"], amount),
        *_numbers("Unmet", _unless_zero(table["unmet"]), amount),
        *_numbers("Unused", _unless_zero(table["unused"]), amount),
        *_numbers("Price", table["price"], wording.figure),
        *_texts("In plain words", phrases.price_sentences(outcome, rows)),
    ]
    left_out = (
        f"These are {len(rows):,} of {count:,} sites: first those that ship or go short, then the largest. "
        "plan.json holds them all."
    )
    notes = [left_out] * (len(rows) < count)
    if outcome.problem.periods:
        notes += [
            _SUMMED.format("sites-by-period.csv"),
            *[terms.say(_PRICES_IN_TIME)] * phrases.has_prices(outcome),
        ]
    return Listing("sites", columns, " ".join(notes))


def match_listing(outcome: Outcome) -> Listing:
    """Each name that was looked up, once."""
    sites, kept = outcome.problem.sites, main_sites(outcome)
    rows = {(sites.name[row], sites.matched[row]): row for row in kept[sites.matched[kept] != ""]}
    found = sites.take(np.fromiter(rows.values(), dtype=np.int64))
    columns = [
        *_texts("Site", found.name.tolist()),
        *_texts("Found at", found.matched.tolist()),
        *_numbers("Latitude", found.lat, "{:.4f}".format),
        *_numbers("Longitude", found.lon, "{:.4f}".format),
    ]
    left_out = "Only the sites listed above are here; geotransport geocode lists every match."
    return Listing("matches", columns, left_out if len(kept) < len(sites) else "")


def titled_listing(table: TitledTable, number: int, name: str = "alternatives") -> Listing:
    columns = [
        ListingColumn(heading, texts, is_text=at < table.text_columns)
        for at, (heading, texts) in enumerate(table.columns.items())
    ]
    return Listing(f"{name}-{number + 1}", columns)


def _texts(heading: str, texts: list[str]) -> list[ListingColumn]:
    """No column, if it would be empty."""
    return [ListingColumn(heading, texts, is_text=True)] if any(texts) else []


def _numbers(heading: str, values: Floats, style: Callable[[float], str]) -> list[ListingColumn]:
    """No column, if nothing in it is known."""
    return [] if np.isnan(values).all() else [ListingColumn(heading, cells(values.tolist(), style))]


def _unless_zero(values: Floats) -> Floats:
    return values if (values > 0).any() else np.full(len(values), np.nan)


def _tenths(value: float) -> str:
    return f"{value:,.1f}"
