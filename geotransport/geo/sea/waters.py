"""The water that a seagoing ship can use: the seas, and the canals, rivers and lakes that lanes run through."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from geotransport.model.arrays import Bools, Floats, Ints
from geotransport.model.sphere import great_circle_km, to_lonlat, to_xyz

_STEP_KM = 60.0
"""A great circle strays from a chord of this length on the chart by about 100 m."""
_SHORE_STEP_DEG = 0.03
_LINES_AT_ONCE = 20_000


def arcs(a: Floats, b: Floats, step_km: float) -> tuple[Floats, Ints]:
    """Points along the great circle between each pair of vectors, ends included, and the pair of each."""
    km = great_circle_km(a, b)
    steps = (km / step_km).astype(np.int64) + 1
    pair = np.repeat(np.arange(len(a)), steps + 1)
    share = (np.arange(len(pair)) - (np.cumsum(steps + 1) - steps - 1)[pair]) / steps[pair]
    return to_lonlat(a[pair] * (1 - share[:, None]) + b[pair] * share[:, None]), pair


class Waters:
    def __init__(self, area: shapely.Geometry) -> None:
        self.area = area
        rings = shapely.get_rings(shapely.get_parts(area))
        # The edges of the chart, at the 180th meridian, are no shore.
        self.shore = shapely.clip_by_rect(shapely.multilinestrings(rings), -179.9999, -90, 179.9999, 90)
        shapely.prepare(self.area)
        shapely.prepare(self.shore)

    @cached_property
    def _quays(self) -> KDTree:
        points = shapely.get_coordinates(shapely.segmentize(self.shore, _SHORE_STEP_DEG))
        return KDTree(to_xyz(points), balanced_tree=False)

    def holds(self, positions: Floats) -> Bools:
        lon = np.clip((positions[:, 0] + 180) % 360 - 180, -179.9999, 179.9999)
        return np.asarray(shapely.contains_xy(self.area, lon, positions[:, 1]))

    def berths(self, positions: Floats, rank: int = 1) -> Floats:
        """As vectors: each position if it is afloat, otherwise the nearest (or `rank`th nearest) point of shore."""
        berths = to_xyz(positions)
        moved = ~self.holds(positions) | (rank > 1)
        berths[moved] = self._quays.data[np.ravel(self._quays.query(berths[moved], [rank])[1])]
        return berths

    def is_clear(self, a: Floats, b: Floats) -> Bools:
        """Whether the great circle between each pair of vectors meets no shore."""
        clear = np.ones(len(a), dtype=bool)
        for start in range(0, len(a), _LINES_AT_ONCE):
            part = slice(start, start + _LINES_AT_ONCE)
            points, pair = arcs(a[part], b[part], _STEP_KM)
            first_lon = points[np.searchsorted(pair, pair), 0]
            points[:, 0] = first_lon + (points[:, 0] - first_lon + 180) % 360 - 180
            lines = np.asarray(shapely.linestrings(points, indices=pair))
            meets = shapely.intersects(self.shore, lines)
            for side in (-1, 1):
                over = np.unique(pair[side * points[:, 0] > 180])
                turned = shapely.transform(lines[over], lambda xy: xy - (360 * side, 0))  # noqa: B023
                meets[over] |= shapely.intersects(self.shore, turned)
            clear[part] = ~meets
        return clear
