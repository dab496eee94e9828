"""The lines of flows as GIS files hold them: to six decimals, and cut at the 180th meridian."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geotransport.model.arrays import Floats
from geotransport.model.outcome import Outcome

DECIMALS = 6

Line = list[Floats]
"""Parts, each of (longitude, latitude) rows. A flow with an unplaced end has none."""


def flow_lines(outcome: Outcome, *, straight: bool) -> list[Line]:
    """For each row of `flow_table`."""
    sites, flows = outcome.problem.sites, outcome.flows
    if straight:
        ends = np.stack([sites.lon_lat[flows.origin], sites.lon_lat[flows.destination]], axis=1)
        is_placed = sites.is_located[flows.origin] & sites.is_located[flows.destination]
        routes = [pair if placed else None for pair, placed in zip(ends, is_placed, strict=True)]
    else:
        routes = outcome.routes
    if outcome.timetable is None:
        return cut_lines(routes)
    from geotransport.io.playback import thinned

    lines = cut_lines(thinned(routes, outcome.timetable.pooled_row))
    return [lines[row] for row in outcome.timetable.pooled_row]


def cut_lines(routes: Sequence[Floats | None]) -> list[Line]:
    return [[] if route is None else _parts(route) for route in routes]


def _parts(route: Floats) -> Line:
    lon = route[:, 0]
    west, east = lon.min(), lon.max()
    stays_clear = east - west <= 180 and west >= -180 and east <= 180
    return [np.ascontiguousarray(part.round(DECIMALS)) for part in ([route] if stays_clear else _cut(route))]


def _cut(route: Floats) -> Line:
    """Each step goes the shorter way round the globe."""
    points = np.column_stack([np.unwrap(route[:, 0], period=360), route[:, 1]]).round(DECIMALS)
    if (is_step := np.diff(points, axis=0).any(axis=1)).any():
        points = points[np.append(True, is_step)]

    start, end = points[:-1], points[1:]
    meridian = 180 + 360 * np.floor((np.maximum(start[:, 0], end[:, 0]) - 180) / 360)
    (crossing,) = np.nonzero((start[:, 0] - meridian) * (end[:, 0] - meridian) < 0)
    start, end, meridian = start[crossing], end[crossing], meridian[crossing]
    lat = start[:, 1] + (end[:, 1] - start[:, 1]) * (meridian - start[:, 0]) / (end[:, 0] - start[:, 0])
    points = np.insert(points, crossing + 1, np.column_stack([meridian, lat]), axis=0)

    # Now every step lies within one turn of the globe.
    turn = np.rint((points[:-1, 0] + points[1:, 0]) / 720)
    breaks = [0, *np.flatnonzero(np.diff(turn)) + 1, len(turn)]
    return [points[first : last + 1] - (360 * turn[first], 0) for first, last in pairwise(breaks)]
