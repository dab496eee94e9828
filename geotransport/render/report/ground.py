"""The background of the interactive map: borders, water, roads and names, finest near the sites."""

from collections.abc import Sequence
from dataclasses import astuple
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from geotransport.geo.basemap import Extent, Features, Geometries, Layer, features
from geotransport.geo.places import towns_in
from geotransport.model.arrays import Floats
from geotransport.model.sphere import longitudes_near
from geotransport.render.seam import central_meridian

STEPS_PER_DEG = 10_000
_MOST_LAT = 85.0
_MOST_TOWNS = 400
_WORLD_PIXEL_DEG = 0.6
_WORLD_LAYERS: tuple[Layer, ...] = ("borders",)
_REGION_LAYERS: tuple[Layer, ...] = (*_WORLD_LAYERS, "lakes", "regions", "rivers", "roads", "urban")


def basemap_payload(lon_lat: Floats, routes: Sequence[Floats] = ()) -> dict[str, Any]:
    """Three levels of detail, finest first. The map shows the finest that fills its window.

    `routes` are those that may stray far from the sites: by sea and by air.
    """
    centre = central_meridian(lon_lat[:, 0], routes)
    shown = np.concatenate([lon_lat, *routes])
    lon, lat = longitudes_near(shown[:, 0], centre), shown[:, 1]
    core = Extent(lon.min(), lat.min(), lon.max(), lat.max())
    span_deg = max(core.east - core.west, _mercator(core.north) - _mercator(core.south), 2.0)
    near, around = _grown(core, 0.3 * span_deg), _grown(core, 0.9 * span_deg)
    # The lanes of a worldwide network may run on past the edge of one turn of the globe.
    reach_deg = 360 if span_deg > 120 else 180
    world = Extent(centre - reach_deg, -_MOST_LAT, centre + reach_deg, _MOST_LAT)

    land = features("land", near, pixel_deg=span_deg / 1_500)
    home = _home_countries(land, np.column_stack([lon, lat])[: len(lon_lat)])
    return {
        "steps_per_deg": STEPS_PER_DEG,
        "centre": centre,
        "levels": [
            _level(near, span_deg / 2_000, _REGION_LAYERS, home),
            _level(around, span_deg / 600, _REGION_LAYERS, home),
            _level(world, _WORLD_PIXEL_DEG, _WORLD_LAYERS, home),
        ],
        "countries": _country_names(land, home, least_area_deg2=(span_deg / 14) ** 2),
        "towns": _town_names(near, min_population=int(span_deg * 3_000)),
    }


def _level(extent: Extent, pixel_deg: float, layers: tuple[Layer, ...], home: list[str]) -> dict[str, Any]:
    land = features("land", extent, pixel_deg=pixel_deg)
    is_home = np.isin(land.names, home)
    return {
        "bounds": [float(edge) for edge in astuple(extent)],
        "home": packed(land.shapes[is_home]),
        "abroad": packed(land.shapes[~is_home]),
        **{layer: packed(features(layer, extent, pixel_deg=pixel_deg).shapes) for layer in layers},
    }


def _home_countries(land: Features, lon_lat: Floats) -> list[str]:
    """Those that hold sites, bar the odd border town of a dense network that falls on the wrong side."""
    points = np.asarray(shapely.points(lon_lat[:: len(lon_lat) // 2_000 + 1]))
    pieces, _ = shapely.STRtree(points).query(land.shapes, predicate="intersects")
    names, held = np.unique(land.names[pieces], return_counts=True)
    return list(names[held > len(points) / 500].tolist())


def _country_names(land: Features, home: list[str], least_area_deg2: float) -> list[tuple[str, float, float]]:
    """Each neighbour, at the middle of its largest piece."""
    area_deg2 = shapely.area(land.shapes)
    spots: dict[str, tuple[str, float, float]] = {}
    for piece in np.argsort(-area_deg2)[: np.count_nonzero(area_deg2 > least_area_deg2)]:
        name, middle = str(land.names[piece]), land.shapes[piece].centroid
        if name not in home and shapely.contains_xy(land.shapes[piece], middle.x, middle.y):
            spots.setdefault(name, (name, round(middle.x, 3), round(middle.y, 3)))
    return list(spots.values())


def _town_names(extent: Extent, min_population: int) -> list[tuple[str, float, float]]:
    towns = towns_in(*astuple(extent), min_population=min_population)[:_MOST_TOWNS]
    return [(town.name, round(town.lon, 4), round(town.lat, 4)) for town in towns]


def _grown(extent: Extent, margin_deg: float) -> Extent:
    """By the same margin on screen on every side."""
    south, north = _mercator(extent.south) - margin_deg, _mercator(extent.north) + margin_deg
    south, north = np.degrees(np.arctan(np.sinh(np.radians([south, north])))).clip(-_MOST_LAT, _MOST_LAT)
    return Extent(extent.west - margin_deg, south, extent.east + margin_deg, north)


def _mercator(lat: float) -> float:
    """Northing, in degrees of longitude."""
    return float(np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -_MOST_LAT, _MOST_LAT))))))


def packed(shapes: Geometries) -> list[list[int]]:
    """Each line or ring as longitude, latitude, ...: its first position, then the step to each next one.

    These whole numbers are a third of the size of GeoJSON. `unpack` in ground.js reads them.
    """
    lines = shapely.get_parts(shapes)
    if (shapely.get_dimensions(lines) == 2).any():
        lines = shapely.get_rings(lines)
    lon_lat, line = shapely.get_coordinates(lines, return_index=True)
    positions = np.rint(lon_lat * STEPS_PER_DEG).astype(np.int64)
    steps = np.diff(positions, axis=0, prepend=0)
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    steps[starts] = positions[starts]
    flat, edges = steps.ravel().tolist(), (2 * np.r_[starts, len(steps)]).tolist()
    return [flat[start:stop] for start, stop in pairwise(edges)]
