"""A history split into periods."""

from collections.abc import Sequence

import numpy as np

from geotransport.io.reading.freight.dates import as_date
from geotransport.io.reading.hints import Hints
from geotransport.io.reading.periods.labels import check_first, meaning_of, periods_between, place_of
from geotransport.io.reading.report import Report, refusal
from geotransport.model.arrays import Floats, Ints
from geotransport.model.options import option
from geotransport.model.periods import Calendar, Period
from geotransport.model.sites import Sites

_MOSTLY = 0.7


def split(days: Floats, hints: Hints, report: Report) -> tuple[tuple[Period, ...], Ints]:
    """The periods from the first day to the last, and each day's place among them."""
    first, last = as_date(days.min()), as_date(days.max())
    periods = periods_between(first, last, hints.period_length or "month")
    check_first(periods, hints)
    starts = np.array([period.start for period in periods], dtype="datetime64[D]").astype(float)
    for period in dict.fromkeys((periods[0], periods[-1])):
        assert period.start and period.end
        covered = (min(last, period.end) - max(first, period.start)).days + 1
        if covered < _MOSTLY * (period.end - period.start).days:
            report.note(f"The history covers only {covered} of the days of {period.label}.")
    return periods, np.searchsorted(starts, days, side="right") - 1


def own_figures(own: Sites, calendar: Calendar | None, periods: Sequence[Period]) -> dict[str, Floats]:
    """Those of the user's table of sites, with a row for each of the history's periods."""
    if calendar is None:
        return {"quantity": np.tile(own.quantity, (len(periods), 1))}
    months = {meaning.month: n for n, label in enumerate(calendar.labels) if (meaning := meaning_of(label))}
    rows = []
    for period in periods:
        assert period.start
        row = place_of(period.start, calendar.periods)
        row = months.get(period.start.month, -1) if row < 0 and period.label[5:].isdigit() else row
        if row < 0 or calendar.periods[row].end not in (None, period.end):
            cause = f"The history has the period {period.label}, and the table of sites does not."
            remedy = f"Give it the same periods, or none; {option('period_length')} sets the history's."
            raise refusal("rival-values", cause, remedy)
        rows.append(row)
    return {name: table[rows] for name, table in calendar.spread(own).items()}


def depot_balances(surplus: Floats) -> tuple[Floats, Floats, Floats]:
    """A depot's own supply, its own demand and its stock, from what arrives less what leaves, by period.

    What leaves before it has arrived is its own supply. What never leaves is its own demand.
    """
    level = np.cumsum(surplus, axis=0)
    supplied = np.maximum.accumulate(np.maximum(-level, 0))
    consumed = np.minimum.accumulate((level + supplied)[::-1])[::-1]
    supply, demand = (np.diff(total, axis=0, prepend=0).round(6) for total in (supplied, consumed))
    return supply, demand, (level + supplied - consumed).round(6)
