"""Territories: the land that lies nearest to the recipients of each group, as polygons in degrees."""

import numpy as np
import shapely
from shapely.affinity import translate

from geotransport.geo import basemap
from geotransport.model.arrays import Floats, Ints
from geotransport.model.sphere import central_longitude, longitudes_near

_LEAST_REACH_DEG, _MOST_REACH_DEG = 0.01, 3.0
_SHORE_DEG = 0.05
"""The coast is a sketch, so a recipient that it leaves at sea keeps this much around it."""
_WORLD = shapely.box(-180, -90, 180, 90)


def territories(lon_lat: Floats, groups: Ints) -> dict[int, shapely.MultiPolygon]:
    """Voronoi cells, merged by group, and cut off at the coast and where no point is near. The points are distinct."""
    lon_lat = np.column_stack(
        [longitudes_near(lon_lat[:, 0], central_longitude(lon_lat[:, 0])), lon_lat[:, 1]]
    )
    # With the meridians drawn together, a step east is about as long as one north.
    scale = np.array([max(np.cos(np.radians(lon_lat[:, 1].mean())), 0.1), 1])
    xy = lon_lat * scale
    spacing = float(np.hypot(*np.ptp(xy, axis=0)) / np.sqrt(len(xy))) or 0.1
    reach = float(np.clip(spacing, _LEAST_REACH_DEG, _MOST_REACH_DEG))
    # Points on a grid or a circle make a degenerate diagram; a shake of a millimetre avoids that.
    shaken = shapely.multipoints(xy + np.random.default_rng(0).uniform(-1e-8, 1e-8, xy.shape))
    ground = _ground(xy, scale, reach)
    cells = np.array([ground])
    if len(xy) > 1:
        cells = shapely.get_parts(shapely.voronoi_polygons(shaken, extend_to=ground, ordered=True))
    merged = {group: shapely.union_all(cells[groups == group]) for group in np.unique(groups).tolist()}
    return {
        group: _on_the_globe(shapely.transform(shapely.intersection(area, ground), lambda xy: xy / scale))
        for group, area in merged.items()
    }


def _ground(xy: Floats, scale: Floats, reach: float) -> shapely.Geometry:
    """The land among and around the points."""
    spread = shapely.points(xy[np.unique((xy / (reach / 3)).round(), axis=0, return_index=True)[1]])
    # Growing far and shrinking back fills the gaps between the points without spreading beyond them.
    near = shapely.union_all(shapely.buffer(spread, 2.5 * reach, quad_segs=6)).buffer(-1.8 * reach)
    extent = basemap.Extent(*(np.array(near.bounds) / np.tile(scale, 2)))
    countries = basemap.features("land", extent, pixel_deg=(extent.east - extent.west) / 3000).shapes
    land = shapely.union_all(shapely.buffer(shapely.transform(countries, lambda at: at * scale), 0))
    # Each border was simplified apart from its neighbour's, which leaves slivers between them.
    seam = (extent.east - extent.west) / 3000
    land = land.buffer(seam, join_style="mitre").buffer(-seam, join_style="mitre")
    shapely.prepare(land)
    at_sea = shapely.points(xy[~shapely.contains_xy(land, xy)])
    shores = np.asarray(shapely.buffer(at_sea, _SHORE_DEG, quad_segs=4))
    pieces = shapely.get_parts(shapely.intersection(near, shapely.union_all([land, *shores])))
    # An island or a far shore with no point on it is nobody's.
    holding = shapely.STRtree(np.asarray(shapely.points(xy))).query(pieces, predicate="intersects")[0]
    return shapely.MultiPolygon(list(pieces[np.unique(holding)]))


def _on_the_globe(area: shapely.Geometry) -> shapely.MultiPolygon:
    """Cut at the 180th meridian, and with nothing but polygons."""
    turns = [
        shapely.intersection(translate(shapely.buffer(area, 0), turn), _WORLD) for turn in (-360, 0, 360)
    ]
    return shapely.MultiPolygon([part for part in shapely.get_parts(turns) if part.area > 0])
