"""Tables with one lane, or one flow of a plan, on each row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotransport.io.reading import vocabulary as known
from geotransport.io.reading.formats.cells import each, quote
from geotransport.io.reading.lanes.hops import hops_in
from geotransport.io.reading.lanes.merging import ListedLanes
from geotransport.io.reading.lanes.pairing import NamedPairs, Names, check_lane_count, look_up, pair_up
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables import headers
from geotransport.io.reading.tables.headers import words
from geotransport.io.reading.tables.table import Table
from geotransport.io.reading.vocabulary import BARRED_WORDS, LENGTHS, MONEY, NO_UNITS
from geotransport.model.arrays import Bools, Floats, Ints, column
from geotransport.model.lanes import KM_SOURCES, LANE_COLUMNS, ROAD, mode_named
from geotransport.model.names import fold
from geotransport.model.notices import counted, listing
from geotransport.model.options import option
from geotransport.model.sites import Sites

_DOWNSTREAM = {"supplier": 0, "recipient": 2}
_LEGS = {"inbound": ["supplier", "depot"], "outbound": ["depot", "recipient"]}
_OTHER_MEASURES = known.DURATIONS | frozenset({"h", "s", "ft", "feet", "yd", "nm", "nmi"})


def read_lane_rows(table: Table, site_index: SiteIndex) -> ListedLanes:
    check_lane_count(len(table))
    values = _values(table)
    names, start, end = _ends(table, site_index)
    pairs = _pairs(table, names, start, end, site_index.sites, ROAD)
    is_spare = ~_is_among(pairs.entry, len(table))
    noted = len(table.report.notes)
    if is_spare.any():
        runs_forward = (names.senders.count[start] > 0) & (names.receivers.count[end] > 0)
        is_loop = names.place[start] == names.place[end]
        is_unmatched = is_spare & runs_forward & ~is_loop
        is_named = is_unmatched & (table.cells("product") != "")
        table.refuse_cells(
            "product", is_named, "which these two sites do not both have.", "Check its spelling."
        )
        mirrored = _pairs(table, names, end, start, site_index.sites, ROAD)
        mirrored = mirrored.take((is_spare & ~runs_forward)[mirrored.entry]).without(pairs)
        is_mirrored = _is_among(mirrored.entry, len(table))
        is_idle = names.is_idle[start] | names.is_idle[end]
        _account(table, is_mirrored, is_idle, "read the other way round, as only that way is a lane")
        is_left = is_spare & ~is_mirrored & names.is_known[start] & names.is_known[end]
        runs_back = (names.senders.count[end] > 0) & (names.receivers.count[start] > 0)
        reasons = {
            "the two sites have no product in common": is_unmatched,
            "both ends are the same site": is_loop,
            "goods can only go the other way, which has its own row or no product in common": runs_back,
            "a lane runs from a supplier or depot to a depot or recipient": is_left,
        }
        for why, rows in reasons.items():  # a row is given the first that holds
            _account(table, is_left & rows, is_idle, f"not used, as {why}")
            is_left = is_left & ~rows
        pairs = pairs.joined(mirrored)
    hops = None
    if "km" in values:
        km = values["km"]
        if "mode" in table:
            is_by_road = each(table.texts("mode"), lambda text: mode_named(text) in ("", ROAD), bool)
            km = np.where(is_by_road, km, np.nan)
        unused = [note for note in table.report.notes[noted:] if "not used" in note]
        hops = hops_in(names, start, end, site_index.sites, km, values.get("hours"), unused)
    values = {name: figures[pairs.entry] for name, figures in values.items()}
    is_general = table.cells("product")[pairs.entry] == "" if "product" in table else None
    if "min" in table or "max" in table:
        _share_limits(table, values, pairs, site_index.sites)
    vehicle = table.texts("vehicle")[pairs.entry] if "vehicle" in table else None
    return ListedLanes(table, pairs, values, is_general, vehicle, hops)


def _pairs(table: Table, names: Names, start: Ints, end: Ints, sites: Sites, unstated: str) -> NamedPairs:
    """`unstated` is the mode of a row that gives none."""
    pairs = pair_up(names, start, end, sites, table.texts("product") if "product" in table else None)
    if "mode" not in table:
        return replace(pairs, mode=column(unstated, len(pairs), object))
    modes = each(table.texts("mode"), lambda text: mode_named(text) if fold(text) else unstated)
    return replace(pairs, mode=modes[pairs.entry])


def _share_limits(table: Table, values: dict[str, Floats], pairs: NamedPairs, sites: Sites) -> None:
    """A row that stands for one lane of each product limits their sum."""
    links = np.unique([pairs.entry, sites.place[pairs.origin], sites.place[pairs.destination]], axis=1)[0]
    lane_count, link_count = (np.bincount(rows, minlength=len(table)) for rows in (pairs.entry, links))
    has_limit = (values.get("min_units", 0) > 0) | (values.get("max_units", np.inf) < np.inf)
    what = "the row stands for several lanes, and its min and max hold for each, not for their sum"
    table.warn_of_rows(
        _is_among(pairs.entry[has_limit], len(table)) & (link_count > 1), "limit-on-each-lane", what
    )
    if (is_shared := (lane_count > link_count)[pairs.entry]).any():
        for name in values.keys() & {"min_units", "max_units"}:
            values[f"shared_{name}"] = np.where(is_shared, values[name], values.get(f"shared_{name}", np.nan))
            values[name] = np.where(is_shared, np.nan, values[name])


def _account(table: Table, rows: Bools, is_idle: Bools, what: str) -> None:
    """A distance holds both ways and between any two towns. A price or a limit was meant for a lane."""
    if (rows & ~is_idle).any() and any(role in table for role in ("unit_cost", "min", "max")):
        table.warn_of_rows(rows, "not-a-lane", what)
    elif rows.any():
        table.report.note(f"{table.cite_rows(rows)}: {what}.")


def read_flow_rows(table: Table, site_index: SiteIndex) -> tuple[NamedPairs, Floats]:
    units = table.numbers("units", words=NO_UNITS, units=known.QUANTITY_UNITS)
    table.refuse_cells(
        "units", np.isnan(units.values) & ~units.is_faulty, "which is empty.", "Give 0 or more."
    )
    names, start, end = _ends(table, site_index)
    pairs = _pairs(table, names, start, end, site_index.sites, "")
    is_known = names.is_known[start] & names.is_known[end]
    sites, lanes = site_index.sites, np.bincount(pairs.entry, minlength=len(table))
    if sites.has_products:
        lanes[pairs.entry[sites.product_on(pairs) == ""]] = len(sites.products)
    for row in np.flatnonzero(is_known & (lanes != 1) & (units.values > 0)).tolist():
        refuse_flow(table, row, table.cells("from")[row], table.cells("to")[row], lanes[row])
    return pairs, units.values[pairs.entry]


def refuse_flow(table: Table, row: int, start: object, end: object, lanes: int) -> None:
    flow = f"{quote(start)} to {quote(end)}"
    if lanes:
        remedy = "Name the product, or use the sites' ids."
        table.refuse(row, f"{flow} could be any of {lanes} lanes.", remedy, "ambiguous")
    else:
        remedy = "Goods go from a supplier or depot to a depot or recipient of the same product."
        table.refuse(row, f"{flow} is no lane.", remedy, "not-a-flow")


def in_km(table: Table, distances: Floats, unit: str | None) -> Floats:
    if unit in (None, "km"):
        return distances
    table.warn(f"{unit}-converted", f"distances in {unit} were converted to km.")
    # As a rate card's bands are rounded, so that a lane on an edge stays on it.
    return (distances * known.KM_PER[str(unit)]).round(9)


def account_for_costs(table: Table, costs: Floats, header: str) -> None:
    """They are profits if the header says so, or else the nearest caption that speaks of money."""
    titles = [(str(table.cite_header()), header)]
    for where, title in titles + [(table.label, title) for title in (*table.captions, *table.body.titles)]:
        if known.GAINS.intersection(words(title)):
            if title == header or title in table.captions:
                table.report.profits = table.report.profits or f"{where}: {quote(title)}"
            else:  # A file or a sheet may be named for what the study is after.
                table.warn(
                    "named-as-profits",
                    f"it is called {quote(title)}, but its figures are profits only with {option('maximise')}. "
                    "To leave no doubt, head them cost or profit.",
                )
            return
        if known.COSTS.intersection(words(title)) - known.CURRENCIES.keys():
            break
    if np.isfinite(costs).any():
        table.report.costs = table.label
    if count := int((costs < 0).sum()):
        row = int(np.argwhere(costs < 0)[0, 0])
        what = f"a cost is negative ({counted(count, 'lane')} in all). Check its sign."
        table.warn("negative-cost", what, row)


def _values(table: Table) -> dict[str, Floats]:
    """The columns that the table has. An endless km or cost bars the lane."""
    values: dict[str, Floats] = {}
    if "km" in table:
        header = table.header("km")
        km = table.numbers("km", words=BARRED_WORDS, units=LENGTHS)
        stated = headers.unit_in(" ".join([*headers.bracketed(header), header]), LENGTHS)
        if _OTHER_MEASURES.intersection(words(header)) or (km.unit and stated and km.unit != stated):
            cause = f"the unit of {quote(header)} is unclear."
            table.refuse_header(cause, "Give km, miles or metres throughout.", "ambiguous")
        values["km"] = in_km(table, km.values, km.unit or stated)
    if "unit_cost" in table:
        header = table.header("unit_cost")
        if headers.unit_in(header, frozenset({"km", "miles"})) or known.TOTALS.intersection(words(header)):
            table.refuse_header(
                f"{quote(header)} is not the cost of one unit over the whole lane.",
                f"Work that out in a column named unit_cost, or rename this one and give {option('rate')}.",
            )
        values["unit_cost"] = table.numbers("unit_cost", words=BARRED_WORDS, units=MONEY, signed=True).values
        account_for_costs(table, values["unit_cost"], header)
    if "km" in table and "unit_cost" in table:  # a dash beside a number only fills the cell
        for role, other in (("km", "unit_cost"), ("unit_cost", "km")):
            rows = np.flatnonzero(np.isinf(values[role]) & np.isfinite(values[other]))
            rows = rows[each(table.cells(role)[rows], lambda cell: str(cell).lower() in known.ABSENT, bool)]
            values[role][rows] = np.nan
            if len(rows) and role == "unit_cost":
                filler = quote(table.cells(role)[rows[0]])
                what = f"{filler} beside a distance leaves the cost to the rate."
                table.warn("dash-for-cost", f"{what} To bar a lane, write x or delete its row.", rows[0])
    for name, declared in LANE_COLUMNS.items():
        if (role := declared.key or name) in table and declared.unit and name not in values:
            values[name] = table.figures(role, declared)
    if "min" in table and "max" in table:
        table.refuse_cells("min", values["min_units"] > values["max_units"], "above the max.", "Lower it.")
    if "km_source" in table:
        sources: dict[str, float] = {name: code or np.nan for code, name in enumerate(KM_SOURCES)}
        values["km_source"] = each(
            table.texts("km_source"), lambda text: sources.get(text.lower(), -1), float
        )
        choices = listing(KM_SOURCES[1:])
        table.refuse_cells(
            "km_source", values["km_source"] < 0, f"which is none of {choices}.", "Empty the cell."
        )
    return values


def _ends(table: Table, site_index: SiteIndex) -> tuple[Names, Ints, Ints]:
    (start, starts), (end, ends) = (pd.factorize(table.texts(role)) for role in ("from", "to"))
    own = [next(iter(headers.kinds_in(table.header(role))), "") for role in ("from", "to")]
    kinds = [
        kind if kind not in ("", *known.ENDS) else titled
        for kind, titled in zip(own, kinds_of_ends(table), strict=True)
    ]
    names, end = look_up(starts, ends, kinds, site_index), end + len(starts)
    if names.faults:
        codes = np.concatenate([start, end])
        places = np.flatnonzero(~names.is_known[codes])
        faults = each(codes[places].astype(object), names.faults.__getitem__)
        for _, group in pd.Series(places).groupby(faults, sort=False):
            first, *rest = np.unique(group % len(table)).tolist()
            others = listing([str(number) for number in table.body.row_numbers[rest]], 20)
            fault = names.faults[codes[group.iloc[0]]]
            remedy = fault.remedy + f" Also on row {others}." * bool(rest)
            table.refuse(first, fault.cause, remedy, fault.code, fault.value)
    return names, start, end


def kinds_of_ends(table: Table) -> list[str]:
    """What sends and what receives, where a title such as "Plant to warehouse" or "Outbound" says."""
    for title in (*table.captions[:1], *table.body.titles):
        if len(kinds := headers.kinds_in(title)) == 2:
            return sorted(kinds, key=lambda kind: _DOWNSTREAM.get(str(headers.role_in(kind)), 1))
        for word in _LEGS.keys() & words(title):
            return _LEGS[word]
    return ["", ""]


def _is_among(rows: Ints, count: int) -> Bools:
    return np.bincount(rows, minlength=count) > 0
