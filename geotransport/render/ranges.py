"""A plan's sensitivity report as text."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from geotransport.model import terms
from geotransport.model.arrays import Floats, Ints
from geotransport.model.notices import amount, counted
from geotransport.model.options import option
from geotransport.model.outcome import Outcome
from geotransport.model.problem import how_of
from geotransport.planning.ranges import Ranges
from geotransport.render import wording
from geotransport.render.grid import UNKNOWN, cells, grid, sections_text
from geotransport.render.summary import MOST_ROWS

_MOST_UNUSED = 20


def ranges_text(outcome: Outcome, ranges: Ranges) -> str:
    name, sign = wording.objective(outcome)
    name, currency = f"unit {name.lower()}", outcome.problem.settings.tariff.currency
    used, unused = (
        np.flatnonzero(ranges.units > 0),
        np.flatnonzero((ranges.units == 0) & np.isfinite(ranges.low)),
    )
    never = len(ranges) - len(used) - len(unused)
    largest = used[np.sort(_least(-sign * (ranges.units * ranges.unit_cost)[used], MOST_ROWS))]
    closest = unused[_least(ranges.reduced_cost[unused], _MOST_UNUSED)]
    lanes, is_fitted = outcome.problem.lanes, bool(outcome.problem.draft.carriage.fitted)
    opening = [
        terms.say("Ranges, in {} a unit", currency),
        f"  This plan stays optimal while one lane's {name} is between Low and High, and all else is equal.",
    ]
    if ((lanes.is_estimated | is_fitted) & np.isnan(lanes.unit_cost)).any():
        opening.append(
            f"  The ranges are estimates, as are the {'fitted prices' if is_fitted else 'distances'} behind them."
        )
    return sections_text(
        opening,
        _lane_lines("Lanes in use", outcome, ranges, largest, len(used)),
        _lane_lines("Unused lanes, the closest to coming in first", outcome, ranges, closest, len(unused)),
        [f"No {name} would bring in {counted(never, 'other lane')}."] if never else [],
        _site_lines(outcome, ranges),
    )


def _least(values: Floats, count: int) -> Ints:
    return np.argsort(values, kind="stable")[:count]


def _lane_lines(title: str, outcome: Outcome, ranges: Ranges, rows: Ints, total: int) -> list[str]:
    if not total:
        return []
    name, sign = wording.objective(outcome)
    labels, lanes, shown = outcome.problem.sites.label, outcome.problem.lanes.take(rows), ranges.take(rows)
    money, figure = _money_for(ranges), sign * shown.unit_cost
    low, high = (shown.low, shown.high) if sign > 0 else (-shown.high, -shown.low)
    columns = {
        "From": list(labels[lanes.origin]),
        "To": list(labels[lanes.destination] + how_of(lanes)),
        terms.say("Units"): cells(shown.units, amount),
        f"Unit {name.lower()}": money(figure),
        "Low": money(low),
        "High": money(high),
        "May fall": money(np.nan_to_num(figure) - low),
        "May rise": money(high - np.nan_to_num(figure)),
        "Reduced cost": money(sign * shown.reduced_cost),
    }
    return [title, *grid(columns, left=2), *_rest(total - len(rows), "more lane")]


def _site_lines(outcome: Outcome, ranges: Ranges) -> list[str]:
    sites, prices = outcome.problem.sites, outcome.prices
    if np.isnan(prices).all():
        return ["No site has a shadow price in this plan."]
    name, sign = wording.objective(outcome)
    # A sender's price is a saving, and a recipient's a cost. Here both are the change in the total.
    change = sign * np.where(sites.is_recipient, prices, -prices)
    rows = np.sort(np.lexsort((-np.abs(change), sites.is_recipient))[:MOST_ROWS])
    columns = {
        "Site": list(sites.label[rows]),
        "Of": list(np.select([sites.is_supplier, sites.is_depot], ["supply", "throughput"], "demand")[rows]),
        terms.say("Units"): cells(outcome.moved[rows], amount),
        "Limit": cells(sites.quantity[rows], lambda units: "none" if np.isinf(units) else amount(units)),
        "Shadow price": _money_for(ranges)(change[rows]),
    }
    lines = [
        terms.say("Shadow prices: what one more unit adds to the total {}", name.lower()),
        *grid(columns, left=2),
    ]
    if np.isnan(change[rows]).any():
        lines.append(
            terms.say("{} means that the unit would change the amount delivered, or go unmet.", UNKNOWN)
        )
    return [*lines, *_rest(len(sites) - len(rows), "more site")]


def _money_for(ranges: Ranges) -> Callable[[Floats], list[str]]:
    """Two decimals would hide the range of a price a kilogram, so small prices get four digits."""
    paid = np.abs(ranges.unit_cost[(ranges.units > 0) & (ranges.unit_cost != 0)])
    usual = float(np.median(paid)) if len(paid) else 1.0
    decimals = 2 if usual >= 1 else 3 - math.floor(math.log10(usual))
    return partial(
        cells, style=lambda value: "no limit" if np.isinf(value) else f"{value + 0.0:,.{decimals}f}"
    )


def _rest(count: int, noun: str) -> list[str]:
    where = f"{option('out')} and {option('json')} give them all"
    return [f"… and {counted(count, noun)}; {where}."] if count else []
