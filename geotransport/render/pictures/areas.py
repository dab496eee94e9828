"""Service areas: the land that lies nearest to the recipients of each group."""

import numpy as np
import shapely

from geotransport.model.arrays import Floats, Ints
from geotransport.render.pictures.sheet import Box

_MOST_CELLS = 7_000
_WIDEST_PAGE_PT = 950
"""Only a wall map is wider."""


def one_per_cell(xy_pt: Floats, weights: Floats, cell_pt: float) -> Ints:
    """The heaviest point in each square of a grid. More could not be told apart."""
    heaviest_first = np.argsort(-weights, kind="stable")
    column, row = np.floor(xy_pt[heaviest_first] / cell_pt).astype(np.int64).T
    return heaviest_first[np.unique((column << 32) + row, return_index=True)[1]]


def service_areas(xy_pt: Floats, groups: Ints, weights: Floats, frame: Box) -> dict[int, shapely.Geometry]:
    """Voronoi cells, merged by group and cut off where there is no recipient near."""
    cell_pt = 1.5
    while len(kept := one_per_cell(xy_pt, weights, cell_pt)) > _MOST_CELLS:
        cell_pt *= 1.25
    if not len(kept):
        return {}
    # Sites on a grid or a circle make a degenerate diagram; a shake too small to see avoids that.
    sites = shapely.multipoints(xy_pt[kept] + np.random.default_rng(0).uniform(-0.01, 0.01, (len(kept), 2)))
    cells = shapely.get_parts(
        shapely.voronoi_polygons(sites, extend_to=shapely.box(*frame.bounds), ordered=True)
    )
    # Growing far and shrinking back fills the gaps between recipients without spreading beyond them.
    most_pt = 30 * max(frame.width / _WIDEST_PAGE_PT, 1)
    spacing_pt = float(np.clip(np.sqrt(shapely.area(shapely.convex_hull(sites)) / len(kept)), 14, most_pt))
    spread = shapely.points(xy_pt[one_per_cell(xy_pt, weights, spacing_pt * 0.7)])
    grown = shapely.union_all(shapely.buffer(spread, 2.4 * spacing_pt, quad_segs=6))
    reach = shapely.buffer(
        _without_small_holes(grown, (4 * spacing_pt) ** 2), -1.5 * spacing_pt, quad_segs=16
    )
    areas: dict[int, shapely.Geometry] = {}
    for group in np.unique(groups[kept]).tolist():
        merged = shapely.union_all(cells[groups[kept] == group])
        areas[group] = shapely.intersection(merged, reach).buffer(0)
    return areas


def _without_small_holes(shape: shapely.Geometry, least_pt2: float) -> shapely.Geometry:
    """Shrinking would open even a pinhole into a bare disc."""
    parts = shapely.get_parts(shape)
    holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
    return shapely.union_all([*parts, *(hole for hole in holes if hole.area < least_pt2)])
