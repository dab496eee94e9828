"""Many lanes as one tree for each supplier: a road is as wide as all that the supplier sends along it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from matplotlib.path import Path
from scipy.ndimage import uniform_filter1d
from scipy.spatial import KDTree

from geotransport.model.arrays import Floats, Indices, Ints
from geotransport.model.strokes import Stroke
from geotransport.render.pictures import patterns
from geotransport.render.pictures.ribbons import STEP_PT, resample, smooth
from geotransport.render.pictures.scene import sum_by
from geotransport.render.pictures.sheet import Drawing
from geotransport.render.pictures.style import PAPER

_CHEVRON_EVERY_PT = 22
_LEAST_CHEVRON_WIDTH_PT = 2.2


@dataclass(frozen=True, eq=False)
class Trunks:
    """Stretches of road, each with one origin and one load, pointing the way the goods go."""

    lon_lat: Floats
    stretch: Indices
    """Of each point."""
    origin: Indices
    units: Floats
    aside_units: Floats
    """How far left of the road's middle the stretch lies, so that other suppliers' loads fit beside it."""

    @classmethod
    def merge(cls, routes: Sequence[Floats], origin: Indices, units: Floats) -> Self:
        points = np.concatenate([*routes, np.empty((0, 2))])
        route = np.repeat(np.arange(len(routes)), [len(line) for line in routes]).astype(int)
        micro_deg = np.rint(points * 1e6).astype(np.int64)
        _, vertex = np.unique((micro_deg[:, 0] << 32) + micro_deg[:, 1], return_inverse=True)
        (steps,) = ((route[:-1] == route[1:]) & (vertex[:-1] != vertex[1:])).nonzero()
        _, road = np.unique(vertex[steps] * len(points) + vertex[steps + 1], return_inverse=True)
        sender = origin[route[steps]].astype(np.int64)
        _, first, shared = np.unique(sender * len(steps) + road, return_index=True, return_inverse=True)
        loads = sum_by(shared, units[route[steps]])
        aside = _stacked(road[first], loads)
        # Each piece of road is kept in the first route that uses it, where it follows on from the last.
        order = np.argsort(first)
        kept, loads, aside = steps[first[order]], loads[order], aside[order]
        starts = np.diff(kept, prepend=-2) != 1
        starts[1:] |= ~np.isclose(loads[1:], loads[:-1], atol=0) | (np.abs(np.diff(aside)) > 1e-6 * loads[1:])
        stretch = starts.cumsum() - 1
        (at,) = starts.nonzero()
        return cls(
            lon_lat=points[np.insert(kept + 1, at, kept[at])],
            stretch=np.insert(stretch, at, stretch[at]).astype(np.int32),
            origin=origin[route[kept[at]]],
            units=loads[at],
            aside_units=aside[at],
        )


def _stacked(road: Ints, loads: Floats) -> Floats:
    """The middle of each load, when the loads on one road lie side by side around its centre."""
    order = np.argsort(road, kind="stable")
    totals = sum_by(road, loads)
    before = np.empty(len(loads))
    before[order] = loads[order].cumsum() - loads[order]
    aside = before - (totals.cumsum() - totals / 2)[road] + loads / 2
    return np.where(np.bincount(road)[road] > 1, aside, 0)


def shifted_left(line: Floats, by_pt: float) -> Floats:
    if not by_pt:
        return line
    ahead = np.gradient(line, axis=0)
    return np.asarray(line + ahead[:, ::-1] * (-by_pt, by_pt) / np.maximum(np.hypot(*ahead.T), 1e-9)[:, None])


def clear_of(line: Floats, room_pt: float, ink: KDTree, ink_pt: Floats) -> Floats:
    """The line, moved to the right of whatever runs along it. `ink` holds points of lines that are `ink_pt` wide."""
    points = smooth(resample(line), 5 + room_pt)
    gaps_pt, nearest = ink.query(points, 8, distance_upper_bound=3)
    under_pt = np.where(np.isfinite(gaps_pt), np.r_[ink_pt, 0][nearest], 0).max(axis=1)
    aside_pt = np.where(under_pt > 0, (under_pt + room_pt) / 2 + 1, 0)
    aside_pt = uniform_filter1d(aside_pt, 15, mode="nearest")
    ahead = np.gradient(points, axis=0)
    right = ahead[:, ::-1] * (1, -1) / np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    return np.asarray(points + right * aside_pt[:, None])


def paint_patterned(
    sheet: Drawing, lines: Sequence[Floats], colors: Sequence[str], widths_pt: Floats, stroke: Stroke
) -> None:
    """The trunks of another mode than road, on a pale casing."""
    sheet.lines(lines, PAPER, widths_pt + 1, capstyle="butt")
    rounded_pt = np.round(widths_pt * 5) / 5
    for width_pt in np.unique(rounded_pt)[::-1]:
        (rows,) = (rounded_pt == width_pt).nonzero()
        patterns.paint_lines(sheet, [lines[r] for r in rows], [colors[r] for r in rows], width_pt, stroke)


def paint_trunks(sheet: Drawing, lines: Sequence[Floats], colors: Sequence[str], widths_pt: Floats) -> None:
    """Stretches of one colour and nearly one width share a path, since there may be tens of thousands."""
    strokes: dict[tuple[float, str], list[Path]] = {}
    for line, color, width_pt in zip(lines, colors, np.round(widths_pt * 20) / 20, strict=True):
        strokes.setdefault((-width_pt, color), []).append(Path(line))
    order = sorted(strokes)
    paths = [Path.make_compound_path(*strokes[key]) for key in order]
    sheet.shapes(
        paths, "none", [color for _, color in order], [-w for w, _ in order], capstyle="round", gid="trunks"
    )
    _paint_chevrons(sheet, lines, widths_pt)


def _paint_chevrons(sheet: Drawing, lines: Sequence[Floats], widths_pt: Floats) -> None:
    spots: list[shapely.Point] = []
    chevrons = []
    for row in np.argsort(-widths_pt, kind="stable")[
        : np.count_nonzero(widths_pt >= _LEAST_CHEVRON_WIDTH_PT)
    ]:
        points = resample(lines[row])
        for at in range(2, len(points) - 2, round(_CHEVRON_EVERY_PT / STEP_PT / 2)):
            spot = shapely.Point(points[at])
            if not shapely.dwithin(spots, spot, _CHEVRON_EVERY_PT).any():
                ahead = points[at + 2] - points[at - 2]
                ahead *= 0.3 * widths_pt[row] / max(np.hypot(*ahead), 1e-9)
                aside = np.array([-ahead[1], ahead[0]])
                spots.append(spot)
                chevrons.append(points[at] + np.array([aside - ahead / 2, ahead / 2, -aside - ahead / 2]))
    sheet.lines(chevrons, PAPER, 0.6)
