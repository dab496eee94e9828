"""A rate card as a long table, and the gaps and overlaps between any card's bands."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import as_text, each, quote
from geotransport.io.reading.freight.headers import LEGS, history_claim, per_named, split_per
from geotransport.io.reading.report import Report
from geotransport.io.reading.tables.headers import unit_in
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import KG_PER
from geotransport.model.arrays import Floats, Texts
from geotransport.model.freight.rates import MEASURES, PER, RATE_COLUMNS, RateCard
from geotransport.model.lanes import ROAD, mode_named
from geotransport.model.names import fold
from geotransport.model.notices import amount, listing

IMPERIAL = {
    "lb": ("kg", 1 / KG_PER["lb"]),
    "cwt": ("100kg", 1 / KG_PER["lb"]),
    "mile": ("km", 1 / known.KM_PER["miles"]),
}
"""The `per` that stands for each, and the factor on its price."""
_FACTORS = {"km": known.KM_PER, "kg": KG_PER}
_GOODS = known.SITE_HEADERS["product"] | {"item", "article", "material", "goods"}
_LEAST_POSTCODE = 4
_ANY = frozenset({"*", "any", "all"}) | known.DASHES


def read_card(table: Table) -> RateCard:
    for role, rivals in table.columns.rivals.items():
        cause = f"{listing([quote(table.headers[each]) for each in rivals])} could each be the {role}."
        table.refuse_header(cause, "Rename all but one.", "ambiguous")
    used = table.columns.index.values()
    if ignored := [
        quote(name)
        for at, name in enumerate(table.headers)
        if at not in used and (table.body.cells[:, at] != "").any()
    ]:
        table.warn(
            "column-ignored",
            f"a rate card has no column {listing(ignored)}, so it sets no condition and no charge.",
        )
    if not len(table):
        table.refuse_header("there are no rows under the header.", "Add the rates.", "no-table")
    values: dict[str, Any] = {}
    for name, declared in RATE_COLUMNS.items():
        role = declared.key or name
        if declared.dtype is object:
            values[name] = each(
                table.cells(role), lambda cell: "" if as_text(cell).lower() in _ANY else as_text(cell)
            )
        else:
            factors = _FACTORS.get(name.partition("_")[0])
            figures = _band_ends(table, role, factors) if factors else table.figures(role, declared)
            values[name] = np.where(np.isnan(figures), declared.default, figures)
    for name, end in (("origin", "from"), ("destination", "to")):
        values[name] = _zones(table, end, values[name])
    if "per" not in table:
        if (stated := split_per(table.header("price"))[1]) is None:
            cause = (
                f"this rate card lacks a column per, which says what {quote(table.header('price'))} is for."
            )
            table.refuse_header(cause, f"Add one, with any of {', '.join(PER)}.", "missing-column")
        values["per"] = np.full(len(table), stated or "shipment", dtype=object)
    is_empty = table.cells("price") == ""
    is_absent = each(
        table.cells("price"), lambda cell: as_text(cell).lower() in known.ABSENT - known.DASHES, bool
    )
    is_empty |= each(table.cells("price"), known.DASHES.__contains__, bool)
    table.refuse_cells(
        "price",
        np.where(is_empty, (values["base"] == 0) & (values["min_charge"] == 0), is_absent),
        "and a row needs a price.",
        "Give one, or delete the row.",
    )
    per, leg = (
        each(values["per"], lambda text: per_named(text) or ""),
        each(values["leg"], lambda text: LEGS.get(fold(text), "?")),
    )
    table.refuse_cells(
        "per", per == "", "which is nothing that a price can be for.", f"Choose from {', '.join(PER)}."
    )
    table.refuse_cells("leg", leg == "?", "which is no leg.", "Write outbound or inbound, or leave it empty.")
    table.warn_of_rows(
        is_empty & (per != "shipment"),
        "price-missing",
        "with no price, only the base or the minimum is charged",
    )
    for measure in MEASURES:
        is_reversed = values[f"{measure}_from"] > values[f"{measure}_to"]
        table.refuse_cells(
            f"{measure}_from", is_reversed, f"which is above {measure}_to.", "Correct the band."
        )
    for written, (ours, factor) in IMPERIAL.items():
        values["price"][per == written] *= factor
        per[per == written] = ours
    values |= {
        "per": np.where(per == "", "shipment", per),
        "leg": leg,
        "mode": each(values["mode"], lambda text: mode_named(text) or ROAD),
    }
    return RateCard.create(len(table), source=table.label, source_row=table.body.row_numbers, **values)


def is_price_list(table: Table) -> bool:
    """Whether it prices goods: its rows differ in nothing that a shipment has, or it names an item."""
    if table.columns.index.keys() - {"price", "per", "base", "min_charge"}:
        return False
    return len(table) > 1 or any(fold(header) in _GOODS for header in table.headers)


def _band_ends(table: Table, role: str, factors: dict[str, float]) -> Floats:
    """In km or kg. A cell's own unit wins over its header's."""
    usual = factors.get(unit_in(table.header(role), frozenset(factors)) or "", 1.0)
    ends = table.readable(role, factors, factors=factors, usual=usual).round(9)
    is_open = each(table.cells(role), lambda cell: as_text(cell).lower() in {"", *known.QUANTITY_WORDS}, bool)
    if not table.report.has_problems:
        table.refuse_cells(
            role, np.isnan(ends) & ~is_open, "which is not a number.", "Write the number alone."
        )
    table.refuse_cells(role, ends < 0, "which is negative.", "Give 0 or more.")
    return ends


def _zones(table: Table, end: str, texts: Texts) -> Texts:
    """Under a header of postcodes 80 is a prefix, and a column of countries says whose it is."""
    if (history_claim(table.header(end)) or ("",))[0] == f"{end}_postcode":
        # A spreadsheet drops the zero from 01.
        is_number = each(table.cells(end), lambda cell: not isinstance(cell, str), bool)
        width = max(map(len, texts[is_number]), default=0)
        texts = np.where(is_number, each(texts, lambda text: text.zfill(width)), texts)
        texts = each(
            texts, lambda text: f"{text}*" if text.isdigit() and len(text) < _LEAST_POSTCODE else text
        )
    if f"{end}_country" not in table:
        return texts
    from geotransport.geo.places import country_code

    def within(country: str, text: str) -> str:
        if not (code := country_code(country) if country else "") or not text:
            return text or country
        return ", ".join(
            f"{code}-{part}" if part[:1].isdigit() else part for part in re.split(r" *[,;|] *", text)
        )

    return np.array(list(map(within, table.texts(f"{end}_country"), texts)), dtype=object)


def report_bands(card: RateCard, report: Report) -> None:
    """Rows are neighbours if they agree in all but one band. Bands that all start at 0 nest on purpose."""
    gaps, overlaps = dict[str, str](), dict[str, str]()
    conditions = list(
        zip(card.source, card.origin, card.destination, card.leg, card.mode, card.carrier, strict=True)
    )
    for measure in filter(lambda each: len(card.edges(each)), MEASURES):
        others = zip(
            *(end.tolist() for other in MEASURES if other != measure for end in card.band(other)), strict=True
        )
        groups, (low, high) = defaultdict[object, list[int]](list), card.band(measure)
        for rule, key in enumerate(zip(conditions, others, strict=True)):
            groups[key].append(rule)
        # No other row fills a gap between all the bands of like conditions.
        alike = defaultdict[object, list[int]](list)
        for rule, condition in enumerate(conditions):
            alike[condition].append(rule)
        for rules, is_row in (
            *((rules, True) for rules in groups.values()),
            *((rules, False) for rules in alike.values()),
        ):
            reach = 0.0
            for lower, upper in pairwise(sorted(rules, key=lambda rule: (low[rule], high[rule]))):
                reach = max(reach, high[lower])
                rows = _rows(card, [lower, upper])
                if low[upper] > reach and not (measure == "units" and low[upper] - reach == 1):
                    span = f"{amount(reach)} to {amount(low[upper])} {measure}"
                    gaps.setdefault(span, f"{span} ({rows})")
                elif is_row and low[upper] < high[lower] and (low[upper] > 0 or high[upper] == high[lower]):
                    end = min(high[lower], high[upper])
                    span = f"{amount(low[upper])} to {amount(end) if end < np.inf else 'any'} {measure}"
                    overlaps.setdefault(span, f"{span} ({rows})")
    for code, found, what, effect in (
        ("rate-gap", gaps, "leave gaps", "A shipment in a gap has no price there."),
        ("rate-overlap", overlaps, "overlap", "The band that ends lower wins, or else the earlier row."),
    ):
        if found:
            report.warn(
                code, f"{card.source[0]}: the bands {what} from {listing(list(found.values()), 5)}. {effect}"
            )


def _rows(card: RateCard, rules: Sequence[int]) -> str:
    rows = sorted({int(card.source_row[rule]) for rule in rules})
    return f"row{'s' * (len(rows) > 1)} {' and '.join(map(str, rows))}"
