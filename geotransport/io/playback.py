"""What GIS files need so that a program can play a plan period by period."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import shapely

from geotransport.io.period_documents import site_period_table
from geotransport.io.reading.periods.labels import meaning_of, period_of
from geotransport.io.styles import END, START
from geotransport.io.tables import Table
from geotransport.model.arrays import Floats, Ints
from geotransport.model.outcome import Outcome
from geotransport.model.periods import Period

STAND_IN_YEAR = 2000
_MOST_VERTICES = 1_000_000
_COARSEST_DEG = 0.05


def dated(periods: Sequence[Period]) -> list[Period]:
    """Months with no year fall in the stand-in year, and other labels take a day each from its start."""
    if all(each.start and each.end for each in periods):
        return list(periods)
    months = [(meaning := meaning_of(each.label)) and meaning.month for each in periods]
    if not all(months):
        days = [date(STAND_IN_YEAR, 1, 1) + timedelta(number) for number in range(len(periods))]
        return [Period(each.label, day, day + timedelta(1)) for each, day in zip(periods, days, strict=True)]
    numbers = [month or 0 for month in months]
    return [period_of(date(STAND_IN_YEAR + (month < numbers[0]), month, 1), "month") for month in numbers]


def date_columns(periods: Sequence[Period], period: Ints) -> Table:
    """As ISO text. The end is the first day after the period."""
    days = np.array([(str(each.start), str(each.end)) for each in dated(periods)], dtype=object)
    return {START: days[period, 0], END: days[period, 1]}


def site_periods(outcome: Outcome, periods: Sequence[Period]) -> Table:
    """A row for each site in each period, with its place."""
    sites, table = outcome.problem.sites, site_period_table(outcome)
    fixed = {"name": sites.name, "lat": sites.lat, "lon": sites.lon}
    table |= {name: np.tile(values, len(periods)) for name, values in fixed.items()}
    return table | date_columns(periods, np.repeat(np.arange(len(periods)), len(sites)))


def thinned(routes: Sequence[Floats | None], rows: Ints) -> list[Floats | None]:
    """Every period repeats a lane's line, so the lines are simplified until a file can hold these `rows` of them."""
    kept, tolerance_deg = list(routes), 0.001
    while tolerance_deg < _COARSEST_DEG:
        if np.array([0 if line is None else len(line) for line in kept], int)[rows].sum() <= _MOST_VERTICES:
            break
        kept = [None if line is None else _simplified(line, tolerance_deg) for line in routes]
        tolerance_deg *= 2.5
    return kept


def _simplified(line: Floats, tolerance_deg: float) -> Floats:
    if np.ptp(line[:, 0]) > 180:
        return line
    simple = shapely.simplify(shapely.linestrings(line), tolerance_deg, preserve_topology=False)
    return shapely.get_coordinates(simple)
