"""Each lane as an arrow of its own. Lanes on one road run side by side, as on a metro map."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely
from matplotlib.path import Path
from numpy.typing import NDArray

from geotransport.model.arrays import Floats
from geotransport.model.strokes import SOLID, Stroke
from geotransport.render.pictures import patterns
from geotransport.render.pictures.sheet import Drawing
from geotransport.render.pictures.style import PAPER

STEP_PT = 1.5
_GAP_PT = 0.9


def resample(line: Floats) -> Floats:
    """Evenly spaced points along the line, about `STEP_PT` apart."""
    along_pt = np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]
    stops_pt = np.linspace(0, along_pt[-1], max(int(along_pt[-1] / STEP_PT), 2) + 1)
    return np.column_stack([np.interp(stops_pt, along_pt, axis) for axis in line.T])


def smooth(points: Floats, reach_pt: float) -> Floats:
    """Round off the bends. The ends stay where they are."""
    count = min(int(reach_pt / STEP_PT) + 1, len(points) - 1)
    weights = np.hanning(2 * count + 3)[1:-1]
    padded = np.pad(points, ((count, count), (0, 0)), mode="reflect", reflect_type="odd")
    return np.column_stack([np.convolve(axis, weights / weights.sum(), mode="valid") for axis in padded.T])


def side_by_side(routes_pt: Sequence[Floats], widths_pt: Floats, at_sea: Sequence[bool] = ()) -> list[Floats]:
    """Each route gives way to each that it overlaps by half that one's width, so a bundle stays centred.

    Those `at_sea` keep their corners, since a cape that is rounded off is a cape crossed.
    """
    # A wide line cannot follow a tight bend. One reach for all keeps shared stretches identical.
    reach_pt = 5 + 1.1 * widths_pt.max(initial=0)
    reaches_pt = [reach_pt / 4 if is_at_sea else reach_pt for is_at_sea in at_sea or [False] * len(routes_pt)]
    lines = [smooth(resample(route), own_pt) for route, own_pt in zip(routes_pt, reaches_pt, strict=True)]
    headings = [_headings(line) for line in lines]
    shifts_pt = [np.zeros(len(line)) for line in lines]
    shapes = [shapely.LineString(line) for line in lines]
    for a, b in combinations(range(len(lines)), 2):
        clear_pt = (widths_pt[a] + widths_pt[b]) / 2 + _GAP_PT
        if not shapely.dwithin(shapes[a], shapes[b], clear_pt):
            continue
        gaps_pt = np.abs(_complex(lines[a])[:, None] - _complex(lines[b]))
        views = []
        for own, other, gaps in ((a, b, gaps_pt), (b, a, gaps_pt.T)):
            nearest = gaps.argmin(axis=1)
            parallel = (headings[own] * headings[other][nearest].conj()).real
            offset = (_complex(lines[own]) - _complex(lines[other])[nearest]) * headings[own].conj()
            # Lanes that cross, or that have passed the other's end, need no room.
            beyond_pt = np.maximum(np.abs(offset.real) - STEP_PT, 0)
            overlap = np.maximum(1 - np.hypot(beyond_pt, offset.imag) / clear_pt, 0) * parallel**4
            give_pt = overlap * (widths_pt[other] + _GAP_PT) / 2
            leftward = (offset.imag * np.exp(-np.abs(offset) / (2 * clear_pt))).sum()
            views.append((give_pt, leftward, (overlap * parallel).sum()))
        (give_a_pt, a_leftward, agreement), (give_b_pt, b_leftward, _) = views
        # Each keeps to the side on which it leaves the other, so that they need not cross there.
        same_way = 1 if agreement >= 0 else -1
        side = 1 if a_leftward - same_way * b_leftward >= 0 else -1
        shifts_pt[a] += side * give_a_pt
        shifts_pt[b] -= side * same_way * give_b_pt
    shifted = []
    for line, heading, shift_pt, own_pt in zip(lines, headings, shifts_pt, reaches_pt, strict=True):
        leftward = np.column_stack([-heading.imag, heading.real])
        # A wide bundle narrows into the symbol that it leaves.
        widest_pt = 4 + 0.6 * STEP_PT * np.arange(len(line))[:, None]
        aside_pt = np.clip(smooth(shift_pt[:, None], 2 * reach_pt), -widest_pt, widest_pt)
        shifted.append(smooth(line + leftward * aside_pt, own_pt / 2))
    return shifted


def paint_arrows(
    sheet: Drawing,
    lines: Sequence[Floats],
    colors: Sequence[str],
    widths_pt: Floats,
    targets_pt: Floats,
    stops_pt: Floats,
    strokes: Sequence[Stroke] = (),
) -> Floats:
    """Each tip stops `stops_pt` short of its target. Returns the middle of each head."""
    shafts, heads = [], []
    for line, width_pt, target_pt, stop_pt in zip(lines, widths_pt, targets_pt, stops_pt, strict=True):
        length_pt, half_pt = 4 + 0.95 * width_pt, 2 + 0.78 * width_pt
        (outside,) = (np.hypot(*(line - target_pt).T) >= stop_pt).nonzero()
        tip = outside[-1] if len(outside) else 0
        neck = max(tip - round(length_pt / STEP_PT), 0)
        shafts.append(line[: neck + 2])
        along = line[tip] - line[neck]
        # A lane too short for its whole head gets a smaller one.
        across = np.array([-along[1], along[0]]) * half_pt / max(np.hypot(*along), 0.8 * length_pt)
        heads.append(Path([line[tip], line[neck] + across, line[neck] - across, line[tip]], closed=True))
    # Thin lanes lie on thick ones, and a pale casing shows which passes over which.
    for lane in np.argsort(-widths_pt, kind="stable"):
        sheet.lines([shafts[lane]], PAPER, widths_pt[lane] + 1.2, capstyle="butt")
        sheet.shapes([heads[lane]], colors[lane], PAPER, 0.6)
        stroke, gid = strokes[lane] if strokes else SOLID, f"flow-{len(sheet.ax.collections)}"
        patterns.paint_lines(sheet, [shafts[lane]], colors[lane], widths_pt[lane], stroke, gid=gid)
    return np.reshape([np.asarray(head.vertices).mean(axis=0) for head in heads], (-1, 2))


def _complex(points: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(points).view(np.complex128).ravel()


def _headings(line: Floats) -> NDArray[np.complex128]:
    steps = _complex(np.gradient(line, axis=0))
    return steps / np.maximum(np.abs(steps), 1e-12)
