"""Read every input and put the pieces together."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from geotransport.errors import Citation
from geotransport.io.reading.formats.cells import quote
from geotransport.io.reading.formats.sources import Document, Source
from geotransport.io.reading.freight.gathering import Shipped, read_bill, read_cards, read_shipped
from geotransport.io.reading.hints import Hints, naming
from geotransport.io.reading.inputs import Inputs
from geotransport.io.reading.kinds import settle_kinds
from geotransport.io.reading.lanes.grids import read_flow_grid, read_lane_grid
from geotransport.io.reading.lanes.merging import ListedLanes, merge_lanes
from geotransport.io.reading.lanes.pairing import NamedPairs, share_among_twins
from geotransport.io.reading.lanes.rows import read_flow_rows, read_lane_rows
from geotransport.io.reading.periods.column import places_among
from geotransport.io.reading.periods.flows import flows_in_time
from geotransport.io.reading.report import Report, refusal
from geotransport.io.reading.sites.gathering import read_sites
from geotransport.io.reading.sites.index import SiteIndex
from geotransport.io.reading.tables.column_checks import account_for_columns, check_site_columns, check_units
from geotransport.io.reading.tables.table import Table
from geotransport.model.freight.bill import Bill
from geotransport.model.freight.carriage import Carriage
from geotransport.model.freight.rates import RateCard
from geotransport.model.hops import ONLY_HOPS
from geotransport.model.lanes import GivenFlows, Lanes
from geotransport.model.notices import Notice
from geotransport.model.options import option
from geotransport.model.periods import Period
from geotransport.model.problem import Draft
from geotransport.model.settings import Settings
from geotransport.model.sites import Sites

_NO_HINTS = Hints()
PLAN_IGNORED = "plan-ignored"


def read_draft(
    sources: Sequence[Source] | Document,
    hints: Hints = _NO_HINTS,
    *,
    need_quantities: bool = True,
    settings: Callable[[], Settings] = Settings,
) -> Draft:
    """The sites and lanes in the inputs. Without `need_quantities`, a bare list of names will do.

    A history is located and measured as it is read, by the `settings`.
    """
    return draft_of(Inputs.open(sources, hints), need_quantities=need_quantities, settings=settings)


def draft_of(inputs: Inputs, *, need_quantities: bool = True, settings: Callable[[], Settings]) -> Draft:
    settle_kinds(inputs, settings, need_quantities=need_quantities)
    inputs.take_rate_grids()
    hints, report, has_history = inputs.hints, inputs.report, bool(inputs.tables("history"))
    found = read_sites(inputs, need_quantities=need_quantities and not has_history)
    card, shipped = read_cards(inputs), None
    if has_history:
        inputs.check_hints()
        shipped = read_shipped(inputs, found.site_index.sites, card, settings(), found.calendar)
        found = replace(found, site_index=SiteIndex(shipped.network.sites), tableau=None)
    else:
        _check_no_history_options(hints, report)
    sites = found.site_index.sites
    listed = [found.tableau.lanes(found.site_of_row)] if found.tableau else []
    lanes = _lanes(inputs, found.site_index, listed) if len(sites) else None
    for table in (*inputs.tables("sites"), *inputs.tables("lanes")):
        if "units" not in table:
            check_units(table, found.unit)
    for table in inputs.tables("sites"):
        check_site_columns(table, found.site_index)
    inputs.check_leftovers()
    inputs.check_hints()
    if not len(sites) and not report.has_problems:
        cause = "there are no sites."
        report.refuse("no-sites", cause, "Give a table with name, supply and demand.", Citation(inputs.label))
    if len(sites) and need_quantities and report.is_complete and not hints.is_partial:
        _check_both_sides(sites, inputs)
    report.raise_problems()
    draft = Draft(
        sites,
        lanes,
        tableau_rows=found.tableau.rows_role if found.tableau else "recipient",
        warnings=tuple(dict.fromkeys(report.warnings)),
        notes=tuple(dict.fromkeys(report.notes)),
        unit=found.unit,
        currencies=tuple(sorted(report.currencies)),
        profits=report.profits,
        carriage=Carriage(card),
        calendar=found.calendar,
        hops=tuple(each.hops for each in listed if each.hops),
    )
    has_own_periods = draft.calendar is not None or shipped
    draft = inputs.saved.restore(draft)
    if draft.calendar is not None and not has_own_periods:
        _refuse_other_periods(hints, inputs.label)
    draft = _with_history(draft, shipped) if shipped else draft
    if hints.periods and draft.calendar is None:
        cause = f"{option('periods')} needs periods, and {inputs.label} has none."
        remedy = (
            f"Give a column period, or a column for each, as Jan and Feb. {naming('period')} names another."
        )
        if draft.is_saved:
            remedy = "It was saved without them. Start from the shipments or the table that it was made from."
        raise refusal("missing-column", cause, remedy)
    return draft


def _refuse_other_periods(hints: Hints, label: str) -> None:
    for name in ("period_length", "first_period"):
        if getattr(hints, name):
            cause = f"{label} was saved with its periods, which {option(name)} cannot change."
            raise refusal(
                "option-unused", cause, "Leave it out, or start from the files that it was made from."
            )


def read_priced(
    sources: Sequence[Source], hints: Hints, settings: Settings, *, needs_card: bool = True
) -> tuple[Bill, RateCard, Report]:
    """A history, with or without dates, and the rate card to charge it by."""
    inputs = Inputs.open(sources, replace(hints, dated="optional"))
    inputs.take_rate_grids()
    own, card = read_sites(inputs, need_quantities=False).site_index.sites, read_cards(inputs)
    inputs.check_leftovers()
    inputs.check_hints()
    inputs.report.raise_problems()
    if not inputs.tables("history"):
        raise refusal(
            "no-table",
            f"There are no shipments in {inputs.label}.",
            "Give a table with from, to, and units or kg.",
        )
    if card is None and needs_card:
        raise refusal(
            "no-table",
            f"There is no rate card in {inputs.label}.",
            "Give a table with price and per, or a grid of weights by zones. "
            f"For their CO₂ alone, give {option('statement')}.",
        )
    card = RateCard.create(0) if card is None else card
    for table in inputs.tables("lanes"):
        table.warn(
            "sheet-ignored",
            "a table of lanes plays no part in a shipment's charge. Give each shipment its km.",
        )
    return read_bill(inputs, own, card, settings), card, inputs.report


def _with_history(draft: Draft, shipped: Shipped) -> Draft:
    """Its lanes are beside all others, unless the user lists the lanes."""
    own, settings = shipped.network.lanes, draft.settings
    if draft.lanes is None and len(own):
        settings = replace(settings, geography=replace(settings.geography, other_lanes=True))
    lanes = draft.lanes if not len(own) else own if draft.lanes is None else draft.lanes.overlay(own)
    return replace(
        draft,
        lanes=lanes,
        settings=settings,
        current=shipped.network.current,
        carriage=shipped.carriage,
        bill=shipped.bill,
        calendar=shipped.network.calendar,
        unit="",
    )


def _check_no_history_options(hints: Hints, report: Report) -> None:
    for name in ("headroom", "date_order", "max_left_out"):
        if getattr(hints, name) != getattr(Hints, name):
            report.warn(
                "option-unused", f"{option(name)} changes nothing, since there is no shipment history."
            )


def read_lanes(
    source: Source, sites: Sites, hints: Hints = _NO_HINTS, *, warnings: list[Notice] | None = None
) -> Lanes:
    """A list or a grid of lanes between sites already known. Warnings are added to `warnings`."""
    inputs = Inputs.open([source], replace(hints, dated="lanes"))
    lanes = _lanes(inputs, SiteIndex(sites), [])
    if inputs.report.profits:
        cause = f"{inputs.report.profits} gives profits, which cannot replace costs."
        inputs.report.refuse("profits", cause, "Read the sites and these lanes together.")
    inputs.report.raise_problems()
    if lanes is None:
        cause = f"{inputs.label} has no table of lanes."
        raise refusal("no-table", cause, "Give the columns from, to and km or unit_cost.")
    if warnings is not None:
        warnings += inputs.report.warnings
    return lanes


def read_flows(
    source: Source,
    sites: Sites,
    hints: Hints = _NO_HINTS,
    *,
    warnings: list[Notice] | None = None,
    unit: str = "",
    periods: Sequence[Period] = (),
) -> GivenFlows:
    """A plan's flows. Repeats are summed and zeros left out.

    `unit` is what the sites' quantities count, if their headers say.
    """
    inputs, site_index = Inputs.open([source], replace(hints, dated="lanes")), SiteIndex(sites)
    plans = [table for table in inputs.tables("lanes") if "units" in table]
    plans += inputs.saved.flow_tables(hints, inputs.report)
    places = [places_among(table, periods) if periods else None for table in plans]
    for table in plans:
        account_for_columns(table, is_plan=True)
        check_units(table, unit)
    parts = [read_flow_rows(table, site_index) for table in plans]
    if not parts:
        grids = inputs.tables("tableau") + inputs.take_grids(site_index)
        if len(grids) > 1:
            cause = f"{inputs.label} has {len(grids)} grids."
            raise refusal("ambiguous", cause, "Save the plan's grid in a file of its own.")
        parts = [read_flow_grid(table, site_index) for table in grids]
    inputs.report.raise_problems()
    if not parts:
        raise refusal(
            "no-table",
            f"{inputs.label} holds no plan.",
            f"Give the columns from, to and units, or a grid of units. {naming('units')} names a column "
            "that has another header.",
        )
    # From here on, a flow's entry is its period.
    places += [None] * (len(parts) - len(places))
    pairs = NamedPairs.concatenate(
        [
            replace(own, entry=np.full(len(own), -1) if place is None else place[own.entry])
            for (own, _), place in zip(parts, places, strict=True)
        ]
    )
    pairs, units = share_among_twins(
        pairs, np.concatenate([units for _, units in parts]), site_index, inputs.report
    )
    pairs, units, by_period = pairs.take(units > 0), units[units > 0], None
    if periods:
        units, by_period = flows_in_time(units, pairs.entry, sites, pairs.destination, len(periods), inputs)
    if warnings is not None:
        warnings += inputs.report.warnings
    return GivenFlows.create(pairs.origin, pairs.destination, units, pairs.mode, pairs.product, by_period)


def _check_both_sides(sites: Sites, inputs: Inputs) -> None:
    ignored = [each.message for each in inputs.report.warnings if each.code.endswith("-ignored")]
    for role, figure in (("supplier", "supply"), ("recipient", "demand")):
        if not (sites.role == role).any() and not (role == "supplier" and inputs.hints.recipients_only):
            remedy = f"Give a site a {figure}, or name its column with {naming(figure)}."
            if role == "supplier" and sites.is_recipient.any():
                remedy += f" To site depots for recipients alone, give {option('recipients_only')}."
            remedy = " ".join([remedy, *ignored])
            inputs.report.refuse("no-sites", f"there is no {role}.", remedy, Citation(inputs.label))


def _set_plan_aside(table: Table) -> None:
    """A workbook may keep today's flows beside its sites. A file of them alone was given by mistake."""
    fault = f"a table with {quote(table.header('units'))} is a plan, not a list of the lanes allowed."
    remedy = f"with {option('current')}, or rename the column (max, if it is a limit)."
    if table.body.is_optional:
        table.report.warn(
            PLAN_IGNORED, f"{table.label} was ignored: {fault} Give the workbook again {remedy}"
        )
    else:
        table.refuse_header(fault, f"Give it {remedy}")


def _lanes(inputs: Inputs, site_index: SiteIndex, listed: list[ListedLanes]) -> Lanes | None:
    """The tables that it reads are added to `listed`."""
    sites = site_index.sites
    for table in inputs.tables("lanes"):
        if "units" in table:
            _set_plan_aside(table)
            continue
        account_for_columns(table)
        listed.append(read_lane_rows(table, site_index))
    listed += [read_lane_grid(table, site_index) for table in inputs.take_grids(site_index)]
    for each in listed:
        if each.hops and not len(each.pairs):
            each.table.warn(
                ONLY_HOPS, "no row is a lane. Only `geotransport rounds` uses km from a recipient."
            )
        elif not len(each.pairs) and not inputs.report.has_problems:
            message = "no row is a lane from a supplier or depot to a depot or recipient"
            message += " of the same product." if sites.has_products else "."
            message = message if len(each.table) else "there are no rows under the header."
            if each.table.body.is_optional and not len(each.table):
                inputs.report.warn("sheet-ignored", f"{each.table.label} has no rows and was ignored.")
            else:
                each.table.refuse_header(message, "Add lanes, or leave the table out.", "no-table")
    listed = [each for each in listed if len(each.pairs)]
    listed += inputs.saved.listed(sites, inputs.report, has_others=bool(listed))
    if inputs.report.profits and inputs.report.costs:
        cause = f"{inputs.report.profits} gives profits, but {inputs.report.costs} gives costs."
        inputs.report.refuse("profits", cause, "Work them into one number for each lane, and give only that.")
        return None
    return merge_lanes(listed, sites) if listed else None
