"""The course of each lane across a diagram: clear of every site that it does not call at."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geotransport.model.arrays import Floats, Ints
from geotransport.render.pictures.ribbons import resample

_CLEAR_PT = 7.0
_LEVEL_PT = 10.0
"""A lane that gives way to a depot runs level for this far on either side of it."""


@dataclass(frozen=True, eq=False)
class Depots:
    xy_pt: Floats
    reach_pt: Floats
    name_pt: float
    """The room to leave above each, for its name."""


def courses(
    starts_pt: Floats, ends_pt: Floats, widths_pt: Floats, depots: Depots, *, straight: bool = False
) -> list[Floats]:
    """Evenly spaced points. Lanes are S-curves unless `straight`, and pass depots through the gaps between them."""
    stops: list[list[Floats]] = [[start, end] for start, end in zip(starts_pt, ends_pt, strict=True)]
    depots_pt, reach_pt, half_pt = depots.xy_pt, depots.reach_pt, depots.name_pt / 2
    columns_x = np.unique(depots_pt[:, 0])
    margin_pt = reach_pt.max(initial=0) + 3
    passes = (starts_pt[:, :1] < columns_x - margin_pt) & (ends_pt[:, :1] > columns_x + margin_pt)
    is_bent = np.zeros(len(stops), dtype=bool)
    for lane in np.flatnonzero(passes.any(axis=1)):
        passed = np.isin(depots_pt[:, 0], columns_x[passes[lane]])
        middles_pt = depots_pt[passed] + (0, half_pt)
        apart_pt = np.linalg.norm(_through(stops[lane], straight)[:, None] - middles_pt, axis=2)
        is_bent[lane] = (apart_pt < reach_pt[passed] + half_pt + widths_pt[lane] / 2 + _CLEAR_PT).any()
    for x, lanes in zip(columns_x, (passes & is_bent[:, None]).T, strict=True):
        here, (lanes,) = depots_pt[:, 0] == x, lanes.nonzero()
        start, end = starts_pt[lanes], ends_pt[lanes]
        wanted_y = start[:, 1] + (end[:, 1] - start[:, 1]) * (x - start[:, 0]) / (end[:, 0] - start[:, 0])
        passing_y = _in_gaps(
            wanted_y, widths_pt[lanes] + 2.5, depots_pt[here, 1], reach_pt[here], depots.name_pt
        )
        for lane, y in zip(lanes, passing_y, strict=True):
            stops[lane][-1:-1] = [np.array([x - _LEVEL_PT, y]), np.array([x + _LEVEL_PT, y])]
    return [_through(each, straight) if each[-1][0] > each[0][0] else _bow(*each) for each in stops]


def _in_gaps(wanted_y: Floats, room_pt: Floats, depots_y: Floats, reach_pt: Floats, name_pt: float) -> Floats:
    """The heights nearest to those wanted at which lanes clear the depots, and each other if they can."""
    order = np.argsort(depots_y)
    depots_y, clear_pt = depots_y[order], reach_pt[order] + _CLEAR_PT
    floors, ceilings = np.r_[-np.inf, depots_y + clear_pt + name_pt], np.r_[depots_y - clear_pt, np.inf]
    gaps: dict[int, list[int]] = defaultdict(list)
    for lane in np.argsort(wanted_y, kind="stable"):
        gaps[int(np.searchsorted(depots_y, wanted_y[lane]))].append(int(lane))
    y = np.empty(len(wanted_y))
    for gap, members in gaps.items():
        lanes: Ints = np.array(members)
        floor, ceiling = floors[gap], ceilings[gap]
        if floor >= ceiling:
            y[lanes] = min(ceiling, (floor - name_pt + ceiling) / 2)
            continue
        room = room_pt[lanes] * min(1, min(ceiling - floor, 30) / room_pt[lanes].sum())
        stacked = room.cumsum() - room / 2
        y[lanes] = stacked + np.maximum.accumulate(wanted_y[lanes] - stacked).clip(
            floor, ceiling - room.sum()
        )
    return y


def _through(stops: list[Floats], straight: bool) -> Floats:
    parts = [np.array([a, b]) if straight else _curve(a, b) for a, b in pairwise(stops)]
    return resample(np.concatenate(parts))


def _curve(start_pt: Floats, end_pt: Floats) -> Floats:
    """An S that leaves and arrives level."""
    along = np.linspace(0, 1, 80)
    bend = np.clip((along - 0.04) / 0.88, 0, 1)
    return np.asarray(start_pt + (end_pt - start_pt) * np.column_stack([along, bend**2 * (3 - 2 * bend)]))


def _bow(start_pt: Floats, end_pt: Floats) -> Floats:
    """Between depots of one column: out to the left and back, the wider the further apart they are."""
    along = np.linspace(0, 1, 80)[:, None]
    out = np.array([-30 - 0.25 * abs(end_pt[1] - start_pt[1]) - 12 * (end_pt[1] > start_pt[1]), 0])
    eased = along**2 * (3 - 2 * along)
    return resample(start_pt + (end_pt - start_pt) * eased + 3 * along * (1 - along) * out)
